// The other ways in which a window's lines could pair up. With one triangle, only shape and strength tell them apart.

import { gains, lineIn, orphanOf, type Part, partOf, type PlacedLine, POWER, surprise, total } from "./model.ts";
import { without, worth } from "./moves.ts";
import { refit } from "./optimise.ts";
import { echoAt, inside, unlikeness } from "./partners.ts";
import type { Problem } from "./problem.ts";
import { PRICES } from "./search.ts";
import { sigmaOf } from "./shape.ts";
import { completions } from "./weak.ts";

/** A model, and its log-likelihood plus a constant of the window's. Doppler shifts are not yet charged for. */
export interface Pairing {
  readonly parts: Part[];
  readonly worth: number;
}

/** A pairing that is less likely than the best by this many nats is forgotten. */
const WITHIN = 16;
const MOST_PAIRINGS = 8, MOST_TRIALS = 24;

/** Lines are exchanged only if they are roughly this alike. */
const ALIKE = 6;

/** The echo through two lines. */
function through(problem: Problem, kept: PlacedLine, taken: PlacedLine, loose: boolean): Part {
  const [from, to] = [kept, taken].map(({ segment }) => problem.projections[segment].slope);
  const echo = echoAt(problem, (taken.centre - kept.centre) / (to - from), kept);
  return partOf(problem, {
    ...echo,
    loose,
    parameters: echo.parameters.with(POWER + taken.segment, Math.log(taken.power)),
  });
}

/** The pairs of parts that result when two exchange their lines in one of the two steepest sweeps. */
function* exchanges(problem: Problem, parts: readonly Part[]): Generator<{ old: Part[]; fresh: Part[] }> {
  const slopes = problem.projections.map(({ slope }) => slope);
  const up = slopes.indexOf(Math.min(...slopes)), down = slopes.indexOf(Math.max(...slopes));
  const firm = new Set(parts.filter((part) => Math.max(...gains(problem, [part], [])) >= SURE_LINE));
  for (const [i, echo] of parts.entries()) {
    for (const [j, other] of parts.entries()) {
      if (echo.only >= 0 || (other.only < 0 && j <= i) || !(firm.has(echo) || firm.has(other))) continue;
      const [moved, stays] = other.only === up ? [up, down] : [down, up];
      const mine = echo.lines[moved], theirs = lineIn(other, moved), loose = echo.loose || other.loose;
      if (!theirs || (!loose && unlikeness({ ...mine, centre: theirs.centre }, theirs) > ALIKE)) continue;
      const fresh = [
        through(problem, echo.lines[stays], theirs, loose),
        other.only < 0 ? through(problem, other.lines[stays], mine, loose) : orphanOf(problem, moved, mine),
      ];
      // Each further spectrum must have a line where the new echoes would put one.
      const borneOut = (line: PlacedLine) =>
        line.segment === up || line.segment === down || !slopes[line.segment] ||
        parts.some((part) =>
          Math.abs((lineIn(part, line.segment)?.centre ?? Infinity) - line.centre) < 2 * sigmaOf(line)
        );
      if (fresh.every((part) => part.only >= 0 || (inside(problem, part) && part.lines.every(borneOut)))) {
        yield { old: [echo, other], fresh };
      }
    }
  }
}

/** An echo has other partners tried if one line gains at least the first of these, and the rest less than the second. */
const SURE_LINE = 8, UNSURE_PARTNERS = 12;

/** The other places that an echo with one clear line could be. */
function* repartnerings(problem: Problem, parts: readonly Part[]): Generator<{ old: Part[]; fresh: Part[] }> {
  for (const echo of parts.filter((part) => part.only < 0)) {
    const others = without(parts, echo), each = gains(problem, [echo], others), most = Math.max(...each);
    if (most < SURE_LINE || total(each) - most > UNSURE_PARTNERS) continue;
    const line = echo.lines[each.indexOf(most)];
    for (const other of completions(problem, orphanOf(problem, line.segment, line), others)) {
      yield { old: [echo], fresh: [other] };
    }
  }
}

function alike(a: readonly Part[], b: readonly Part[]): boolean {
  const same = (x: Part, y: Part) =>
    x.only === y.only &&
    x.lines.every((line, s) => Math.abs(line.centre - y.lines[s].centre) < sigmaOf(line) / 2 + 0.3);
  return a.every((x) => b.some((y) => same(x, y))) && b.every((y) => a.some((x) => same(x, y)));
}

/** The likely pairings, best first. */
export function pairings(problem: Problem, start: Part[]): Pairing[] {
  if (!problem.ranging || !start.length) return [{ parts: start, worth: 0 }];
  const found = [{ parts: start, worth: worth(problem, start, PRICES) }];
  const top = () => Math.max(...found.map((pairing) => pairing.worth));
  for (let next = 0; next < found.length && found.length < MOST_TRIALS; next++) {
    if (found[next].worth < top() - WITHIN) continue;
    const changes = [...exchanges(problem, found[next].parts), ...next ? [] : repartnerings(problem, start)];
    for (const { old, fresh } of changes) {
      const rest = without(found[next].parts, ...old);
      if (found.length >= MOST_TRIALS || found.some(({ parts }) => alike(parts, [...rest, ...fresh]))) continue;
      const parts = refit(problem, fresh, rest);
      if (!found.some((other) => alike(other.parts, parts))) {
        found.push({ parts, worth: worth(problem, parts, PRICES) });
      }
    }
  }
  const most = top();
  return found
    .filter(({ worth }) => worth >= most - WITHIN).sort((a, b) => b.worth - a.worth).slice(0, MOST_PAIRINGS).map((
      { parts, worth },
    ) => ({ parts, worth: worth - most + total(parts.map((part) => surprise(problem, part))) }));
}
