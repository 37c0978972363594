// The up and down sweep whose bins are paired, and the rules by which they are.

import { beatHzPerKm } from "../../radar/beat.ts";
import { InputError } from "../../radar/checks.ts";
import { binHz, type Radar } from "../../radar/radar.ts";
import { waveformKind } from "../../radar/waveform.ts";
import type { Region, SnrSpectra } from "../frames.ts";
import { usualDopplerHz } from "../search.ts";
import { square } from "../numerics/statistics.ts";

/** A run of bins above the threshold. Places are indices into the spectrum. */
export interface Island {
  readonly first: number;
  readonly last: number;
  readonly sum: number;
  readonly peak: number;
  readonly centre: number;
  readonly spread: number;
}

/** The indices of the steepest up and the steepest down segment. */
export function mainPair(radar: Radar): [up: number, down: number] {
  const slopes = radar.waveform.segments.map((segment) => segment.slopeHzPerS);
  const [up, down] = [Math.max(...slopes), Math.min(...slopes)];
  if (up <= 0 || down >= 0) {
    const kind = waveformKind(radar.waveform);
    throw new InputError(
      `The convolution needs an up and a down sweep, which a ${kind} waveform lacks: ` +
        `use ${kind === "sawtooth" ? "twoFft()" : "fitEchoes()"}`,
    );
  }
  return [slopes.indexOf(up), slopes.indexOf(down)];
}

/** The runs of non-zero values. */
export function islands(values: Float32Array): Island[] {
  const found: Island[] = [];
  for (let i = 0; i < values.length; i++) {
    if (!(values[i] > 0)) continue;
    const first = i;
    let sum = 0, peak = 0, moment = 0, second = 0;
    for (; i < values.length && values[i] > 0; i++) {
      sum += values[i];
      peak = Math.max(peak, values[i]);
      moment += values[i] * (i - first);
      second += values[i] * square(i - first);
    }
    const spread = Math.sqrt(Math.max(0, second / sum - square(moment / sum)) + 1 / 12);
    found.push({ first, last: i - 1, sum, peak, centre: first + moment / sum, spread });
  }
  return found;
}

/** Range and Doppler from a place in the main up spectrum and one in the main down spectrum (eqs. 2.9 and 2.10). */
export function pairSolver(radar: Radar): (up: number, down: number) => [rangeKm: number, dopplerHz: number] {
  const [kUp, kDown] = mainPair(radar).map((s) => beatHzPerKm(radar.waveform.segments[s]));
  const step = binHz(radar), zero = radar.samplesPerSweep >> 1;
  return (up, down) => {
    const rangeKm = (down - up) * step / (kDown - kUp);
    return [rangeKm, (down - zero) * step - kDown * rangeKm];
  };
}

/** Whether the regions and the percent-difference limit let a place in the up spectrum pair with one in the down. */
export function pairRule(snr: SnrSpectra): (up: number, down: number, upSnr: number, downSnr: number) => boolean {
  const { regions, maxPercentDifference: most, radar } = snr;
  const step = binHz(radar), zero = radar.samplesPerSweep >> 1;
  const [upPeak, downPeak] = most === undefined
    ? []
    : mainPair(radar).map((s) => snr.values[s].reduce((peak, value) => Math.max(peak, value)));
  const within = ([min, max]: Region["upHz"], hz: number) => hz >= min && hz <= max;
  return (up, down, upSnr, downSnr) => {
    if (regions?.every((r) => !within(r.upHz, (zero - up) * step) || !within(r.downHz, (down - zero) * step))) {
      return false;
    }
    if (most === undefined) return true;
    const a = upSnr / upPeak, b = downSnr / downPeak;
    return 200 * Math.abs(a - b) / (a + b) <= most;
  };
}

/** Matching is exhaustive, so it takes only the strongest islands. */
const MOST_REGIONS = 7;

/** What a match must gain to be made, and the expected scatter in the logarithms of strength and of width. */
const REWARD = 12, STRENGTH_SCATTER = 0.35, WIDTH_SCATTER = 0.25;

/**
 * Matches the islands of the two sweeps one to one, by the clues of section 6.1: like strength, like width, and like
 * order. A cost on the square of the Doppler shift is least when the order is the same in both sweeps.
 */
export function findRegions(snr: SnrSpectra): Region[] {
  const { radar } = snr;
  const [ups, downs] = mainPair(radar).map((s) =>
    islands(snr.values[s]).sort((a, b) => b.sum - a.sum).slice(0, MOST_REGIONS)
  );
  const solve = pairSolver(radar);
  const costs = ups.map((up) =>
    downs.map((down) => {
      const strength = Math.log(up.sum / down.sum) / STRENGTH_SCATTER;
      const width = Math.log(up.spread / down.spread) / WIDTH_SCATTER;
      const order = solve(up.centre, down.centre)[1] / (usualDopplerHz(radar) / 2);
      // Weak islands are often noise, so matching them gains less.
      const reward = REWARD * (0.5 + 0.5 * Math.sqrt(Math.sqrt(up.sum * down.sum / ups[0].sum / downs[0].sum)));
      return (strength ** 2 + width ** 2 + order ** 2) / 2 - reward;
    })
  );
  function best(u: number, taken: number): { cost: number; pairs: [Island, Island][] } {
    if (u === ups.length) return { cost: 0, pairs: [] };
    let choice = best(u + 1, taken);
    costs[u].forEach((cost, d) => {
      if (cost >= 0 || taken & 1 << d) return;
      const rest = best(u + 1, taken | 1 << d);
      if (rest.cost + cost < choice.cost) {
        choice = { cost: rest.cost + cost, pairs: [[ups[u], downs[d]], ...rest.pairs] };
      }
    });
    return choice;
  }
  const step = binHz(radar), zero = radar.samplesPerSweep >> 1;
  return best(0, 0).pairs.map(([up, down]) => ({
    upHz: [(zero - up.last - 0.5) * step, (zero - up.first + 0.5) * step],
    downHz: [(down.first - zero - 0.5) * step, (down.last - zero + 0.5) * step],
  }));
}
