// A receiver whose channels differ in gain or phase gives x = s + a conj(s): each line has an image at minus its
// frequency. Sky noise and echoes are unrelated at f and -f, so the mean of X(f) X(-f) measures `a`.

import { medianInPlace } from "../numerics/statistics.ts";

/** A complex number. */
export type Complex = readonly [re: number, im: number];

/** Sums over the sweeps of one segment, with 0 Hz in the middle: |X(f)|^2, and X(f) X(-f) interleaved for f from 0 up. */
export interface Moments {
  readonly power: Float64Array;
  readonly cross: Float64Array;
}

/** Turns the moments of x into those of x - a conj(x). */
function subtractImage({ power, cross }: Moments, [re, im]: Complex): void {
  const n = power.length, zero = n >> 1, size = re * re + im * im;
  const re2 = re * re - im * im, im2 = 2 * re * im;
  for (let k = 1; 2 * k < n; k++) {
    const plus = power[zero + k], minus = power[zero - k], cr = cross[2 * k], ci = cross[2 * k + 1];
    const shared = 2 * (re * cr + im * ci);
    const above = plus + size * minus - shared, below = minus + size * plus - shared;
    power[zero + k] = above < 0 ? 0 : above;
    power[zero - k] = below < 0 ? 0 : below;
    cross[2 * k] = cr - re * (plus + minus) + re2 * cr + im2 * ci;
    cross[2 * k + 1] = ci - im * (plus + minus) + im2 * cr - re2 * ci;
  }
}

const probes = new Float64Array(63);

function floorOf({ power }: Moments): number {
  for (let i = 0; i < probes.length; i++) probes[i] = power[(i + 0.5) * power.length / probes.length | 0];
  return medianInPlace(probes);
}

/** One weighted least-squares estimate. Hum is one real voltage in both channels, so its bins are left out. */
function remainingImbalance(segments: readonly Moments[], floors: readonly number[]): Complex {
  let re = 0, im = 0, weight = 0;
  for (let s = 0; s < segments.length; s++) {
    const { power, cross } = segments[s], n = power.length, zero = n >> 1, raised = 1.3 * floors[s];
    for (let k = 1; 2 * k < n; k++) {
      const plus = power[zero + k], minus = power[zero - k], product = plus * minus;
      if (!(product > 0) || (plus > raised && minus > raised && plus < 10 * minus && minus < 10 * plus)) continue;
      const w = (plus + minus) / product;
      re += w * cross[2 * k];
      im += w * cross[2 * k + 1];
      weight += w * (plus + minus);
    }
  }
  return weight ? [re / weight, im / weight] : [0, 0];
}

/** Estimates `a`, and removes the images from the moments in place. Each round sees deeper under a strong echo. */
export function removeImages(segments: readonly Moments[]): Complex {
  let re = 0, im = 0;
  for (let round = 0; round < 3; round++) {
    const a = remainingImbalance(segments, segments.map(floorOf));
    for (const moments of segments) subtractImage(moments, a);
    re += a[0];
    im += a[1];
  }
  return [re, im];
}

/** The samples of x - a conj(x). */
export function balanced(iq: Float32Array, [re, im]: Complex): Float32Array {
  const out = new Float32Array(iq.length);
  for (let i = 0; i < iq.length; i += 2) {
    out[i] = iq[i] - re * iq[i] - im * iq[i + 1];
    out[i + 1] = iq[i + 1] - im * iq[i] + re * iq[i + 1];
  }
  return out;
}
