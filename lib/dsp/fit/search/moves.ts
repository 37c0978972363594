// Changes to a window's model, each kept only if it raises the penalised likelihood.

import {
  type Component,
  componentOf,
  likelihoodRatioOf,
  likelihoodRatios,
  lineIn,
  narrowness,
  negativeLogDopplerPrior,
  negativeLogShapePrior,
  overlap,
  type PlacedLine,
  RANGE,
  singleLineOf,
  TAIL,
  total,
  touch,
} from "../model/components.ts";
import { clusters, errorsOf, refit } from "../model/optimise.ts";
import { echoAt } from "./partners.ts";
import { negativeLogFlowPrior } from "../model/flow.ts";
import type { Problem } from "../model/problem.ts";
import { broadInstead, seeds } from "./seeds.ts";
import { heightAt, sigmaOf } from "../model/shape.ts";

/** What each kind of component must gain to be worth having, in nats. */
export interface Penalties {
  readonly single: number;
  readonly echo: number;
}

const TAIL_PENALTY = 4;

/** More lines than this in one spectrum are clutter that the model does not suit. */
const MOST_LINES = 20;

/** The log-likelihood of a model over the background's, less its priors and penalties. */
export function penalisedLikelihood(problem: Problem, components: readonly Component[], penalties: Penalties): number {
  const costs = components.map((p) =>
    negativeLogShapePrior(p) + negativeLogDopplerPrior(problem, p) + (p.only < 0 ? penalties.echo : penalties.single) +
    (p.tailed ? TAIL_PENALTY : 0)
  );
  return total(likelihoodRatios(problem, components, [])) - total(costs) - negativeLogFlowPrior(problem, components);
}

/** The model that is worth most. The first wins a tie. */
export function best(problem: Problem, models: readonly Component[][], penalties: Penalties): Component[] {
  if (models.length === 1) return models[0];
  const likelihoods = models.map((components) => penalisedLikelihood(problem, components, penalties));
  return models[likelihoods.indexOf(Math.max(...likelihoods.filter(Number.isFinite)))] ?? models[0];
}

/** The components less some of them. */
export function without(components: readonly Component[], ...some: Component[]): Component[] {
  return components.filter((component) => !some.includes(component));
}

/** Such a tone must lie exactly on a bin, which is this unlikely, in nats for each line. */
const ON_A_BIN = 5;

/** Tries a broad line in place of each component that has ended as a tone far stronger than the data. */
export function broadened(problem: Problem, start: Component[], penalties: Penalties): Component[] {
  let components = start;
  for (const component of start) {
    const lines = component.lines.flatMap((line) => broadInstead(problem, line) ?? []);
    if (2 * lines.length < component.lines.length || !components.includes(component)) continue;
    const broad = component.only < 0
      ? echoAt(problem, component.parameters[RANGE], lines[0])
      : singleLineOf(problem, component.only, lines[0]);
    const trial = refit(problem, [broad], without(components, component), [component]);
    if (
      penalisedLikelihood(problem, trial, penalties) + ON_A_BIN * lines.length >
        penalisedLikelihood(problem, components, penalties)
    ) {
      components = pruned(problem, trial, penalties);
    }
  }
  return components;
}

/** Adds single lines for what the model leaves unexplained. It gives back the same list if there is nothing. */
export function withSingleLines(
  problem: Problem,
  start: Component[],
  penalties: Penalties,
  rounds: number,
): Component[] {
  let components = start;
  for (let segment = 0; segment < problem.projections.length; segment++) {
    for (let round = 0; round < rounds; round++) {
      const room = Math.max(0, MOST_LINES - components.filter((component) => lineIn(component, segment)).length);
      const found = seeds(problem, segment, components, 0.75 * penalties.single).slice(0, room);
      let grown = components;
      for (const group of clusters(found.map((line) => singleLineOf(problem, segment, line)))) {
        const trial = broadened(problem, refit(problem, group, grown), penalties);
        const weak = trial.filter((p) =>
          p.only >= 0 && !grown.includes(p) && likelihoodRatioOf(problem, p, trial) < penalties.single
        );
        const kept = weak.length ? refit(problem, [], without(trial, ...weak), weak) : trial;
        if (kept.length > grown.length) grown = kept;
      }
      if (grown === components) break;
      components = grown;
    }
  }
  return components;
}

/** A component may be needless if its power is within about this many standard errors of zero. */
const DOUBTFUL_SIGMAS = 7;

/** The model without the components that do not earn their penalty. Components that are also in `settled` are not questioned. */
export function pruned(
  problem: Problem,
  start: Component[],
  penalties: Penalties,
  settled: readonly Component[] = [],
): Component[] {
  for (let components = start;;) {
    const doubtful = clusters(components).flatMap((group) => {
      if (group.every((component) => settled.includes(component))) return [];
      if (group.length > 1) {
        return errorsOf(problem, group).map((e, j) => ({ component: group[j], sigmas: 1 / e.logPower }));
      }
      return likelihoodRatioOf(problem, group[0], []) < (group[0].only < 0 ? penalties.echo : penalties.single)
        ? [{ component: group[0], sigmas: 0 }]
        : [];
    }).filter(({ component, sigmas }) => !(sigmas > DOUBTFUL_SIGMAS) && !settled.includes(component));
    const before = components;
    for (const { component } of doubtful.sort((a, b) => a.sigmas - b.sigmas)) {
      components = best(problem, [before, refit(problem, [], without(before, component), [component])], penalties);
      if (components !== before) break;
    }
    if (components === before) return components;
  }
}

/** A component with Lorentzian tails of this share, or with none. */
function withTail(problem: Problem, component: Component, tail: number): Component {
  return componentOf(problem, { ...component, parameters: component.parameters.with(TAIL, tail), tailed: tail > 0 });
}

/** Whether a component may be no more than the skirts of a taller one. */
function skirts(component: Component, host: Component): boolean {
  return component.lines.every((line) => {
    const core = lineIn(host, line.segment);
    if (!core || !overlap(core, line)) return false;
    const apart = Math.abs(line.centre - core.centre), tallest = heightAt(core, core.centre);
    if (apart < 0.7 * sigmaOf(line)) return line.variance > core.variance && heightAt(line, line.centre) < 3 * tallest;
    return heightAt(line, line.centre) < 1.5 * heightAt({ ...core, tail: 1 }, line.centre) && apart < 8 * sigmaOf(core);
  });
}

/** Tries Lorentzian tails in place of the components that lie around a taller one, and none in place of small tails. */
export function withTails(problem: Problem, start: Component[], penalties: Penalties): Component[] {
  let components = start;
  for (let tries = start.length, queue = [...start]; tries > 0 && queue.length;) {
    const host = queue.pop()!, around = without(components, host).filter((component) => skirts(component, host));
    const rest = without(components, host), models = [components];
    if (around.length) {
      const tailed = withTail(problem, host, Math.max(0.3, host.parameters[TAIL]));
      models.push(refit(problem, [tailed], without(rest, ...around), around));
      if (around.length > 1) models.push(pruned(problem, refit(problem, [tailed], rest), penalties));
    }
    if (host.tailed && host.parameters[TAIL] < 0.3) models.push(refit(problem, [withTail(problem, host, 0)], rest));
    const chosen = best(problem, models, penalties);
    if (chosen !== components) tries--, queue = [...components = chosen];
  }
  return components;
}

/** Tries Lorentzian tails on the taller components around one, in its place. */
export function withTailsForSkirts(problem: Problem, start: Component[], penalties: Penalties): Component[] {
  let components = start;
  const tailAt = (host: Component, line: PlacedLine) => {
    const core = lineIn(host, line.segment);
    const taller = core && heightAt(core, core.centre) > 2 * heightAt(line, line.centre);
    return taller ? heightAt({ ...core, tail: 1 }, line.centre) / heightAt(line, line.centre) : 0;
  };
  for (const component of start) {
    if (!components.includes(component) || component.lines.some((line) => narrowness(line.variance) > 0.1)) continue;
    const hosts = without(components, component).filter((host) =>
      component.lines.some((line) => tailAt(host, line) > 0.15)
    );
    if (component.lines.some((line) => total(hosts.map((host) => tailAt(host, line))) < 0.3)) continue;
    const tailed = hosts.map((host) => withTail(problem, host, Math.max(0.3, host.parameters[TAIL])));
    components = best(problem, [
      components,
      refit(problem, tailed, without(components, component, ...hosts), [component]),
    ], penalties);
  }
  return components;
}

/** The model with a new echo in it. The single lines under its lines give up the power that it takes. */
export function withEcho(problem: Problem, echo: Component, others: readonly Component[]): Component[] {
  const removed: Component[] = [], reduced: Component[] = [];
  for (const line of echo.lines) {
    const under = others.filter((component) => component.only === line.segment)
      .map((component) => ({
        component,
        apart: Math.abs(component.lines[0].centre - line.centre) / Math.max(sigmaOf(line), sigmaOf(component.lines[0])),
      }))
      .filter(({ component, apart }) => apart < 1.5 && sigmaOf(component.lines[0]) > sigmaOf(line) / 3)
      .sort((a, b) => a.apart - b.apart)[0]?.component;
    if (!under) continue;
    removed.push(under);
    const [own] = under.lines, left = own.power - line.power;
    const blended = left > (echo.unequal ? Infinity : 0.6 * line.power * (1 + 4 / (1 + 4 * line.variance)));
    if (blended) reduced.push(singleLineOf(problem, line.segment, { ...own, power: left }));
  }
  return refit(problem, [echo, ...reduced], without(others, ...removed), removed);
}

/** Whether a component shares bins with any of the others. */
export function overlapsAny(component: Component, components: readonly Component[]): boolean {
  return components.some((other) => other !== component && touch(component, other));
}
