// Echoes that are too weak for both of their lines to have been found apart.

import { gainOf, gains, orphanOf, type Part, strain, surprise, total } from "./model.ts";
import { crowded, without } from "./moves.ts";
import { optimise } from "./optimise.ts";
import { inside, proposals } from "./partners.ts";
import type { Problem } from "./problem.ts";
import { seeds } from "./seeds.ts";

/** The least gain of a line that a partner is sought for, and of the echo. Neighbours in time may bear it out. */
const WEAK_LINE = 4, WEAK_ECHO = 7.5;
const MOST_SEEDS = 4;

/** A line that gains this much is no accident. It stays an orphan unless a partner is fairly clear. */
export const STRONG_LINE = 50;
const CLEAR_PARTNER = 5, FAINT_PARTNER = 1;

/** The echoes that a line may belong to, best first, with the other parts held fixed. */
export function completions(problem: Problem, orphan: Part, others: readonly Part[]): Part[] {
  const own = gainOf(problem, orphan, others);
  if (own < WEAK_LINE / 2) return [];
  return proposals(problem, orphan, others)
    .filter(({ promise }) => own + promise > WEAK_ECHO - 2)
    .map(({ echo }) => optimise(problem, [echo], others)[0])
    .map((echo) => {
      const each = gains(problem, [echo], others), gain = total(each) - strain(echo);
      return { echo, gain, partners: gain - Math.max(own, ...each), rank: gain - surprise(problem, echo) };
    })
    .filter(({ echo, gain, partners }) =>
      gain >= WEAK_ECHO && partners >= (own > STRONG_LINE ? CLEAR_PARTNER : FAINT_PARTNER) && inside(problem, echo)
    )
    .sort((a, b) => b.rank - a.rank)
    .map(({ echo }) => echo);
}

/** Seeks partners in the noise for the orphans that stand alone, and then for the lines too weak to be orphans. */
export function withWeakEchoes(problem: Problem, start: Part[]): Part[] {
  let parts = start;
  for (const orphan of start.filter((part) => part.only >= 0 && !crowded(part, start))) {
    const others = without(parts, orphan), [echo] = completions(problem, orphan, others);
    if (echo) parts = [...others, echo];
  }
  const lines = problem.projections.flatMap((_, segment) =>
    seeds(problem, segment, parts, WEAK_LINE).slice(0, MOST_SEEDS).map((line) => orphanOf(problem, segment, line))
  ).map((orphan) => ({ orphan, gain: gainOf(problem, orphan, parts) }));
  for (const { orphan } of lines.sort((a, b) => b.gain - a.gain)) {
    parts = [...parts, ...completions(problem, orphan, parts).slice(0, 1)];
  }
  return parts;
}
