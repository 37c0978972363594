// The pairing that keeps the order (Cooper 2006, section 6.1). Where one flow fills a deep region, its up and down lines
// are one pattern, shifted and a little stretched. Pairing lump by lump does not find that, so it is tried as a whole.

import { scratch } from "../../numerics/arrays.ts";
import { binsOf, type Component, drawComponents, lineIn, narrowness, type PlacedLine } from "../model/components.ts";
import { unlikeKinds } from "../model/flow.ts";
import { refit } from "../model/optimise.ts";
import type { Problem } from "../model/problem.ts";
import { sigmaOf } from "../model/shape.ts";
import { without } from "./moves.ts";
import { echoAt } from "./partners.ts";

/** The segments of the steepest up and down sweeps. */
export function steepestPair({ projections }: Problem): [up: number, down: number] {
  const slopes = projections.map(({ slope }) => slope);
  return [slopes.indexOf(Math.min(...slopes)), slopes.indexOf(Math.max(...slopes))];
}

/** Whether two echoes lie in one order of range in the up sweep, and in the other in the down sweep. Two kinds at one range always do, and do not count. */
export function cross(problem: Problem, a: Component, b: Component): boolean {
  if (a.only >= 0 || b.only >= 0 || unlikeKinds(problem, a, b) === 1) return false;
  const [up, down] = steepestPair(problem).map((s) =>
    (a.lines[s].centre - b.lines[s].centre) * problem.projections[s].slope
  );
  return up * down < 0;
}

/** The components that may belong to a region. Aircraft and meteors are too narrow. */
export function diffuse(components: readonly Component[]): Component[] {
  return components.filter(({ lines }) => narrowness(lines[0].variance) < 0.5);
}

/** The running share of some components' logarithmic profile in one spectrum, outward from 0 Hz, at the bins' edges. */
function cumulative(
  problem: Problem,
  segment: number,
  components: readonly Component[],
): { at: number[]; sums: number[] } {
  const { base, floor, gain, slope } = problem.projections[segment], { from, to } = binsOf(components, segment);
  const model = drawComponents(problem, segment, components, scratch("order", 0, problem.size));
  const step = slope < 0 ? -1 : 1, first = slope < 0 ? to - 1 : from, at = [first - step / 2], sums = [0];
  for (let i = first; i >= from && i < to; i += step) {
    at.push(i + step / 2);
    // The logarithm lets a faint lump count nearly as much as a bright one, as it does in the likelihood.
    sums.push(sums[sums.length - 1] + Math.log1p((model[i] - base[i]) / (gain * floor[i])) + 1e-9);
  }
  return { at, sums: sums.map((sum) => sum / sums[sums.length - 1]) };
}

/** The `y` that goes with an `x`, where `xs` runs one way. */
function interpolate(xs: readonly number[], ys: readonly number[], x: number): number {
  const sign = Math.sign(xs[xs.length - 1] - xs[0]), found = xs.findIndex((value) => sign * (value - x) >= 0);
  const i = found < 0 ? xs.length - 1 : Math.max(1, found);
  return ys[i - 1] + (ys[i] - ys[i - 1]) * (x - xs[i - 1]) / (xs[i] - xs[i - 1]);
}

/** The model in which `some` of the components are paired anew in order, from their lines in one of the steepest sweeps. */
export function inOrder(
  problem: Problem,
  some: readonly Component[],
  all: readonly Component[],
  source: 0 | 1,
): Component[] | undefined {
  const pair = steepestPair(problem), [own, other] = [pair[source], pair[1 - source]];
  const lines = some.flatMap((component): PlacedLine | [] => lineIn(component, own) ?? []);
  const [from, to] = [own, other].map((segment) => cumulative(problem, segment, some));
  if (from.at.length < 3 || to.at.length < 3) return undefined;
  const partner = (centre: number) => interpolate(to.sums, to.at, interpolate(from.at, from.sums, centre));
  const rate = problem.projections[other].slope - problem.projections[own].slope;
  const echoes = lines.map((line) => {
    const centre = [-0.5, 0, 0.5].reduce((sum, away) => sum + partner(line.centre + away * sigmaOf(line)) / 3, 0);
    return { ...echoAt(problem, (centre - line.centre) / rate, line), unequal: lines.length > 1 };
  });
  return refit(problem, echoes, without(all, ...some), some);
}
