import { byAntenna, joined } from "../../dsp/numerics/arrays.ts";
import type { CardBlock } from "../../hardware/capture/card.ts";
import { FrameClock } from "../../hardware/capture/frame_clock.ts";
import type { Turn } from "../../hardware/dds/turns.ts";
import type { Station } from "../../hardware/station.ts";
import { asSignals, type Radar } from "../../radar/radar.ts";
import type { SweepSink, TurnFollower } from "./cutter.ts";
import { DelayMeter, EARLIEST_S, edgeIn, LATEST_S } from "./sweep_pin.ts";

/** Turns and samples come from different threads, and each waits this long for the other. */
const PATIENCE_S = 5;

/** A turn whose time is less certain than this gives no sweep. */
const MAX_DOUBT_S = 0.002;

/** Cuts a sweep from the capture at each turn of the synthesiser, by time stamp, to the nearest frame. */
export class TurnCutter implements TurnFollower {
  /** Present if the last channel is the sweep pin. */
  readonly pin?: DelayMeter;
  #turns: Turn[] = [];
  #clock: FrameClock;
  /** The latest frames of each channel, and how many each holds. */
  #rings: Float32Array[] = [];
  #ringFrames: number;
  /** The last turn whose edge was sought. */
  #measured?: Turn;
  #reason = "the sound card delivered no samples for it";

  constructor(
    readonly radar: Radar,
    readonly sink: SweepSink,
    readonly station: Pick<Station, "sweepPin" | "converterDelayS"> = {},
  ) {
    this.#clock = new FrameClock(radar.sampleRateHz);
    this.#ringFrames = radar.samplesPerSweep + PATIENCE_S * radar.sampleRateHz;
    if (station.sweepPin !== undefined) this.pin = new DelayMeter();
  }

  /** How much later than its true time a signal appears in the samples: as measured, or else as stated. */
  get converterDelayS(): number {
    return this.pin?.delayS ?? this.station.converterDelayS ?? 0;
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

  block({ channels, endS }: CardBlock): void {
    channels.forEach((samples, c) => {
      const ring = this.#rings[c] ??= new Float32Array(this.#ringFrames), at = this.#clock.frames % ring.length;
      ring.set(samples.subarray(0, ring.length - at), at);
      ring.set(samples.subarray(ring.length - at));
    });
    this.#clock.advance(channels[0].length, endS);
    if (this.#clock.broken) this.gap("the sound card's time stamps jumped");
    this.#cut();
  }

  /** Frames count from zero again, so none from before the break can be reached. */
  gap(reason: string): void {
    this.#clock = new FrameClock(this.radar.sampleRateHz);
    this.#reason = reason;
    this.sink.warn(`A gap in the recording: ${reason}`);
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

  #lose(reason: string): void {
    const { timeS, segment } = this.#turns.shift()!;
    this.sink.lost({ fromS: timeS, toS: timeS + this.radar.waveform.segments[segment].durationS, sweeps: 1, reason });
  }

  #frames(ring: Float32Array, first: number, count: number): Float32Array {
    const head = ring.subarray(first % ring.length).subarray(0, count);
    return joined([head, ring.subarray(0, count - head.length)]);
  }

  /** Looks for a turn's edge on the sweep pin, and tells whether the samples for that have come. */
  #measure(turn: Turn, pin: DelayMeter): boolean {
    const { sampleRateHz, waveform } = this.radar, clock = this.#clock;
    const latestS = Math.min(LATEST_S, 0.75 * waveform.segments[turn.segment].durationS);
    const first = Math.round(clock.frameAt(turn.timeS - EARLIEST_S));
    const count = Math.ceil((EARLIEST_S + latestS) * sampleRateHz);
    if (first + count > clock.vouched) return false;
    this.#measured = turn;
    if (!turn.edge || turn.doubtS > MAX_DOUBT_S || first < Math.max(0, clock.frames - this.#ringFrames)) return true;
    const at = edgeIn(this.#frames(this.#rings.at(-1)!, first, count));
    pin.add(at === undefined ? undefined : clock.timeS(first + at) - turn.timeS);
    if (at === undefined) {
      this.sink.warn(`Channel ${this.station.sweepPin} does not show the sweep pin turning: check the board's cables`);
    }
    return true;
  }

  #cut(): void {
    const { samplesPerSweep, delayS, signal, antennas = 1 } = this.radar, clock = this.#clock;
    while (this.#turns.length && clock.settled) {
      const [turn] = this.#turns, { timeS, segment, doubtS } = turn;
      if (this.pin && this.#measured !== turn && !this.#measure(turn, this.pin)) return;
      const first = Math.round(clock.frameAt(timeS + this.converterDelayS + delayS));
      if (first < 0) this.#lose(this.#reason);
      else if (first + samplesPerSweep > clock.vouched) return;
      else if (first < clock.frames - this.#ringFrames) this.#lose("its turn was reported too late");
      else if (doubtS > MAX_DOUBT_S) this.#lose("the sweep thread was interrupted at the turn");
      else {
        const channels = this.#rings.slice(0, (signal === "iq" ? 2 : 1) * antennas).map((ring) =>
          this.#frames(ring, first, samplesPerSweep)
        );
        this.#turns.shift();
        this.sink.sweep({ timeS, segment, ...asSignals(byAntenna(channels, signal)) });
      }
    }
  }
}
