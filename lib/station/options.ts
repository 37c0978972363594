import type { Lock } from "../radar/lock.ts";
import type { StationOptions } from "./setup.ts";

/** What to record, and where. */
export interface RecordOptions extends StationOptions {
  /** The folder that holds a folder for each UTC day. */
  out: string;
  /** Default: until a signal, or until `signal` is aborted. */
  durationS?: number;
  /** Drives the real synthesiser, which needs a `site`. Otherwise the parallel port is never opened. */
  transmit?: boolean;
  /** Ends the run in good order. */
  signal?: AbortSignal;
  /** Hears each warning as it arises; the same one at most once a minute. Default `console.warn`. */
  warn?: (message: string) => void;
  /** Called with what the sound card or the radio granted, once it delivers and, if it is used, the synthesiser sweeps. */
  started?: (card: string) => void;
  /** Called with the same just before the synthesiser is started. */
  announce?: (card: string) => void;
}

/** How a run went. */
export interface RecordSummary {
  /** The files that were written, in order. */
  readonly files: readonly string[];
  /** How many sweeps are in them. */
  readonly sweeps: number;
  /** How many were lost to faults. Each day's `events.jsonl` says when and why. */
  readonly lostSweeps: number;
  /** How many were dropped by the data selection. */
  readonly droppedSweeps: number;
  /** "duration", "abort", or the name of a signal. */
  readonly stoppedBy: string;
  /** How many turns the synthesiser made. */
  readonly turns: number;
  /** How many of them were over 0.25 ms late. */
  readonly lateTurns: number;
  /** The worst lateness. */
  readonly worstLateS: number;
  /** The card's rate against the computer's clock, if the run was long enough to measure it. */
  readonly measuredRateHz?: number;
  /** The converter's delay that was allowed for. */
  readonly converterDelayS?: number;
  /** With a software radio: how well it followed the feed-through. */
  readonly lock?: Lock;
  /** If the synthesiser was driven: whether it read back as reset at the end. */
  readonly silence?: "confirmed" | "not confirmed" | "failed";
}
