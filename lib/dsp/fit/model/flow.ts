// The prior that neighbouring echoes share one flow, or else are two kinds of wave at one range.

import { square } from "../../numerics/statistics.ts";
import { type Component, DOPPLER, DOPPLER_SCATTER, narrowness, POWER, RANGE, WIDTH } from "./components.ts";
import type { Problem } from "./problem.ts";
import { adjoin, sigmaOf } from "./shape.ts";

/** In winds of 100 m/s: Type II is slower and broader than the first two. Type I is faster than the last. */
const SLOW = 1.45, BROAD = 1.05, FAST = 2.5;

/** A broad component that is weaker than its neighbour, and nearer than this, is as likely the tail of a skewed line. */
const TAIL_WITHIN = 2.3;

/**
 * Whether a broad, slow component and a narrower, fast one are two kinds of wave at one range: 1 if so, 0 if they are
 * parts of one line or of a deep region, and a half if it could be either.
 */
export function unlikeKinds({ wind }: Problem, a: Component, b: Component): number {
  if (!wind || a.only >= 0 || b.only >= 0) return 0;
  const [slow, fast] = [a, b].map(({ parameters }) => parameters)
    .sort((p, q) => Math.abs(p[DOPPLER]) - Math.abs(q[DOPPLER]));
  const apart = Math.abs(slow[DOPPLER] - fast[DOPPLER]), speed = Math.abs(slow[DOPPLER]) / wind;
  const distinct = Math.abs(fast[DOPPLER]) > FAST * wind && apart > Math.abs(slow[RANGE] - fast[RANGE]) &&
    slow[WIDTH] > square(BROAD * wind) && slow[WIDTH] > fast[WIDTH];
  if (!distinct) return 0;
  const tail = slow[POWER] < fast[POWER] && apart < TAIL_WITHIN * wind;
  return tail
    ? (speed < 0.9 * SLOW ? 0.5 : 0)
    : speed < SLOW
    ? 1
    : speed < 1.5 * SLOW && slow[POWER] > fast[POWER]
    ? 0.5
    : 0;
}

/** Two kinds of wave at one range are as much to be expected as one flow is, in nats. */
const TWO_KINDS = 2;

/** How often neighbours share a flow: if their lines adjoin in every spectrum, and if not. */
const SHARED = { joined: 0.95, apart: 0.5 };

/** Within one flow, Doppler shifts differ by this share of the usual scatter, plus this much for each unit of range. */
const RIPPLE = 0.07, SHEAR = 0.08;

/** The cost in nats of the Doppler shifts of each echo and the next in range, beyond what each costs alone. With `onlyApart`, of those that are not one region. */
export function negativeLogFlowPrior(problem: Problem, components: readonly Component[], onlyApart = false): number {
  if (!problem.wind || !problem.ranging) return 0;
  const echoes = components.filter(({ only, lines }) => only < 0 && narrowness(lines[0].variance) < 0.5)
    .sort((a, b) => a.parameters[RANGE] - b.parameters[RANGE]);
  const usual = DOPPLER_SCATTER * Math.max(-problem.doppler[0], problem.doppler[1]);
  let cost = 0;
  for (let i = 1; i < echoes.length; i++) {
    const [a, b] = [echoes[i - 1], echoes[i]], gap = b.parameters[RANGE] - a.parameters[RANGE];
    if (unlikeKinds(problem, a, b) === 1 && gap < problem.wind / 3) {
      cost -= onlyApart ? 0 : TWO_KINDS;
      continue;
    }
    const share = a.lines.every((line, s) => adjoin(line, b.lines[s])) ? SHARED.joined : SHARED.apart;
    if (onlyApart && share === SHARED.joined) continue;
    const scatter = Math.min(
      usual,
      Math.hypot(RIPPLE * usual, SHEAR * gap, 0.2 * sigmaOf(a.lines[0]), 0.2 * sigmaOf(b.lines[0])),
    );
    const alike = usual / scatter * Math.exp(-square((a.parameters[DOPPLER] - b.parameters[DOPPLER]) / scatter) / 2);
    cost -= Math.log(1 - share + share * alike);
  }
  return cost;
}
