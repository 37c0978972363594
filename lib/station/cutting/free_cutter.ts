// Receive-only recording: the radar sweeps by itself, or not at all.

import { joined } from "../../dsp/numerics/arrays.ts";
import { measuredRadar, SweepCutter, type SyncLevels, syncLevels, syncRuns } from "../../input/cutting/sync.ts";
import type { CardBlock } from "../../hardware/capture/card.ts";
import { FrameClock } from "../../hardware/capture/frame_clock.ts";
import { counted, InputError, messageOf } from "../../radar/checks.ts";
import type { Radar, Receiver } from "../../radar/radar.ts";
import { cycleS } from "../../radar/waveform.ts";
import { BEHIND_S, type Cutter, type SweepSink } from "./cutter.ts";

/** The sync signal's levels and ramp times are learnt from this much of it, whichever is longer. */
const LEARN_S = 1, LEARN_CYCLES = 6;

/** Below this, a channel holds no square wave. */
export const SQUARE = 0.8;

/** Consecutive blocks as one. */
export function joinBlocks(blocks: readonly Float32Array[][]): Float32Array[] {
  return blocks[0].map((_, c) => joined(blocks.map((block) => block[c])));
}

/** Cuts sweeps at the edges of a sync channel, which is the last of each block, or else by the waveform's own times. */
export class FreeCutter implements Cutter {
  radar?: Radar;
  #clock: FrameClock;
  #unlearnt: Float32Array[][] = [];
  #levels?: SyncLevels;
  #cut?: (channels: Float32Array[]) => void;
  /** The end of the last sweep, and why sweeps are missing since. */
  #endS = NaN;
  #reason?: string;

  /** `sync` is given if there is a sync channel: it holds what the user said of the receiver. */
  constructor(readonly nominal: Radar, readonly sync: Partial<Receiver> | undefined, readonly sink: SweepSink) {
    this.radar = sync ? undefined : nominal;
    this.#clock = new FrameClock(nominal.sampleRateHz);
  }

  get #learnS(): number {
    return Math.max(LEARN_S, LEARN_CYCLES * cycleS(this.nominal.waveform));
  }

  /** Throws if the sync channel holds no regular square wave at the start. */
  block({ channels, endS }: CardBlock): void {
    if (this.#clock.broken && this.#clock.errorS > BEHIND_S) this.gap("the sound card's time stamps jumped");
    if (this.#clock.frames === 0 && endS === undefined) return;
    this.#clock.advance(channels[0].length, endS);
    if (!this.radar) {
      this.#unlearnt.push(channels);
      if (this.#clock.frames < this.#learnS * this.nominal.sampleRateHz) return;
      channels = this.#learn();
    }
    (this.#cut ??= this.#newCut(this.radar!))(channels);
    if (this.sync && !this.#reason && this.#clock.timeS(this.#clock.frames) - this.#endS > this.#learnS) {
      this.#reason = "the sync channel has no regular edges";
      this.sink.warn(`A gap in the recording: ${this.#reason}`);
    }
  }

  gap(reason: string): void {
    this.#clock = new FrameClock(this.nominal.sampleRateHz);
    this.#unlearnt = [];
    this.#cut = undefined;
    this.#reason = reason;
    this.sink.warn(`A gap in the recording: ${reason}`);
  }

  close(): void {
    if (!this.radar && this.#unlearnt.length) {
      this.sink.warn(`Nothing was recorded: the sync signal takes ${Number(this.#learnS.toPrecision(2))} s to learn`);
    }
    this.#account(this.#clock.timeS(this.#clock.frames));
  }

  #learn(): Float32Array[] {
    const channels = joinBlocks(this.#unlearnt.splice(0));
    const { waveform, sampleRateHz } = this.nominal;
    const sync = channels[channels.length - 1];
    try {
      const levels = this.#levels = syncLevels(sync);
      if (levels.squareness < SQUARE) throw new InputError("the sync channel holds no square wave");
      this.radar = measuredRadar(waveform, { ...this.sync, sampleRateHz }, syncRuns(levels)(sync));
    } catch (error) {
      throw new InputError(`Cannot find the sweeps: ${messageOf(error)}. Switch the radar on, and check station.sync`);
    }
    const [measured, stated] = [this.radar.waveform, waveform].map((w) => w.segments[0].durationS * 1e3);
    if (Math.abs(measured / stated - 1) > 0.25) {
      this.sink.warn(`The radar's ramps take ${measured.toFixed(2)} ms, not ${stated} ms: using the measured time`);
    }
    return channels;
  }

  /** Reports the sweeps that are missing before this time, if any are. Their number can only be estimated. */
  #account(toS: number): void {
    const { waveform } = this.radar ?? this.nominal;
    const fromS = this.#endS, reason = this.#reason;
    this.#reason = undefined;
    if (!reason || Number.isNaN(fromS)) return;
    const sweeps = toS > fromS ? Math.round((toS - fromS) / cycleS(waveform) * waveform.segments.length) : 0;
    this.sink.lost({ fromS, toS: toS > fromS ? toS : fromS, sweeps: Math.max(1, sweeps), reason });
  }

  #newCut(radar: Radar): (channels: Float32Array[]) => void {
    const { sampleRateHz, delayS, waveform: { segments } } = radar;
    const cutter = new SweepCutter(radar, 0);
    const findRuns = this.#levels && syncRuns(this.#levels);
    const delay = delayS * sampleRateHz;
    let turn = 0, segment = 0;
    return (channels) => {
      if (findRuns) cutter.expectRuns(findRuns(channels[channels.length - 1]));
      for (; !findRuns && turn < this.#clock.frames; segment = (segment + 1) % segments.length) {
        // On a whole frame, so that the card's samples are stored as they are.
        cutter.expect(Math.round(turn + delay) - delay, segment);
        turn += segments[segment].durationS * sampleRateHz;
      }
      for (const sweep of cutter.push(findRuns ? channels.slice(0, -1) : channels)) {
        const timeS = this.#clock.timeS(sweep.timeS * sampleRateHz);
        if (timeS - this.#endS > segments[sweep.segment].durationS / 2 && cutter.irregular) {
          this.#reason ??= `${counted(cutter.irregular, "ramp")} between sync edges had the wrong length`;
          cutter.irregular = 0;
        }
        this.#account(timeS);
        this.#endS = timeS + segments[sweep.segment].durationS;
        this.sink.sweep({ ...sweep, timeS });
      }
    };
  }
}
