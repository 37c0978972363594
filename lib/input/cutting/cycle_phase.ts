// Where the cycle begins in a stretch of continuous I/Q, judged from its echoes.
//
// An echo lies at -kR + fd in an up sweep and at +kR + fd in a down sweep, so the spectrum changes at every turn,
// while hum and carriers stay. Short spectra are folded at the period of the cycle, and the turns are placed where
// the segments' mean spectra differ most. Odd and even cycles are folded apart and multiplied, so that only what
// repeats counts. A sawtooth's spectrum does not change, but each flyback splashes over all frequencies.

import FFT from "fft.js";
import { cycleS, type Waveform } from "../../radar/waveform.ts";

/** About how many spectra are taken in a sweep, each four of these steps long. */
const STEPS_PER_SWEEP = 64;

/** How far a bin must stand out, as a squared ratio to its noise: to count at all, and in all to be believed. */
const COUNTS = 6, BELIEVED = 30;

/** Hann windows that overlap by three quarters give this many times fewer independent powers. */
const OVERLAP = 1.93;

/** The mean power at each place of the cycle and each bin, less the bin's mean, over the bin's deviation. */
interface Fold {
  readonly places: number;
  readonly bins: number;
  /** For the even and the odd cycles: `places` rows of `bins`. */
  readonly halves: Float64Array[];
  /** The deviation of each bin's power, as a share of its mean. */
  readonly depth: Float64Array;
  /** How many spectra went into a row of one half. */
  readonly spectra: number;
}

function fold(i: Float32Array, q: Float32Array, cycleFrames: number, sweepFrames: number): Fold {
  const bins = Math.max(16, Math.min(1024, 2 ** Math.round(Math.log2(4 * sweepFrames / STEPS_PER_SWEEP))));
  const places = Math.min(4096, Math.round(cycleFrames / (bins / 4)));
  const cycles = 2 * Math.floor((i.length - bins) / cycleFrames / 2);
  const fft = new FFT(bins), input = new Float64Array(2 * bins), output = new Float64Array(2 * bins);
  const hann = Float64Array.from({ length: bins }, (_, n) => Math.sin(Math.PI * (n + 0.5) / bins) ** 2);
  const halves = [0, 1].map(() => new Float64Array(places * bins));
  const sums = new Float64Array(bins), squares = new Float64Array(bins);
  for (let cycle = 0; cycle < cycles; cycle++) {
    for (let place = 0; place < places; place++) {
      const from = Math.round((cycle + place / places) * cycleFrames), half = halves[cycle % 2];
      for (let n = 0; n < bins; n++) input[2 * n] = hann[n] * i[from + n], input[2 * n + 1] = hann[n] * q[from + n];
      fft.transform(output, input);
      for (let k = 0; k < bins; k++) {
        const power = output[2 * k] ** 2 + output[2 * k + 1] ** 2;
        half[place * bins + k] += power, sums[k] += power, squares[k] += power * power;
      }
    }
  }
  const mean = sums.map((sum) => sum / (cycles * places));
  // Without noise, a bin far from every echo would count as much as the echo's own.
  const floor = 1e-7 * Math.max(...mean);
  const deviation = squares.map((sum, k) => Math.sqrt(Math.max(0, sum / (cycles * places) - mean[k] ** 2)) + floor);
  for (const half of halves) {
    half.forEach((sum, at) => half[at] = (2 * sum / cycles - mean[at % bins]) / deviation[at % bins] || 0);
  }
  return { places, bins, halves, depth: deviation.map((value, k) => value / mean[k] || 0), spectra: cycles / 2 };
}

/** The place of a peak in a circular series, between its points. */
function apex(values: readonly number[], at: number): number {
  const before = values.at(at - 1)!, after = values[(at + 1) % values.length];
  return at + ((after - before) / (2 * (values[at] - Math.min(before, after))) || 0);
}

/** The place of the flyback. */
function flyback({ places, bins, halves, spectra }: Fold): { place: number; beat: number; score: number } | undefined {
  const [even, odd] = halves.map((half) =>
    Array.from({ length: places }, (_, p) => half.subarray(p * bins, (p + 1) * bins).reduce((a, b) => a + b) / bins)
  );
  const both = even.map((value, p) => Math.min(value, odd[p])), sum = even.map((value, p) => value + odd[p]);
  const at = both.indexOf(Math.max(...both));
  // The halves differ by noise alone, which is never less than that of independent bins.
  const noise = Math.max(even.reduce((s, value, p) => s + (value - odd[p]) ** 2, 0) / places / 2, 1 / bins / spectra);
  if (!(both[at] > 0 && both[at] ** 2 > BELIEVED * noise)) return undefined;
  const near = [-2, -1, 0, 1, 2].map((d) => Math.max(0, sum.at((at + d) % places)!));
  const place = at + near.reduce((s, value, d) => s + (d - 2) * value, 0) / near.reduce((a, b) => a + b);
  return { place, beat: 0, score: both[at] ** 2 / noise };
}

/** The place at which the echoes enter the first segment, and their beat per unit of slope in cycles a frame. */
function turn({ places, bins, halves, depth, spectra }: Fold, waveform: Waveform) {
  const { segments } = waveform;
  const ends = [0];
  for (const { durationS } of segments) ends.push(ends.at(-1)! + places * durationS / cycleS(waveform));
  const cuts = ends.map(Math.round);
  const sums = halves.map((half) => {
    const sum = new Float64Array((2 * places + 1) * bins);
    for (let at = 0; at < 2 * places * bins; at++) sum[at + bins] = sum[at] + half[at % (places * bins)];
    return sum;
  });
  const mean = (half: number, shift: number, s: number, k: number) =>
    (sums[half][(shift + cuts[s + 1]) * bins + k] - sums[half][(shift + cuts[s]) * bins + k]) / (cuts[s + 1] - cuts[s]);
  const contrast = (shift: number, s: number, k: number) =>
    mean(0, shift, s, k) * mean(1, shift, s, k) * 2 * spectra * (cuts[s + 1] - cuts[s]) / OVERLAP;
  const scores = Array.from({ length: places }, (_, shift) => {
    let score = 0;
    for (let k = 0; k < bins; k++) {
      let sum = 0;
      for (let s = 0; s < segments.length; s++) sum += contrast(shift, s, k);
      score += Math.max(0, sum - COUNTS * Math.sqrt(segments.length - 1));
    }
    return score;
  });
  const best = Math.max(...scores);
  if (!(best > BELIEVED * Math.sqrt(segments.length - 1))) return undefined;

  // Every turn scores alike. The first is the one after which the beats go against the slopes.
  const reach = Math.floor(Math.min(...segments.map((_, s) => cuts[s + 1] - cuts[s])) / 2);
  const isPeak = (shift: number) =>
    scores[shift] > 0.7 * best &&
    Array.from({ length: 2 * reach + 1 }, (_, d) => scores.at((shift + d - reach) % places)!).every((s) =>
      s <= scores[shift]
    );
  const meanSlope = segments.reduce((sum, segment) => sum + segment.slopeHzPerS, 0) / segments.length;
  const slopes = segments.map((segment) => segment.slopeHzPerS - meanSlope);
  function beat(shift: number): number {
    const lines = segments.map((_, s) => {
      let weight = 0, moment = 0;
      for (let k = 0; k < bins; k++) {
        const excess = mean(0, shift, s, k) > 0 ? Math.max(0, contrast(shift, s, k) - COUNTS) * depth[k] : 0;
        weight += excess, moment += excess * (k < bins / 2 ? k : k - bins) / bins;
      }
      return { weight, moment };
    });
    // Where hum hides a segment's echo, the little that noise leaves must not stand in for it.
    const least = 0.2 * Math.max(...lines.map(({ weight }) => weight));
    const against = lines.reduce((sum, line, s) => sum - slopes[s] * line.moment / Math.max(line.weight, least), 0);
    return against / slopes.reduce((sum, slope) => sum + slope ** 2, 0) || 0;
  }
  const peaks = scores.flatMap((_, shift) =>
    isPeak(shift) ? [{ place: apex(scores, shift) - 0.5, beat: beat(shift), score: best }] : []
  );
  return peaks.sort((a, b) => b.beat - a.beat)[0];
}

/** The frame, within the first cycle, at which a cycle begins, and how clearly. Nothing if the samples do not show it. */
export function cyclePhase(
  i: Float32Array,
  q: Float32Array,
  sent: Waveform,
  rateHz: number,
): { frame: number; score: number } | undefined {
  // In a pause there is no beat, as if the segment were steady.
  const segments = sent.segments.flatMap(({ pauseS = 0, ...own }) =>
    pauseS > 0.05 * own.durationS
      ? [own, { ...own, slopeHzPerS: 0, durationS: pauseS }]
      : [{ ...own, durationS: own.durationS + pauseS }]
  );
  const waveform = { segments }, cycleFrames = cycleS(waveform) * rateHz;
  if (i.length < 2 * cycleFrames + 1024) return undefined;
  const folded = fold(i, q, cycleFrames, Math.min(...segments.map((segment) => segment.durationS)) * rateHz);
  const oneSlope = segments.every((segment) => segment.slopeHzPerS === segments[0].slopeHzPerS);
  const { place, beat, score } = (oneSlope ? flyback(folded) : turn(folded, waveform)) ?? {};
  if (place === undefined) return undefined;
  // An echo turns later than the transmitter, by its beat frequency over the slope.
  const delayFrames = Math.max(0, Math.min(0.1 * cycleFrames / segments.length, beat! * rateHz * rateHz));
  const frame = place * cycleFrames / folded.places + (folded.bins - 1) / 2 - delayFrames;
  return { frame: frame - Math.floor(frame / cycleFrames) * cycleFrames, score: score! };
}
