import { join } from "node:path";
import { fileError } from "../format/files.ts";
import { within } from "./storage/archive.ts";
import type { Disk } from "./storage/disk.ts";
import { type RecorderStatus, STATUS_FILE, STATUS_INTERVAL_S } from "./status.ts";

/** How long the last write is awaited. */
const PATIENCE_S = 5;

/** Keeps the status file fresh. While the disk is busy with one version, later ones are skipped, not queued. */
export class StatusWriter {
  #writing?: Promise<void>;
  #timer: ReturnType<typeof setInterval>;

  constructor(
    readonly out: string,
    readonly disk: Disk,
    readonly describe: () => RecorderStatus,
    readonly warn: (message: string) => void,
  ) {
    const refresh = () => this.#writing ??= this.#write({}).finally(() => this.#writing = undefined);
    this.#timer = setInterval(refresh, STATUS_INTERVAL_S * 1e3);
    refresh();
  }

  /** Writes the last version. */
  async close(end: Pick<RecorderStatus, "stoppedBy" | "error" | "silence">): Promise<void> {
    clearInterval(this.#timer);
    await within(PATIENCE_S, Promise.resolve(this.#writing).then(() => this.#write({ state: "stopped", ...end })));
  }

  async #write(changes: Partial<RecorderStatus>): Promise<void> {
    const path = join(this.out, STATUS_FILE);
    const freeBytes = await this.disk.freeBytes(this.out).catch(() => undefined);
    const text = `${JSON.stringify({ ...this.describe(), freeBytes, ...changes }, null, 2)}\n`;
    await this.disk.replace(path, text).catch((error) => this.warn(fileError("write", path, error).message));
  }
}
