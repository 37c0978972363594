import type { CardBlock } from "../../hardware/capture/card.ts";
import type { Turn } from "../../hardware/dds/turns.ts";
import type { Radar, Sweep } from "../../radar/radar.ts";
import type { Missing } from "../storage/journal.ts";

/** Where a cutter sends its results, in order. All times are monotonic. */
export interface SweepSink {
  /** `clipped` tells of clipping that its samples no longer show. */
  sweep(sweep: Sweep, clipped?: boolean): void;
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

/** A cutter that can work beside our own synthesiser. */
export interface TurnFollower extends Cutter {
  turn(turn: Turn): void;
  /** The transmitter stopped at this time. */
  endAt(timeS: number): void;
  /** How many turns wait for their samples. */
  readonly waiting: number;
}

/** A stream whose stamps stay this far ahead of its frames has lost some without notice. */
export const BEHIND_S = 0.05;
