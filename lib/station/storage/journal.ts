// The log beside a day's recordings: what happened, and which stretches are missing and why.

import { join } from "node:path";
import { fileError } from "../../format/files.ts";
import { isoTime } from "../../radar/time.ts";
import { type Disk, utcDay } from "./disk.ts";

/** Lines are held while the disk refuses them, up to this many. */
const MAX_HELD = 10_000;

/** Writes one JSON object a line to `events.jsonl` in each day's folder. */
export class Journal {
  #held: { path: string; text: string }[] = [];
  #writing: Promise<Error | undefined> = Promise.resolve(undefined);
  #busy = false;

  constructor(readonly out: string, readonly disk: Disk) {}

  /** Logs an event without waiting for the disk. */
  log(timeS: number, event: string, facts: object = {}): void {
    if (this.#held.length >= MAX_HELD) return;
    const text = `${JSON.stringify({ time: isoTime(timeS), event, ...facts })}\n`;
    this.#held.push({ path: join(this.out, utcDay(timeS), "events.jsonl"), text });
    this.flush();
  }

  /** Writes what is held. It resolves to the reason if the disk refuses, and never rejects. */
  flush(): Promise<Error | undefined> {
    if (!this.#busy && this.#held.length) this.#writing = this.#write();
    return this.#writing;
  }

  async #write(): Promise<Error | undefined> {
    this.#busy = true;
    try {
      for (; this.#held.length; this.#held.shift()) await this.disk.append(this.#held[0].path, this.#held[0].text);
    } catch (error) {
      return fileError("write", this.#held[0].path, error);
    } finally {
      this.#busy = false;
    }
  }
}

/** Sweeps that are not in the files, between two Unix times. */
export interface Missing {
  readonly fromS: number;
  readonly toS: number;
  readonly sweeps: number;
  readonly reason: string;
}

/** A stretch is logged in parts of about this length, so that a crash forgets little. */
const LONGEST_S = 60;

/** Counts missing sweeps, and logs each run of them as one event. */
export class Ledger {
  /** The number of sweeps, the number of runs that they form, and the latest. */
  total = 0;
  runs = 0;
  latest?: Missing;
  #open?: Missing;

  constructor(readonly journal: Journal, readonly event: "gap" | "dropped") {}

  add(missing: Missing): void {
    this.total += missing.sweeps;
    const open = this.#open;
    const continues = open?.reason === missing.reason && Math.abs(missing.fromS - open.toS) < 1;
    const joins = continues && open.toS - open.fromS < LONGEST_S;
    if (!continues) this.runs++;
    if (!joins) this.close();
    this.latest = missing;
    this.#open = joins ? { ...open, toS: missing.toS, sweeps: open.sweeps + missing.sweeps } : missing;
  }

  /** Ends the present run, if there is one. */
  close(): void {
    if (!this.#open) return;
    const { fromS, toS, sweeps, reason } = this.#open;
    this.#open = undefined;
    this.journal.log(fromS, this.event, { end: isoTime(toS), sweeps, reason });
  }
}
