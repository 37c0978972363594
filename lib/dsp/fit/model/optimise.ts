// Maximum likelihood by Fisher scoring, with Levenberg and Marquardt's damping.

import { factorise, solve } from "../../numerics/cholesky.ts";
import { square } from "../../numerics/statistics.ts";
import { scratch } from "../../numerics/arrays.ts";
import { type Component, componentOf, DOPPLER, EXTENT, POWER, RANGE, SHEAR, TAIL, touch, WIDTH } from "./components.ts";
import type { Problem } from "./problem.ts";
import { Scoring } from "./scoring.ts";
import { BIN_VARIANCE } from "./shape.ts";

/** A tone that is exactly on a bin would leave its neighbours with no power at all. */
export const LEAST_VARIANCE = 0.002;
const MOST_ITERATIONS = 25;

/** Iteration stops when a step would gain less than this many nats. */
export const ROUGH = 0.15, FINE = 0.005;

function lowest(parameter: number): number {
  return parameter === WIDTH ? LEAST_VARIANCE : parameter === EXTENT || parameter === TAIL ? 0 : -Infinity;
}

/** The greatest variance of a width or an extent. A line that reaches it is a change in the floor. */
export function broadest(problem: Problem): number {
  return square(problem.size / 16);
}

function highest(problem: Problem, parameter: number): number {
  return parameter === WIDTH || parameter === EXTENT ? broadest(problem) : parameter === TAIL ? 1 : Infinity;
}

/** Takes a step, cut back to where the model is still nearly linear in it. */
function stepped(problem: Problem, component: Component, index: readonly number[], step: Float64Array): Component {
  const p = component.parameters, variance = p[WIDTH] + p[EXTENT] + BIN_VARIANCE;
  let excess = 1;
  for (let k = 0; k < p.length; k++) {
    if (index[k] < 0) continue;
    const change = step[index[k]];
    const most = k === RANGE || k === DOPPLER
      ? Math.sqrt(variance)
      : k === WIDTH || k === EXTENT
      ? (change > 0 ? 1.5 : 0.7) * variance
      : k === SHEAR || k === TAIL
      ? 0.5
      : 1.5;
    excess = Math.max(excess, Math.abs(change) / most);
  }
  const parameters = p.slice();
  for (let k = 0; k < p.length; k++) {
    if (index[k] >= 0) {
      parameters[k] = Math.max(lowest(k), Math.min(highest(problem, k), p[k] + step[index[k]] / excess));
    }
  }
  return componentOf(problem, {
    only: component.only,
    parameters,
    tailed: component.tailed,
    unequal: component.unequal,
  });
}

/** Holds the parameters that lie on a bound and are pushed against it. */
function holdAtBounds({ index, score, information, order, problem }: Scoring, components: readonly Component[]): void {
  for (let j = 0; j < components.length; j++) {
    for (let k = WIDTH; k < POWER; k++) {
      const at = index[j][k], value = components[j].parameters[k];
      if (at < 0 || !(score[at] < 0 ? value <= lowest(k) : value >= highest(problem, k))) continue;
      score[at] = 0;
      information[at * order + at] *= 1e12;
    }
  }
}

/** The best values of `start` near where they are, with `others` held fixed. */
export function optimise(
  problem: Problem,
  start: readonly Component[],
  others: readonly Component[],
  tolerance = ROUGH,
): Component[] {
  const scoring = new Scoring(problem, start, others), { order, score, information, index } = scoring;
  const factor = scratch("factor", 0, order * order), step = scratch("step", 0, order);
  let components = [...start], gain = scoring.gain(components), damping = 1e-3, moved = true;
  for (let iteration = 0; iteration < MOST_ITERATIONS && damping < 1e3; iteration++) {
    if (moved) scoring.differentiate(), holdAtBounds(scoring, components);
    moved = false;
    if (factorise(factor, information, order, damping)) {
      let expected = 0;
      for (let k = 0; k < order; k++) step[k] = score[k];
      solve(factor, order, step);
      for (let k = 0; k < order; k++) expected += step[k] * score[k] / 2;
      if (expected < tolerance) break;
      const trial: Component[] = [];
      for (let j = 0; j < components.length; j++) trial.push(stepped(problem, components[j], index[j], step));
      const trialGain = scoring.gain(trial);
      if (trialGain > gain) components = trial, gain = trialGain, moved = true;
    }
    damping = moved ? damping / 5 : Math.max(0.1, 6 * damping);
  }
  return components;
}

/** The whole model, after fitting `changed` together with those of `others` that touch them or `removed`. */
export function refit(
  problem: Problem,
  changed: readonly Component[],
  others: readonly Component[],
  removed: readonly Component[] = [],
): Component[] {
  const near = others.filter((other) => [...changed, ...removed].some((component) => touch(component, other)));
  const far = others.filter((other) => !near.includes(other));
  return near.length + changed.length ? [...far, ...optimise(problem, [...near, ...changed], far)] : far;
}

/** The components, in groups that share no bins with each other. */
export function clusters(components: readonly Component[]): Component[][] {
  return components.reduce<Component[][]>((groups, component) => {
    const joined = groups.filter((group) => group.some((other) => touch(component, other)));
    return [...groups.filter((group) => !joined.includes(group)), [...joined.flat(), component]];
  }, []);
}

/** Standard errors, from the inverse of the Fisher information. */
export interface Errors {
  readonly range: number;
  readonly doppler: number;
  /** Of the two variances. */
  readonly width: number;
  readonly extent: number;
  /** Of the mean log power. A component whose power others could take over has a large one. */
  readonly logPower: number;
}

/** The errors of the components of one cluster. */
export function errorsOf(problem: Problem, components: readonly Component[]): Errors[] {
  const scoring = new Scoring(problem, components, []), { order, information } = scoring;
  scoring.gain(components);
  scoring.differentiate();
  const factor = scratch("factor", 0, order * order), x = scratch("step", 0, order);
  const solvable = factorise(factor, information, order, 1e-9);
  function errorOfMean(unknowns: readonly number[]): number {
    const free = unknowns.filter((at) => at >= 0);
    if (!solvable) return Infinity;
    x.fill(0, 0, order);
    for (const at of free) x[at] = 1 / free.length;
    solve(factor, order, x);
    return Math.sqrt(free.reduce((sum, at) => sum + x[at] / free.length, 0));
  }
  return scoring.index.map((index) => ({
    range: errorOfMean([index[RANGE]]),
    doppler: errorOfMean([index[DOPPLER]]),
    width: errorOfMean([index[WIDTH]]),
    extent: errorOfMean([index[EXTENT]]),
    logPower: errorOfMean(index.slice(POWER)),
  }));
}
