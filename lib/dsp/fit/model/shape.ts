// The shape of a line in an averaged power spectrum. Frequencies are in bins.

import { fourierTransform } from "../../numerics/fft.ts";
import { square } from "../../numerics/statistics.ts";
import { tukey } from "../../numerics/taper.ts";

/** One peak in one spectrum, before the taper spreads it. */
export interface Line {
  /** The sum over all bins. */
  readonly power: number;
  /** An index into the spectrum, not whole. */
  readonly centre: number;
  readonly variance: number;
  /** The share of the power that is Lorentzian, at the same half-width, and not Gaussian. */
  readonly tail: number;
}

/** The bins from `from` up to, but not including, `to`. */
export interface Bins {
  readonly from: number;
  readonly to: number;
}

/** The variance of the Gaussian that peaks as high as a tone on a bin does. */
export const BIN_VARIANCE = 1 / (2 * Math.PI);

/** A line's standard deviation as the spectrum shows it. */
export function sigmaOf(line: Line): number {
  return Math.sqrt(line.variance + BIN_VARIANCE);
}

/** Whether two lines of one spectrum run into each other. */
export function adjoin(a: Line, b: Line | undefined): boolean {
  return b !== undefined && Math.abs(a.centre - b.centre) < 2.5 * (sigmaOf(a) + sigmaOf(b));
}

/** A Gaussian's half-width at half maximum, squared, in variances. */
const HALF_WIDTH_2 = 2 * Math.LN2;

/** The height of a line at an index, without the taper's skirts. */
export function heightAt(line: Line, index: number): number {
  const variance = line.variance + BIN_VARIANCE, x2 = square(index - line.centre), gamma2 = HALF_WIDTH_2 * variance;
  const gaussian = Math.exp(-x2 / variance / 2) / Math.sqrt(2 * Math.PI * variance);
  return line.power * ((1 - line.tail) * gaussian + line.tail * Math.sqrt(gamma2) / Math.PI / (x2 + gamma2));
}

/** A Gaussian of unit power as seen through the taper, from its centre outward. `bound` never rises. */
interface Profile {
  readonly variance: number;
  readonly pointsPerBin: number;
  readonly values: Float64Array;
  readonly bound: Float64Array;
}

/** Profiles are tabulated at variances of OFFSET * (RATIO ** row - 1). */
const OFFSET = 0.02, RATIO = 1.08, LOG_RATIO = Math.log(RATIO);
const POINTS = 1024, LAGS = 512;

/** A place in a profile, held within it. */
const within = (point: number): number => point < POINTS - 1e-9 ? point : POINTS - 1e-9;

/** The taper's autocorrelation, at lags from -1 / LAGS to just past the whole sweep. */
function autocorrelation(share: number): Float64Array {
  const weights = Float64Array.from({ length: LAGS }, (_, i) => tukey((i + 0.5) / LAGS, share));
  const sums = new Float64Array(LAGS + 3);
  for (let lag = 0; lag < LAGS; lag++) {
    for (let i = lag; i < LAGS; i++) sums[lag + 1] += weights[i] * weights[i - lag];
  }
  sums[0] = sums[2];
  const atZero = sums[1];
  return sums.map((sum) => sum / atZero);
}

/** Draws lines as one taper shows them, leakage included, so that a strong line leaves no residue beside it. */
export class LineShape {
  static readonly #made = new Map<number, LineShape>();
  readonly #profiles: (Profile | undefined)[] = new Array(400).fill(undefined);
  readonly #correlation: Float64Array;

  private constructor(share: number) {
    this.#correlation = autocorrelation(share);
  }

  /** The shape under a Tukey taper of this share. */
  static of(share: number): LineShape {
    if (!this.#made.has(share)) this.#made.set(share, new LineShape(share));
    return this.#made.get(share)!;
  }

  /** The expected periodogram is the transform of the signal's autocorrelation times the taper's. */
  #tabulate(row: number): Profile {
    const variance = OFFSET * (RATIO ** row - 1), size = 2 * POINTS, c = this.#correlation;
    const pointsPerBin = Math.min(16, 12 / Math.sqrt(variance)), step = pointsPerBin / size;
    const lags = new Float64Array(2 * size), spectrum = new Float64Array(2 * size);
    for (let j = 0; j * step < 1 && variance * square(j * step) < 2; j++) {
      const at = Math.round(j * step * LAGS) + 1, u = j * step * LAGS + 1 - at;
      const taper = c[at] + u * (c[at + 1] - c[at - 1]) / 2 + u * u * (c[at + 1] - 2 * c[at] + c[at - 1]) / 2;
      lags[2 * j] = (j ? 2 : 1) * step * taper * Math.exp(-2 * variance * square(Math.PI * j * step));
    }
    fourierTransform(size)(spectrum, lags);
    const values = new Float64Array(POINTS + 1), bound = new Float64Array(POINTS + 1);
    for (let j = POINTS - 1; j >= 0; j--) {
      values[j] = Math.max(0, spectrum[2 * j]);
      bound[j] = Math.max(values[j], bound[j + 1]);
    }
    return this.#profiles[row] = { variance, pointsPerBin, values, bound };
  }

  #profile(variance: number, above: 0 | 1): Profile {
    const row = Math.floor(Math.log(1 + variance / OFFSET) / LOG_RATIO) + above;
    return this.#profiles[row] ?? this.#tabulate(row);
  }

  /** The bins of a band in which a line stands above `faint`. */
  support(line: Line, faint: number, band: Bins): Bins {
    const { bound, pointsPerBin } = this.#profile(line.variance, 1), level = faint / line.power;
    let point = 0;
    for (let step = POINTS >> 1; step; step >>= 1) if (bound[point + step] > level) point += step;
    const tailReach = line.tail && Math.sqrt(line.tail * Math.sqrt(HALF_WIDTH_2) * sigmaOf(line) / Math.PI / level);
    const reach = Math.max(point / pointsPerBin, tailReach, 2 * sigmaOf(line)) + 1;
    const from = Math.min(band.to, Math.max(band.from, Math.ceil(line.centre - reach))) | 0;
    return { from, to: Math.max(from, Math.min(band.to, Math.ceil(line.centre + reach))) | 0 };
  }

  /**
   * Adds a line to the bins of `model` from `from` up to `to`. If `slopes` is given, four values for each bin go
   * there: the derivatives by the logarithm of the power, the centre, the variance and the tail.
   */
  draw(
    model: Float64Array,
    line: Line,
    from: number,
    to: number,
    slopes?: Float64Array,
    withTail = line.tail > 0,
  ): void {
    const { power, centre, variance, tail } = line;
    const lower = this.#profile(variance, 0), upper = this.#profile(variance, 1);
    const a = lower.values, b = upper.values, perA = lower.pointsPerBin, perB = upper.pointsPerBin;
    const perVariance = 1 / (upper.variance - lower.variance), share = (variance - lower.variance) * perVariance;
    const core = power * (1 - tail);
    const gamma2 = HALF_WIDTH_2 * (variance + BIN_VARIANCE), height = power * Math.sqrt(gamma2) / Math.PI;
    for (let i = from; i < to; i++) {
      const x = i - centre, distance = Math.abs(x);
      const pa = within(distance * perA), ja = pa | 0, da = a[ja + 1] - a[ja];
      const pb = within(distance * perB), jb = pb | 0, db = b[jb + 1] - b[jb];
      const narrow = a[ja] + (pa - ja) * da, change = b[jb] + (pb - jb) * db - narrow;
      const gaussian = narrow + share * change;
      const q = withTail ? 1 / (x * x + gamma2) : 0, lorentzian = height * q;
      const value = core * gaussian + tail * lorentzian;
      model[i] += value;
      if (!slopes) continue;
      const outward = core * (da * perA + share * (db * perB - da * perA));
      slopes[4 * i] = value;
      slopes[4 * i + 1] = (x > 0 ? -outward : outward) + tail * lorentzian * 2 * x * q;
      slopes[4 * i + 2] = core * change * perVariance + tail * lorentzian * HALF_WIDTH_2 * (0.5 / gamma2 - q);
      slopes[4 * i + 3] = lorentzian - power * gaussian;
    }
  }

  /** The share of a steady tone's power that falls this many bins from it. */
  tone(distance: number): number {
    const { values, pointsPerBin } = this.#profiles[0] ?? this.#tabulate(0);
    const p = within(Math.abs(distance) * pointsPerBin), j = p | 0;
    return values[j] + (p - j) * (values[j + 1] - values[j]);
  }
}
