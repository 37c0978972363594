// Data selection, as proposed in section 3.3.4 of Cooper (2006).

import type { SweepWindow } from "../../dsp/frames.ts";
import type { Windower } from "../../dsp/spectra/windows.ts";
import type { Station } from "../../hardware/station.ts";
import type { Sweep } from "../../radar/radar.ts";

/** The default margin before and after a window with echoes. */
export const MARGIN_S = 30;

/** Rounding must not decide about a sweep that begins just where a margin ends. */
const SLACK_S = 0.002;

/** Holds each sweep until it is known whether it lies in or near a window with echoes. */
export class Selector {
  #held: { timeS: number; decide: (keep: boolean) => void }[] = [];
  #keepUntilS = -Infinity;

  constructor(
    readonly windower: Windower,
    readonly hasEchoes: (window: SweepWindow) => boolean,
    readonly margins: NonNullable<Station["selection"]>,
  ) {}

  /** Takes the next sweep, on a clock that never steps. Each `decide` is called once, in the order of the sweeps. */
  push(sweep: Sweep, decide: (keep: boolean) => void): void {
    const { beforeS = MARGIN_S, afterS = MARGIN_S } = this.margins;
    this.#held.push({ timeS: sweep.timeS, decide });
    this.#release(this.#keepUntilS, true);
    for (const window of this.windower.push(sweep)) {
      if (!this.hasEchoes(window)) continue;
      this.#release(window.timeS - beforeS, false);
      this.#keepUntilS = window.timeS + window.durationS + afterS;
      this.#release(this.#keepUntilS, true);
    }
    this.#release((this.windower.state.open[0] ?? sweep).timeS - beforeS, false);
  }

  /** Drops what is still held. */
  close(): void {
    this.#release(Infinity, false);
  }

  #release(beforeS: number, keep: boolean): void {
    while (this.#held[0]?.timeS < beforeS - SLACK_S) this.#held.shift()!.decide(keep);
  }
}
