// Checks of the synthesiser board that send nothing: its chips are not addressed, or are held in reset.

import type { CardBlock } from "../../hardware/capture/card.ts";
import { Ad9954, boardAnswers, silence } from "../../hardware/dds/ad9954.ts";
import type { Port } from "../../hardware/dds/ppdev.ts";
import { monotonicS } from "../../hardware/system/clock.ts";
import { COOPER_RAMP } from "../../radar/cooper.ts";
import { defineRadar } from "../../radar/radar.ts";
import { triangle } from "../../radar/waveform.ts";
import { TurnCutter } from "../cutting/turn_cutter.ts";
import type { Setup } from "../setup.ts";
import { ok, unless, type Verdict } from "./finding.ts";

/** How often the sweep pin is turned. */
const TURN_S = 0.1;

/** Whether a board is on a port that has been claimed. */
export function checkCable(port: Port, name: string): Verdict {
  if (boardAnswers(port)) return ok(`${name} is free, and a board answers on it`);
  const remedy = "Check the cable, the board's power and jumper W2. A sound board may fail this: see docs/bench.md";
  return { status: "warn", detail: `${name} is free, but a board is not confirmed: nothing answers`, remedy };
}

/** Turns the sweep pin during a capture, and times its edges as a run would. */
export class PinTest {
  readonly cutter: TurnCutter;
  #dds: Ad9954;
  #turnedS = monotonicS();

  constructor(readonly port: Port, readonly setup: Setup) {
    const radar = defineRadar(triangle({ ...COOPER_RAMP, sweepS: TURN_S }), { sampleRateHz: setup.radar.sampleRateHz });
    this.cutter = new TurnCutter(radar, { sweep() {}, lost() {}, warn() {} }, setup.station);
    this.#dds = new Ad9954(port);
    silence(port);
  }

  block(block: CardBlock): void {
    this.cutter.block(block);
    const beforeS = monotonicS();
    if (beforeS - this.#turnedS < TURN_S) return;
    this.#dds.sweep(!this.#dds.high);
    const timeS = this.#turnedS = monotonicS();
    this.cutter.turn({ segment: 0, timeS, lateS: 0, doubtS: timeS - beforeS, edge: true });
  }

  verdict(): Verdict {
    const { turns, edges, delayS = NaN } = this.cutter.pin!;
    const seen = `channel ${this.setup.station.sweepPin} shows ${edges} of ${turns} turns`;
    const detail = edges ? `${seen}, with a converter delay of ${(1e3 * delayS).toFixed(2)} ms` : seen;
    const remedy = "Check the parallel cable, the board's power, jumper W2, and the wire from PS0 to the card";
    return unless(edges > 0 && edges >= 0.9 * turns, "fail", detail, remedy);
  }

  [Symbol.dispose](): void {
    silence(this.port);
  }
}
