// The phases of one echo at the antennas, from the cross-spectra of its own bins. Powers are in units of the noise.

import { wrapped } from "../../geo/wgs84.ts";
import { beatHz, beatHzPerKm } from "../../radar/beat.ts";
import type { Echo } from "../../radar/echo.ts";
import type { Bearing } from "../../radar/place.ts";
import { binHz } from "../../radar/radar.ts";
import type { CrossSpectrum, Spectra } from "../frames.ts";
import { square } from "../numerics/statistics.ts";

/** The strongest eigenvector of a packed matrix, interleaved and of length 1. */
export function principalVector(matrix: Float64Array, n: number): Float64Array {
  const element = (
    i: number,
    j: number,
  ) => [matrix[Math.min(i, j) * n + Math.max(i, j)], Math.sign(j - i) * matrix[Math.max(i, j) * n + Math.min(i, j)]];
  let loudest = 0, vector = new Float64Array(2 * n);
  for (let i = 0; i < n; i++) if (matrix[i * n + i] > matrix[loudest * n + loudest]) loudest = i;
  vector[2 * loudest] = 1;
  for (let round = 0; round < 5; round++) {
    const next = new Float64Array(2 * n);
    for (let i = 0; i < n; i++) {
      for (let j = 0; j < n; j++) {
        const [re, im] = element(i, j);
        next[2 * i] += re * vector[2 * j] - im * vector[2 * j + 1];
        next[2 * i + 1] += re * vector[2 * j + 1] + im * vector[2 * j];
      }
    }
    const length = Math.sqrt(next.reduce((sum, x) => sum + x * x, 0)) || 1;
    vector = next.map((x) => x / length);
  }
  return vector;
}

/** What is not the echo pulls its phases by about this many radians times its share of the power. */
const PULL = 0.5;

/** The weighted sum of some bins' matrices, with what is needed for its errors. */
export class CrossSum {
  readonly matrix: Float64Array;
  #signal = 0;
  #weights = 0;
  #foreign = 0;
  #scatter = 0;
  #squares = 0;

  constructor(readonly antennas: number, readonly looks: number) {
    this.matrix = new Float64Array(antennas * antennas);
  }

  /** The weight of a bin that holds this much of the echo, of noise or hum, and of other echoes. The caller adds its matrix. */
  weigh(signal: number, noise: number, foreign = 0): number {
    const rest = noise + foreign * Math.sqrt(this.looks), weight = signal / rest / (signal + rest);
    this.#signal += weight * signal, this.#weights += weight, this.#foreign += weight * foreign;
    this.#scatter += square(weight) * (signal * noise + square(noise) / (this.antennas - 1));
    this.#squares += square(weight * signal);
    return weight;
  }

  /** Nothing if no bin held any of it. */
  get bearing(): Bearing | undefined {
    const { matrix, antennas: n, looks } = this, signal = this.#signal;
    if (!(signal > 0)) return undefined;
    const vector = principalVector(matrix.map((x, at) => at % (n + 1) ? x : Math.max(0, x - this.#weights)), n);
    let coherence = 0;
    for (let i = 0; i < n; i++) {
      for (let j = i + 1; j < n; j++) {
        coherence +=
          Math.hypot(matrix[i * n + j], matrix[j * n + i]) / Math.sqrt(matrix[i * n + i] * matrix[j * n + j]) || 0;
      }
    }
    coherence = Math.min(1, 2 * coherence / (n * (n - 1)));
    // An echo that fills some angle loses more coherence than the noise accounts for.
    const spread = Math.max(0, 1 / coherence - 1 - this.#weights / signal) * this.#squares;
    const variance = (this.#scatter + spread) / (2 * looks * square(signal)) + square(PULL * this.#foreign / signal);
    const shares = Array.from({ length: n }, (_, i) => n * (square(vector[2 * i]) + square(vector[2 * i + 1])));
    if (!(variance < Infinity)) return undefined;
    return {
      phases: shares.map((_, i) => Math.atan2(vector[2 * i + 1], vector[2 * i])),
      variances: shares.map((share) => variance / Math.max(1e-9, share)),
      coherence,
    };
  }
}

/** The bearing of a line. `parts` gives its power in a bin, and that of the other echoes, given all that the bin holds over the noise. */
export function lineBearing(
  cross: CrossSpectrum,
  antennas: number,
  parts: (bin: number, excess: number) => readonly [own: number, foreign: number] | undefined,
): Bearing | undefined {
  const { bins, matrices, noise } = cross, size = antennas * antennas, sum = new CrossSum(antennas, cross.looks);
  bins.forEach((bin, b) => {
    let trace = 0;
    for (let i = 0; i < size; i += antennas + 1) trace += matrices[b * size + i];
    const [own = 0, foreign = 0] = parts(bin, trace / antennas - 1) ?? [],
      weight = own > 0 ? sum.weigh(own, noise[b], foreign) : 0;
    for (let i = 0; weight && i < size; i++) sum.matrix[i] += weight * matrices[b * size + i];
  });
  return sum.bearing;
}

/** The weighted mean of some angles. */
export function meanAngle(angles: readonly number[], weights: readonly number[]): number {
  const sum = (of: (angle: number) => number) => angles.reduce((total, angle, i) => total + weights[i] * of(angle), 0);
  return Math.atan2(sum(Math.sin), sum(Math.cos));
}

/** Lines at different beat frequencies pass through unlike parts of each channel's filters, which may part them by this much. */
const FILTERS = 0.15;
const MOST_CONFLICT = 30;

/** Several lines of one echo as one bearing, with how strongly they disagree. */
export function combined(given: readonly (Bearing | undefined)[]): Bearing | undefined {
  const quality = ({ variances }: Bearing) => variances.reduce((sum, variance) => sum + 1 / variance, 0);
  const all = given.filter((bearing) => bearing !== undefined).sort((a, b) => quality(b) - quality(a)), [best] = all;
  if (all.length < 2) return best;
  let conflict = 0;
  const aligned = all.map(({ phases, variances }) => {
    const apart = phases.map((phase, m) => phase - best.phases[m]),
      weights = variances.map((v, m) => 1 / (v + best.variances[m] + square(FILTERS)));
    const offset = meanAngle(apart, weights),
      chiSquare = apart.reduce((sum, angle, m) => sum + weights[m] * square(wrapped(angle - offset)), 0);
    conflict = Math.max(conflict, Math.min(MOST_CONFLICT, chiSquare / 2 - phases.length));
    return phases.map((phase) => phase - offset);
  });
  const weightsAt = (m: number) => all.map(({ variances }) => 1 / variances[m]),
    total = all.reduce((sum, each) => sum + quality(each), 0);
  return {
    phases: best.phases.map((_, m) => meanAngle(aligned.map((phases) => phases[m]), weightsAt(m))),
    variances: best.phases.map((_, m) => 1 / weightsAt(m).reduce((a, b) => a + b)),
    coherence: all.reduce((sum, each) => sum + each.coherence * quality(each) / total, 0),
    conflict,
  };
}

/** What a bearing is taken from. */
export type Crossed = Pick<Spectra, "radar" | "cross" | "dopplerBinHz">;

/** A row with the bearing of the bins about its lines, for a method that has no model of them. */
export function withBearing(row: Echo, { radar, cross, dopplerBinHz }: Crossed): Echo {
  if (!cross || row.bearing) return row;
  const lines = radar.waveform.segments.map((segment, s) => {
    const centre = (radar.samplesPerSweep >> 1) + beatHz(segment, { ...row, rangeKm: row.rangeKm || 0 }) / binHz(radar);
    const reach = 1.2 + 1.5 * Math.hypot(row.widthHz || 0, beatHzPerKm(segment) * (row.extentKm || 0)) / binHz(radar);
    const own = dopplerBinHz
      ? cross.at(((cross.length >> 1) + Math.round(row.dopplerHz / dopplerBinHz)) % cross.length)!
      : cross[s];
    return lineBearing(own, radar.antennas!, (bin, excess) => Math.abs(bin - centre) < reach ? [excess, 0] : undefined);
  });
  return { ...row, bearing: combined(lines) };
}
