// Tracks before pairing. Of all the pairs of lines, a solid target's are those whose range changes as their Doppler
// shift says. The best such paths through the windows are found by dynamic programming.

import { velocityMS } from "../../radar/beat.ts";
import { binHz } from "../../radar/radar.ts";
import { square } from "../numerics/statistics.ts";
import type { TargetLine } from "./lines.ts";
import { closingRate, type Pair } from "./pairs.ts";

/** One target over time. */
export interface Path {
  readonly pairs: readonly Pair[];
  /** In nats. */
  readonly score: number;
  /** The standard deviation of its range, in bins. */
  readonly travel: number;
}

const MOST_MISSED = 6;
/** The costs in nats of a window without the target, and the least that a path must bring. */
const MISSED = 0.5;
export const LEAST_SCORE = 7;
const ROUNDS = 40;

const middleS = ({ window }: Pair): number => window.timeS + window.durationS / 2;

/** How far a target comes nearer between two of its pairs, if the range scale is `scale` times the stated one. */
function approach(from: Pair, to: Pair, scale: number): number {
  return scale * closingRate(to.window.radar) * (from.doppler + to.doppler) / 2 * (middleS(to) - middleS(from));
}

/** The scatter of a Doppler shift between windows, in bins, and the acceleration that is still usual. */
const DOPPLER_SCATTER = 0.4, ACCELERATION_M_S2 = 5;

/**
 * The cost of a step in which one bin of Doppler closes `closing` bins of range, and acceleration may add `swerve` bins.
 * A vehicle is longer than a bin and glints, so its range has the tails of Student's t.
 */
function stepCost(from: Pair, to: Pair, closing: number, swerve: number): number {
  const expected = closing * (from.doppler + to.doppler) / 2;
  const z2 = square(to.range - from.range + expected) / (0.8 + square(0.2 * expected));
  if (z2 > 25) return Infinity;
  return 1.5 * Math.log(1 + z2 / 1.5) +
    square(to.doppler - from.doppler) / (square(DOPPLER_SCATTER) + square(swerve)) / 2;
}

function spread(values: readonly number[]): number {
  const mean = values.reduce((a, b) => a + b) / values.length;
  return Math.sqrt(values.reduce((sum, value) => sum + square(value - mean), 0) / values.length);
}

/** Whether a whole path moves as its Doppler shifts add up to. Single steps are too short to show a slow drift. */
function isRigid(pairs: readonly Pair[], scale: number): boolean {
  let sum = 0;
  const nearer = pairs.map((pair, i) => sum += i && approach(pairs[i - 1], pair, scale));
  const blur = 0.1 * Math.abs(scale) * closingRate(pairs[0].window.radar) * spread(pairs.map(middleS));
  return spread(pairs.map(({ range }, i) => range + nearer[i])) < 0.8 + 0.35 * spread(nearer) + blur;
}

interface Node {
  readonly pair: Pair;
  readonly total: number;
  readonly before?: Node;
}

/** For each pair, the best path that ends in it. */
function bestEnds(windows: readonly (readonly Pair[])[], scale: number): Node[] {
  const columns: Node[][] = [];
  for (const [t, pairs] of windows.entries()) {
    const radar = pairs[0]?.window.radar, rate = radar && scale * closingRate(radar);
    const swerve = radar && ACCELERATION_M_S2 / velocityMS(radar.waveform, binHz(radar));
    columns.push(pairs.map((pair) => {
      let best = 0, before: Node | undefined;
      for (let back = 1; back <= Math.min(t, MOST_MISSED + 1); back++) {
        const elapsedS = columns[t - back].length ? middleS(pair) - middleS(columns[t - back][0].pair) : NaN;
        const missed = Math.round(elapsedS / pair.window.durationS) - 1;
        if (!(missed >= 0 && missed <= MOST_MISSED)) continue;
        for (const node of columns[t - back]) {
          const most = node.total - MISSED * missed;
          const total = most > best ? most - stepCost(node.pair, pair, rate * elapsedS, swerve * elapsedS) : 0;
          if (total > best) best = total, before = node;
        }
      }
      return { pair, total: best + pair.score, before };
    }));
  }
  return columns.flat();
}

/** Where two targets cross, one takes the lines of both. The other's two parts are joined again. */
function joined(paths: readonly Path[], scale: number): Path[] {
  const whole: Path[] = [];
  for (const path of paths.toSorted((a, b) => middleS(a.pairs[0]) - middleS(b.pairs[0]))) {
    const [first] = path.pairs, { radar, durationS } = first.window;
    const at = whole.findLastIndex(({ pairs }) => {
      const last = pairs[pairs.length - 1], gapS = middleS(first) - middleS(last);
      return gapS > 0 && gapS < 2 * MOST_MISSED * durationS &&
        stepCost(last, first, scale * closingRate(radar) * gapS, 0) < 3;
    });
    const pairs = [...whole[at]?.pairs ?? [], ...path.pairs], score = (whole[at]?.score ?? 0) + path.score;
    whole[at < 0 ? whole.length : at] = { pairs, score, travel: spread(pairs.map(({ range }) => range)) };
  }
  return whole;
}

/** The paths through some windows' pairs, best first. No line is in two of them. */
export function pathsThrough(windows: readonly (readonly Pair[])[], scale = 1): Path[] {
  const used = new Set<TargetLine>(), refused = new Set<Pair>(), paths: Path[] = [];
  const free = (pair: Pair) => !refused.has(pair) && !pair.lines.some((line) => used.has(line));
  const least = LEAST_SCORE * Math.min(1, (windows.length + 1) / 5);
  for (let round = 0, changed = true; changed && round < ROUNDS; round++) {
    changed = false;
    const blocked = new Set<Node>(), contested = new Set<TargetLine>();
    const ends = bestEnds(windows.map((pairs) => pairs.filter(free)), scale).filter(({ total }) => total >= least);
    for (const end of ends.sort((a, b) => b.total - a.total)) {
      const nodes: Node[] = [];
      let node: Node | undefined = end;
      for (; node && !blocked.has(node) && free(node.pair); node = node.before) nodes.push(node);
      nodes.forEach((own) => blocked.add(own));
      // What runs into a better path is sought again in the next round, and until then no worse one has its lines.
      if (node || nodes.some(({ pair }) => pair.lines.some((line) => contested.has(line)))) {
        for (const { pair } of nodes) pair.lines.forEach((line) => contested.add(line));
        continue;
      }
      const pairs = nodes.map(({ pair }) => pair).reverse(), travel = spread(pairs.map(({ range }) => range));
      // Where still things have been taken out, what stands still is their residue.
      const residue = end.pair.window.clutterRemoved &&
        (travel < 1 && pairs.length > 3 || pairs.every(({ doppler }) => Math.abs(doppler) < 0.1));
      changed = true;
      if (residue || !isRigid(pairs, scale)) pairs.forEach((pair) => refused.add(pair));
      else {
        pairs.forEach(({ lines }) => lines.forEach((line) => used.add(line)));
        paths.push({ pairs, score: end.total, travel });
      }
    }
  }
  return joined(paths, scale).sort((a, b) => b.score - a.score);
}

/** If the bandwidth is stated wrongly, or up and down are exchanged, targets move by one of about these factors. */
const SCALES = [-1, 0.1, 0.2, 0.33, 0.5, 2, 3, 5, 10];
const MOST_TRIED_WINDOWS = 400;

/** The factor by which ranges change faster than Doppler shifts say. It is 1 unless another explains far more. */
export function likeliestScale(windows: readonly (readonly Pair[])[]): number {
  const best = windows.map((pairs) => Math.max(0, ...pairs.map(({ score }) => score)));
  const from = Math.max(0, best.indexOf(best.reduce((a, b) => Math.max(a, b), 0)) - MOST_TRIED_WINDOWS / 2);
  const tried = windows.slice(from, from + MOST_TRIED_WINDOWS);
  const explained = (scale: number) =>
    pathsThrough(tried, scale).reduce(
      (sum, { score, travel, pairs }) => sum + (travel > 2 && pairs.length > 5 ? score : 0),
      0,
    );
  const stated = 1.3 * explained(1) + 2 * LEAST_SCORE;
  return SCALES.map((scale) => [scale, explained(scale)]).reduce((a, b) => b[1] > a[1] ? b : a, [1, stated])[0];
}
