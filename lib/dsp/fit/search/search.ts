// From a window's spectra to the set of echoes that explains them: first lines, then their pairing, then weak echoes.

import { type Component, componentOf, negativeLogShapePrior, POWER, singleLineOf, touch } from "../model/components.ts";
import {
  best,
  broadened,
  overlapsAny,
  penalisedLikelihood,
  type Penalties,
  pruned,
  withEcho,
  without,
  withSingleLines,
  withTails,
  withTailsForSkirts,
} from "./moves.ts";
import { withSecondKinds } from "./mixed.ts";
import { cross, diffuse, inOrder } from "./order.ts";
import { clusters, refit } from "../model/optimise.ts";
import { echoAt, proposals, rangesOf } from "./partners.ts";
import type { Problem } from "../model/problem.ts";
import { withWeakEchoes } from "./weak.ts";

/** An echo costs more than a single line, so that one line cannot become an echo without a partner. */
export const PENALTIES: Penalties = { single: 16, echo: 22 };

/** For what is left: here two strong lines pair even if they are unlike. */
const LENIENT: Penalties = { single: 26, echo: 33 };

/** One line with tails is preferred to several without, even where it fits a little worse. */
const TAILS_FIRST: Penalties = { single: 40, echo: 46 };

/** A pairing in order is not pursued if it starts this many nats behind. */
const HOPELESS = 150;

function samePlace(a: Component, b: Component): boolean {
  return a.only === b.only &&
    Math.abs(a.lines[0].centre - b.lines[0].centre) < 0.5 + Math.sqrt(a.lines[0].variance) / 2;
}

/** Turns single lines into echoes, strongest first. `candidates` gives the echoes to try for one. */
function paired(
  problem: Problem,
  start: Component[],
  penalties: Penalties,
  candidates: (single: Component, others: Component[]) => Component[],
): Component[] {
  let components = start;
  const tried: Component[] = [];
  while (tried.length < 40) {
    const waiting = components.filter((component) =>
      component.only >= 0 && !tried.some((other) => samePlace(component, other))
    );
    if (!waiting.length) break;
    const single = waiting.reduce((a, b) => b.lines[0].power > a.lines[0].power ? b : a);
    tried.push(single);
    const trials = candidates(single, without(components, single)).map((echo) => {
      const trial = withEcho(problem, echo, components);
      const fresh = trial.filter((component) => !components.includes(component));
      const clean = fresh.length === 1 && negativeLogShapePrior(fresh[0]) < 3 &&
        trial.length + echo.lines.length - 1 === components.length;
      return clean ? trial : pruned(problem, withSingleLines(problem, trial, penalties, 1), penalties, components);
    });
    const echoCount = (model: Component[]) => model.filter((component) => component.only < 0).length;
    components = best(
      problem,
      [components, ...trials.filter((trial) => echoCount(trial) >= echoCount(components))],
      penalties,
    );
  }
  return components;
}

/** Echoes through a single line and each single line of another slope, with each line at its own power. */
function unequalEchoes(problem: Problem, single: Component, others: readonly Component[]): Component[] {
  const [line] = single.lines, [nearest, farthest] = rangesOf(problem, line);
  const slopeOf = (component: Component) => problem.projections[component.only].slope;
  return others.filter((other) => other.only >= 0 && slopeOf(other) !== slopeOf(single))
    .map((other) => ({ other, range: (other.lines[0].centre - line.centre) / (slopeOf(other) - slopeOf(single)) }))
    .filter(({ range }) => range >= nearest && range <= farthest)
    .sort((a, b) => b.other.lines[0].power - a.other.lines[0].power)
    .slice(0, 3)
    .map(({ other, range }) => {
      const echo = echoAt(problem, range, line);
      const parameters = echo.parameters.with(POWER + other.only, Math.log(other.lines[0].power));
      return componentOf(problem, { ...echo, parameters, unequal: true });
    });
}

/** Lets echoes take in the single lines that lie on their lines. */
function withUnequalLines(problem: Problem, start: Component[]): Component[] {
  let components = start;
  for (let i = 0; i < components.length; i++) {
    const echo = components[i],
      guests = components.filter((component) => component.only >= 0 && touch(component, echo));
    if (echo.only >= 0 || echo.unequal || !guests.length) continue;
    const trial = refit(problem, [{ ...echo, unequal: true }], without(components, echo, ...guests), guests);
    if (best(problem, [components, trial], LENIENT) === trial) components = trial, i = -1;
  }
  return components;
}

/** Takes each echo that shares bins apart into its lines, and pairs them afresh. */
function repaired(problem: Problem, start: Component[], pair: (components: Component[]) => Component[]): Component[] {
  let components = start;
  for (const old of start.filter((component) => component.only < 0 && overlapsAny(component, start))) {
    const echo = components.find((component) => samePlace(component, old));
    if (!echo) continue;
    const troubled = negativeLogShapePrior(echo) > 4 ||
      components.some((component) => component.only >= 0 && touch(component, echo));
    if (!troubled) continue;
    const lines = echo.lines.map((line) => singleLineOf(problem, line.segment, line));
    const apart = pruned(problem, refit(problem, lines, without(components, echo)), PENALTIES);
    const trial = pair(withSingleLines(problem, apart, PENALTIES, 2));
    if (penalisedLikelihood(problem, trial, PENALTIES) > penalisedLikelihood(problem, components, PENALTIES) + 0.5) {
      components = trial;
    }
  }
  return components;
}

/** The components that selectModel a window. For plain CW they are all single lines. */
export function selectModel(problem: Problem): Component[] {
  let components = withSingleLines(problem, [], PENALTIES, 5);
  if (components.some((component) => component.tailed || overlapsAny(component, components))) {
    components = withTails(problem, pruned(problem, components, PENALTIES), TAILS_FIRST);
  }
  if (!problem.ranging) return components;
  const pair = (model: Component[]) => pairedByProposals(problem, model);
  components = pair(components);
  if (components.some((component) => overlapsAny(component, components))) {
    components = pair(withSingleLines(problem, components, PENALTIES, 2));
    components = withTails(problem, repaired(problem, components, pair), PENALTIES);
  }
  if (components.some((component) => component.only >= 0)) {
    components = withUnequalLines(
      problem,
      paired(problem, components, LENIENT, (single, others) => unequalEchoes(problem, single, others)),
    );
  }
  for (const group of clusters(diffuse(components))) {
    const tidy = group.every((a) => a.only < 0 && !group.some((b) => cross(problem, a, b)));
    if (tidy || group.length < 2 || !group.every((component) => components.includes(component))) continue;
    components = best(problem, [components, ...orderedModels(problem, group, components)], PENALTIES);
  }
  components = withSecondKinds(problem, broadened(problem, components, PENALTIES));
  return withTailsForSkirts(problem, withWeakEchoes(problem, components), PENALTIES);
}

function pairedByProposals(problem: Problem, model: Component[]): Component[] {
  return paired(
    problem,
    model,
    PENALTIES,
    (single, others) => proposals(problem, single, others).map(({ echo }) => echo),
  );
}

/** The models in which some of the components are paired anew in order, and what that leaves over is explained. */
export function orderedModels(problem: Problem, some: readonly Component[], all: readonly Component[]): Component[][] {
  const worst = penalisedLikelihood(problem, all, PENALTIES) - HOPELESS;
  return ([0, 1] as const).flatMap((source) => {
    const ordered = inOrder(problem, some, all, source);
    if (!ordered || penalisedLikelihood(problem, ordered, PENALTIES) < worst) return [];
    const lean = pruned(problem, ordered, PENALTIES), grown = withSingleLines(problem, lean, PENALTIES, 1);
    return grown === lean ? [lean] : [lean, pruned(problem, pairedByProposals(problem, grown), PENALTIES)];
  });
}
