// Types I and II often come from one range. The broad line of Type II then hides the other in its flank, and one
// Gaussian follows their sum so well that no residue shows where a second should go.

import {
  type Component,
  componentOf,
  DOPPLER,
  EXTENT,
  likelihoodRatios,
  POWER,
  RANGE,
  total,
  touch,
  WIDTH,
} from "../model/components.ts";
import { unlikeKinds } from "../model/flow.ts";
import { refit } from "../model/optimise.ts";
import type { Problem } from "../model/problem.ts";
import { square } from "../../numerics/statistics.ts";
import { without } from "./moves.ts";

/** Type I usually moves at this many times a wind of 100 m/s. */
const ION_ACOUSTIC = 3.6;

/** Since its place is known beforehand, the second kind needs this many nats less than an echo that may lie anywhere. */
export const KNOWN_PLACE = 6;

/** What it must add to the log-likelihood to be a candidate. */
const LEAST_GAIN = 3.5;

const logLikelihood = (problem: Problem, model: readonly Component[]): number =>
  total(likelihoodRatios(problem, model, []));

/** What some components add to the log-likelihood, when the others may move to fill their place. */
export function gainOverRefit(problem: Problem, some: readonly Component[], all: readonly Component[]): number {
  return logLikelihood(problem, all) - logLikelihood(problem, refit(problem, [], without(all, ...some), some));
}

function split(problem: Problem, host: Component, side: number): Component[] {
  const wind = problem.wind!, p = host.parameters, doppler = side * ION_ACOUSTIC * wind;
  const slow = Math.max(-wind, Math.min(wind, p[DOPPLER] - side * 0.2 * wind));
  const share = Math.max(0.05, Math.min(0.7, (p[DOPPLER] - slow) / (doppler - slow)));
  const made = (dopplerBins: number, width: number, part: number) =>
    componentOf(problem, {
      ...host,
      tailed: false,
      parameters: p.map((value, k) =>
        k >= POWER ? value + Math.log(part) : [value, dopplerBins, width, p[EXTENT], 0, 0][k]
      ),
    });
  return [
    made(slow, p[WIDTH] * (1 - share / 2), 1 - share),
    made(doppler, square((problem.separable ? 0.45 : 0.85) * wind), share),
  ];
}

/** Tries a Type I line within each broad, slow echo that stands alone. */
export function withSecondKinds(problem: Problem, start: Component[]): Component[] {
  const { wind } = problem;
  let components = start;
  for (const host of wind ? start : []) {
    const p = host.parameters, others = without(components, host);
    const broad = p[WIDTH] > square(1.2 * wind!) && p[WIDTH] < square(4 * wind!) && Math.abs(p[DOPPLER]) < 3 * wind!;
    const crowded = others.some((other) =>
      touch(host, other) && Math.abs(other.parameters[RANGE] - p[RANGE]) < 5 * wind!
    );
    if (host.only >= 0 || !broad || crowded || !components.includes(host)) continue;
    let most = logLikelihood(problem, components) + LEAST_GAIN;
    for (const side of [-1, 1].filter((side) => side * p[DOPPLER] > -1.3 * wind!)) {
      const trial = refit(problem, split(problem, host, side), others), [slow, fast] = trial.slice(-2);
      const value = logLikelihood(problem, trial), [, d, width, extent] = fast.parameters;
      const plausible = Math.abs(d) < 1.4 * ION_ACOUSTIC * wind! && width + extent > square(0.15 * wind!) &&
        Math.abs(fast.parameters[RANGE] - slow.parameters[RANGE]) < wind!;
      if (value > most && plausible && unlikeKinds(problem, slow, fast) === 1) most = value, components = trial;
    }
  }
  return components;
}
