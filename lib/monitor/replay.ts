// Playing a recording as if it were being made.

import { basename } from "node:path";
import { FULL_SCALE } from "../hardware/capture/card.ts";
import type { Health, Verdict } from "./state.ts";
import { advance, type Stamp } from "../radar/cadence.ts";
import { counted, messageOf } from "../radar/checks.ts";
import { type Recording, signalsOf } from "../radar/radar.ts";
import { type Feed, pause } from "./feed.ts";
import { HOLD_S } from "./health.ts";
import type { History } from "./history.ts";

/** A longer break in the recording is not sat through. */
const LONGEST_BREAK_S = 2;

/** However fast it plays, the server gets a turn this often. */
const TURN_MS = 20;

/** Delivers a recording's sweeps at `speed` times their own pace. */
export class Replay implements Feed {
  #counts = { sweeps: 0, gaps: 0, clipped: 0 };
  #deliveredMs?: number;
  #ended = false;
  #problem?: string;

  constructor(
    readonly path: string,
    readonly recording: Recording,
    readonly periodS: number,
    readonly speed: number,
  ) {}

  async run(history: History, signal: AbortSignal): Promise<void> {
    const { recording, periodS, speed } = this, counts = this.#counts;
    let last: Stamp | undefined;
    let dueMs = performance.now(), turnMs = dueMs;
    try {
      for await (const sweep of recording.sweeps(history.warn)) {
        if (last) {
          const follows = advance(recording.radar.waveform, periodS, last, sweep) === 1;
          const waitS = Math.max(0, sweep.timeS - last.timeS) / speed;
          dueMs += 1e3 * (follows ? waitS : Math.min(waitS, LONGEST_BREAK_S));
          if (!follows) counts.gaps++;
        }
        if (Math.max(dueMs, performance.now()) - turnMs > TURN_MS) {
          await pause(Math.max(0, dueMs - performance.now()) / 1e3, signal);
          turnMs = performance.now();
        }
        if (signal.aborted) return;
        history.push(last = sweep);
        counts.sweeps++;
        if (signalsOf(sweep).some((iq) => iq.some((sample) => Math.abs(sample) >= FULL_SCALE))) counts.clipped++;
        this.#deliveredMs = performance.now();
      }
      history.end();
    } catch (error) {
      this.#problem = messageOf(error);
    }
    this.#ended = true;
  }

  #verdict({ problem, newest }: History): Verdict {
    const detail = this.#problem ?? problem;
    if (detail) return { level: "bad", word: "FAULT", detail };
    if (this.#ended) {
      const detail = newest ? "This is the recording's last window" : "The recording holds no whole window";
      return { level: "idle", word: "REPLAY ENDED", detail };
    }
    const pace = this.speed === 1 ? "at its own pace" : `${this.speed} times as fast as it was made`;
    return { level: "idle", word: "REPLAY", detail: `Not live: a recording, played ${pace}`, holdsS: HOLD_S };
  }

  health(history: History): Promise<Health> {
    const { sweeps, gaps, clipped } = this.#counts;
    return Promise.resolve({
      title: basename(this.path),
      verdict: this.#verdict(history),
      ageS: this.#deliveredMs === undefined ? undefined : (performance.now() - this.#deliveredMs) / 1e3,
      readings: [
        { name: "Played", text: counted(sweeps, "sweep"), level: "ok" },
        { name: "Gaps", text: gaps ? counted(gaps) : "none", level: gaps ? "warn" : "ok" },
        { name: "Clipping", text: clipped ? counted(clipped, "sweep") : "none", level: clipped ? "warn" : "ok" },
      ],
      warnings: history.warnings.toReversed(),
    });
  }
}
