// Telling from time stamps whether one sweep follows another.

import type { Radar, Sweep } from "./radar.ts";
import { cycleS, spanS, type Waveform } from "./waveform.ts";

/** When a sweep began, and which segment it was. */
export type Stamp = Pick<Sweep, "timeS" | "segment">;

const PEEK_SWEEPS = 32;

/** A radar whose cycles come this much less often than its waveform allows is resting between them. */
const RESTING = 1.02;

/** A longer pause is a break or a wrong stamp, however few sweeps there are to compare it with. */
const LONGEST_REST_S = 3600;

/**
 * The time from one cycle to the next, judged from the first sweeps. It is the waveform's own unless the radar
 * rests between cycles, as one that sends its samples over a slow link does.
 */
export async function cadenceS({ waveform }: Radar, sweeps: AsyncIterable<Stamp>): Promise<number> {
  const stamps: Stamp[] = [];
  for await (const { segment, timeS } of sweeps) {
    if (stamps.push({ segment, timeS }) >= cadenceSweeps(waveform)) break;
  }
  return cadenceOf(waveform, stamps);
}

/** How many sweeps {@link cadenceS} looks at. */
export function cadenceSweeps({ segments }: Waveform): number {
  return PEEK_SWEEPS + segments.length;
}

/** As {@link cadenceS}, for stamps in any order. */
export function cadenceOf(waveform: Waveform, stamps: readonly Stamp[]): number {
  const last: number[] = [];
  const periods: number[] = [];
  for (const { segment, timeS } of stamps.toSorted((a, b) => a.timeS - b.timeS)) {
    if (timeS > last[segment] && timeS - last[segment] < LONGEST_REST_S + cycleS(waveform)) {
      periods.push(timeS - last[segment]);
    }
    last[segment] = timeS;
  }
  const median = periods.sort((a, b) => a - b)[(periods.length - 1) >> 1];
  return median > RESTING * cycleS(waveform) ? Number(median.toPrecision(3)) : cycleS(waveform);
}

/** The time from the turn of segment `from` to the next turn of segment `to`. */
export function turnToTurnS(waveform: Waveform, periodS: number, from: number, to: number): number {
  const { segments } = waveform;
  let elapsedS = 0, segment = from;
  do {
    elapsedS += spanS(segments[segment]);
    segment = (segment + 1) % segments.length;
    if (segment === 0) elapsedS += periodS - cycleS(waveform);
  } while (segment !== to);
  return elapsedS;
}

/** How far a sweep may lie from its expected time. A resting radar is paced by software, so its period wanders. */
export function slackS(waveform: Waveform, periodS: number): number {
  return (waveform.segments.reduce((s, segment) => Math.min(s, spanS(segment)), Infinity) + periodS -
    cycleS(waveform)) / 2;
}

/**
 * How many places in the cycle `next` lies after `previous`: 1 if it follows directly, more if sweeps were lost
 * between them. Nothing at a break: time ran backward, does not fit the cycle, or skips more than one whole cycle.
 */
export function advance(waveform: Waveform, periodS: number, previous: Stamp, next: Stamp): number | undefined {
  const { segments } = waveform;
  const count = segments.length;
  const restS = periodS - cycleS(waveform);
  const toleranceS = slackS(waveform, periodS);
  const elapsedS = next.timeS - previous.timeS;
  let expectedS = 0;
  for (let steps = 1; steps <= count + 1 && elapsedS > 0; steps++) {
    const segment = (previous.segment + steps) % count;
    expectedS += spanS(segments[(segment + count - 1) % count]) + (segment === 0 ? restS : 0);
    if (segment === next.segment && Math.abs(elapsedS - expectedS) <= toleranceS) return steps;
  }
  return undefined;
}
