// Changes to a window's model, each kept only if it raises the penalised likelihood.

import {
  gainOf,
  gains,
  lineIn,
  narrowness,
  orphanOf,
  overlap,
  type Part,
  partOf,
  type PlacedLine,
  RANGE,
  strain,
  surprise,
  TAIL,
  total,
  touch,
} from "./model.ts";
import { clusters, errorsOf, refit } from "./optimise.ts";
import { echoAt } from "./partners.ts";
import type { Problem } from "./problem.ts";
import { broadInstead, seeds } from "./seeds.ts";
import { heightAt, sigmaOf } from "./shape.ts";

/** What each kind of part must gain to be worth having, in nats. */
export interface Prices {
  readonly orphan: number;
  readonly echo: number;
}

const TAIL_PRICE = 4;

/** More lines than this in one spectrum are clutter that the model does not suit. */
const MOST_LINES = 20;

/** The log-likelihood of a model over the background's, less its priors and prices. */
export function worth(problem: Problem, parts: readonly Part[], prices: Prices): number {
  const costs = parts.map((p) =>
    strain(p) + surprise(problem, p) + (p.only < 0 ? prices.echo : prices.orphan) + (p.tailed ? TAIL_PRICE : 0)
  );
  return total(gains(problem, parts, [])) - total(costs);
}

/** The model that is worth most. The first wins a tie. */
export function best(problem: Problem, models: readonly Part[][], prices: Prices): Part[] {
  if (models.length === 1) return models[0];
  const worths = models.map((parts) => worth(problem, parts, prices));
  return models[worths.indexOf(Math.max(...worths.filter(Number.isFinite)))] ?? models[0];
}

/** The parts less some of them. */
export function without(parts: readonly Part[], ...some: Part[]): Part[] {
  return parts.filter((part) => !some.includes(part));
}

/** Such a tone must lie exactly on a bin, which is this unlikely, in nats for each line. */
const ON_A_BIN = 5;

/** Tries a broad line in place of each part that has ended as a tone far stronger than the data. */
export function broadened(problem: Problem, start: Part[], prices: Prices): Part[] {
  let parts = start;
  for (const part of start) {
    const lines = part.lines.flatMap((line) => broadInstead(problem, line) ?? []);
    if (2 * lines.length < part.lines.length || !parts.includes(part)) continue;
    const broad = part.only < 0
      ? echoAt(problem, part.parameters[RANGE], lines[0])
      : orphanOf(problem, part.only, lines[0]);
    const trial = refit(problem, [broad], without(parts, part), [part]);
    if (worth(problem, trial, prices) + ON_A_BIN * lines.length > worth(problem, parts, prices)) {
      parts = pruned(problem, trial, prices);
    }
  }
  return parts;
}

/** Adds orphans for what the model leaves unexplained. It gives back the same list if there is nothing. */
export function withOrphans(problem: Problem, start: Part[], prices: Prices, rounds: number): Part[] {
  let parts = start;
  for (let segment = 0; segment < problem.projections.length; segment++) {
    for (let round = 0; round < rounds; round++) {
      const room = Math.max(0, MOST_LINES - parts.filter((part) => lineIn(part, segment)).length);
      const found = seeds(problem, segment, parts, 0.75 * prices.orphan).slice(0, room);
      let grown = parts;
      for (const group of clusters(found.map((line) => orphanOf(problem, segment, line)))) {
        const trial = broadened(problem, refit(problem, group, grown), prices);
        const weak = trial.filter((p) =>
          p.only >= 0 && !grown.includes(p) && gainOf(problem, p, trial) < prices.orphan
        );
        const kept = weak.length ? refit(problem, [], without(trial, ...weak), weak) : trial;
        if (kept.length > grown.length) grown = kept;
      }
      if (grown === parts) break;
      parts = grown;
    }
  }
  return parts;
}

/** A part may be needless if its power is within about this many standard errors of zero. */
const DOUBTFUL_SIGMAS = 7;

/** The model without the parts that do not earn their price. Parts that are also in `settled` are not questioned. */
export function pruned(problem: Problem, start: Part[], prices: Prices, settled: readonly Part[] = []): Part[] {
  for (let parts = start;;) {
    const doubtful = clusters(parts).flatMap((group) => {
      if (group.every((part) => settled.includes(part))) return [];
      if (group.length > 1) return errorsOf(problem, group).map((e, j) => ({ part: group[j], sigmas: 1 / e.logPower }));
      return gainOf(problem, group[0], []) < (group[0].only < 0 ? prices.echo : prices.orphan)
        ? [{ part: group[0], sigmas: 0 }]
        : [];
    }).filter(({ part, sigmas }) => !(sigmas > DOUBTFUL_SIGMAS) && !settled.includes(part));
    const before = parts;
    for (const { part } of doubtful.sort((a, b) => a.sigmas - b.sigmas)) {
      parts = best(problem, [before, refit(problem, [], without(before, part), [part])], prices);
      if (parts !== before) break;
    }
    if (parts === before) return parts;
  }
}

/** A part with Lorentzian tails of this share, or with none. */
function withTail(problem: Problem, part: Part, tail: number): Part {
  return partOf(problem, { ...part, parameters: part.parameters.with(TAIL, tail), tailed: tail > 0 });
}

/** Whether a part may be no more than the skirts of a taller one. */
function skirts(part: Part, host: Part): boolean {
  return part.lines.every((line) => {
    const core = lineIn(host, line.segment);
    if (!core || !overlap(core, line)) return false;
    const apart = Math.abs(line.centre - core.centre), tallest = heightAt(core, core.centre);
    if (apart < 0.7 * sigmaOf(line)) return line.variance > core.variance && heightAt(line, line.centre) < 3 * tallest;
    return heightAt(line, line.centre) < 1.5 * heightAt({ ...core, tail: 1 }, line.centre) && apart < 8 * sigmaOf(core);
  });
}

/** Tries Lorentzian tails in place of the parts that lie around a taller one, and none in place of small tails. */
export function withTails(problem: Problem, start: Part[], prices: Prices): Part[] {
  let parts = start;
  for (let tries = start.length, queue = [...start]; tries > 0 && queue.length;) {
    const host = queue.pop()!, around = without(parts, host).filter((part) => skirts(part, host));
    const rest = without(parts, host), models = [parts];
    if (around.length) {
      const tailed = withTail(problem, host, Math.max(0.3, host.parameters[TAIL]));
      models.push(refit(problem, [tailed], without(rest, ...around), around));
      if (around.length > 1) models.push(pruned(problem, refit(problem, [tailed], rest), prices));
    }
    if (host.tailed && host.parameters[TAIL] < 0.3) models.push(refit(problem, [withTail(problem, host, 0)], rest));
    const chosen = best(problem, models, prices);
    if (chosen !== parts) tries--, queue = [...parts = chosen];
  }
  return parts;
}

/** Tries Lorentzian tails on the taller parts around one, in its place. */
export function withoutHaloes(problem: Problem, start: Part[], prices: Prices): Part[] {
  let parts = start;
  const tailAt = (host: Part, line: PlacedLine) => {
    const core = lineIn(host, line.segment);
    const taller = core && heightAt(core, core.centre) > 2 * heightAt(line, line.centre);
    return taller ? heightAt({ ...core, tail: 1 }, line.centre) / heightAt(line, line.centre) : 0;
  };
  for (const part of start) {
    if (!parts.includes(part) || part.lines.some((line) => narrowness(line.variance) > 0.1)) continue;
    const hosts = without(parts, part).filter((host) => part.lines.some((line) => tailAt(host, line) > 0.15));
    if (part.lines.some((line) => total(hosts.map((host) => tailAt(host, line))) < 0.3)) continue;
    const tailed = hosts.map((host) => withTail(problem, host, Math.max(0.3, host.parameters[TAIL])));
    parts = best(problem, [parts, refit(problem, tailed, without(parts, part, ...hosts), [part])], prices);
  }
  return parts;
}

/** The model with a new echo in it. The orphans under its lines give up the power that it takes. */
export function withEcho(problem: Problem, echo: Part, others: readonly Part[]): Part[] {
  const removed: Part[] = [], reduced: Part[] = [];
  for (const line of echo.lines) {
    const under = others.filter((part) => part.only === line.segment)
      .map((part) => ({
        part,
        apart: Math.abs(part.lines[0].centre - line.centre) / Math.max(sigmaOf(line), sigmaOf(part.lines[0])),
      }))
      .filter(({ part, apart }) => apart < 1.5 && sigmaOf(part.lines[0]) > sigmaOf(line) / 3)
      .sort((a, b) => a.apart - b.apart)[0]?.part;
    if (!under) continue;
    removed.push(under);
    const [own] = under.lines, left = own.power - line.power;
    const blended = left > (echo.loose ? Infinity : 0.6 * line.power * (1 + 4 / (1 + 4 * line.variance)));
    if (blended) reduced.push(orphanOf(problem, line.segment, { ...own, power: left }));
  }
  return refit(problem, [echo, ...reduced], without(others, ...removed), removed);
}

/** Whether a part shares bins with any of the others. */
export function crowded(part: Part, parts: readonly Part[]): boolean {
  return parts.some((other) => other !== part && touch(part, other));
}
