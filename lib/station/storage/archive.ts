// Recordings on disk. Sweeps wait in a queue and go out as short gzip members, so a file is whole after each write.

import { join } from "node:path";
import { concat, fileError } from "../../format/files.ts";
import type { RdatEncoder } from "../../format/archive/writer.ts";
import type { Radar, Sweep } from "../../radar/radar.ts";
import { isoTime } from "../../radar/time.ts";
import { cycleS } from "../../radar/waveform.ts";
import { type Disk, type DiskFile, utcDay } from "./disk.ts";
import { type Journal, Ledger } from "./journal.ts";

/** Where and how to write. */
export interface ArchiveSetup {
  readonly out: string;
  readonly radar: Radar;
  readonly encoder: RdatEncoder;
  /** Makes each file's header, in place of the encoder's own. */
  readonly header?: () => Promise<Uint8Array>;
  readonly sweepsPerFile: number;
  /** How many seconds of sweeps may wait for the disk. Later ones are lost. */
  readonly queueS: number;
  readonly disk: Disk;
  readonly journal: Journal;
  readonly warn: (message: string) => void;
}

interface OpenFile {
  readonly path: string;
  readonly handle: DiskFile;
  bytes: number;
  sweeps: number;
  lastS: number;
  syncedS: number;
}

/** How often the queue is written. With one sweep, it is what a killed recorder loses. */
export const FLUSH_MS = 500;

/** A write that outlasts this many flush intervals is reported. */
const SLOW_FLUSHES = 4;

/** The most that one member holds, and the most that a power cut takes. */
const MEMBER_S = 1, SYNC_S = 5;

const TOO_SLOW = "the disk was too slow";

/** Writes sweeps into a folder per UTC day. Adding one never waits and never throws. */
export class Archive {
  readonly files: string[] = [];
  /** The number of sweeps on disk. */
  written = 0;
  /** The last of `files`, as far as it is whole. */
  newest?: { readonly path: string; readonly bytes: number; readonly sweeps: number };
  readonly lost: Ledger;
  /** Why the last write failed, until one succeeds. */
  failure?: Error;
  #setup: ArchiveSetup;
  #queue: Sweep[] = [];
  #file?: OpenFile;
  #draining?: Promise<void>;
  #waited = 0;
  #timer: ReturnType<typeof setInterval>;

  constructor(setup: ArchiveSetup) {
    this.#setup = setup;
    this.lost = new Ledger(setup.journal, "gap");
    this.#timer = setInterval(() => {
      if (this.#draining && ++this.#waited === SLOW_FLUSHES) {
        setup.warn(`The disk under ${setup.out} is slow: sweeps are waiting in memory`);
      }
      this.flush();
    }, FLUSH_MS);
  }

  add(sweep: Sweep): void {
    const { radar: { waveform }, queueS, out, warn } = this.#setup;
    if (this.#queue.length < queueS / cycleS(waveform) * waveform.segments.length) return void this.#queue.push(sweep);
    warn(`The disk under ${out} is too slow: sweeps are being lost`);
    this.#lose([sweep], TOO_SLOW);
  }

  /** Writes all that waits. It never rejects. */
  flush(): Promise<void> {
    return this.#draining ??= this.#drain().finally(() => this.#draining = undefined);
  }

  /** Writes what is left and closes the file, but gives up on a disk that takes longer than `patienceS`. */
  async close(patienceS: number): Promise<void> {
    clearInterval(this.#timer);
    const finished = this.flush().then(() => this.flush()).then(() => this.#closeFile());
    if (!await within(patienceS, finished)) {
      this.failure = fileError("write", this.#file?.path ?? this.#setup.out, "the disk does not respond");
      this.#lose(this.#queue.splice(0), TOO_SLOW);
    }
    this.lost.close();
  }

  #lose(sweeps: readonly Sweep[], reason: string): void {
    for (const { timeS, segment } of sweeps) {
      const toS = timeS + this.#setup.radar.waveform.segments[segment].durationS;
      this.lost.add({ fromS: timeS, toS, sweeps: 1, reason });
    }
  }

  async #drain(): Promise<void> {
    const { sweepsPerFile, warn, out } = this.#setup;
    // Within a file, time runs forward and stays in one day.
    const follows = (lastS: number, { timeS }: Sweep) => timeS > lastS && utcDay(timeS) === utcDay(lastS);
    const queue = this.#queue;
    while (queue.length) {
      this.#waited = 0;
      if (this.#file && (this.#file.sweeps >= sweepsPerFile || !follows(this.#file.lastS, queue[0]))) {
        await this.#closeFile();
        continue;
      }
      const most = Math.min(queue.length, sweepsPerFile - (this.#file?.sweeps ?? 0));
      let count = 1;
      while (
        count < most && follows(queue[count - 1].timeS, queue[count]) && queue[count].timeS - queue[0].timeS < MEMBER_S
      ) count++;
      const sweeps = queue.slice(0, count);
      try {
        await this.#write(sweeps);
        if (this.failure) warn(`The disk under ${out} takes sweeps again`);
        this.failure = undefined;
        if (queue.length === count) this.lost.close();
      } catch (error) {
        const failure = fileError("write to", out, error);
        if (!this.failure) warn(`${failure.message}. Sweeps are lost until that is put right`);
        this.failure = failure;
        this.#lose(sweeps, failure.message);
        await this.#abandonFile();
      }
      queue.splice(0, count);
    }
  }

  async #write(sweeps: readonly Sweep[]): Promise<void> {
    const { encoder, header, journal } = this.#setup;
    const member = encoder.member(sweeps);
    const file = this.#file ??= await this.#create(sweeps[0].timeS);
    const bytes = file.bytes ? member : concat([await header?.() ?? encoder.header, member]);
    for (let at = 0; at < bytes.length;) at += await file.handle.write(bytes.subarray(at));
    file.lastS = sweeps[sweeps.length - 1].timeS;
    if (file.lastS - file.syncedS >= SYNC_S) {
      await file.handle.syncData();
      file.syncedS = file.lastS;
    }
    if (!file.bytes) {
      this.files.push(file.path);
      journal.log(sweeps[0].timeS, "file", { path: file.path });
    }
    file.bytes += bytes.length;
    file.sweeps += sweeps.length;
    this.written += sweeps.length;
    this.newest = { path: file.path, bytes: file.bytes, sweeps: file.sweeps };
  }

  async #create(timeS: number): Promise<OpenFile> {
    const stem = `${isoTime(Math.floor(timeS)).replace(/[-:]|\.000Z/g, "")}Z`;
    for (let n = 1;; n++) {
      const suffix = n > 1 ? `_${String(n).padStart(3, "0")}` : "";
      const path = join(this.#setup.out, utcDay(timeS), `${stem}${suffix}.rdat24.gz`);
      try {
        return { path, handle: await this.#setup.disk.create(path), bytes: 0, sweeps: 0, lastS: timeS, syncedS: timeS };
      } catch (error) {
        if (!(error instanceof Deno.errors.AlreadyExists)) throw error;
      }
    }
  }

  /** Takes back a write that failed part way, so that what remains is whole. The next write begins a new file. */
  async #abandonFile(): Promise<void> {
    const file = this.#file;
    if (!file) return;
    // If even this fails, the readers keep every whole sweep before the damage.
    await (file.bytes ? file.handle.truncate(file.bytes) : this.#setup.disk.remove(file.path)).catch(() => {});
    await this.#closeFile();
  }

  async #closeFile(): Promise<void> {
    const file = this.#file;
    if (!file) return;
    this.#file = undefined;
    await file.handle.syncData().catch((error) => this.#setup.warn(fileError("finish", file.path, error).message));
    file.handle.close();
  }
}

/** Whether a promise is fulfilled within this many seconds. */
export async function within(seconds: number, promise: Promise<unknown>): Promise<boolean> {
  const late = Promise.withResolvers<boolean>();
  const timer = setTimeout(() => late.resolve(false), seconds * 1e3);
  try {
    return await Promise.race([promise.then(() => true), late.promise]);
  } finally {
    clearTimeout(timer);
  }
}
