// The feed-through in a working signal: measuring it, and taking it out. Places and rates are in samples.

import { wrapped } from "../../geo/wgs84.ts";
import { scratch } from "../numerics/arrays.ts";
import { fourierTransform } from "../numerics/fft.ts";
import { medianInPlace, square } from "../numerics/statistics.ts";
import { type Phase, type Planar, TURN } from "./chirp.ts";

const BLOCKS = 32;

/** The frequency of the strongest line in the middle of a signal, to the nearest of its bins. */
export function strongestStep({ i, q }: Planar): number {
  const size = 2 ** Math.max(4, Math.floor(Math.log2(i.length / 3))), first = (i.length - size) >> 1;
  const input = scratch("line", 0, 2 * size), output = scratch("line", 1, 2 * size);
  for (let n = 0; n < size; n++) input[2 * n] = i[first + n], input[2 * n + 1] = q[first + n];
  fourierTransform(size)(output, input);
  let best = 0, most = 0;
  for (let k = 0; k < size; k++) {
    const power = square(output[2 * k]) + square(output[2 * k + 1]);
    if (power > most) most = power, best = k;
  }
  return best / size - Math.round(best / size);
}

/** The means of equal blocks of a stretch, less a steady frequency, with the place of each. */
function blockMeans({ i, q }: Planar, from: number, to: number, step = 0): { at: number; re: number; im: number }[] {
  const blocks = Math.max(3, Math.min(BLOCKS, (to - from) >> 2)), c = Math.cos(TURN * step), s = -Math.sin(TURN * step);
  let a = Math.cos(TURN * step * from), b = -Math.sin(TURN * step * from);
  return Array.from({ length: blocks }, (_, k) => {
    const first = from + Math.round(k * (to - from) / blocks), end = from + Math.round((k + 1) * (to - from) / blocks);
    let re = 0, im = 0, x = a, y = b;
    for (let n = first; n < end; n++) {
      const next = x * c - y * s;
      re += i[n] * x - q[n] * y, im += i[n] * y + q[n] * x;
      y = x * s + y * c, x = next;
    }
    [a, b] = [x, y];
    return { at: (first + end - 1) / 2, re: re / (end - first), im: im / (end - first) };
  });
}

/** The parabola that best follows the phase of a line near `step`. */
export function fitPhase(signal: Planar, from: number, to: number, step: number): Phase {
  const blocks = blockMeans(signal, from, to, step),
    mean = (of: (k: number) => number) => blocks.reduce((sum, _, k) => sum + of(k), 0) / blocks.length;
  let angle = 0;
  const turns = blocks.map(({ re, im }) => (angle += wrapped(Math.atan2(im, re) - angle)) / TURN);
  const middle = mean((k) => blocks[k].at),
    u = blocks.map(({ at }) => at - middle),
    variance = mean((k) => square(u[k]));
  const skew = mean((k) => u[k] ** 3) / variance, bend = u.map((x) => x * x - skew * x - variance);
  const curve = mean((k) => bend[k] * turns[k]) / mean((k) => square(bend[k]));
  const slope = mean((k) => u[k] * turns[k]) / variance - curve * skew,
    level = mean((k) => turns[k]) - curve * variance;
  return { turns: level - slope * middle + curve * middle * middle, step: step + slope - 2 * curve * middle, curve };
}

/** Of a line that has been brought to rest: its amplitude, its share of the slow power, and its worst relative departure. */
export function steadiness(
  signal: Planar,
  from: number,
  to: number,
): { amplitude: number; coherence: number; worst: number } {
  const blocks = blockMeans(signal, from, to), amplitude = blocks.reduce((sum, { re }) => sum + re, 0) / blocks.length;
  const power = blocks.reduce((sum, { re, im }) => sum + re * re + im * im, 0) / blocks.length;
  const worst = Math.max(...blocks.map(({ re, im }) => Math.hypot(re - amplitude, im))) / amplitude;
  return { amplitude, coherence: Math.max(0, amplitude) ** 2 / power, worst };
}

/** Where a line at rest begins and ends. */
export function edgesOf({ i }: Planar, amplitude: number): [number, number] {
  let sum = 0, least = 0, most = -Infinity, start = 0, end = 0;
  for (let n = 0; n < i.length; n++) {
    sum += i[n] - amplitude / 2;
    if (2 * n < i.length) { if (sum < least) least = sum, start = n + 1; }
    else if (sum > most) most = sum, end = n + 1;
  }
  return [start - 0.5, end - 0.5];
}

/** From 0 to 1, with no sudden change of slope or curvature. */
export function smoothStep(x: number): number {
  return x <= 0 ? 0 : x >= 1 ? 1 : x * x * x * (10 + x * (6 * x - 15));
}

/** The feed-through is subtracted as a polynomial of this degree, and its remains at each end as one of that. */
const DEGREE = 3, END_DEGREE = 8;
/** The remains fade over this share of a sweep, if they are this many times what chance gives. */
const END_SHARE = 0.06, SIGNIFICANT = 8;

const bases = new Map<number, Float64Array[]>();

/** Orthonormal polynomials. */
function basisOf(length: number, degree: number): Float64Array[] {
  const basis = bases.get(length) ?? [];
  while (basis.length <= degree) {
    const power = new Float64Array(length).map((_, n) => (2 * n / (length - 1) - 1) ** basis.length);
    for (const unit of basis) {
      const shared = unit.reduce((sum, x, n) => sum + x * power[n], 0);
      unit.forEach((x, n) => power[n] -= shared * x);
    }
    const size = Math.sqrt(power.reduce((sum, x) => sum + x * x, 0));
    basis.push(power.map((x) => x / size));
  }
  return bases.set(length, basis), basis.slice(0, degree + 1);
}

function along(unit: Float64Array, samples: Float32Array, from: number): number {
  let sum = 0;
  for (let n = 0; n < unit.length; n++) sum += unit[n] * samples[from + n];
  return sum;
}

/** Takes a line at rest out of a stretch. */
export function removeLine({ i, q }: Planar, from: number, to: number): void {
  for (const unit of basisOf(to - from, DEGREE)) {
    const re = along(unit, i, from), im = along(unit, q, from);
    for (let n = from; n < to; n++) i[n] -= re * unit[n - from], q[n] -= im * unit[n - from];
  }
}

/**
 * A radio's ripple, a second path and a wandering phase leave slow remains, whose sudden ends would leak into every bin.
 * This fades what is slow in a stretch to nothing, by `first` and `end`. Near echoes are only tapered.
 */
export function fadeEnds({ i, q }: Planar, from: number, to: number, first: number, end: number): void {
  const fade = END_SHARE * (to - from), outside = Math.max(0, first - from, to - end);
  // Few lengths, so few bases.
  const length = Math.min(to - from, 16 * Math.ceil((fade + outside) / 16)), basis = basisOf(length, END_DEGREE);
  /** `inward` is how far a sample lies from the point by which the fade is complete. */
  function fadeFrom(start: number, inward: (n: number) => number): void {
    const terms = basis.map((unit) => [along(unit, i, start), along(unit, q, start)]);
    let rest = 0;
    for (let n = start; n < start + length; n++) rest += square(i[n]) + square(q[n]);
    const slow = terms.reduce((sum, [re, im]) => sum + re * re + im * im, 0);
    if (!(slow / basis.length > SIGNIFICANT * (rest - slow) / (length - basis.length))) return;
    for (let n = 0; n < length; n++) {
      const share = 1 - smoothStep(inward(start + n) / fade);
      for (const [k, [re, im]] of terms.entries()) {
        i[start + n] -= share * re * basis[k][n];
        q[start + n] -= share * im * basis[k][n];
      }
    }
  }
  fadeFrom(from, (n) => n - Math.max(from, first));
  fadeFrom(to - length, (n) => Math.min(to, end) - n);
}

/** The power of a sweep's noise, from the median of the spectrum of its middle, which lines do not move. */
export function noisePower(iq: Float32Array): number {
  const size = 2 ** Math.min(8, Math.floor(Math.log2(iq.length / 2))), first = 2 * (iq.length / 2 - size >> 1);
  const input = scratch("noise", 0, 2 * size),
    output = scratch("noise", 1, 2 * size),
    powers = scratch("noise", 2, size).subarray(0, size);
  for (let k = 0; k < 2 * size; k++) input[k] = iq[first + k] * square(Math.sin(Math.PI * (k >> 1) / size));
  fourierTransform(size)(output, input);
  for (let k = 0; k < size; k++) powers[k] = square(output[2 * k]) + square(output[2 * k + 1]);
  return medianInPlace(powers) / Math.LN2 / (3 / 8 * size);
}
