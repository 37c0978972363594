// Finding clicks in a sweep, and filling them in from the samples around. Indices count samples, not array elements.

import { factorise, solve } from "../numerics/cholesky.ts";
import type { Complex } from "./imbalance.ts";
import { medianInPlace, square } from "../numerics/statistics.ts";

/** The samples from `from` up to, but not including, `to`. */
interface Stretch {
  readonly from: number;
  readonly to: number;
}

/** A disturbance longer than this may be a meteor's onset, and is left alone. */
const LONGEST_CLICK = 24;
const PROBES = 127;
const probes = new Float64Array(PROBES);

/** Noise's second differences are correlated by 0.67. Above this, one strong echo dominates them. */
const DOMINATED = 0.9;

/** The first sample that has a roughness. */
const FIRST = 2;

const secondDifference = (iq: Float32Array, element: number): number =>
  iq[element - 2] - 2 * iq[element] + iq[element + 2];

/** The sample that a probe looks at. */
const probed = (iq: Float32Array, probe: number): number =>
  FIRST + ((probe + 0.5) * ((iq.length >> 1) - 1 - FIRST) / PROBES | 0);

/**
 * The turn from one sample to the next of a strong echo that dominates the second differences, as a complex number of
 * size 1; or 0 if there is none.
 */
function dominantTurn(iq: Float32Array): Complex {
  let re = 0, im = 0;
  for (let p = 0; p < PROBES; p++) {
    const i = 2 * probed(iq, p), a = secondDifference(iq, i), b = secondDifference(iq, i + 1);
    const c = secondDifference(iq, i - 2), d = secondDifference(iq, i - 1);
    // Each probe counts the same, so that one on a click does no harm.
    const weight = 2 / (a * a + b * b + c * c + d * d || 2);
    re += (a * c + b * d) * weight;
    im += (b * c - a * d) * weight;
  }
  const length = Math.hypot(re, im);
  return length < DOMINATED * PROBES ? [0, 0] : [re / length, im / length];
}

/**
 * A measure of a sample's surprise. The second difference removes hum, which is often larger than a click. If a
 * strong echo is left, it is predicted from the sample before by its turn, and removed too.
 */
function roughness(iq: Float32Array, n: number, cos: number, sin: number): number {
  const c = secondDifference(iq, 2 * n - 2), d = secondDifference(iq, 2 * n - 1);
  return square(secondDifference(iq, 2 * n) - cos * c + sin * d) +
    square(secondDifference(iq, 2 * n + 1) - cos * d - sin * c);
}

/** The first sample from `n` on whose roughness is above `limit`, or `end`. It reads each sample once. */
function nextRough(iq: Float32Array, n: number, end: number, cos: number, sin: number, limit: number): number {
  let c = secondDifference(iq, 2 * n - 2), d = secondDifference(iq, 2 * n - 1);
  let i = iq[2 * n], q = iq[2 * n + 1], stepI = i - iq[2 * n - 2], stepQ = q - iq[2 * n - 1];
  for (; n < end; n++) {
    const nextI = iq[2 * n + 2], nextQ = iq[2 * n + 3], a = nextI - i - stepI, b = nextQ - q - stepQ;
    const re = a - cos * c + sin * d, im = b - cos * d - sin * c;
    if (re * re + im * im > limit) break;
    stepI = nextI - i, stepQ = nextQ - q, i = nextI, q = nextQ, c = a, d = b;
  }
  return n;
}

function findClicks(iq: Float32Array, threshold: number): Stretch[] {
  const end = (iq.length >> 1) - 1, [cos, sin] = dominantTurn(iq);
  for (let p = 0; p < PROBES; p++) probes[p] = roughness(iq, probed(iq, p), cos, sin);
  const limit = square(threshold) * medianInPlace(probes), clicks: Stretch[] = [];
  for (let n = FIRST; limit > 0 && (n = nextRough(iq, n, end, cos, sin, limit)) < end; n++) {
    const from = n;
    for (let next = n; next < Math.min(end, n + 5); next++) if (roughness(iq, next, cos, sin) > limit) n = next;
    if (n - from > Math.min(LONGEST_CLICK, end / 4)) continue;
    clicks.push({ from: from > FIRST ? from - 1 : 0, to: n < end - 1 ? n + 1 : end + 1 });
  }
  return clicks;
}

/** A click is filled from this many samples on each side, by the autocorrelation of at most this many. */
const NEIGHBOURS = 10, MOST_CLEAN = 768;

/** The autocorrelation of the longest stretch without a click, under a Hann window. Interleaved, like the samples. */
function autocorrelation(iq: Float32Array, clicks: readonly Stretch[], lags: number): Float64Array {
  const clean = [...clicks, { from: iq.length / 2 }].map(({ from }, i) => ({ from: clicks[i - 1]?.to ?? 0, to: from }))
    .reduce((a, b) => b.to - b.from > a.to - a.from ? b : a);
  const count = Math.min(MOST_CLEAN, clean.to - clean.from), x = new Float64Array(2 * count);
  for (let n = 0; n < count; n++) {
    const weight = Math.sin(Math.PI * (n + 0.5) / count) ** 2;
    x[2 * n] = weight * iq[2 * (clean.from + n)];
    x[2 * n + 1] = weight * iq[2 * (clean.from + n) + 1];
  }
  const sums = new Float64Array(2 * lags);
  for (let lag = 0; lag < 2 * lags; lag += 2) {
    let re = 0, im = 0;
    for (let i = lag; i < x.length; i += 2) {
      re += x[i] * x[i - lag] + x[i + 1] * x[i - lag + 1];
      im += x[i + 1] * x[i - lag] - x[i] * x[i - lag + 1];
    }
    sums[lag] = re;
    sums[lag + 1] = im;
  }
  return sums;
}

/** Replaces a click by its least-squares estimate (Wiener's). Zeros or a line would cut a new click into hum and echoes. */
function fill(iq: Float32Array, click: Stretch, clicks: readonly Stretch[], correlation: Float64Array): void {
  const known: number[] = [];
  for (let n = Math.max(0, click.from - NEIGHBOURS); n < Math.min(iq.length / 2, click.to + NEIGHBOURS); n++) {
    if (!clicks.some(({ from, to }) => n >= from && n < to)) known.push(2 * n, 2 * n + 1);
  }
  function covariance(i: number, j: number): number {
    const lag = (i >> 1) - (j >> 1), cross = (i & 1) - (j & 1);
    return cross ? cross * Math.sign(lag) * correlation[2 * Math.abs(lag) + 1] : correlation[2 * Math.abs(lag)];
  }
  const order = known.length,
    matrix = new Float64Array(order * order),
    weights = Float64Array.from(known, (i) => iq[i]);
  for (let i = 0; i < order; i++) for (let j = 0; j <= i; j++) matrix[i * order + j] = covariance(known[i], known[j]);
  if (factorise(matrix, matrix, order, 1e-10)) solve(matrix, order, weights);
  else weights.fill(0);
  for (let i = 2 * click.from; i < 2 * click.to; i++) {
    iq[i] = known.reduce((sum, j, k) => sum + covariance(i, j) * weights[k], 0);
  }
}

/** The samples with short clicks filled in, where they stand `threshold` times above the median roughness in amplitude. */
export function withoutImpulses(iq: Float32Array, threshold: number): Float32Array {
  const clicks = findClicks(iq, threshold);
  if (!clicks.length) return iq;
  const out = iq.slice();
  const correlation = autocorrelation(
    iq,
    clicks,
    2 * NEIGHBOURS + Math.max(...clicks.map(({ from, to }) => to - from)),
  );
  for (const click of clicks) fill(out, click, clicks, correlation);
  return out;
}
