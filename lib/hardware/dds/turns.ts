// The sweep clock: when each segment begins.

import { ddsClock } from "../../radar/dds.ts";
import { Ad9954 } from "./ad9954.ts";
import type { Port } from "./ppdev.ts";
import type { SweepPlan } from "./sweep_plan.ts";

/** A segment that has begun. */
export interface Turn {
  readonly segment: number;
  /** Monotonic time, read straight after the port write. */
  readonly timeS: number;
  /** How long after its deadline that was. */
  readonly lateS: number;
  /** How much earlier the write may have been: the thread can be preempted around it. */
  readonly doubtS: number;
  /** Whether the sweep pin changed its level. */
  readonly edge?: boolean;
}

/** Monotonic time, and a way to wait for it. */
export interface TurnClock {
  nowS(): number;
  sleepUntil(timeS: number): void;
}

/** A turn later than this is late. It moves all later deadlines, so that the ramp which it began is not cut short. */
export const LATE_S = 0.25e-3;

/** A ramp is a whole number of steps, so it may outlast its nominal time by two of the longest: this many clock periods. */
const SETTLE_PERIODS = 2040;

/** Resets the board and sweeps for as many whole segments as fit in `durationS`. The caller must silence it. */
export function runTurns(
  { turns, referenceHz }: SweepPlan,
  port: Port,
  clock: TurnClock,
  durationS: number,
  report: (turn: Turn) => void,
): void {
  const dds = new Ad9954(port, referenceHz);
  dds.reset((seconds) => clock.sleepUntil(clock.nowS() + seconds));
  let deadlineS = NaN, restS = 0;
  for (let n = 0, sweptS = 0;; n++) {
    const { segment, durationS: segmentS, high, program } = turns[n % turns.length];
    if ((sweptS += segmentS) > durationS + 1e-9) return clock.sleepUntil(restS);
    const changed = program !== undefined && dds.load(program);
    if (n === 0) deadlineS = clock.nowS() + 0.01;
    // A ramp that ends by jumping back cannot be cut short, so each is due when the last is over.
    if (program?.noDwell) deadlineS = Math.max(deadlineS, restS);
    // New words must wait until the last ramp is really over.
    clock.sleepUntil(changed ? Math.max(deadlineS, restS) : deadlineS);
    const edge = high !== dds.high, beforeS = clock.nowS();
    if (program) dds.update();
    dds.sweep(high);
    const timeS = clock.nowS();
    const lateS = timeS - deadlineS;
    report({ segment, timeS, lateS, doubtS: timeS - beforeS, edge });
    deadlineS = (lateS > LATE_S ? timeS : deadlineS) + segmentS;
    restS = timeS + segmentS + SETTLE_PERIODS / ddsClock(referenceHz).clockHz;
  }
}
