// Following a recorder through its folder. Nothing here writes, locks or talks to it, so it cannot be held up.

import { dirname, join } from "node:path";
import { constants, gunzipSync } from "node:zlib";
import { fileError, readBytes } from "../format/files.ts";
import { siteInNotes } from "../format/site.ts";
import { fileSize, openFile } from "../input/open.ts";
import { type RdatFile, rdatSweeps, unpacked } from "../format/archive/reader.ts";
import type { Health } from "./state.ts";
import { cadenceS } from "../radar/cadence.ts";
import { messageOf } from "../radar/checks.ts";
import { type RecorderStatus, STATUS_FILE } from "../station/status.ts";
import { type Feed, pause } from "./feed.ts";
import { recorderHealth } from "./health.ts";
import type { History } from "./history.ts";

const POLL_S = 0.25, RETRY_S = 3;

const SHORT = "it is shorter than the recorder says";

function isStatus(value: unknown): value is RecorderStatus {
  const { state, time, sweeps, warnings, file } = Object(value) as RecorderStatus;
  return (state === "running" || state === "stopped") && Number.isFinite(Date.parse(time)) &&
    typeof sweeps === "number" && Array.isArray(warnings) && (file === undefined || typeof file?.path === "string");
}

/** The status, or nothing if no recorder has written one. */
async function readStatus(folder: string): Promise<RecorderStatus | undefined> {
  const path = join(folder, STATUS_FILE);
  try {
    const status: unknown = JSON.parse(await Deno.readTextFile(path));
    if (isStatus(status)) return status;
    throw new SyntaxError();
  } catch (error) {
    if (error instanceof Deno.errors.NotFound) return undefined;
    throw fileError("read", path, error instanceof SyntaxError ? "it is not a recorder's status" : error);
  }
}

/** The recordings in the folders of some files, oldest first: their names begin with their times. */
async function neighbours(paths: readonly string[]): Promise<string[]> {
  const found: string[] = [];
  for (const folder of new Set(paths.map((path) => dirname(path)))) {
    // A day's folder may have been moved to an archive since.
    const entries = await Array.fromAsync(Deno.readDir(folder)).catch(() => []);
    found.push(...entries.filter(({ name }) => name.endsWith(".rdat24.gz")).map(({ name }) => join(folder, name)));
  }
  return found.sort();
}

/** The newest file, and the length of its whole gzip members. */
interface Current {
  readonly path: string;
  readonly bytes: number;
  readonly growing: boolean;
  readonly synced: boolean;
}

/** Reads what a recorder writes, across rotations and restarts. */
export class Follower implements Feed {
  #problem?: string;

  constructor(readonly folder: string) {}

  async health(history: History): Promise<Health> {
    const { folder } = this;
    const read = await readStatus(folder).then((status) => ({ status }), (error) => ({ problem: messageOf(error) }));
    const { radar, windowS, newest, warnings } = history;
    const problem = this.#problem ?? history.problem;
    return recorderHealth({ folder, nowS: Date.now() / 1e3, radar, windowS, newest, warnings, problem, ...read });
  }

  async #current(): Promise<Current | undefined> {
    // A status that cannot be read is reported with the health.
    const { file, mode, state } = await readStatus(this.folder).catch(() => undefined) ?? {};
    if (!file) return undefined;
    const path = join(this.folder, file.path);
    return { path, bytes: file.bytes, growing: state === "running", synced: mode === "sync" };
  }

  async run(history: History, signal: AbortSignal): Promise<void> {
    let reached: string | undefined, finished: string | undefined;
    while (!signal.aborted) {
      const current = await this.#current();
      if (!current || current.path === finished) {
        await pause(POLL_S, signal);
        continue;
      }
      // At the start, one earlier file fills the history. Later, any that came and went between two looks.
      const earlier = (await neighbours([current.path, reached ?? current.path])).filter((path) => path < current.path);
      for (const path of reached === undefined ? earlier.slice(-1) : earlier.filter((path) => path > reached!)) {
        await this.#read({ ...current, path, growing: false }, history, signal)
          .catch((error) => history.warn(messageOf(error)));
      }
      reached = current.path;
      try {
        await this.#read(current, history, signal);
        finished = current.path;
      } catch (error) {
        this.#problem = messageOf(error);
        await pause(RETRY_S, signal);
      }
    }
  }

  /** Reads a file until the recorder has left it. */
  async #read({ path, bytes, growing, synced }: Current, history: History, signal: AbortSignal): Promise<void> {
    const size = fileSize(path);
    if (growing && size < bytes) throw fileError("follow", path, SHORT);
    const { rdat: file } = await openFile(path, growing ? bytes : size);
    if (!file) throw fileError("follow", path, "it is not a recorder's file");
    // Only a radar that runs by itself, and is heard through a sync channel, can rest between its cycles.
    const periodS = synced ? await cadenceS(file.radar, rdatSweeps(file, () => {})) : undefined;
    history.begin(file.radar, periodS, history.workflow.layout?.carrierHz, siteInNotes(file.extension?.notes));
    this.#problem = undefined;
    const sweeps = growing
      ? rdatSweeps({ ...file, bytes: Infinity }, history.warn, this.#tail(file, history.warn, signal))
      : rdatSweeps(file, history.warn);
    for await (const sweep of sweeps) {
      if (signal.aborted) return;
      history.push(sweep);
    }
  }

  /** The unpacked bytes of a growing file, a few whole gzip members at a time. */
  async *#tail(file: RdatFile, warn: History["warn"], signal: AbortSignal): AsyncGenerator<Uint8Array, undefined> {
    if ((yield* unpacked(file))?.length) warn(`${file.path} is damaged: some of its samples may be wrong`);
    for (let at = file.bytes, left = false; !left && !signal.aborted;) {
      await pause(POLL_S, signal);
      const current = await this.#current();
      if (!current) continue;
      left = current.path !== file.path || !current.growing;
      const end = left ? fileSize(file.path) : current.bytes;
      if (end <= at) continue;
      const members = readBytes(file.path, at, end - at);
      if (members.length < end - at) throw fileError("follow", file.path, SHORT);
      at = end;
      try {
        // The last member of a recorder that was killed may be cut short.
        yield gunzipSync(members, left ? { finishFlush: constants.Z_SYNC_FLUSH } : {});
      } catch (error) {
        throw fileError("follow", file.path, error);
      }
    }
  }
}
