// Echoes that are too weak for both of their lines to have been found apart.

import {
  type Component,
  likelihoodRatioOf,
  likelihoodRatios,
  negativeLogDopplerPrior,
  negativeLogShapePrior,
  singleLineOf,
  total,
} from "../model/components.ts";
import { overlapsAny, without } from "./moves.ts";
import { optimise } from "../model/optimise.ts";
import { inside, proposals } from "./partners.ts";
import type { Problem } from "../model/problem.ts";
import { seeds } from "./seeds.ts";

/** The least gain of a line that a partner is sought for, and of the echo. Neighbours in time may bear it out. */
const WEAK_LINE = 4, WEAK_ECHO = 7.5;
const MOST_SEEDS = 4;

/** A line that gains this much is no accident. It stays a single line unless a partner is fairly clear. */
export const STRONG_LINE = 50;
const CLEAR_PARTNER = 5, FAINT_PARTNER = 1;

/** The echoes that a line may belong to, best first, with the other components held fixed. */
export function completions(problem: Problem, single: Component, others: readonly Component[]): Component[] {
  const own = likelihoodRatioOf(problem, single, others);
  if (own < WEAK_LINE / 2) return [];
  return proposals(problem, single, others)
    .filter(({ rank }) => own + rank > WEAK_ECHO - 2)
    .map(({ echo }) => optimise(problem, [echo], others)[0])
    .map((echo) => {
      const each = likelihoodRatios(problem, [echo], others), gain = total(each) - negativeLogShapePrior(echo);
      return {
        echo,
        gain,
        partners: gain - Math.max(own, ...each),
        rank: gain - negativeLogDopplerPrior(problem, echo),
      };
    })
    .filter(({ echo, gain, partners }) =>
      gain >= WEAK_ECHO && partners >= (own > STRONG_LINE ? CLEAR_PARTNER : FAINT_PARTNER) && inside(problem, echo)
    )
    .sort((a, b) => b.rank - a.rank)
    .map(({ echo }) => echo);
}

/** Seeks partners in the noise for the single lines that stand alone, and then for the lines too weak to be single lines. */
export function withWeakEchoes(problem: Problem, start: Component[]): Component[] {
  let components = start;
  for (const single of start.filter((component) => component.only >= 0 && !overlapsAny(component, start))) {
    const others = without(components, single), [echo] = completions(problem, single, others);
    if (echo) components = [...others, echo];
  }
  const lines = problem.projections.flatMap((_, segment) =>
    seeds(problem, segment, components, WEAK_LINE).slice(0, MOST_SEEDS).map((line) =>
      singleLineOf(problem, segment, line)
    )
  ).map((single) => ({ single, gain: likelihoodRatioOf(problem, single, components) }));
  for (const { single } of lines.sort((a, b) => b.gain - a.gain)) {
    components = [...components, ...completions(problem, single, components).slice(0, 1)];
  }
  return components;
}
