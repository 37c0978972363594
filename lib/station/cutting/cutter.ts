import type { CardBlock } from "../../hardware/capture/card.ts";
import type { Radar, Sweep } from "../../radar/radar.ts";
import type { Missing } from "../storage/journal.ts";

/** Where a cutter sends its results, in order. All times are monotonic. */
export interface SweepSink {
  sweep(sweep: Sweep): void;
  lost(missing: Missing): void;
  warn(message: string): void;
}

/** Makes sweeps of a continuous capture. */
export interface Cutter {
  /** The radar of the sweeps, once it is known. */
  readonly radar?: Radar;
  block(block: CardBlock): void;
  /** The next block does not follow the last. */
  gap(reason: string): void;
  /** Accounts for whatever is unfinished. */
  close(): void;
}
