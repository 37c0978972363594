// Another station inside the swept band. The sweep crosses it in milliseconds, so the mixer turns it into a chirp
// that raises every bin. With the chirp's known phase taken off, it is a smooth function of frequency.

import { binHz, type Radar } from "../../radar/radar.ts";
import { scratch } from "../numerics/arrays.ts";
import { fourierTransform } from "../numerics/fft.ts";
import { square } from "../numerics/statistics.ts";

/** Pairs of bins this far apart are compared, at this many places. Noise gives a coherence of 1 / sqrt(PROBES). */
const LAG = 12, PROBES = 256, COHERENT = 0.19;

/** A station is removed if, compressed, it stands this far over the noise in power. */
const STATION_SNR = 30, MOST_STATIONS = 6;

/** Its strength is averaged over this many bins to each side, twice. The filter lets it alias this share of the band. */
const REACH = 20, ALIASED = 0.1;

const chirps = new Map<string, Float64Array>();

/** `exp(-i pi rate k^2)` for the bins `k` from `-n` up, interleaved. */
function chirpOf(n: number, rate: number): Float64Array {
  const key = `${n} ${rate}`;
  if (!chirps.has(key)) {
    const phase = (i: number) => -Math.PI * rate * square((i >> 1) - n);
    chirps.set(key, new Float64Array(4 * n).map((_, i) => i % 2 ? Math.sin(phase(i)) : Math.cos(phase(i))));
  }
  return chirps.get(key)!;
}

/** A quick test, in which every bin counts the same. */
function mayHoldChirp(x: Float32Array, chirp: Float64Array): boolean {
  const n = x.length >> 1, zero = n >> 1;
  let re = 0, im = 0;
  for (let p = 0; p < PROBES; p++) {
    const i = 2 * Math.floor(n * (0.05 + 0.88 * p / PROBES)), j = i + 2 * LAG, u = i + 2 * (n - zero), v = u + 2 * LAG;
    const a = x[j] * x[i] + x[j + 1] * x[i + 1], b = x[j + 1] * x[i] - x[j] * x[i + 1];
    const c = chirp[v] * chirp[u] + chirp[v + 1] * chirp[u + 1], d = chirp[v + 1] * chirp[u] - chirp[v] * chirp[u + 1];
    const size = Math.sqrt(a * a + b * b) || 1;
    re += (a * c - b * d) / size, im += (a * d + b * c) / size;
  }
  return Math.hypot(re, im) > COHERENT * PROBES;
}

/** When the strongest station is crossed, in sweeps, or nothing if there is none. */
function crossing(x: Float32Array, chirp: Float64Array): number | undefined {
  const n = x.length >> 1, zero = n >> 1;
  const [unit, time] = [0, 1].map((i) => scratch("stations", i, 2 * n).subarray(0, 2 * n));
  for (let i = 0; i < 2 * n; i += 2) {
    const u = i + 2 * (n - zero), size = Math.sqrt(x[i] * x[i] + x[i + 1] * x[i + 1]) || 1;
    unit[i] = (x[i] * chirp[u] - x[i + 1] * chirp[u + 1]) / size;
    unit[i + 1] = -(x[i] * chirp[u + 1] + x[i + 1] * chirp[u]) / size;
  }
  fourierTransform(n)(time, unit);
  const power = (m: number) => square(time[2 * ((m + n) % n)]) + square(time[2 * ((m + n) % n) + 1]);
  let best = 0, most = 0;
  for (let m = 0; m < n; m++) if (power(m) > most) best = m, most = power(m);
  return most > STATION_SNR * n ? best / n : undefined;
}

/** Replaces each value by the sum of those within `REACH`. */
function boxSums(values: Float64Array, length: number): void {
  const sums = scratch("stations", 2, length + 1);
  sums[0] = 0;
  for (let i = 0; i < length; i++) sums[i + 1] = sums[i] + values[i];
  for (let i = 0; i < length; i++) values[i] = sums[Math.min(length, i + REACH + 1)] - sums[Math.max(0, i - REACH)];
}

function subtract(x: Float32Array, chirp: Float64Array, at: number): void {
  const n = x.length >> 1, zero = n >> 1, beyond = Math.round(ALIASED * n), length = n + 2 * beyond;
  const [re, im, weights, cos, sin] = [3, 4, 5, 6, 7].map((i) => scratch("stations", i, length));
  const stepCos = Math.cos(2 * Math.PI * at), stepSin = Math.sin(2 * Math.PI * at);
  for (let j = 0, c = 1, s = 0; j < length; j++) {
    const u = 2 * (j - beyond - zero + n), next = c * stepCos - s * stepSin;
    cos[j] = chirp[u] * c - chirp[u + 1] * s, sin[j] = chirp[u] * s + chirp[u + 1] * c;
    s = c * stepSin + s * stepCos, c = next;
  }
  // Each round weighs a bin by what the last one left in it, so that hum and echoes count for little.
  for (let round = 0; round < 3; round++) {
    for (let j = 0; j < length; j++) {
      const i = 2 * ((j - beyond + n) % n);
      weights[j] = x[i] * x[i] + x[i + 1] * x[i + 1];
      re[j] = 1 / (weights[j] + 1e-30) ** 0.5;
    }
    boxSums(re, length);
    for (let j = 0; j < length; j++) {
      const i = 2 * ((j - beyond + n) % n), usual = square((2 * REACH + 1) / re[j]);
      weights[j] = 1 / (weights[j] + 8 * usual);
      re[j] = weights[j] * (x[i] * cos[j] - x[i + 1] * sin[j]),
        im[j] = weights[j] * (x[i] * sin[j] + x[i + 1] * cos[j]);
    }
    for (const values of [re, im, weights, re, im, weights]) boxSums(values, length);
    for (let j = 0; j < length; j++) {
      const i = 2 * ((j - beyond + n) % n), a = re[j] / weights[j], b = im[j] / weights[j];
      x[i] -= a * cos[j] + b * sin[j], x[i + 1] -= b * cos[j] - a * sin[j];
    }
  }
}

/** Takes the stations out of one sweep's spectrum, which has 0 Hz in the middle. */
export function removeStations(x: Float32Array, radar: Radar, segment: number): void {
  const { slopeHzPerS } = radar.waveform.segments[segment], n = radar.samplesPerSweep;
  // In sweeps for each bin. The beat of a fixed frequency falls as the sweep rises.
  const rate = square(binHz(radar)) / slopeHzPerS;
  if (radar.signal === "real" || n < 2 * PROBES || !(Math.abs(rate) * n < 0.5)) return;
  const chirp = chirpOf(n, rate);
  if (!mayHoldChirp(x, chirp)) return;
  for (let count = 0, at; count < MOST_STATIONS && (at = crossing(x, chirp)) !== undefined; count++) {
    subtract(x, chirp, at);
  }
}
