import type { CardBlock } from "../../hardware/capture/card.ts";
import { FrameClock, RateMeter } from "../../hardware/capture/frame_clock.ts";
import type { Turn } from "../../hardware/dds/turns.ts";
import type { Radar } from "../../radar/radar.ts";
import type { Cutter, SweepSink } from "./cutter.ts";

/** Turns and samples come from different threads, and each waits this long for the other. */
const PATIENCE_S = 5;

/** A turn whose time is less certain than this gives no sweep. */
const MAX_DOUBT_S = 0.002;

/** Cuts a sweep from the capture at each turn of the synthesiser, by time stamp, to the nearest frame. */
export class TurnCutter implements Cutter {
  #turns: Turn[] = [];
  #clock: FrameClock;
  #meter: RateMeter;
  /** The latest frames, I and Q interleaved. */
  #ring: Float32Array;
  #reason = "the sound card delivered no samples for it";

  constructor(readonly radar: Radar, readonly sink: SweepSink) {
    this.#clock = new FrameClock(radar.sampleRateHz);
    this.#meter = new RateMeter(radar.sampleRateHz);
    this.#ring = new Float32Array(2 * (radar.samplesPerSweep + PATIENCE_S * radar.sampleRateHz));
  }

  /** The number of turns that wait for their samples. */
  get waiting(): number {
    return this.#turns.length;
  }

  turn(turn: Turn): void {
    this.#turns.push(turn);
    this.#cut();
    while (this.#turns.length && turn.timeS - this.#endS(this.#turns[0]) > PATIENCE_S) this.#lose(this.#reason);
  }

  /** Throws if the card proves to run at the wrong rate. */
  block({ channels: [i, q], endS }: CardBlock): void {
    const wrongRate = this.#meter.advance(i.length, endS);
    if (wrongRate) throw wrongRate;
    const ring = this.#ring;
    for (let n = 0, at = 2 * this.#clock.frames % ring.length; n < i.length; n++, at = (at + 2) % ring.length) {
      ring[at] = i[n];
      ring[at + 1] = q ? q[n] : 0;
    }
    this.#clock.advance(i.length, endS);
    if (this.#clock.broken) this.#restart("the sound card's time stamps jumped");
    this.#cut();
  }

  gap(reason: string): void {
    this.#meter.restart();
    this.#restart(reason);
  }

  /** Forgets the turns whose sampling had not ended by this time, when the transmitter stopped. */
  endAt(timeS: number): void {
    this.#turns = this.#turns.filter((turn) => this.#endS(turn) <= timeS);
  }

  close(): void {
    while (this.#turns.length) this.#lose(this.#reason);
  }

  #endS({ timeS }: Turn): number {
    return timeS + this.radar.delayS + (this.radar.samplesPerSweep - 1) / this.radar.sampleRateHz;
  }

  /** Frames count from zero again, so none from before the break can be reached. */
  #restart(reason: string): void {
    this.#clock = new FrameClock(this.radar.sampleRateHz);
    this.#reason = reason;
    this.sink.warn(`A gap in the recording: ${reason}`);
  }

  #lose(reason: string): void {
    const { timeS, segment } = this.#turns.shift()!;
    this.sink.lost({ fromS: timeS, toS: timeS + this.radar.waveform.segments[segment].durationS, sweeps: 1, reason });
  }

  #cut(): void {
    const { samplesPerSweep, delayS } = this.radar;
    const clock = this.#clock, ring = this.#ring;
    while (this.#turns.length && clock.settled) {
      const { timeS, segment, doubtS } = this.#turns[0];
      const first = Math.round(clock.frameAt(timeS + delayS));
      if (first < 0) this.#lose(this.#reason);
      else if (first + samplesPerSweep > clock.vouched) return;
      else if (first < clock.frames - ring.length / 2) this.#lose("its turn was reported too late");
      else if (doubtS > MAX_DOUBT_S) this.#lose("the sweep thread was interrupted at the turn");
      else {
        const iq = new Float32Array(2 * samplesPerSweep);
        const head = ring.subarray(2 * first % ring.length).subarray(0, iq.length);
        iq.set(head);
        iq.set(ring.subarray(0, iq.length - head.length), head.length);
        this.#turns.shift();
        this.sink.sweep({ timeS, segment, iq });
      }
    }
  }
}
