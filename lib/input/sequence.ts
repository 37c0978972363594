// Putting sweeps in their places by flag and time. The 2004 recorder's two threads could swap and misdate them.

import { advance, cadenceOf, cadenceSweeps, slackS, type Stamp, turnToTurnS } from "../radar/cadence.ts";
import type { Radar, Sweep } from "../radar/radar.ts";
import { hasClock } from "../radar/time.ts";

/** How far ahead a missing sweep is sought: in sweeps, and in samples for a radar with long ones. */
const DEPTH = 64, DEPTH_SAMPLES = 2 ** 23;

/** More wrong stamps in a row than this are a clock that stepped. */
const MOST_STRAYS = 8;

/** Takes sweeps in a file's order, and gives them out in time order. It holds sweeps back only after a fault. */
export class Sequencer {
  moved = 0;
  restamped = 0;
  misplaced = 0;
  /** The first stamp that was replaced. */
  strayS?: number;
  #pending: Sweep[] = [];
  #last?: Stamp;
  #periodS?: number;
  /** How many sweeps have been given out past the first pending one. */
  #overtaken = 0;
  readonly #depth: number;

  /** The first and last sweeps have neighbours on one side only, and are misdated if further than `farS` from them. */
  constructor(readonly radar: Radar, readonly farS: number) {
    this.#depth = Math.max(4, Math.min(DEPTH, Math.floor(DEPTH_SAMPLES / radar.samplesPerSweep)));
  }

  /** Takes the next sweep, or nothing at the end, and returns those whose turn has come. */
  push(sweep?: Sweep): Sweep[] {
    const pending = this.#pending, ready: Sweep[] = [];
    if (sweep) pending.push(sweep);
    if (this.#periodS === undefined) {
      if (sweep && pending.length < Math.min(this.#depth, cadenceSweeps(this.radar.waveform))) return ready;
      this.#periodS = cadenceOf(this.radar.waveform, pending);
      this.#mendStart();
    }
    while (pending.length) {
      const direct = !this.#last || this.#steps(this.#last, pending[0]) === 1;
      if (!direct && sweep && pending.length < this.#depth) break;
      const index = direct ? 0 : this.#choose(this.#last!, !sweep);
      if (index === undefined) this.misplaced++;
      else if (!index && this.#overtaken) this.moved++;
      this.#overtaken = index ? this.#overtaken + 1 : 0;
      const [next] = pending.splice(index ?? 0, 1);
      if (index !== undefined) ready.push(this.#last = next);
    }
    return ready;
  }

  #steps(previous: Stamp, next: Stamp | undefined): number | undefined {
    return next && advance(this.radar.waveform, this.#periodS!, previous, next);
  }

  #gapS(previous: Stamp, next: Stamp): number {
    return turnToTurnS(this.radar.waveform, this.#periodS!, previous.segment, next.segment);
  }

  #near(aS: number, bS: number): boolean {
    return Math.abs(aS - bS) <= slackS(this.radar.waveform, this.#periodS!);
  }

  /** Whether no other pending sweep claims this one's time. */
  #alone(sweep: Sweep): boolean {
    const slack = slackS(this.radar.waveform, this.#periodS!);
    return !this.#pending.some((other) =>
      other !== sweep && other.segment === sweep.segment && Math.abs(other.timeS - sweep.timeS) <= slack
    );
  }

  #restamp(index: number, timeS: number): void {
    this.strayS ??= this.#pending[index].timeS;
    this.#pending[index] = { ...this.#pending[index], timeS: Math.round(timeS * 1e6) / 1e6 };
    this.restamped++;
  }

  #mendStart(): void {
    const pending = this.#pending;
    const medianS = pending.map(({ timeS }) => timeS).sort((a, b) => a - b)[pending.length >> 1];
    const strays = pending.findIndex(({ timeS }) => Math.abs(timeS - medianS) <= this.farS);
    // Sweeps that follow each other may be the true end of an earlier run, unless the clock was not even set.
    const doubtful = strays === 1 ||
      (strays > 1 && (!this.#steps(pending[0], pending[1]) || (!hasClock(pending[0].timeS) && hasClock(medianS))));
    if (doubtful && strays <= MOST_STRAYS && pending.length > 2 * strays) {
      for (let i = strays - 1; i >= 0; i--) {
        this.#restamp(i, pending[i + 1].timeS - this.#gapS(pending[i], pending[i + 1]));
      }
    }
    // After a step back, the clock runs through the first sweep's time again.
    while (pending.length && this.#alone(pending[0])) {
      const earlier = pending.findIndex((sweep, i) => i <= MOST_STRAYS && this.#steps(sweep, pending[0]));
      if (earlier < 0) break;
      pending.unshift(...pending.splice(earlier, 1));
      this.moved++;
    }
  }

  /** Redates the first pending sweeps if the sweeps on both sides leave room for exactly them. */
  #mendStrays(last: Stamp): boolean {
    const pending = this.#pending;
    const offsets = [this.#gapS(last, pending[0])];
    for (let n = 1; n <= MOST_STRAYS && n < pending.length; n++) {
      offsets.push(offsets[n - 1] + this.#gapS(pending[n - 1], pending[n]));
      const spanS = pending[n].timeS - last.timeS;
      if (!this.#near(spanS, offsets[n])) continue;
      const [strays, rest] = [pending.slice(0, n), pending.slice(n)];
      const inOrder = ({ timeS }: Sweep) => timeS > last.timeS && timeS < pending[n].timeS;
      const belongsLater = (sweep: Sweep) =>
        this.#alone(sweep) && rest.some((other) => this.#steps(other, sweep) || this.#steps(sweep, other));
      if ((n > 1 && strays.some(inOrder)) || strays.some(belongsLater)) return false;
      strays.forEach((_, i) => this.#restamp(i, last.timeS + offsets[i] * spanS / offsets[n]));
      return true;
    }
    return false;
  }

  /** Which pending sweep comes next, when the first does not follow directly. Nothing if the first fits nowhere. */
  #choose(last: Stamp, ending: boolean): number | undefined {
    const pending = this.#pending, [head, second] = pending;
    const before = (sweep: Sweep) => sweep.timeS > last.timeS && sweep.timeS < head.timeS;
    const direct = pending.findIndex((sweep) => before(sweep) && this.#steps(last, sweep) === 1);
    if (this.#overtaken > this.#depth) return undefined;
    if (direct > 0) return direct;
    if (!this.#overtaken && this.#mendStrays(last)) return 0;
    const earliest = pending.reduce((best, s, i) => before(s) && s.timeS < pending[best].timeS ? i : best, 0);
    if (earliest && this.#steps(last, pending[earliest])) return earliest;
    if (this.#steps(last, head)) return 0;
    if (second && !this.#steps(head, second) && this.#steps(last, second)) return undefined;
    if (ending && !second && Math.abs(head.timeS - last.timeS) > this.farS) {
      if (this.#overtaken) return undefined;
      this.#restamp(0, last.timeS + this.#gapS(last, head));
    }
    return 0;
  }
}
