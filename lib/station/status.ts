// What a recorder tells those who watch its folder. Importing this loads nothing else.

import type { Lock } from "../radar/lock.ts";

/** The file's name, in the top of the `out` folder. It is replaced whole, so a reader never sees part of one. */
export const STATUS_FILE = "status.json";

/** How often it is rewritten. One that says "running" and is much older was left by a killed recorder or a bad disk. */
export const STATUS_INTERVAL_S = 1;

/** The content of {@link STATUS_FILE}. Times are ISO 8601 in UTC, and counts are since `started`. */
export interface RecorderStatus {
  readonly state: "running" | "stopped";
  /** When this was written. */
  readonly time: string;
  /** When the run began. A restart changes it. */
  readonly started: string;
  /** The name of the workflow. */
  readonly workflow: string;
  /** "listen" and "sync" only receive; the latter cuts sweeps at a sync channel. */
  readonly mode: "transmit" | "emulated" | "listen" | "sync";
  /** The newest recording, relative to `out`, and the length of its whole gzip members. Absent until there is one. */
  readonly file?: { readonly path: string; readonly bytes: number; readonly sweeps: number };
  /** When the newest sweep began, whether or not it was kept. */
  readonly lastSweep?: string;
  /** Sweeps on disk, lost to faults, and dropped by the data selection. */
  readonly sweeps: number;
  readonly lostSweeps: number;
  readonly droppedSweeps: number;
  /** How many stretches the lost sweeps form, and the latest. */
  readonly gaps: number;
  readonly lastGap?: { readonly time: string; readonly reason: string };
  /** The synthesiser's turns, how many were over 0.25 ms late, and the worst lateness. All 0 if it is not driven. */
  readonly turns: number;
  readonly lateTurns: number;
  readonly worstLateS: number;
  /** How many sweeps reached full scale, and when the latest began. */
  readonly clippedSweeps: number;
  readonly lastClipped?: string;
  /** The largest sample of the newest sweep, with full scale at 1. */
  readonly peak?: number;
  /** The card's rate against the computer's clock, and the converter's delay that is allowed for. */
  readonly measuredRateHz?: number;
  readonly converterDelayS?: number;
  /** With a software radio: what it granted, and its lock over the last seconds, which is absent if it had none. */
  readonly radio?: string;
  readonly lock?: Lock;
  readonly clockSynchronised: boolean;
  /** Absent if the disk does not say. */
  readonly freeBytes?: number;
  /** The latest warnings, oldest first. */
  readonly warnings: readonly { readonly time: string; readonly message: string }[];
  /** Once stopped: "duration", "abort", "error" or the name of a signal; and the error, if there was one. */
  readonly stoppedBy?: string;
  readonly error?: string;
  /** Once stopped, if the synthesiser was driven: whether it read back as reset. */
  readonly silence?: "confirmed" | "not confirmed" | "failed";
}
