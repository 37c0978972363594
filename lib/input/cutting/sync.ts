// Finding sweeps in a continuous capture from a square wave that is high during the up sweep.

import { joined } from "../../dsp/numerics/arrays.ts";
import { seesMeteors } from "../../dsp/search.ts";
import { InputError } from "../../radar/checks.ts";
import { asSignals, defineRadar, type Radar, type Receiver, type Sweep } from "../../radar/radar.ts";
import { type Waveform, waveformKind } from "../../radar/waveform.ts";

/** The two levels of a sync signal. */
export interface SyncLevels {
  readonly low: number;
  readonly high: number;
  /** The share of samples that lie near either level: near 1 for a square wave, under 0.7 for a sine or noise. */
  readonly squareness: number;
}

/** One high or low stretch of the sync signal, in fractional frames from the start. */
export interface SyncRun {
  readonly start: number;
  readonly length: number;
  readonly high: boolean;
}

/** A ramp whose length is off by more than this share is not one of the radar's sweeps. */
export const LENGTH_TOLERANCE = 0.03;

/** Half the number of taps of the interpolator. */
const TAPS = 8;

/** The levels in a block that holds several cycles. */
export function syncLevels(block: Float32Array): SyncLevels {
  const stride = Math.ceil(block.length / 4096) | 1,
    some = new Float32Array(Math.ceil(block.length / stride)).map((_, i) => block[i * stride]);
  const sorted = some.toSorted();
  const [low, high] = [0.02, 0.98].map((share) => sorted[Math.floor(share * sorted.length)]);
  const outer = some.filter((value) => Math.abs(value - (low + high) / 2) > (high - low) / 4).length;
  return { low, high, squareness: high > low ? outer / some.length : 0 };
}

/** Finds the edges of a sync signal, with hysteresis, to a fraction of a frame. Feed it consecutive blocks. */
export function syncRuns({ low, high }: SyncLevels): (block: Float32Array) => SyncRun[] {
  const middle = (low + high) / 2, margin = (high - low) / 8;
  let frame = 0, previous = NaN, crossing = NaN, edge = NaN, state = 0;
  return (block) => {
    const runs: SyncRun[] = [];
    for (let i = 0; i < block.length; i++, frame++) {
      const value = block[i] - middle;
      if (value > 0 !== previous > 0) crossing = frame - value / (value - previous);
      previous = value;
      const now = value > margin ? 1 : value < -margin ? -1 : state;
      if (now === state) continue;
      if (!Number.isNaN(edge)) runs.push({ start: edge, length: crossing - edge, high: state > 0 });
      if (state !== 0) edge = crossing;
      state = now;
    }
    return runs;
  };
}

/** The typical length of the runs at one level: the mean of those near the median that is weighted by time. */
export function typicalLength(runs: readonly SyncRun[], high: boolean): number {
  const all = runs.filter((run) => run.high === high).map((run) => run.length).sort((a, b) => a - b);
  // Without the few longest, so that a pause does not outweigh the sweeps.
  const lengths = all.slice(0, Math.ceil(0.9 * all.length));
  let rest = lengths.reduce((sum, length) => sum + length, 0) / 2;
  const median = lengths.find((length) => (rest -= length) <= 0) ?? NaN;
  const near = all.filter((length) => Math.abs(length / median - 1) <= LENGTH_TOLERANCE);
  return near.length < 2 ? NaN : near.reduce((sum, length) => sum + length, 0) / near.length;
}

/** The radar whose ramps cover the nominal band in the times that the sync runs show. */
export function measuredRadar(
  nominal: Waveform,
  receiver: Partial<Receiver> & Pick<Receiver, "sampleRateHz">,
  runs: readonly SyncRun[],
): Radar {
  const kind = waveformKind(nominal);
  if (kind !== "triangle" && kind !== "sawtooth") {
    throw new InputError(`a sync channel tells only up from down, which is not enough for a ${kind} waveform`);
  }
  const segments = nominal.segments.map((segment, i) => {
    const durationS = typicalLength(runs, i === 0) / receiver.sampleRateHz;
    if (!(durationS > 0)) throw new InputError("the sync channel has too few regular edges to cut sweeps at");
    const lowS = segment.pauseS && kind === "sawtooth" ? typicalLength(runs, false) / receiver.sampleRateHz : NaN;
    return {
      ...segment,
      pauseS: lowS || segment.pauseS,
      slopeHzPerS: segment.slopeHzPerS * segment.durationS / durationS,
      durationS,
    };
  });
  return defineRadar({ segments }, { delayS: 0, ...receiver });
}

/** Cuts sweeps from a continuous capture. It keeps only the last few sweeps' worth of samples. */
export class SweepCutter {
  /** How many sync runs were too long or too short to be sweeps. */
  irregular = 0;
  #held: Float32Array[] = [];
  #first = 0;
  /** Whether phase is compared between sweeps. If not, none is interpolated, which would dim the edge of its band. */
  readonly #coherent: boolean;
  #waiting: { start: number; segment: number }[] = [];

  /** Sweeps are stamped with `startS` plus the time of their turn in the capture. */
  constructor(readonly radar: Radar, readonly startS: number) {
    this.#coherent = !seesMeteors(radar) || radar.waveform.segments.length === 1;
  }

  /** Announces a sweep whose turn is at the fractional frame `start`. */
  expect(start: number, segment: number): void {
    this.#waiting.push({ start, segment });
  }

  /** Announces the sweeps that sync runs mark. Call it before pushing the block in which they ended. */
  expectRuns(runs: readonly SyncRun[]): void {
    for (const run of runs) {
      const segment = run.high ? 0 : 1;
      const frames = this.radar.waveform.segments[segment]?.durationS * this.radar.sampleRateHz;
      if (Math.abs(run.length - frames) <= Math.max(1, LENGTH_TOLERANCE * frames)) this.expect(run.start, segment);
      else if (frames) this.irregular++;
    }
  }

  /** Takes the next block of each antenna's beat channel, or of its I and Q, and returns the sweeps that are now whole. */
  push(channels: readonly Float32Array[], last = false): Sweep[] {
    const { sampleRateHz, samplesPerSweep, delayS, waveform } = this.radar;
    this.#held = channels.map((block, c) => joined([this.#held[c] ?? new Float32Array(), block]));
    const length = this.#held[0].length;
    const sweeps: Sweep[] = [];
    while (this.#waiting.length) {
      const { start, segment } = this.#waiting[0];
      const exact = start + delayS * sampleRateHz - this.#first, from = this.#coherent ? exact : Math.round(exact);
      if (from + samplesPerSweep + (last ? -0.5 : TAPS) > length) break;
      this.#waiting.shift();
      const width = this.radar.signal === "iq" ? 2 : 1;
      const signals = Array.from({ length: this.radar.antennas ?? 1 }, () => new Float32Array(2 * samplesPerSweep));
      this.#held.forEach((samples, c) => resample(samples, from, signals[Math.floor(c / width)], c % width));
      sweeps.push({ timeS: this.startS + start / sampleRateHz, segment, ...asSignals(signals) });
    }
    const longestS = Math.max(...waveform.segments.map((segment) => segment.durationS));
    const spent = Math.max(0, length - Math.ceil(1.5 * longestS * sampleRateHz) - 4 * TAPS);
    this.#held = this.#held.map((samples) => samples.subarray(spent));
    this.#first += spent;
    return sweeps;
  }
}

/**
 * Copies samples from a fractional position with a Lanczos kernel. Ramps are not whole numbers of frames, and
 * clutter cancels between cycles only if each is sampled at the same phase of its ramp.
 */
function resample(samples: Float32Array, from: number, iq: Float32Array, channel: number): void {
  const whole = Math.round(from), fraction = from - whole;
  const sinc = (x: number) => Math.abs(x) < 1e-6 ? 1 : Math.sin(Math.PI * x) / (Math.PI * x);
  const reach = Math.abs(fraction) < 1e-6 ? 0 : TAPS;
  const kernel = Float64Array.from({ length: 2 * reach + 1 }, (_, j) => {
    const x = j - reach - fraction;
    return Math.abs(x) < TAPS ? sinc(x) * sinc(x / TAPS) : 0;
  });
  const gain = kernel.reduce((sum, tap) => sum + tap);
  const end = samples.length - 1;
  for (let i = 0; 2 * i < iq.length; i++) {
    let sum = 0;
    for (let j = 0; j < kernel.length; j++) {
      sum += kernel[j] * samples[Math.max(0, Math.min(end, whole + i + j - reach))];
    }
    iq[2 * i + channel] = sum / gain;
  }
}
