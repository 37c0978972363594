// A line fixes one combination of range and Doppler. This finds the places along it where the other spectra agree.

import { square } from "../../numerics/statistics.ts";
import { scratch } from "../../numerics/arrays.ts";
import {
  type Component,
  componentOf,
  DOPPLER,
  drawComponents,
  narrowness,
  type PlacedLine,
  RANGE,
  withPowers,
} from "../model/components.ts";
import type { Problem } from "../model/problem.ts";
import { BOX_SIGMAS, deviance } from "./seeds.ts";
import { BIN_VARIANCE, type Line, sigmaOf } from "../model/shape.ts";

/** An echo to try. `rank` ranks it, on the scale of nats. */
export interface Proposal {
  readonly echo: Component;
  readonly rank: number;
}

/** Until it is fitted, this share of a line's variance in the steepest sweep is put down to extent. */
const EXTENT_SHARE = 0.6;

/** What one spectrum can say for a place, what an excess there costs, and what a line that fits well adds. */
const MOST_SUPPORT = 12, MOST_EXCESS = 4, MATCH_BONUS = 10;

const MOST_PROPOSALS = 3, WITHIN = 7;

/** How unlike two lines are, in nats, allowing for rough estimates of both. */
export function mismatch(a: Line, b: Line): number {
  const sigma = Math.min(sigmaOf(a), sigmaOf(b)), powerScatter = 0.3 + narrowness(a.variance);
  const terms = [
    (a.centre - b.centre) / (0.2 + 0.35 * sigma),
    Math.log(a.power / b.power) / powerScatter,
    Math.log(sigmaOf(a) / sigmaOf(b)) / 0.25,
  ];
  return (square(terms[0]) + square(terms[1]) + square(terms[2])) / 2;
}

/** An echo at a place, with the power and width of a line. */
export function echoAt(problem: Problem, range: number, line: PlacedLine): Component {
  const { slope } = problem.projections[line.segment], share = problem.separable ? EXTENT_SHARE : 0;
  const variance = line.variance / (1 - share + share * slope * slope);
  const doppler = line.centre - problem.zero - slope * range;
  const parameters = withPowers(
    problem,
    [range, doppler, (1 - share) * variance, share * variance, 0, line.tail],
    line.power,
  );
  return componentOf(problem, { only: -1, parameters, tailed: line.tail > 0, unequal: false });
}

/** Whether an echo lies where the problem allows. */
export function inside({ range, doppler }: Problem, { parameters: p }: Component): boolean {
  return p[RANGE] >= range[0] && p[RANGE] <= range[1] && p[DOPPLER] >= doppler[0] && p[DOPPLER] <= doppler[1];
}

/** The ranges at which a line's echo would lie within the problem. */
export function rangesOf(problem: Problem, line: PlacedLine): [number, number] {
  const { slope } = problem.projections[line.segment];
  if (!slope) return [...problem.range];
  const ends = problem.doppler.map((doppler) => (line.centre - problem.zero - doppler) / slope);
  return [Math.max(problem.range[0], Math.min(...ends)), Math.min(problem.range[1], Math.max(...ends))];
}

/** Running sums of `data / model` and of `1 / model` in one spectrum, where the model holds these echoes. */
interface Sums {
  readonly problem: Problem;
  readonly echoes: readonly Component[];
  readonly ratios: Float64Array;
  readonly inverses: Float64Array;
}

/** The last for each spectrum. One weak line after another is tried against the same echoes. */
const lastSums: Sums[] = [];

function sumsUnder(problem: Problem, segment: number, echoes: readonly Component[]): Sums {
  const last = lastSums[segment];
  if (
    last?.problem === problem && last.echoes.length === echoes.length && last.echoes.every((e, j) => e === echoes[j])
  ) return last;
  const { data, band: { from, to } } = problem.projections[segment];
  const model = drawComponents(problem, segment, echoes, scratch("partners", 0, problem.size));
  const ratios = scratch("ratios", segment, problem.size + 1),
    inverses = scratch("inverses", segment, problem.size + 1);
  ratios[from] = inverses[from] = 0;
  for (let i = from, ratio = 0, inverse = 0; i < to; i++) {
    const weight = 1 / model[i];
    ratios[i + 1] = ratio += weight * data[i];
    inverses[i + 1] = inverse += weight;
  }
  return lastSums[segment] = { problem, echoes, ratios, inverses };
}

/** How well one spectrum bears out a line of this power and width, by its centre. */
function supportIn(problem: Problem, line: PlacedLine, echoes: readonly Component[]): (centre: number) => number {
  const { band, looks } = problem.projections[line.segment],
    { ratios, inverses } = sumsUnder(problem, line.segment, echoes);
  const size = Math.max(2, Math.round(BOX_SIGMAS * Math.sqrt(line.variance + BIN_VARIANCE)));
  const precision = 1 / (1 / (size * looks) + 0.03 + narrowness(line.variance) / 2);
  return (centre) => {
    const from = Math.round(centre - (size - 1) / 2) | 0;
    if (centre < band.from || centre > band.to - 1) return -MOST_SUPPORT;
    const first = Math.max(band.from, from), end = Math.min(band.to, from + size), count = end - first;
    const seen = Math.max(1e-3, (ratios[end] - ratios[first]) / count);
    const expected = 1 + 0.85 * line.power / size * (inverses[end] - inverses[first]) / count;
    const misfit = precision * deviance(seen / expected);
    const support = seen > 1 ? Math.min(MOST_SUPPORT, count * looks * deviance(seen)) : 0;
    return support - (seen > expected ? Math.min(MOST_EXCESS, misfit) : misfit);
  };
}

/** The most promising echoes that would selectModel a single line, given the other components. */
export function proposals(problem: Problem, single: Component, others: readonly Component[]): Proposal[] {
  const [line] = single.lines, { slope } = problem.projections[line.segment];
  const [nearest, farthest] = rangesOf(problem, line);
  const echoes = others.filter((component) => component.only < 0);
  const spectra = echoAt(problem, 0, line).lines.filter(({ segment }) => segment !== line.segment).map((expected) => ({
    expected,
    rate: problem.projections[expected.segment].slope - slope,
    support: supportIn(problem, expected, echoes),
    singles: others.filter((component) => component.only === expected.segment).map((component) => component.lines[0]),
  }));
  const step = Math.max(0.7, sigmaOf(line) / 2) / Math.max(...spectra.map(({ rate }) => Math.abs(rate)));
  function supportAt(range: number): number {
    let sum = 0;
    for (let s = 0; s < spectra.length; s++) sum += spectra[s].support(line.centre + spectra[s].rate * range);
    return sum;
  }

  const places = spectra.flatMap(({ rate, singles }) =>
    rate ? singles.map((o) => (o.centre - line.centre) / rate) : []
  );
  for (let range = nearest, before = -Infinity, here = supportAt(range); range <= farthest; range += step) {
    const next = supportAt(range + step);
    if (here > 0 && here > before && here >= next) places.push(range);
    before = here;
    here = next;
  }
  const ranked = places.filter((range) => range >= nearest && range <= farthest).map((range) => {
    const bonuses = spectra.map(({ expected, rate, singles }) => {
      const there = { ...expected, centre: line.centre + rate * range };
      return Math.max(0, ...singles.map((other) => MATCH_BONUS - mismatch(there, other)));
    });
    return { range, rank: bonuses.reduce((sum, bonus) => sum + bonus, supportAt(range)) };
  }).sort((a, b) => b.rank - a.rank);
  return ranked
    .filter(({ range, rank }, i) =>
      rank > Math.max(0, ranked[0].rank - WITHIN) &&
      ranked.slice(0, i).every((better) => Math.abs(better.range - range) > 3 * step)
    )
    .slice(0, MOST_PROPOSALS)
    .map(({ range, rank }) => ({ echo: echoAt(problem, range, line), rank }));
}
