// From averaged magnitudes to spectral SNR (Cooper 2006, section 4.3). The thesis smooths and subtracts before it
// averages; these steps are linear, so the order makes no difference.

import { beatHzPerKm, steepestHzPerKm } from "../../radar/beat.ts";
import { InputError, type Span } from "../../radar/checks.ts";
import { COOPER_NOISE_BAND } from "../../radar/cooper.ts";
import { binHz, type Radar } from "../../radar/radar.ts";
import type { Segment } from "../../radar/waveform.ts";
import type { Amplitudes, SnrSpectra, Spectra } from "../frames.ts";
import { reachesERegion, usualDopplerHz } from "../search.ts";
import { medianInPlace, runningMedian, square } from "../numerics/statistics.ts";

/** How to turn amplitudes into SNR. Frequencies are unsigned, and those of the steepest sweep. */
export interface SnrOptions {
  /**
   * "band": the RMS over `noiseBandHz`, as published. "median": a running median, for a real signal or a floor
   * that is not flat. Default: "band" for an I/Q radar that reaches the E region, or if `noiseBandHz` is given.
   */
  noise?: "band" | "median";
  /** Default: 1500 to 2000 Hz at the 2004 slope, and the same ranges at another. */
  noiseBandHz?: Span;
  /** The width of the running median. Default: an eighth of the sampling rate. */
  medianHz?: number;
  /** Where echoes may lie. Default: above the default noise band with "band", and everywhere with "median". */
  practicalHz?: Span;
  /** An amplitude SNR below this becomes zero. Default 2. */
  threshold?: number;
}

function amplitudes(from: Spectra | Amplitudes, values: Float32Array[], subtracted = false): Amplitudes {
  const { radar, timeS, durationS, looks } = from;
  const mirrorSubtracted = subtracted || (from.stage === "amplitudes" && from.mirrorSubtracted);
  return { stage: "amplitudes", radar, timeS, durationS, looks, values, mirrorSubtracted };
}

/** Averages from `first` to `last`, repeating the values at the ends. */
function average(out: Float32Array, values: Float32Array, first: number, last: number, reach: number): void {
  const weight = 1 / (2 * reach + 1);
  let sum = 0;
  for (let j = first - reach; j < first + reach; j++) sum += values[Math.max(first, Math.min(last, j))];
  for (let i = first; i <= last; i++) {
    sum += values[i + reach < last ? i + reach : last];
    out[i] = sum * weight;
    sum -= values[i - reach > first ? i - reach : first];
  }
}

/** A moving average over an odd number of points (section 4.3.4). In a sweep it does not reach across 0 Hz. */
export function smoothed(from: Spectra | Amplitudes, points: number): Amplitudes {
  const n = from.radar.samplesPerSweep, zero = n >> 1, top = (n - 1) >> 1;
  return amplitudes(
    from,
    from.values.map((values, s) => {
      const out = values.slice();
      const side = Math.sign(beatHzPerKm(from.radar.waveform.segments[s]));
      // The echoes' side goes last, and so decides the shared bin at 0 Hz.
      const spans = side === 0 ? [[-top, top]] : side > 0 ? [[-top, 0], [0, top]] : [[0, top], [-top, 0]];
      for (const [first, last] of spans) average(out, values, zero + first, zero + last, points >> 1);
      return out;
    }),
  );
}

function lessMirror(values: Float32Array): Float32Array {
  const n = values.length, twiceZero = n & ~1, out = new Float32Array(n);
  for (let i = twiceZero - n + 1; i < n; i++) out[i] = values[i] - values[twiceZero - i];
  return out;
}

/** Each bin less the bin at minus its frequency (section 4.3.5). CW has echoes on both sides, and is left as it is. */
export function mirrorSubtracted(from: Spectra | Amplitudes): Amplitudes {
  if (from.radar.signal === "real") {
    throw new InputError(`A real signal has no mirror side: leave out subtractMirror(), and use noise: "median"`);
  }
  const values = from.values.map((values, s) =>
    from.radar.waveform.segments[s].slopeHzPerS ? lessMirror(values) : values
  );
  return amplitudes(from, values, true);
}

/** The options with every default filled in for one radar. */
export function resolveSnr(radar: Radar, options: SnrOptions): Required<SnrOptions> {
  const slope = Math.max(...radar.waveform.segments.map((segment) => Math.abs(segment.slopeHzPerS)));
  const [low, high] = COOPER_NOISE_BAND.hz.map((hz) => Math.round(hz * slope / COOPER_NOISE_BAND.slopeHzPerS));
  const nyquist = radar.sampleRateHz / 2;
  const published = radar.signal === "iq" && reachesERegion(radar);
  const {
    noise = published || options.noiseBandHz ? "band" : "median",
    noiseBandHz = [low, high],
    medianHz = nyquist / 4,
    practicalHz = [noise === "band" && published ? high : 0, nyquist],
    threshold = 2,
  } = options;
  if (noise === "band" && Math.min(noiseBandHz[1], nyquist) - noiseBandHz[0] < 4 * binHz(radar)) {
    throw new InputError(
      `spectralSnr.noiseBandHz is [${noiseBandHz.join(", ")}]: it must span 4 bins of ` +
        `${binHz(radar).toPrecision(3)} Hz below Nyquist, ${nyquist} Hz`,
    );
  }
  return { noise, noiseBandHz, medianHz, practicalHz, threshold };
}

/**
 * The bands of one segment. In a shallower sweep, range shifts an echo less but Doppler shifts it as much, so echoes
 * reach down into the scaled noise band. Its noise is taken from above them instead.
 */
function bands(radar: Radar, segment: Segment, options: Required<SnrOptions>): { practical: Span; quiet?: Span } {
  const { practicalHz, noiseBandHz } = options;
  const ratio = Math.abs(beatHzPerKm(segment)) / steepestHzPerKm(radar.waveform);
  const band = options.noise === "band";
  if (ratio > 0.95) return { practical: practicalHz, quiet: band ? noiseBandHz : undefined };
  const nyquist = radar.sampleRateHz / 2, margin = (1 - ratio) * usualDopplerHz(radar);
  const top = ratio * Math.min(nyquist, practicalHz[1]) + margin;
  const quiet = [top + margin, top + margin + noiseBandHz[1] - noiseBandHz[0]] as const;
  return { practical: [ratio * practicalHz[0] - margin, top], quiet: band && quiet[1] < nyquist ? quiet : undefined };
}

/** The median of the size of a Gaussian variable, in standard deviations. */
const MEDIAN_DEVIATION = 0.6745;

/** The RMS of some bins, counted outward from 0 Hz on one side. */
function rmsOver(values: Float32Array, side: number, from: number, to: number): number {
  let sum = 0;
  for (let k = from; k < to; k++) sum += square(values[(values.length >> 1) + side * k]);
  return Math.sqrt(sum / (to - from));
}

/** Equation 4.2 and its threshold. */
export function snrOf(from: Spectra | Amplitudes, given: SnrOptions): SnrSpectra {
  const { radar, timeS, durationS, looks } = from;
  const options = resolveSnr(radar, given);
  const n = radar.samplesPerSweep, zero = n >> 1, bins = (n + 1) >> 1, step = binHz(radar);
  const signed = from.stage === "amplitudes" && from.mirrorSubtracted;
  const ratio = (value: number, noise: number) => {
    const snr = (value - noise) / noise;
    return snr >= options.threshold && noise > 0 ? snr : 0;
  };
  const values = from.values.map((values, s) => {
    const segment = radar.waveform.segments[s];
    const side = Math.sign(beatHzPerKm(segment));
    if (side === 0) {
      const noise = medianInPlace(values.slice());
      return values.map((value) => ratio(value, noise));
    }
    const { practical, quiet } = bands(radar, segment, options);
    let noise: (bin: number) => number;
    if (quiet) {
      const rms = rmsOver(values, side, Math.ceil(quiet[0] / step), Math.min(bins, Math.ceil(quiet[1] / step)));
      noise = () => rms;
    } else {
      const own = side > 0 ? values.subarray(zero) : values.slice(zero - bins + 1, zero + 1).reverse();
      const sizes = signed ? own.map((value) => Math.abs(value) / MEDIAN_DEVIATION) : own;
      const medians = runningMedian(sizes, Math.max(2, Math.round(options.medianHz / step / 2)));
      noise = (bin) => medians[bin];
    }
    const snr = new Float32Array(n);
    for (let k = Math.max(0, Math.ceil(practical[0] / step)); k < bins && k * step <= practical[1]; k++) {
      snr[zero + side * k] = ratio(values[zero + side * k], noise(k));
    }
    return snr;
  });
  return { stage: "snr", radar, timeS, durationS, looks, values };
}
