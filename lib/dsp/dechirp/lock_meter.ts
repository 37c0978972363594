import { turnToTurnS } from "../../radar/cadence.ts";
import type { Lock } from "../../radar/lock.ts";
import type { Radar } from "../../radar/radar.ts";
import { cycleS } from "../../radar/waveform.ts";
import type { RawSweep } from "./dechirper.ts";

/** Sums up the sweeps that were found by their feed-through. */
export class LockMeter {
  #sums = { sweeps: 0, lost: 0, power: 0, rest: 0, offsetHz: 0, ramps: 0, steeper: 0, turns: 0, lateS: 0, squares: 0 };
  #last?: { timeS: number; segment: number };

  constructor(readonly radar: Radar) {}

  /** Takes the next sweep. */
  add({ timeS, segment, fix }: RawSweep): void {
    const sums = this.#sums,
      last = this.#last,
      { waveform } = this.radar,
      periodS = cycleS(waveform),
      count = waveform.segments.length;
    if (!fix) return;
    sums.sweeps++, sums.power += fix.amplitude ** 2, sums.rest += fix.rest, sums.offsetHz += fix.offsetHz;
    if (!Number.isNaN(fix.steeper)) sums.ramps++, sums.steeper += fix.steeper;
    this.#last = { timeS, segment };
    if (!last) return;
    const lateS = timeS - last.timeS - turnToTurnS(waveform, periodS, last.segment, segment);
    const skipped = (segment - last.segment - 1 + count) % count + count * Math.max(0, Math.round(lateS / periodS));
    // Lost samples can leave the segments in order, but not on time.
    const lost = skipped || Number(Math.abs(lateS) > 0.05 * waveform.segments[segment].durationS);
    if (lost) sums.lost += lost;
    else sums.turns++, sums.lateS += lateS, sums.squares += lateS ** 2;
  }

  get lock(): Lock | undefined {
    const { sweeps, lost, power, rest, offsetHz, ramps, steeper, turns, lateS, squares } = this.#sums;
    const rounded = (value: number) => Number((value || 0).toPrecision(4));
    return !sweeps ? undefined : {
      sweeps,
      lostSweeps: lost,
      feedThroughDb: rounded(10 * Math.log10(power / sweeps)),
      overNoiseDb: rounded(10 * Math.log10(power / rest * this.radar.samplesPerSweep)),
      frequencyErrorHz: rounded(-offsetHz / sweeps),
      // A fast clock lowers every frequency and lengthens every time.
      rateErrorPpm: rounded(-1e6 * steeper / ramps / 2),
      jitterS: rounded(Math.sqrt(squares / turns - (lateS / turns) ** 2)),
    };
  }
}
