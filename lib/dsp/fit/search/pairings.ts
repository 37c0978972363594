// The other ways in which a window's lines could pair up. With one triangle, only shape and strength tell them apart.

import {
  type Component,
  componentOf,
  likelihoodRatios,
  lineIn,
  negativeLogDopplerPrior,
  type PlacedLine,
  POWER,
  singleLineOf,
  total,
} from "../model/components.ts";
import { best, overlapsAny, penalisedLikelihood, without } from "./moves.ts";
import { refit } from "../model/optimise.ts";
import { echoAt, inside, mismatch } from "./partners.ts";
import type { Problem } from "../model/problem.ts";
import { cross, diffuse, steepestPair } from "./order.ts";
import { orderedModels, PENALTIES } from "./search.ts";
import { sigmaOf } from "../model/shape.ts";
import { completions } from "./weak.ts";

/** A model, and its log-likelihood plus a constant of the window's. Doppler shifts are not yet charged for. */
export interface Pairing {
  readonly components: Component[];
  readonly penalisedLikelihood: number;
}

/** A pairing that is less likely than the best by this many nats is forgotten. */
const WITHIN = 16;
const MOST_PAIRINGS = 8, MOST_TRIALS = 24;

/** Lines are exchanged only if they are roughly this alike. */
const ALIKE = 6;

/** The echo through two lines. */
function through(problem: Problem, kept: PlacedLine, taken: PlacedLine, unequal: boolean): Component {
  const [from, to] = [kept, taken].map(({ segment }) => problem.projections[segment].slope);
  const echo = echoAt(problem, (taken.centre - kept.centre) / (to - from), kept);
  return componentOf(problem, {
    ...echo,
    unequal,
    parameters: echo.parameters.with(POWER + taken.segment, Math.log(taken.power)),
  });
}

/** The pairs of components that result when two exchange their lines in one of the two steepest sweeps. */
function* exchanges(
  problem: Problem,
  components: readonly Component[],
): Generator<{ old: Component[]; fresh: Component[] }> {
  const slopes = problem.projections.map(({ slope }) => slope), [up, down] = steepestPair(problem);
  const firm = new Set(
    components.filter((component) => Math.max(...likelihoodRatios(problem, [component], [])) >= SURE_LINE),
  );
  for (const [i, echo] of components.entries()) {
    for (const [j, other] of components.entries()) {
      if (echo.only >= 0 || (other.only < 0 && j <= i) || !(firm.has(echo) || firm.has(other))) continue;
      const [moved, stays] = other.only === up ? [up, down] : [down, up];
      const mine = echo.lines[moved], theirs = lineIn(other, moved), unequal = echo.unequal || other.unequal;
      if (!theirs || (!unequal && mismatch({ ...mine, centre: theirs.centre }, theirs) > ALIKE)) continue;
      const fresh = [
        through(problem, echo.lines[stays], theirs, unequal),
        other.only < 0 ? through(problem, other.lines[stays], mine, unequal) : singleLineOf(problem, moved, mine),
      ];
      // Each further spectrum must have a line where the new echoes would put one.
      const borneOut = (line: PlacedLine) =>
        line.segment === up || line.segment === down || !slopes[line.segment] ||
        components.some((component) =>
          Math.abs((lineIn(component, line.segment)?.centre ?? Infinity) - line.centre) < 2 * sigmaOf(line)
        );
      if (
        fresh.every((component) =>
          component.only >= 0 || (inside(problem, component) && component.lines.every(borneOut))
        )
      ) {
        yield { old: [echo, other], fresh };
      }
    }
  }
}

/** The pairs of echoes that result when a single line takes its partner from an echo's stronger line. */
function* sharings(
  problem: Problem,
  components: readonly Component[],
): Generator<{ old: Component[]; fresh: Component[] }> {
  const pair = steepestPair(problem);
  for (const single of components.filter(({ only }) => pair.includes(only))) {
    for (const host of components.filter(({ only }) => only < 0)) {
      const own = host.lines[single.only], shared = host.lines[pair[1 - pair.indexOf(single.only)]];
      const fresh = [own, single.lines[0]].map((line) =>
        through(problem, line, { ...shared, power: line.power }, false)
      );
      if (shared.power > own.power && inside(problem, fresh[1])) yield { old: [host, single], fresh };
    }
  }
}

/** An echo has other partners tried if one line gains at least the first of these, and the rest less than the second. */
const SURE_LINE = 8, UNSURE_PARTNERS = 12;

/** The other places that an echo with one clear line could be. */
function* repartnerings(
  problem: Problem,
  components: readonly Component[],
): Generator<{ old: Component[]; fresh: Component[] }> {
  for (const echo of components.filter((component) => component.only < 0)) {
    const others = without(components, echo),
      each = likelihoodRatios(problem, [echo], others),
      most = Math.max(...each);
    if (most < SURE_LINE || total(each) - most > UNSURE_PARTNERS) continue;
    const line = echo.lines[each.indexOf(most)];
    for (const other of completions(problem, singleLineOf(problem, line.segment, line), others)) {
      yield { old: [echo], fresh: [other] };
    }
  }
}

function alike(a: readonly Component[], b: readonly Component[]): boolean {
  const same = (x: Component, y: Component) =>
    x.only === y.only &&
    x.lines.every((line, s) => Math.abs(line.centre - y.lines[s].centre) < sigmaOf(line) / 2 + 0.3);
  return a.every((x) => b.some((y) => same(x, y))) && b.every((y) => a.some((x) => same(x, y)));
}

/** The likely pairings, best first. `byDirection` is how many nats the lines' directions may yet add to one. */
export function pairings(problem: Problem, start: Component[], byDirection = 0): Pairing[] {
  if (!problem.ranging || !start.length) return [{ components: start, penalisedLikelihood: 0 }];
  const found = [{ components: start, penalisedLikelihood: penalisedLikelihood(problem, start, PENALTIES) }];
  const lumps = diffuse(start);
  // Exchanges reach every pairing of lines that stand alone. Lines of several components need the whole reordered.
  if (
    lumps.some((a) => overlapsAny(a, lumps)) &&
    lumps.some((a) => a.only >= 0 || lumps.some((b) => cross(problem, a, b)))
  ) {
    const components = best(problem, orderedModels(problem, lumps, start), PENALTIES);
    if (components) {
      found.push({ components, penalisedLikelihood: penalisedLikelihood(problem, components, PENALTIES) });
    }
  }
  const top = () => Math.max(...found.map((pairing) => pairing.penalisedLikelihood));
  for (let next = 0; next < found.length && found.length < MOST_TRIALS; next++) {
    if (found[next].penalisedLikelihood < top() - WITHIN) continue;
    const changes = [
      ...exchanges(problem, found[next].components),
      ...next ? [] : repartnerings(problem, start),
      ...byDirection ? sharings(problem, found[next].components) : [],
    ];
    for (const { old, fresh } of changes) {
      const rest = without(found[next].components, ...old);
      if (found.length >= MOST_TRIALS || found.some(({ components }) => alike(components, [...rest, ...fresh]))) {
        continue;
      }
      const components = refit(problem, fresh, rest);
      if (!found.some((other) => alike(other.components, components))) {
        found.push({ components, penalisedLikelihood: penalisedLikelihood(problem, components, PENALTIES) });
      }
    }
  }
  const most = top();
  return found
    .filter(({ penalisedLikelihood }) => penalisedLikelihood >= most - WITHIN - byDirection).sort((a, b) =>
      b.penalisedLikelihood - a.penalisedLikelihood
    ).slice(0, MOST_PAIRINGS).map((
      { components, penalisedLikelihood },
    ) => ({
      components,
      penalisedLikelihood: penalisedLikelihood - most +
        total(components.map((component) => negativeLogDopplerPrior(problem, component))),
    }));
}
