// The spectra of one segment's sweeps, one under another, freed of hum and in units of the noise floor.

import { beatHzPerKm } from "../../radar/beat.ts";
import { binHz, type Radar } from "../../radar/radar.ts";
import { scratch } from "../numerics/arrays.ts";
import { gammaQuantile, medianInPlace } from "../numerics/statistics.ts";
import { usualDopplerHz } from "../search.ts";
import { blockEdges, blockMedians, joined, medianAverage, skirts } from "../spectra/floor.ts";

/** No trail is nearer than this. */
const NEAREST_KM = 70;

/** A bin is cancelled against its mirror if that stands this far over the floor. This share of its power remains. */
const HUM = 1.6, UNCANCELLED = 0.02;

/** Bins are kept this far beyond those that are searched. */
const MARGIN = 40;

/** Each bin's mean power, judged by its median over the sweeps. CW has no side that a strong ping leaves alone. */
function usualPowers(spectra: readonly Float32Array[]): Float64Array {
  const column = new Float64Array(spectra.length), expected = Math.LN2 + 0.4 / spectra.length;
  return new Float64Array(spectra[0].length >> 1).map((_, k) => {
    spectra.forEach((x, s) => column[s] = x[2 * k] * x[2 * k] + x[2 * k + 1] * x[2 * k + 1]);
    return medianInPlace(column) / expected;
  });
}

/** Bins count from the lowest frequency, so 0 Hz is at `n >> 1`. */
export class Waterfall {
  /** The bins that may hold a trail. */
  readonly from: number;
  readonly to: number;
  /** For each sweep: the complex bins, interleaved, and their powers. Valid until the segment's next waterfall. */
  readonly bins: Float64Array[];
  readonly power: Float64Array[];
  readonly #medians: Float64Array;
  /** The share of an echo's power that cancelling leaves in each bin. */
  readonly #kept: Float64Array;
  readonly #mirrored: boolean;
  readonly #column: Float64Array;

  /** `spectra` have 0 Hz in the middle too. */
  constructor(radar: Radar, readonly segment: number, readonly spectra: readonly Float32Array[], antenna = 0) {
    const n = radar.samplesPerSweep,
      zero = n >> 1,
      binsPerKm = beatHzPerKm(radar.waveform.segments[segment]) / binHz(radar);
    const near = Math.ceil(NEAREST_KM * Math.abs(binsPerKm)), wide = Math.ceil(usualDopplerHz(radar) / binHz(radar));
    const [from, to] = binsPerKm > 0
      ? [zero + near, n]
      : binsPerKm < 0
      ? [0, zero - near]
      : [radar.signal === "real" ? zero + 3 : zero - wide, zero + wide];
    this.from = Math.max(3, from), this.to = Math.min(n - 3, to);
    this.bins = spectra.map((_, s) => scratch(`waterfall ${segment} ${antenna}`, 2 * s, 2 * n).fill(0));
    this.power = spectra.map((_, s) => scratch(`waterfall ${segment} ${antenna}`, 2 * s + 1, n).fill(1));
    this.#medians = scratch(`waterfall medians ${antenna}`, segment, n).fill(-1);
    this.#kept = scratch(`waterfall kept ${antenna}`, segment, n).fill(1);
    this.#mirrored = radar.signal === "iq" && binsPerKm !== 0;
    this.#column = new Float64Array(spectra.length);
    this.#fill(spectra, radar.signal === "iq", !binsPerKm);
  }

  #fill(spectra: readonly Float32Array[], mirrored: boolean, unswept: boolean): void {
    const n = spectra[0].length >> 1, zero = n >> 1, looks = spectra.length;
    const mean = scratch("waterfall mean", 0, n).subarray(0, n).fill(0);
    for (const x of spectra) {
      for (let k = 0; k < n; k++) mean[k] += (x[2 * k] * x[2 * k] + x[2 * k + 1] * x[2 * k + 1]) / looks;
    }
    const edges = blockEdges(n, unswept ? 16 : 3),
      medians = blockMedians(unswept ? usualPowers(spectra) : mean, edges, looks);
    const leaked = skirts(medians);
    // Echoes raise their own side of 0 Hz alone. Beside a CW carrier the two sides need not be alike.
    const sides = medians.map((level, j) => Math.min(level, unswept ? level : medians[medians.length - 1 - j]));
    // A whistle that drifts can fill a block or two on both sides.
    const around = medianAverage(sides), lesser = sides.map((level, j) => Math.min(level, 1.5 * around[j]));
    const floor = joined(edges, lesser.map((level, j) => Math.max(level, leaked[j] * level / medians[j] || 0, 1e-24)));
    const from = Math.max(1, this.from - MARGIN), to = Math.min(n - 1, this.to + MARGIN);
    const scales = scratch("waterfall mean", 1, n);
    for (let k = from; k < to; k++) scales[k] = 1 / Math.sqrt(floor[k]);
    spectra.forEach((x, s) => {
      const bins = this.bins[s], power = this.power[s];
      for (let k = from; k < to; k++) {
        const re = bins[2 * k] = x[2 * k] * scales[k], im = bins[2 * k + 1] = x[2 * k + 1] * scales[k];
        power[k] = re * re + im * im;
      }
    });
    for (let k = from; mirrored && k < to; k++) {
      // A ping at 0 Hz is its own mirror, so on CW only what is steady on both sides is hum.
      if (unswept && (Math.abs(k - zero) < 5 || this.median(k) < 2 * HUM)) continue;
      if (mean[2 * zero - k] > HUM * floor[k]) this.#cancel(spectra, k, 2 * zero - k, scales[k]);
    }
    this.#medians.fill(-1);
  }

  /** Hum and whistles are one real voltage in both channels, so each bin is a multiple of its mirror's conjugate. */
  #cancel(spectra: readonly Float32Array[], k: number, mirror: number, scale: number): void {
    let re = 0, im = 0, sum = 0;
    for (const x of spectra) {
      const a = x[2 * k], b = x[2 * k + 1], c = x[2 * mirror], d = x[2 * mirror + 1];
      // An echo counts for no more than the mirror does.
      const own = a * a + b * b, other = c * c + d * d, weight = own > other ? Math.sqrt(other / own) : 1;
      re += weight * (a * c - b * d), im += weight * (a * d + b * c), sum += other;
    }
    re /= sum, im /= sum;
    const share = re * re + im * im;
    this.#kept[k] = 0;
    for (let s = 0; s < spectra.length; s++) {
      const x = spectra[s], c = scale * x[2 * mirror], d = scale * x[2 * mirror + 1], bins = this.bins[s];
      const noise = Math.sqrt(1 + share * (1 + UNCANCELLED * (c * c + d * d)));
      const a = bins[2 * k] = (bins[2 * k] - re * c - im * d) / noise;
      const b = bins[2 * k + 1] = (bins[2 * k + 1] - im * c + re * d) / noise;
      this.power[s][k] = a * a + b * b;
      this.#kept[k] += 1 / (noise * noise * spectra.length);
    }
  }

  /** Whether one sweep alone has as much at minus a frequency as at it, which a passing whistle does and no echo. */
  whistles(s: number, k: number): boolean {
    const twice = 2 * (this.spectra[s].length >> 2);
    const around = (x: Float32Array, bin: number) =>
      x.subarray(2 * bin - 2, 2 * bin + 4).reduce((sum, v) => sum + v * v, 0);
    const mirror = around(this.spectra[s], twice - k);
    const usual = medianInPlace(Float64Array.from(this.spectra, (x) => around(x, twice - k)));
    return this.#mirrored && mirror > 3 * usual && mirror > 0.4 * around(this.spectra[s], k);
  }

  /** A bin's usual power, by its median over the sweeps. */
  median(k: number): number {
    if (!(k >= 0 && k < this.power[0].length)) return 1;
    if (this.#medians[k] >= 0) return this.#medians[k];
    const column = this.#column, odd = column.length % 2;
    // Of an even number this takes the lower one.
    for (let s = 0; s < column.length; s++) column[s] = -this.power[s][k];
    const expected = odd ? Math.LN2 + 0.4 / column.length : Math.LN2 - 0.4 / column.length;
    return this.#medians[k] = -medianInPlace(column) / expected;
  }

  /** The power to expect in a bin from noise, aurora and steady lines, with a margin where it had to be measured. */
  level(k: number): number {
    const looks = this.power.length, own = this.median(k);
    let excess = 0, kept = 0;
    for (let j = k - 2; j <= k + 2; j++) excess += this.median(j) - 1, kept += this.#kept[j] ?? 1;
    const around = 1 + excess / kept * Math.max(kept / 5, this.#kept[k] ?? 1);
    const raised = around > gammaQuantile(2.5 * looks, 1.3) ? around * (1 + 3 / looks) : 1;
    return own > gammaQuantile(looks / 2, 3) ? Math.max(raised, 0.7 * own) : raised;
  }
}
