// The board's sweep pin on a spare channel: it shows when each turn really appears in the samples.

import { medianInPlace } from "../../dsp/numerics/statistics.ts";

/** An edge is sought from this long before its turn to this long after. */
export const EARLIEST_S = 0.002, LATEST_S = 0.02;
/** An edge is at least this many times the usual step between samples, and this share of full scale. */
const CLEAR = 12, SMALLEST = 1e-3;
/** The delay is the median over this many turns. */
const TURNS = 15;

/** The fractional index of the one clear step in some samples. Its sign is not used, since many cards invert. */
export function edgeIn(samples: Float32Array): number | undefined {
  const steps = samples.subarray(2).map((value, n) => Math.abs(value - samples[n]));
  const at = steps.reduce((best, step, n) => step > steps[best] ? n : best, 0);
  if (!(steps[at] > Math.max(SMALLEST, CLEAR * medianInPlace(steps.slice())))) return undefined;
  const [before = 0, after = 0] = [steps[at - 1], steps[at + 1]];
  return at + 1 + (after - before) / (before + steps[at] + after);
}

/** The converter's delay, from the latest turns. */
export class DelayMeter {
  /** How many turns were looked at, and how many of them showed an edge. */
  turns = 0;
  edges = 0;
  #delaysS: number[] = [];

  /** Absent until an edge has been seen. */
  get delayS(): number | undefined {
    return this.#delaysS.length ? medianInPlace(Float64Array.from(this.#delaysS)) : undefined;
  }

  /** Takes the time from a turn to its edge, if it has one. */
  add(delayS: number | undefined): void {
    this.turns++;
    if (delayS === undefined) return;
    this.edges++;
    if (this.#delaysS.push(delayS) > TURNS) this.#delaysS.shift();
  }
}
