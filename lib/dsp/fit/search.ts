// From a window's spectra to the set of echoes that explains them: first lines, then their pairing, then weak echoes.

import { orphanOf, type Part, partOf, POWER, strain, touch } from "./model.ts";
import {
  best,
  broadened,
  crowded,
  type Prices,
  pruned,
  withEcho,
  withOrphans,
  without,
  withoutHaloes,
  withTails,
  worth,
} from "./moves.ts";
import { refit } from "./optimise.ts";
import { echoAt, proposals, rangesOf } from "./partners.ts";
import type { Problem } from "./problem.ts";
import { withWeakEchoes } from "./weak.ts";

/** An echo costs more than an orphan, so that one line cannot become an echo without a partner. */
export const PRICES: Prices = { orphan: 16, echo: 22 };

/** For what is left: here two strong lines pair even if they are unlike. */
const LENIENT: Prices = { orphan: 26, echo: 33 };

/** One line with tails is preferred to several without, even where it fits a little worse. */
const TAILS_FIRST: Prices = { orphan: 40, echo: 46 };

function samePlace(a: Part, b: Part): boolean {
  return a.only === b.only &&
    Math.abs(a.lines[0].centre - b.lines[0].centre) < 0.5 + Math.sqrt(a.lines[0].variance) / 2;
}

/** Turns orphans into echoes, strongest first. `candidates` gives the echoes to try for one. */
function paired(
  problem: Problem,
  start: Part[],
  prices: Prices,
  candidates: (orphan: Part, others: Part[]) => Part[],
): Part[] {
  let parts = start;
  const tried: Part[] = [];
  while (tried.length < 40) {
    const waiting = parts.filter((part) => part.only >= 0 && !tried.some((other) => samePlace(part, other)));
    if (!waiting.length) break;
    const orphan = waiting.reduce((a, b) => b.lines[0].power > a.lines[0].power ? b : a);
    tried.push(orphan);
    const trials = candidates(orphan, without(parts, orphan)).map((echo) => {
      const trial = withEcho(problem, echo, parts);
      const fresh = trial.filter((part) => !parts.includes(part));
      const clean = fresh.length === 1 && strain(fresh[0]) < 3 && trial.length + echo.lines.length - 1 === parts.length;
      return clean ? trial : pruned(problem, withOrphans(problem, trial, prices, 1), prices, parts);
    });
    const echoCount = (model: Part[]) => model.filter((part) => part.only < 0).length;
    parts = best(problem, [parts, ...trials.filter((trial) => echoCount(trial) >= echoCount(parts))], prices);
  }
  return parts;
}

/** Echoes through an orphan and each orphan of another slope, with each line at its own power. */
function looseEchoes(problem: Problem, orphan: Part, others: readonly Part[]): Part[] {
  const [line] = orphan.lines, [nearest, farthest] = rangesOf(problem, line);
  const slopeOf = (part: Part) => problem.projections[part.only].slope;
  return others.filter((other) => other.only >= 0 && slopeOf(other) !== slopeOf(orphan))
    .map((other) => ({ other, range: (other.lines[0].centre - line.centre) / (slopeOf(other) - slopeOf(orphan)) }))
    .filter(({ range }) => range >= nearest && range <= farthest)
    .sort((a, b) => b.other.lines[0].power - a.other.lines[0].power)
    .slice(0, 3)
    .map(({ other, range }) => {
      const echo = echoAt(problem, range, line);
      const parameters = echo.parameters.with(POWER + other.only, Math.log(other.lines[0].power));
      return partOf(problem, { ...echo, parameters, loose: true });
    });
}

/** Lets echoes take in the orphans that lie on their lines. */
function loosened(problem: Problem, start: Part[]): Part[] {
  let parts = start;
  for (let i = 0; i < parts.length; i++) {
    const echo = parts[i], guests = parts.filter((part) => part.only >= 0 && touch(part, echo));
    if (echo.only >= 0 || echo.loose || !guests.length) continue;
    const trial = refit(problem, [{ ...echo, loose: true }], without(parts, echo, ...guests), guests);
    if (best(problem, [parts, trial], LENIENT) === trial) parts = trial, i = -1;
  }
  return parts;
}

/** Takes each echo that shares bins apart into its lines, and pairs them afresh. */
function reassembled(problem: Problem, start: Part[], pair: (parts: Part[]) => Part[]): Part[] {
  let parts = start;
  for (const old of start.filter((part) => part.only < 0 && crowded(part, start))) {
    const echo = parts.find((part) => samePlace(part, old));
    if (!echo) continue;
    const troubled = strain(echo) > 4 || parts.some((part) => part.only >= 0 && touch(part, echo));
    if (!troubled) continue;
    const lines = echo.lines.map((line) => orphanOf(problem, line.segment, line));
    const apart = pruned(problem, refit(problem, lines, without(parts, echo)), PRICES);
    const trial = pair(withOrphans(problem, apart, PRICES, 2));
    if (worth(problem, trial, PRICES) > worth(problem, parts, PRICES) + 0.5) parts = trial;
  }
  return parts;
}

/** The parts that explain a window. For plain CW they are all orphans. */
export function explain(problem: Problem): Part[] {
  let parts = withOrphans(problem, [], PRICES, 5);
  if (parts.some((part) => part.tailed || crowded(part, parts))) {
    parts = withTails(problem, pruned(problem, parts, PRICES), TAILS_FIRST);
  }
  if (!problem.ranging) return parts;
  const pair = (model: Part[]) =>
    paired(problem, model, PRICES, (orphan, others) => proposals(problem, orphan, others).map(({ echo }) => echo));
  parts = pair(parts);
  if (parts.some((part) => crowded(part, parts))) {
    parts = pair(withOrphans(problem, parts, PRICES, 2));
    parts = withTails(problem, reassembled(problem, parts, pair), PRICES);
  }
  if (parts.some((part) => part.only >= 0)) {
    parts = loosened(
      problem,
      paired(problem, parts, LENIENT, (orphan, others) => looseEchoes(problem, orphan, others)),
    );
  }
  return withoutHaloes(problem, withWeakEchoes(problem, broadened(problem, parts, PRICES)), PRICES);
}
