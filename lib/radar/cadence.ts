// Telling from time stamps whether one sweep follows another.

import type { Radar, Sweep } from "./radar.ts";
import { cycleS, type Waveform } from "./waveform.ts";

/** When a sweep began, and which segment it was. */
export type Stamp = Pick<Sweep, "timeS" | "segment">;

const PEEK_SWEEPS = 32;

/** A radar whose cycles come this much less often than its waveform allows is resting between them. */
const RESTING = 1.02;

/**
 * The time from one cycle to the next, judged from the first sweeps. It is the waveform's own unless the radar
 * rests between cycles, as one that sends its samples over a slow link does.
 */
export async function cadenceS({ waveform }: Radar, sweeps: AsyncIterable<Stamp>): Promise<number> {
  const last: number[] = [];
  const periods: number[] = [];
  for await (const { segment, timeS } of sweeps) {
    if (timeS > last[segment]) periods.push(timeS - last[segment]);
    last[segment] = timeS;
    if (periods.length >= PEEK_SWEEPS) break;
  }
  const median = periods.sort((a, b) => a - b)[(periods.length - 1) >> 1];
  return median > RESTING * cycleS(waveform) ? Number(median.toPrecision(3)) : cycleS(waveform);
}

/**
 * How many places in the cycle `next` lies after `previous`: 1 if it follows directly, more if sweeps were lost
 * between them. Nothing at a break: time ran backward, does not fit the cycle, or skips more than one whole cycle.
 */
export function advance(waveform: Waveform, periodS: number, previous: Stamp, next: Stamp): number | undefined {
  const { segments } = waveform;
  const count = segments.length;
  const restS = periodS - cycleS(waveform);
  // A resting radar is paced by software, so its period wanders by a share of the rest.
  const toleranceS = (Math.min(...segments.map((segment) => segment.durationS)) + restS) / 2;
  const elapsedS = next.timeS - previous.timeS;
  let expectedS = 0;
  for (let steps = 1; steps <= count + 1 && elapsedS > 0; steps++) {
    const segment = (previous.segment + steps) % count;
    expectedS += segments[(segment + count - 1) % count].durationS + (segment === 0 ? restS : 0);
    if (segment === next.segment && Math.abs(elapsedS - expectedS) <= toleranceS) return steps;
  }
  return undefined;
}
