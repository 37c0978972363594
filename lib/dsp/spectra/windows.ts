import { advance, type Stamp } from "../../radar/cadence.ts";
import type { Radar, Sweep } from "../../radar/radar.ts";
import { cycleS, spanS } from "../../radar/waveform.ts";
import type { SweepWindow } from "../frames.ts";
import { usualIntegrationS } from "../search.ts";

/** How sweeps are grouped. */
export interface Pace {
  /** Rounded to whole cycles. Default: what suits the radar. */
  integrationS?: number;
  /** From one cycle to the next. Default: the waveform's own. */
  periodS?: number;
}

/** All that a {@link Windower} remembers, so that a window can be carried from one file into the next. */
export interface WindowerState {
  /** The sweeps of the unfinished window, and the cycle before them. */
  open: Sweep[];
  before: Sweep[];
  /** The latest sweep, and its place in its window. */
  last?: Stamp;
  place: number;
}

/**
 * Groups sweeps into windows of whole cycles, counted from the first sweep and again from each break. A lost sweep
 * keeps its place, so the windows after it do not shift. What is left before a break or the end makes no window.
 */
export class Windower {
  readonly cycles: number;
  readonly periodS: number;
  state: WindowerState;
  /** How many windows have been finished or abandoned. */
  ended = 0;

  /** `firstPlace` is the place of the first sweep in its window, when a file continues an earlier one. */
  constructor(readonly radar: Radar, pace: Pace = {}, firstPlace = 0) {
    this.periodS = pace.periodS ?? cycleS(radar.waveform);
    this.cycles = Math.max(1, Math.round((pace.integrationS ?? usualIntegrationS(radar, this.periodS)) / this.periodS));
    this.state = { open: [], before: [], place: firstPlace };
  }

  /** The number of sweeps in a window. */
  get places(): number {
    return this.cycles * this.radar.waveform.segments.length;
  }

  /** The place that a sweep would take if it came next, or nothing after a break. It may lie past the window's end. */
  placeOf(next: Stamp): number | undefined {
    const { last, place } = this.state;
    if (!last) return place;
    const steps = advance(this.radar.waveform, this.periodS, last, next);
    return steps && place + steps;
  }

  /** Takes the next sweep, and returns the windows that it completes. */
  push(sweep: Sweep): SweepWindow[] {
    const place = this.placeOf(sweep);
    const done: SweepWindow[] = [];
    if (place === undefined) {
      if (this.state.open.length) this.ended++;
      this.state = { open: [], before: [], place: 0 };
    } else if (place >= this.places) this.#close(done);
    this.state.place = (place ?? 0) % this.places;
    this.state.last = { timeS: sweep.timeS, segment: sweep.segment };
    this.state.open.push(sweep);
    if (this.state.place === this.places - 1) this.#close(done);
    return done;
  }

  #close(done: SweepWindow[]): void {
    const { radar, state } = this;
    const { open: sweeps, before } = state;
    if (!sweeps.length) return;
    const { segments } = radar.waveform;
    this.ended++;
    state.open = [];
    state.before = sweeps.slice(-segments.length);
    if (segments.some((_, s) => 2 * sweeps.filter((sweep) => sweep.segment === s).length < this.cycles)) return;
    const { timeS } = sweeps[0], last = sweeps[sweeps.length - 1];
    const restS = this.periodS - cycleS(radar.waveform);
    const durationS = last.timeS - timeS + spanS(segments[last.segment]) + restS;
    done.push({ stage: "sweeps", radar, timeS, durationS, sweeps, before, taper: 0 });
  }
}
