// Finding the feed-through with no knowledge of its timing: the strongest frequency of many short snippets is matched
// against the waveform.

import { bandHz, cycleS, spanS, type Waveform } from "../../radar/waveform.ts";
import { fourierTransform } from "../numerics/fft.ts";
import { medianInPlace, square } from "../numerics/statistics.ts";
import { hannOffset } from "../numerics/taper.ts";
import { type Planar, unwind } from "./chirp.ts";
import { type RawFormat, WORST_CLOCK } from "./raw.ts";

/** Roughly when a cycle began, and how much too high the sweeps appear. */
export interface Acquired {
  readonly cycleStartS: number;
  readonly offsetHz: number;
}

const SNIPPETS_A_SEGMENT = 32;
/** This share of the snippets must agree with the waveform. */
const AGREEING = 0.6;

/** A snippet is so short that the sweep crosses about one of its bins. */
export function snippetFrames({ segments }: Waveform, sampleRateHz: number): number {
  const seconds = Math.min(...segments.map((s) => Math.min(s.durationS / 8, Math.sqrt(2 / Math.abs(s.slopeHzPerS)))));
  return 2 ** Math.max(4, Math.min(15, Math.floor(Math.log2(seconds * sampleRateHz))));
}

/** The greatest error of frequency that is sought. One that could hardly move a turn is taken as none. */
export function mostOffsetHz(waveform: Waveform): number {
  const [low, high] = bandHz(waveform), most = WORST_CLOCK * high;
  return most < 0.002 * (high - low) ? 0 : most;
}

/** What is sent at a time in the cycle: NaN in a pause. */
function frequencyAt({ segments }: Waveform, timeS: number): number {
  for (const segment of segments) {
    if (timeS < spanS(segment)) return timeS < segment.durationS ? segment.startHz + segment.slopeHzPerS * timeS : NaN;
    timeS -= spanS(segment);
  }
  return NaN;
}

/** Multiplies a snippet by a complex window, and sums it in as many equal blocks as `into` has room for. */
function taperAndSum(into: Float64Array, window: Planar, { i, q }: Planar): void {
  const each = 2 * window.i.length / into.length;
  for (let k = 0, n = 0; k < into.length; k += 2) {
    let re = 0, im = 0;
    for (const end = n + each; n < end; n++) {
      re += window.i[n] * i[n] - window.q[n] * q[n], im += window.i[n] * q[n] + window.q[n] * i[n];
    }
    into[k] = re, into[k + 1] = im;
  }
}

/** The radio frequency of each snippet's strongest line, leaving out what is always there. */
function strongestHz(
  snippets: readonly number[],
  read: (first: number) => Planar,
  size: number,
  waveform: Waveform,
  format: RawFormat,
): number[] {
  const binHz = format.sampleRateHz / size,
    [low, high] = bandHz(waveform).map((hz) => hz - format.tunedHz),
    roomHz = mostOffsetHz(waveform) + 2 * binHz;
  const lowest = Math.floor((low - roomHz) / binHz),
    bins = Math.min(size, Math.ceil((high + roomHz) / binHz) - lowest + 1);
  // The window also moves the band to 0 Hz, so that a fast capture needs no longer a transform than a slow one.
  const points = Math.min(size, 2 ** Math.ceil(Math.log2(4 * bins))), centre = lowest + (bins >> 1);
  const input = new Float64Array(2 * points),
    output = new Float64Array(2 * points),
    transform = fourierTransform(points);
  const window = {
    i: new Float32Array(size).map((_, n) => square(Math.sin(Math.PI * n / size))),
    q: new Float32Array(size),
  };
  unwind(window, { turns: 0, step: centre / size, curve: 0 });
  const powers = snippets.map((first) => {
    taperAndSum(input, window, read(first));
    transform(output, input);
    return new Float32Array(bins).map((_, b) => {
      const k = (lowest + b - centre + points) % points;
      return square(output[2 * k]) + square(output[2 * k + 1]) || 0;
    });
  });
  const usual = powers[0].map((_, b) => Float32Array.from(powers, (each) => each[b]).sort()[powers.length >> 2]);
  const floor = 3 * medianInPlace(usual.slice());
  return powers.map((power) => {
    const over = (b: number) => power[b] / Math.max(floor, usual[b]);
    const b = power.reduce((best, _, b) => over(b) > over(best) ? b : best, 0);
    return format.tunedHz + binHz * (lowest + b + (hannOffset(power[b - 1], power[b], power[b + 1]) || 0));
  });
}

/** Looks at one cycle from `fromS` on. Nothing if the waveform is not there. */
export function acquire(
  waveform: Waveform,
  format: RawFormat,
  read: (first: number, frames: number) => Planar,
  fromS: number,
): Acquired | undefined {
  const { sampleRateHz } = format,
    size = snippetFrames(waveform, sampleRateHz),
    periodS = cycleS(waveform),
    binHz = sampleRateHz / size;
  const count = Math.min(256, SNIPPETS_A_SEGMENT * waveform.segments.length);
  // Ramps that are short beside their pauses need more snippets.
  const duty = waveform.segments.reduce((sum, { durationS }) => sum + durationS, 0) / periodS,
    all = Math.min(1024, Math.ceil(count / duty));
  const firsts = Array.from({ length: all }, (_, m) => Math.round((fromS + m / all * periodS) * sampleRateHz));
  const heardHz = strongestHz(firsts, (first) => read(first, size), size, waveform, format);
  const steepest = Math.max(...waveform.segments.map(({ slopeHzPerS }) => Math.abs(slopeHzPerS)));
  const mostHz = mostOffsetHz(waveform), stepS = Math.min(binHz / steepest / 2, duty * periodS / count);
  // Late turns move the rest of a cycle.
  const gateHz = binHz + 0.004 * steepest * waveform.segments[0].durationS, misses = new Float64Array(all);
  let best: Acquired & { score: number } | undefined;
  for (let cycleStartS = fromS - periodS; cycleStartS < fromS; cycleStartS += stepS) {
    let near = 0;
    for (let m = 0; m < all; m++) {
      const missHz = heardHz[m] -
        frequencyAt(waveform, ((firsts[m] + size / 2) / sampleRateHz - cycleStartS) % periodS);
      if (Math.abs(missHz) < mostHz + gateHz) misses[near++] = missHz;
    }
    if (near < AGREEING * duty * all) continue;
    const offsetHz = Math.max(-mostHz, Math.min(mostHz, medianInPlace(misses.subarray(0, near))));
    const agreeing = misses.subarray(0, near).filter((missHz) => Math.abs(missHz - offsetHz) < gateHz);
    // On a sawtooth, time and frequency trade against each other, and the lesser error of frequency is preferred.
    const score = agreeing.reduce((sum, missHz) => sum + 1 - square((missHz - offsetHz) / gateHz), 0) -
      0.5 * Math.abs(offsetHz) / (mostHz || 1);
    if (agreeing.length >= AGREEING * duty * all && !(best?.score! >= score)) best = { cycleStartS, offsetHz, score };
  }
  return best;
}
