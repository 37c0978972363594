// The coherent fit of a trail in one sweep: a tone that begins at some moment and then decays. Times are in sweeps,
// and frequencies in bins.

import { fourierTransform } from "../numerics/fft.ts";
import { square } from "../numerics/statistics.ts";

/** A ping is fitted in this many bins, which give as many samples in time. */
export const PING_BINS = 32;

/** The samples at the ends lie under the taper. */
const FIRST = 1, END = PING_BINS - 1;

/** The rates of decay that are tried, in e-foldings of the amplitude. */
const DECAYS = [0, 1, 2.2, 4.5, 9, 16];

/** The best tone in some bins. */
export interface Ping {
  /** From the middle bin. */
  readonly offset: number;
  readonly offsetErr: number;
  /** What it adds to the log-likelihood, which is its energy over the noise. */
  readonly snr: number;
  /** Its share of all the energy that the bins hold above the noise. */
  readonly explained: number;
  /** The half-width of its line. */
  readonly halfWidth: number;
  /** The amplitude in phase with it, in half as many samples as there are bins. Each has a variance of `PING_BINS / 4`. */
  readonly envelope: number[];
}

const reversed = new Float64Array(2 * PING_BINS), samples = new Float64Array(2 * PING_BINS);
const turned = new Float64Array(2 * PING_BINS);

function turn(offset: number): void {
  const c = Math.cos(2 * Math.PI * offset / PING_BINS), s = -Math.sin(2 * Math.PI * offset / PING_BINS);
  for (let i = 0, re = PING_BINS ** -0.5, im = 0; i < turned.length; i += 2) {
    turned[i] = samples[i] * re - samples[i + 1] * im;
    turned[i + 1] = samples[i] * im + samples[i + 1] * re;
    const next = re * c - im * s;
    im = re * s + im * c;
    re = next;
  }
}

type Match = { snr: number; offset: number; decay: number; onset: number; re: number; im: number };

/** The matched filter at one frequency, for every decay and onset. Each onset's sum follows from the next one's. */
function match(offset: number): Match {
  const best = { snr: 0, offset, decay: 0, onset: FIRST, re: 1, im: 0 };
  turn(offset);
  for (const decay of DECAYS) {
    const fall = Math.exp(-decay / PING_BINS);
    for (let n = END - 1, re = 0, im = 0, energy = 0; n >= FIRST; n--) {
      re = turned[2 * n] + fall * re;
      im = turned[2 * n + 1] + fall * im;
      energy = 1 + fall * fall * energy;
      const snr = (re * re + im * im) / energy;
      if (snr > best.snr) best.snr = snr, best.decay = decay, best.onset = n, best.re = re, best.im = im;
    }
  }
  return best;
}

/** The standard deviation in time of a match's energy, which decides how well its frequency is known. */
function spread({ decay, onset }: Match): number {
  let sum = 0, first = 0, second = 0;
  for (let n = 0; n < END - onset; n++) {
    const energy = Math.exp(-2 * decay * n / PING_BINS);
    sum += energy, first += energy * n, second += energy * n * n;
  }
  return Math.sqrt(second / sum - square(first / sum) + 1 / 12) / PING_BINS;
}

/** A trail that is still forming has the Doppler shift of its head too. This is the bias, times the spread squared. */
const FORMING = 0.004;

/** Fits `PING_BINS` complex bins, interleaved, whose noise has a variance of 1. */
export function fitPing(bins: Float64Array): Ping {
  // A forward transform of the reversed spectrum is the inverse transform.
  for (let j = 0; j < PING_BINS; j++) {
    const at = 2 * ((PING_BINS + PING_BINS / 2 - j) % PING_BINS);
    reversed[at] = bins[2 * j], reversed[at + 1] = bins[2 * j + 1];
  }
  fourierTransform(PING_BINS)(samples, reversed);
  let best = match(0);
  for (const step of [0.8, 0.4, 0.15, 0.05]) {
    for (const side of [step, -step]) {
      for (let next; Math.abs(best.offset + side) < 4 && (next = match(best.offset + side)).snr > best.snr;) {
        best = next;
      }
    }
  }
  turn(best.offset);
  const size = Math.hypot(best.re, best.im), scale = Math.sqrt(PING_BINS) / 2 / size, envelope: number[] = [];
  let excess = 0;
  for (let i = 0; i < turned.length; i += 4) {
    envelope.push(scale * (best.re * (turned[i] + turned[i + 2]) + best.im * (turned[i + 1] + turned[i + 3])));
  }
  for (let i = 0; i < turned.length; i++) excess += square(turned[i]) - 0.5;
  // A weak ping does worse than the Cramér-Rao bound.
  const time = spread(best), chance = (1 + 12 / best.snr) / (2 * Math.PI * time * Math.sqrt(2 * best.snr));
  return {
    offset: best.offset,
    offsetErr: Math.hypot(chance, FORMING / square(time), 0.03),
    snr: best.snr,
    explained: best.snr / Math.max(best.snr, excess - 3 * Math.sqrt(PING_BINS)),
    halfWidth: Math.max(0.5, 0.12 / time),
    envelope,
  };
}
