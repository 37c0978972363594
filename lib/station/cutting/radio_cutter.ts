// Sweeps from a software radio, dechirped as they come.

import { Dechirper, mixerFor, type RawSweep } from "../../dsp/dechirp/dechirper.ts";
import { LockMeter } from "../../dsp/dechirp/lock_meter.ts";
import type { Mixer } from "../../dsp/dechirp/mixer.ts";
import { checkBand, type RawSource, type Staging } from "../../dsp/dechirp/raw.ts";
import type { CardBlock, CardSetup } from "../../hardware/capture/card.ts";
import { FrameClock } from "../../hardware/capture/frame_clock.ts";
import type { Turn } from "../../hardware/dds/turns.ts";
import type { Lock } from "../../radar/lock.ts";
import type { Radar } from "../../radar/radar.ts";
import { cycleS, spanS, waveformKind } from "../../radar/waveform.ts";
import { BEHIND_S, type SweepSink, type TurnFollower } from "./cutter.ts";

/** Drivers scale 8-bit samples to a little under 1. */
export const RADIO_FULL_SCALE = 0.98;

/** The lock is summed up over this long. Its absence for longer, or for this many cycles, is warned of. */
const LOCK_S = 2, LOCK_CYCLES = 4;
const UNLOCKED = "the radio hears no steady feed-through";

/** The latest blocks of a stream. */
class Blocks implements RawSource {
  readonly frameBytes = 0;
  frames = 0;
  #held: { first: number; channels: Float32Array[] }[] = [];

  /** Adds a block, and lets go of those before a frame. */
  add(channels: Float32Array[], neededFrom: number): void {
    this.#held.push({ first: this.frames, channels });
    this.frames += channels[0].length;
    while (this.#held[1]?.first <= neededFrom) this.#held.shift();
  }

  load(first: number, frames: number, antenna: number, { i, q }: Staging): void {
    [i, q].forEach((into, part) => {
      into.fill(0, 0, Math.max(0, Math.min(frames, this.#held[0].first - first)));
      for (const block of this.#held) {
        const from = first - block.first, samples = block.channels[2 * antenna + part];
        if (from + frames > 0 && from < samples.length) {
          into.set(samples.subarray(Math.max(0, from), from + frames), Math.max(0, -from));
        }
      }
    });
  }
}

/** The feed-through gives each sweep its time. The synthesiser's turns only tell which sweeps there should be. */
export class RadioCutter implements TurnFollower {
  /** Over the last seconds. Absent while there is none. */
  lock?: Lock;
  /** Over the whole run. */
  readonly total: LockMeter;
  /** How often the stream broke. */
  gaps = 0;
  #recent: LockMeter;
  #summedS = NaN;
  #mixer?: Mixer;
  #stream?: { blocks: Blocks; clock: FrameClock; dechirper: Dechirper };
  /** All sweeps before this time have been kept, or reported as lost. */
  #accountedS = NaN;
  /** The time up to which sweeps are expected, and up to which they have been sought. */
  #untilS = Infinity;
  #soughtS = -Infinity;
  #reason = UNLOCKED;
  readonly #steady: boolean;

  /** If it is `driven`, sweeps are wanted only while our synthesiser runs. */
  constructor(readonly radar: Radar, readonly sink: SweepSink, readonly driven = false) {
    [this.total, this.#recent] = [new LockMeter(radar), new LockMeter(radar)];
    this.#steady = waveformKind(radar.waveform) === "cw";
  }

  get waiting(): number {
    return Number(this.#accountedS < this.#untilS - 1.5 * this.#sweepS && this.#soughtS < this.#untilS);
  }

  get #sweepS(): number {
    return cycleS(this.radar.waveform) / this.radar.waveform.segments.length;
  }

  /** Takes what the radio granted. It throws if that cannot hold the sweep. */
  open({ sampleRateHz, tunedHz }: CardSetup): void {
    const format = { sampleRateHz, tunedHz: tunedHz!, real: false, fullScale: RADIO_FULL_SCALE };
    checkBand(this.radar.waveform, format, `The radio granted ${sampleRateHz} Hz, and its`);
    this.#mixer = mixerFor(this.radar, format, 0);
  }

  turn({ timeS }: Turn): void {
    if (Number.isNaN(this.#accountedS)) this.#accountedS = timeS;
  }

  endAt(timeS: number): void {
    this.#untilS = timeS;
  }

  block({ channels, endS }: CardBlock): void {
    if (!this.#mixer) return;
    if (this.#stream?.clock.broken && this.#stream.clock.errorS > BEHIND_S) {
      this.gap("the radio's samples fell behind the clock");
    }
    const { sampleRateHz } = this.#mixer.format, steady = this.#steady;
    if (!this.#stream) {
      const blocks = new Blocks(), firstS = 0.1 * this.#sweepS;
      const dechirper = new Dechirper(this.#mixer, blocks, 0, steady ? firstS : undefined);
      this.#stream = { blocks, clock: new FrameClock(sampleRateHz), dechirper };
    }
    const { blocks, clock, dechirper } = this.#stream;
    blocks.add(channels, dechirper.doneS * sampleRateHz);
    clock.advance(channels[0].length, endS);
    this.#cut(false);
    const soughtS = this.#soughtS = clock.timeS(dechirper.doneS * sampleRateHz);
    this.#account(soughtS - this.#sweepS);
    if (steady || soughtS - (this.#summedS ||= soughtS) < Math.max(LOCK_S, LOCK_CYCLES * cycleS(this.radar.waveform))) {
      return;
    }
    [this.lock, this.#recent, this.#summedS] = [this.#recent.lock, new LockMeter(this.radar), soughtS];
    if (!this.lock && (!this.driven || this.#accountedS) && this.#untilS === Infinity) {
      this.sink.warn(`Nothing is recorded: ${UNLOCKED}. Check the transmitter, the waveform and the gain`);
    }
  }

  gap(reason: string): void {
    this.#cut(true);
    this.gaps++;
    [this.#stream, this.#reason] = [undefined, reason];
    this.sink.warn(`A gap in the recording: ${reason}`);
  }

  close(): void {
    this.#cut(true);
    this.#account(this.driven ? this.#untilS - this.#sweepS : this.#soughtS);
  }

  #cut(ended: boolean): void {
    if (!this.#stream) return;
    const { clock, dechirper } = this.#stream;
    for (const sweep of dechirper.sweeps(Infinity, ended)) {
      this.#keep({ ...sweep, timeS: clock.timeS(sweep.timeS * clock.sampleRateHz) });
    }
  }

  #keep(raw: RawSweep): void {
    const { fix: _, clipped, ...sweep } = raw, endS = sweep.timeS + spanS(this.radar.waveform.segments[sweep.segment]);
    const slackS = this.#sweepS / 2;
    if (this.driven && !(sweep.timeS > this.#accountedS - slackS && endS < this.#untilS + slackS)) return;
    this.#account(sweep.timeS);
    [this.#accountedS, this.#reason] = [endS, UNLOCKED];
    this.total.add(raw), this.#recent.add(raw);
    this.sink.sweep(sweep, clipped);
  }

  /** Reports the sweeps that should have ended by about this time, and have not come. */
  #account(timeS: number): void {
    const fromS = this.#accountedS,
      sweeps = Math.round((Math.min(timeS, this.#untilS - this.#sweepS / 2) - fromS) / this.#sweepS);
    if (!(sweeps > 0 && sweeps < Infinity)) return;
    this.sink.lost({ fromS, toS: this.#accountedS += sweeps * this.#sweepS, sweeps, reason: this.#reason });
  }
}
