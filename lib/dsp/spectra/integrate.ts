// From the sweeps of a window to its averaged spectra (Cooper 2006, sections 4.3.1, 4.3.2 and 4.3.6).

import { InputError } from "../../radar/checks.ts";
import { fourierTransform } from "../numerics/fft.ts";
import type { Measure, Spectra, SweepWindow } from "../frames.ts";
import { type Complex, type Moments, removeImages } from "./imbalance.ts";
import { taperWeights } from "../numerics/taper.ts";

/** What is used again for every window with sweeps of one length. */
const workspaces = new Map<number, { input: Float64Array; output: Float64Array; sums: Moments[] }>();

function workspace(n: number) {
  if (!workspaces.has(n)) {
    workspaces.set(n, { input: new Float64Array(2 * n), output: new Float64Array(2 * n), sums: [] });
  }
  return workspaces.get(n)!;
}

/** One sweep's tapered spectrum, in FFT order with real and imaginary parts interleaved. Valid until the next call. */
function spectrumOf(iq: Float32Array, weights: Float64Array): Float64Array {
  const n = weights.length, { input, output } = workspace(n);
  if (iq.length !== 2 * n) throw new InputError(`A sweep has ${iq.length / 2} samples, but its radar takes ${n}`);
  for (let i = 0; i < n; i++) {
    input[2 * i] = iq[2 * i] * weights[i];
    input[2 * i + 1] = iq[2 * i + 1] * weights[i];
  }
  fourierTransform(n)(output, input);
  return output;
}

function addMagnitudes(sum: Float64Array, x: Float64Array): void {
  for (let k = 0; k < sum.length; k++) sum[k] += Math.sqrt(x[2 * k] * x[2 * k] + x[2 * k + 1] * x[2 * k + 1]);
}

function addMoments({ power, cross }: Moments, x: Float64Array): void {
  const n = power.length;
  for (let k = 0; k < n; k++) power[k] += x[2 * k] * x[2 * k] + x[2 * k + 1] * x[2 * k + 1];
  for (let i = 2, j = 2 * n - 2; i < n; i += 2, j -= 2) {
    cross[i] += x[i] * x[j] - x[i + 1] * x[j + 1];
    cross[i + 1] += x[i] * x[j + 1] + x[i + 1] * x[j];
  }
}

/** From FFT order to 0 Hz in the middle. */
function centred(sum: Float64Array, count: number): Float32Array {
  const n = sum.length, zero = n >> 1;
  const out = new Float32Array(n);
  for (let k = 0; k < n - zero; k++) out[k + zero] = sum[k] / count;
  for (let k = n - zero; k < n; k++) out[k + zero - n] = sum[k] / count;
  return out;
}

/** The sums over each segment's sweeps, valid until the next call. */
function moments(window: SweepWindow): Moments[] {
  const n = window.radar.samplesPerSweep;
  const weights = taperWeights(n, window.taper);
  const { sums } = workspace(n);
  const segments = window.radar.waveform.segments.map((_, s) => {
    const { power, cross } = sums[s] ??= { power: new Float64Array(n), cross: new Float64Array(n + 1) };
    return { power: power.fill(0), cross: cross.fill(0) };
  });
  for (const { iq, segment } of window.sweeps) addMoments(segments[segment], spectrumOf(iq, weights));
  return segments;
}

function meanMagnitudes({ radar, sweeps, taper }: SweepWindow): Float32Array[] {
  const weights = taperWeights(radar.samplesPerSweep, taper), sum = new Float64Array(weights.length);
  return radar.waveform.segments.map((_, s) => {
    const own = sweeps.filter(({ segment }) => segment === s);
    sum.fill(0);
    for (const { iq } of own) addMagnitudes(sum, spectrumOf(iq, weights));
    return centred(sum, own.length);
  });
}

/** The second FFT of section 2.1.2, across the sweeps of each range cell, under a Hann window. Lost sweeps are zero. */
function acrossSweeps(window: SweepWindow): Pick<Spectra, "values" | "dopplerBinHz"> {
  const { sweeps, radar } = window;
  const n = radar.samplesPerSweep;
  const gaps = sweeps.slice(1).map((sweep, i) => sweep.timeS - sweeps[i].timeS);
  const usualS = gaps.toSorted((a, b) => a - b)[(gaps.length - 1) >> 1];
  const places = [0];
  for (const gap of gaps) places.push(places[places.length - 1] + Math.round(gap / usualS));
  const count = places[places.length - 1] + 1;
  const rows = sweeps.map(({ iq }) => spectrumOf(iq, taperWeights(n, window.taper)).slice());
  const weights = taperWeights(count, 1);
  const column = new Float64Array(2 * count), doppler = new Float64Array(2 * count);
  const values = Array.from({ length: count }, () => new Float32Array(n));
  for (let k = 0; k < n; k++) {
    places.forEach((place, i) => {
      column[2 * place] = rows[i][2 * k] * weights[place];
      column[2 * place + 1] = rows[i][2 * k + 1] * weights[place];
    });
    fourierTransform(count)(doppler, column);
    for (let d = 0; d < count; d++) {
      values[(d + (count >> 1)) % count][(k + (n >> 1)) % n] = doppler[2 * d] ** 2 + doppler[2 * d + 1] ** 2;
    }
  }
  return { values, dopplerBinHz: (count - 1) / count / (sweeps[sweeps.length - 1].timeS - sweeps[0].timeS) };
}

/** The fewest sweeps that give a Doppler spectrum. */
const FEWEST_DOPPLER_SWEEPS = 4;

/**
 * A window's spectra, or nothing if it has too few sweeps left. With `balance`, which only the "power" measure
 * takes, the images of an I/Q imbalance are removed.
 */
export function integrate(window: SweepWindow, measure: Measure, balance = false): Spectra | undefined {
  const { radar, timeS, durationS, taper } = window;
  const looks = radar.waveform.segments.map((_, s) => window.sweeps.filter((sweep) => sweep.segment === s).length);
  if (Math.min(...looks) < (measure === "doppler" ? FEWEST_DOPPLER_SWEEPS : 1)) return undefined;
  const facts = { stage: "spectra", radar, timeS, durationS, measure, taper, looks } as const;
  if (measure === "doppler") return { ...facts, ...acrossSweeps(window) };
  if (measure === "magnitude") return { ...facts, values: meanMagnitudes(window) };
  const segments = moments(window);
  if (balance && radar.signal === "iq") removeImages(segments);
  return { ...facts, values: segments.map(({ power }, s) => centred(power, looks[s])) };
}

/** The strength of a window's images: see imbalance.ts. */
export function imbalanceOf(window: SweepWindow): Complex {
  return removeImages(moments({ ...window, taper: 1 }));
}
