// The cross-spectra between antennas, in the bins that may hold an echo. They know nothing of the site, and are cached.
//
// A Hermitian matrix of n antennas is packed into n * n numbers: element [i][j] for i <= j is the real part of the mean
// of x_i conj(x_j), and element [j][i] its imaginary part.

import { beatHzPerKm } from "../../radar/beat.ts";
import type { Radar } from "../../radar/radar.ts";
import type { CrossSpectrum } from "../frames.ts";
import { gammaQuantile, square } from "../numerics/statistics.ts";

/** Complex spectra with 0 Hz in the middle, as [sweep][antenna]. */
export type Snapshots = readonly (readonly ArrayLike<number>[])[];

/** Adds a weight times one bin's products to the matrix that begins at `at`. */
export function addProducts(
  matrix: Float32Array | Float64Array,
  at: number,
  signals: readonly ArrayLike<number>[],
  bin: number,
  weight: number,
): void {
  for (let i = 0, n = signals.length; i < n; i++) {
    const a = weight * signals[i][2 * bin], b = weight * signals[i][2 * bin + 1];
    for (let j = i; j < n; j++) {
      const c = signals[j][2 * bin], d = signals[j][2 * bin + 1];
      matrix[at + i * n + j] += a * c + b * d;
      if (j > i) matrix[at + j * n + i] += b * c - a * d;
    }
  }
}

/** The noise is sampled in about this many bins. */
const NOISE_BINS = 96;

/**
 * The noise of each antenna over their mean, and how many independent antennas they are worth: fewer than there are if
 * their noise is shared or unequal. Only the bins that `isQuiet` are used.
 */
export function noiseOf(
  snapshots: Snapshots,
  isQuiet: (bin: number) => boolean,
): { gains: number[]; independent: number } {
  const n = snapshots[0].length, size = snapshots[0][0].length >> 1, matrix = new Float64Array(n * n);
  const quiet = Array.from({ length: size }, (_, bin) => bin).filter(isQuiet),
    step = Math.ceil(quiet.length / NOISE_BINS);
  const used = quiet.filter((_, i) => i % step === 0);
  for (const signals of snapshots) for (const bin of used) addProducts(matrix, 0, signals, bin, 1);
  const powers = snapshots[0].map((_, i) => matrix[i * n + i]), trace = powers.reduce((a, b) => a + b);
  const own = powers.reduce((sum, power) => sum + square(power), 0),
    shared = 2 * (matrix.reduce((sum, x) => sum + x * x, 0) - own);
  // Independent noise gives this much by chance.
  const chance = 1.5 * (square(trace) - own) / (used.length * snapshots.length);
  if (!trace) return { gains: powers.map(() => 1), independent: 1 };
  return {
    gains: powers.map((power) => n * power / trace),
    independent: square(trace) / (own + Math.max(0, shared - chance)),
  };
}

/** The level of a spectrum between its lines, for the mean of this many looks. */
export function floorLevel(power: Float32Array, looks: number): number {
  return power.toSorted()[Math.floor(0.35 * power.length)] / gammaQuantile(looks, -0.39) || 1e-30;
}

/** A bin is kept if the mean of this many about it stands this many standard deviations high. */
const WIDTHS = [1, 5, 25], SIGMAS = 3.3;
/** A spectrum's matrices hold at most this many numbers. */
const MOST_VALUES = 150_000;

function standingOut(excess: Float32Array, looks: number, widths: readonly number[]): number[] {
  const sums = new Float64Array(excess.length + 1), kept = new Uint8Array(excess.length);
  excess.forEach((value, k) => sums[k + 1] = sums[k] + value);
  for (const width of widths) {
    const least = width * (gammaQuantile(looks * width, SIGMAS) - 1);
    for (let k = 0; k + width <= excess.length; k++) {
      if (sums[k + width] - sums[k] > least) kept.fill(1, Math.max(0, k - 1), k + width + 1);
    }
  }
  return [...kept.keys()].filter((k) => kept[k]);
}

/**
 * One segment's cross-spectrum, or with `segment` absent that of one row of two FFTs. Hum and whistles are one real
 * voltage in I and Q, and so have the same matrix at minus their frequency, which is subtracted.
 */
export function crossSpectrum(
  radar: Radar,
  snapshots: Snapshots,
  power: Float32Array,
  gains: readonly number[],
  segment?: number,
): CrossSpectrum {
  const n = gains.length, size = power.length, zero = size >> 1, looks = snapshots.length * n;
  const floor = floorLevel(power, looks), side = Math.sign(beatHzPerKm(radar.waveform.segments[segment ?? 0]));
  const mirrorOf = (k: number) => (2 * zero - k) % size, mirrored = segment !== undefined && radar.signal === "iq";
  // On CW the other side may hold another echo, and is hum only if it is about as strong.
  const cancels = (k: number) =>
    mirrored && (side !== 0 || (k !== zero && Math.abs(Math.log(power[mirrorOf(k)] / power[k])) < 0.7));
  const levelAt = (k: number) => cancels(k) ? Math.max(floor, power[mirrorOf(k)]) : floor;
  const excess = power.map((value, k) =>
    (k - zero) * side < 0 ? 0 : (value - (levelAt(k) > 1.3 * floor ? levelAt(k) : floor)) / levelAt(k)
  );
  const chosen = standingOut(excess, looks, segment === undefined ? [1] : WIDTHS).sort((a, b) => excess[b] - excess[a]);
  const bins = Int32Array.from(chosen.slice(0, MOST_VALUES / n / n)).sort(),
    matrices = new Float32Array(bins.length * n * n);
  const weight = 1 / floor / snapshots.length;
  bins.forEach((k, b) => {
    for (const signals of snapshots) {
      addProducts(matrices, b * n * n, signals, k, weight);
      if (cancels(k)) addProducts(matrices, b * n * n, signals, mirrorOf(k), -weight);
    }
    for (let i = 0; i < n; i++) {
      for (let j = 0; j < n; j++) matrices[(b * n + i) * n + j] /= Math.sqrt(gains[i] * gains[j]) || 1;
      if (cancels(k)) matrices[(b * n + i) * n + i] += 1;
    }
  });
  return { bins, matrices, noise: Float32Array.from(bins, (k) => levelAt(k) / floor), floor, looks: snapshots.length };
}

/** A cross-spectrum with only some of its bins, in arrays of its own. */
export function keptBins(cross: CrossSpectrum, keeps: (bin: number) => boolean = () => true): CrossSpectrum {
  const kept = [...cross.bins.keys()].filter((b) => keeps(cross.bins[b])),
    size = cross.matrices.length / cross.bins.length || 0;
  const matrices = new Float32Array(kept.length * size);
  kept.forEach((b, i) => matrices.set(cross.matrices.subarray(b * size, (b + 1) * size), i * size));
  return {
    ...cross,
    matrices,
    bins: Int32Array.from(kept, (b) => cross.bins[b]),
    noise: Float32Array.from(kept, (b) => cross.noise[b]),
  };
}
