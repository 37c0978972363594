import { InputError } from "../../radar/checks.ts";
import { quantise } from "../../radar/dds.ts";
import type { Waveform } from "../../radar/waveform.ts";
import type { SweepProgram } from "./ad9954.ts";

/** What the board does for one segment. */
export interface PlannedTurn {
  readonly segment: number;
  readonly durationS: number;
  /** The level of PS0. */
  readonly high: boolean;
  /** Present if the segment begins from rest at the lower frequency, the only safe moment to change words. */
  readonly program?: SweepProgram;
}

/** A waveform as the board makes it. */
export interface SweepPlan {
  /** With the slopes and times that the words really give. */
  readonly waveform: Waveform;
  /** One cycle, beginning with a segment that starts from rest. */
  readonly turns: readonly PlannedTurn[];
  /** Of the board's oscillator, if it is not the usual one. */
  readonly referenceHz?: number;
}

/** Plans the pins and words for a waveform, or explains why the board cannot make it. */
export function planSweeps(wanted: Waveform, referenceHz?: number): SweepPlan {
  const { words, waveform } = quantise(wanted, referenceHz);
  const count = words.length;
  const direction = (i: number) => Math.sign(waveform.segments[i % count].slopeHzPerS);
  const turns: PlannedTurn[] = waveform.segments.map(({ durationS }, segment) => ({ segment, durationS, high: false }));
  const planned = new Set<number>();
  const plan = (i: number, more: Partial<PlannedTurn>) => {
    turns[i % count] = { ...turns[i % count], ...more };
    planned.add(i % count);
  };

  words.forEach(({ ftw0, ftw1, delta, rampRate }, up) => {
    if (direction(up) <= 0) return;
    // The way down is the same ramp reversed, after any stay at the top. Without one, the output jumps back.
    let down = up + 1;
    while (direction(down) === 0 && words[down % count].ftw0 === ftw1) down++;
    const back = words[down % count];
    const returns = direction(down) < 0 && back.ftw0 === ftw0 && back.ftw1 === ftw1;
    const rising = { delta, rampRate };
    const falling = returns ? { delta: back.delta, rampRate: back.rampRate } : rising;
    plan(up, { high: true, program: { ftw0, ftw1, rising, falling, noDwell: !returns } });
    if (returns) { for (let i = up + 1; i <= down; i++) plan(i, { high: i < down }); }
  });

  // A carrier is a ramp that is never started. It borrows a real ramp's words, so that few need rewriting.
  const slowest = { delta: 1, rampRate: 255 };
  const ramp = turns.find((turn) => turn.program)?.program ??
    { ftw1: 0, rising: slowest, falling: slowest, noDwell: false };
  words.forEach(({ ftw0 }, i) => {
    if (planned.has(i)) return;
    if (direction(i) < 0) {
      throw new InputError(
        `The AD9954 cannot make segments[${i}]: it sweeps down only after an up sweep between the same two frequencies`,
      );
    }
    plan(i, { program: { ...ramp, ftw0, ftw1: Math.max(ramp.ftw1, ftw0 + 1) } });
  });

  const shortestS = Math.min(...turns.map((turn) => turn.durationS));
  if (shortestS < SHORTEST_S) {
    throw new InputError(
      `Cannot time a segment of ${Number((shortestS * 1e3).toPrecision(3))} ms over a parallel port: ` +
        `the shortest is ${SHORTEST_S * 1e3} ms`,
    );
  }
  const first = turns.findIndex((turn) => turn.program);
  return { waveform, referenceHz, turns: [...turns.slice(first), ...turns.slice(0, first)] };
}

/** A whole program is some 1,300 port writes, and must be shifted in within one segment. */
const SHORTEST_S = 0.01;
