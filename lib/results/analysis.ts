// What a run found.

import type { WindowNotes } from "../dsp/evidence/notes.ts";
import type { RunView } from "../dsp/views.ts";
import type { PlotRequest } from "../plot/requests.ts";
import type { Lock } from "../radar/lock.ts";
import type { Method, StepRecipe } from "../workflow/steps/step.ts";
import type { BlockStore } from "./blocks.ts";

/** What became of one recording. */
export interface InputReport {
  /** As it was named, or found in a folder. */
  path: string;
  /** The size that was read. */
  bytes?: number;
  /** The Unix time of its first sweep. */
  startS?: number;
  /** How many sweeps it gave. */
  sweeps: number;
  /** How many windows ended in it. */
  windows: number;
  /** For a raw capture: how well its feed-through was followed. */
  lock?: Lock;
  /** Whether its spectra came from the cache. */
  fromCache: boolean;
  /** Present if the simulator or the emulated station made it. */
  simulated?: true;
  /** Why it could not be analysed, or not to its end. */
  error?: string;
}

/**
 * The key under which an analysis keeps its spectra for results.h5.
 * @internal
 */
export const ARRAYS: unique symbol = Symbol("arrays");

/**
 * What a run keeps for results.h5.
 * @internal
 */
export interface Kept {
  readonly blocks: BlockStore;
  /** They are made when they are asked for. */
  notes(): ReadonlyMap<number, WindowNotes>;
}

/** The result of a run: its echoes, what went into them, and what its plots need. */
export interface Analysis extends RunView {
  /** "custom" if a function of the workflow's own found the echoes. */
  readonly method: Method | "custom";
  /** What became of each recording. */
  readonly inputs: readonly InputReport[];
  /** With every default filled in, for the first recording's radar. */
  readonly parameters: {
    readonly integrationS: number;
    readonly from?: string;
    readonly to?: string;
    readonly steps: readonly StepRecipe[];
  };
  /** The sweeps that made no whole window: before a break, and at the end. */
  readonly unusedSweeps: number;
  /** What `saveResults` will draw. */
  readonly plots: readonly PlotRequest[];
  /**
   * The spectra, for `saveResults` alone.
   * @internal
   */
  readonly [ARRAYS]?: Kept;
}
