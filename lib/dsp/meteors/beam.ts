// The waterfalls of all the antennas as one, through a beam that is steered at whatever a bin holds.

import type { Bearing } from "../../radar/place.ts";
import { CrossSum, principalVector } from "../angles/bearing.ts";
import { addProducts, noiseOf } from "../angles/cross.ts";
import { scratch } from "../numerics/arrays.ts";
import { medianInPlace, square } from "../numerics/statistics.ts";
import type { Waterfall } from "./waterfall.ts";

/** A line's direction is taken from this many bins to each side. */
const REACH = 8;

/** Powers are in units of the beam's noise. With one antenna it is that antenna's waterfall. */
export class Beam {
  readonly segment: number;
  readonly from: number;
  readonly to: number;
  /** For each sweep: what the best beam would hold, and the mean over the antennas. */
  readonly power: Float64Array[];
  readonly mean: Float64Array[];
  /** Noise that the antennas share adds up in a beam, at most to this many times their own. */
  readonly #noise: number = 1;

  constructor(readonly falls: readonly Waterfall[]) {
    const [first] = falls, n = falls.length;
    this.segment = first.segment, this.from = first.from, this.to = first.to;
    this.power = this.mean = first.power;
    if (n === 1) return;
    const size = first.spectra[0].length >> 1, array = (s: number) => scratch(`beam ${first.segment}`, s, size).fill(0);
    this.mean = first.power.map((_, s) => {
      const mean = array(2 * s);
      for (const { power: { [s]: own } } of falls) for (let k = 0; k < size; k++) mean[k] += own[k] / n;
      return mean;
    });
    const quiet = (k: number) =>
      k >= this.from && k < this.to && k % 4 === 0 && first.median(k) < 1.5 && this.mean.every((row) => row[k] < 7);
    const { independent } = noiseOf(first.bins.map((_, s) => falls.map(({ bins }) => bins[s])), quiet);
    this.#noise = 1 + Math.sqrt((n - 1) * Math.max(0, n / independent - 1));
    this.power = this.mean.map((mean, s) => {
      const power = array(2 * s + 1);
      for (let k = 0; k < size; k++) power[k] = 1 + n * (mean[k] - 1) / this.#noise;
      return power;
    });
  }

  /** What is raised in most antennas is raised that much more in a beam. */
  #usual(of: (fall: Waterfall) => number): number {
    const n = this.falls.length;
    return n === 1
      ? of(this.falls[0])
      : 1 + n * Math.max(0, medianInPlace(Float64Array.from(this.falls, of)) - 1) / this.#noise;
  }

  level(k: number): number {
    return this.#usual((fall) => fall.level(k));
  }

  median(k: number): number {
    return this.#usual((fall) => fall.median(k));
  }

  whistles(s: number, k: number): boolean {
    return 2 * this.falls.filter((fall) => fall.whistles(s, k)).length >= this.falls.length;
  }

  /** The bins of one sweep, through the beam that is best for a line at bin `k`. Only those within `reach` of it are made. */
  steered(s: number, k: number, reach: number): Float64Array {
    const signals = this.falls.map(({ bins }) => bins[s]), n = signals.length;
    if (n === 1) return signals[0];
    const matrix = new Float64Array(n * n),
      out = scratch("steered", 0, signals[0].length),
      last = (signals[0].length >> 1) - 1;
    for (let j = Math.max(0, k - REACH); j <= Math.min(last, k + REACH); j++) {
      addProducts(matrix, 0, signals, j, 1 / (1 + square((j - k) / 1.5)));
    }
    const weights = principalVector(matrix, n).map((x) => x / Math.sqrt(this.#noise));
    for (let at = 2 * Math.max(0, k - reach); at <= 2 * Math.min(last, k + reach); at += 2) {
      out[at] = out[at + 1] = 0;
      signals.forEach((x, m) => {
        out[at] += weights[2 * m] * x[at] + weights[2 * m + 1] * x[at + 1];
        out[at + 1] += weights[2 * m] * x[at + 1] - weights[2 * m + 1] * x[at];
      });
    }
    return out;
  }

  /** The bearing of a line of this half-width in one sweep. A `steady` one is itself the usual level. Nothing with one antenna. */
  bearing(s: number, bin: number, halfWidth: number, steady = false): Bearing | undefined {
    const signals = this.falls.map(({ bins }) => bins[s]), n = signals.length, k = Math.round(bin);
    if (n === 1) return undefined;
    const sum = new CrossSum(n, 1), reach = Math.min(REACH, Math.ceil(3 * halfWidth));
    for (let j = Math.max(0, k - reach); j <= Math.min((signals[0].length >> 1) - 1, k + reach); j++) {
      const usual = steady ? 0 : (this.level(j) - 1) / n, own = this.mean[s][j] - 1 - usual;
      if (own > 0) addProducts(sum.matrix, 0, signals, j, sum.weigh(own, 1 + usual));
    }
    return sum.bearing;
  }
}
