import type { Radar } from "../../radar/radar.ts";
import { BeatListener } from "../../sim/listener.ts";
import { RadioListener, type SimulatedRadio } from "../../sim/radio.ts";
import type { Scene } from "../../sim/scene.ts";
import { BLOCK_S, type Card } from "../capture/card.ts";
import { monotonicS, sleepUntil } from "../system/clock.ts";
import { cableReader } from "./cable.ts";
import { EmulatedReceiver } from "./receiver.ts";

/** An emulated station's scene, and the cable from which its board takes port writes. */
export interface EmulatedRequest {
  readonly cable: SharedArrayBuffer;
  readonly radar: Radar;
  readonly scene: Scene;
  readonly referenceHz?: number;
  /** In place of the mixer and the sound card. */
  readonly radio?: Required<SimulatedRadio>;
  /** Whether the sweep pin is wired to a last channel. */
  readonly sweepPin?: boolean;
  /** How long the signal takes through the card's converter. */
  readonly converterDelayS?: number;
}

/** The card's crystal is this much fast, as a real one may be, so that a run must follow its drift. */
const DRIFT = 50e-6;

/** A converter's delay, for a station that can measure it. */
const USUAL_DELAY_S = 0.003;
/** How long the card waits for writes that were stamped within a block. */
const LATENCY_S = 0.002;

/** A card that delivers the emulated receiver's samples in real time. */
export function openEmulatedCard(request: EmulatedRequest, misuse: (what: string) => void): Card {
  const { cable, radar, scene, radio, referenceHz, sweepPin, converterDelayS = sweepPin ? USUAL_DELAY_S : 0 } = request;
  const listener = radio ? new RadioListener(radar, scene, radio) : new BeatListener(radar, scene);
  const receiver = new EmulatedReceiver(listener, misuse, referenceHz);
  const writes = cableReader(cable);
  const { sampleRateHz } = radio ?? radar, { signal } = radar;
  const frameS = 1 / (sampleRateHz * (1 + (radio ? 1e-6 * radio.clockPpm : DRIFT))),
    frames = Math.ceil(BLOCK_S * sampleRateHz);
  const channels = (signal === "iq" && !radio ? 2 : 1) * (radar.antennas ?? 1) + (sweepPin ? 1 : 0);
  const startS = monotonicS();
  let delivered = 0;
  return {
    setup: { device: "emulated", format: "FLOAT", channels, sampleRateHz, tunedHz: radio?.tunedHz },
    read() {
      const firstS = startS + delivered * frameS, endS = firstS + frames * frameS;
      sleepUntil(endS + LATENCY_S);
      for (const write of writes()) receiver.write(write);
      delivered += frames;
      const heard = listener.hear(firstS - converterDelayS, frameS, frames).filter((_, c) =>
        signal === "iq" || c % 2 === 0
      );
      // Asking for the pin also lets its past levels go.
      const pin = receiver.sweepPin(firstS - converterDelayS, frameS, sweepPin ? frames : 1);
      return { kind: "block", channels: sweepPin ? [...heard, pin] : heard, endS };
    },
    close() {},
  };
}
