// A trail's amplitude against time: a quick rise as it forms, and then the exponential decay of diffusion.

import { square } from "../numerics/statistics.ts";

/** One measurement of the amplitude. */
export interface Sample {
  readonly timeS: number;
  readonly value: number;
  readonly error: number;
}

/** The curve that fits best. */
export interface Decay {
  readonly onsetS: number;
  readonly decayS: number;
  readonly decayErrS: number;
  readonly amplitude: number;
  /** The share of the echo's energy that the curve leaves unexplained, beyond the noise. */
  readonly misfit: number;
}

/** A meteoroid crosses the first Fresnel zone in about four of these. */
const RISE_S = 0.012;

const SHORTEST_S = 0.008, LONGEST_S = 30;

/** The curve at unit amplitude, `afterS` from the onset. */
export function decayCurve(afterS: number, decayS: number): number {
  return Math.exp(-Math.max(0, afterS) / decayS) / (1 + Math.exp(-afterS / RISE_S));
}

function fitAmplitude(samples: readonly Sample[], onsetS: number, decayS: number): { gain: number; amplitude: number } {
  let cross = 0, norm = 1e-30;
  for (const { timeS, value, error } of samples) {
    const model = decayCurve(timeS - onsetS, decayS) / error;
    cross += model * value / error, norm += model * model;
  }
  return { gain: cross > 0 ? cross * cross / norm : 0, amplitude: cross / norm };
}

/** The greatest of a function with one peak, by golden sections. */
function peakOf(value: (x: number) => number, low: number, high: number): number {
  const share = (3 - Math.sqrt(5)) / 2;
  let inner = low + share * (high - low), best = value(inner);
  for (let round = 0; round < 14; round++) {
    const trial = inner - low > high - inner ? inner - share * (inner - low) : inner + share * (high - inner);
    const here = value(trial), [outer, kept] = here > best ? [inner, trial] : [trial, inner];
    if (outer < kept) low = outer;
    else high = outer;
    inner = kept, best = Math.max(best, here);
  }
  return inner;
}

/** The ringing of the Fresnel zones moves a decay time by about this share. */
const RINGING = 0.05;

/** Fits samples in order of time. The onset lies from `earliestS` to `latestS`. */
export function fitDecay(samples: readonly Sample[], earliestS: number, latestS: number): Decay {
  const decayAt = (onsetS: number) =>
    Math.exp(
      peakOf((log) => fitAmplitude(samples, onsetS, Math.exp(log)).gain, Math.log(SHORTEST_S), Math.log(LONGEST_S)),
    );
  const gainAt = (onsetS: number) => fitAmplitude(samples, onsetS, decayAt(onsetS)).gain;
  const step = (latestS - earliestS) / 16, grid = Array.from({ length: 17 }, (_, i) => earliestS + i * step);
  const gains = grid.map(gainAt), rough = grid[gains.indexOf(Math.max(...gains))];
  const onsetS = peakOf(gainAt, Math.max(earliestS, rough - step), rough + step), decayS = decayAt(onsetS);
  const { gain, amplitude } = fitAmplitude(samples, onsetS, decayS);

  let energy = 0, sum = 1e-30, first = 0, second = 0;
  for (const { timeS, value, error } of samples) {
    const afterS = Math.max(0, timeS - onsetS), weight = square(amplitude * decayCurve(timeS - onsetS, decayS) / error);
    energy += square(value / error), sum += weight, first += weight * afterS, second += weight * afterS * afterS;
  }
  const scatter = Math.max(1, (energy - gain) / Math.max(1, samples.length - 3));
  const rateErr = Math.sqrt(scatter / Math.max(1e-30, second - first * first / sum));
  const decayErrS = Math.hypot(rateErr * decayS * decayS, RINGING * decayS, RISE_S / 2);
  const noise = samples.length + 3 * Math.sqrt(2 * samples.length);
  return { onsetS, decayS, decayErrS, amplitude, misfit: Math.max(0, energy - gain - noise) / energy };
}
