// A run of the radar. This thread owns the two hardware threads, cuts the sweeps and writes the files.

import { startCapture } from "../hardware/capture/capture.ts";
import { type CardBlock, type CardSetup, describeCard } from "../hardware/capture/card.ts";
import { RateMeter } from "../hardware/capture/rate_meter.ts";
import { monotonicS, REAL_TIME_REMEDY } from "../hardware/system/clock.ts";
import { Transmitter, type TurnMessage } from "../hardware/dds/transmitter.ts";
import { LATE_S } from "../hardware/dds/turns.ts";
import { InputError, messageOf } from "../radar/checks.ts";
import { isoTime } from "../radar/time.ts";
import type { RecordOptions, RecordSummary } from "./options.ts";
import { within } from "./storage/archive.ts";
import type { Cutter, TurnFollower } from "./cutting/cutter.ts";
import { RadioCutter } from "./cutting/radio_cutter.ts";
import { FreeCutter } from "./cutting/free_cutter.ts";
import { type Setup, UNSAMPLED_REMEDY, unsampledWarning } from "./setup.ts";
import type { RecorderStatus } from "./status.ts";
import { StatusWriter } from "./status_writer.ts";
import { CLIPPING, type Host, type Measured, Store } from "./storage/store.ts";
import { TurnCutter } from "./cutting/turn_cutter.ts";
import { Warnings } from "./warnings.ts";
import { WasteWatch } from "./waste.ts";

/** How long the samples of the last sweeps are awaited. */
const DRAIN_S = 5;
/** A real transmitter waits for the card's rate to be measured, but for no more of the capture than this. */
const LEAD_IN_S = 3;
/** Transmitting ends after this long of lost sweeps, beyond the wait for an unplugged card; or of silent ones. */
const LOSS_S = 10, SILENCE_S = 60;

/** One run, from the opening of the card to the last entry in the log. */
export class Run {
  #store: Store;
  #cutter: Cutter;
  /** The same, if the synthesiser is driven, and if there is a radio. */
  #follower?: TurnFollower;
  #radio?: RadioCutter;
  #transmitter?: Transmitter;
  #card?: CardSetup;
  #frames = 0;
  #meter: RateMeter;
  #losses: WasteWatch;
  #silences = new WasteWatch(SILENCE_S);
  #begun?: Promise<void>;
  #warnings: Warnings;
  /** Present once the start has been logged. */
  #status?: StatusWriter;
  #timing = { turns: 0, lateTurns: 0, worstLateS: 0 };
  #errors: Error[] = [];
  #stoppedBy?: string;
  #delivering = Promise.withResolvers<void>();
  #ended = Promise.withResolvers<void>();
  #drained = Promise.withResolvers<void>();

  constructor(readonly setup: Setup, readonly options: RecordOptions, host: Host) {
    const { radar, transmitter, station, workflow } = setup;
    this.#warnings = new Warnings(options.warn ?? console.warn, host.wallOffsetS);
    const store = this.#store = new Store(options.out, host, this.#warnings.warn);
    const sync = station.sync === undefined ? undefined : workflow.receiver ?? {};
    if (station.radio) this.#radio = new RadioCutter(radar, store, !!transmitter);
    if (transmitter) this.#follower = this.#radio ?? new TurnCutter(radar, store, station);
    this.#cutter = this.#follower ?? this.#radio ?? new FreeCutter(radar, sync, store);
    this.#meter = new RateMeter(radar.sampleRateHz);
    this.#losses = new WasteWatch(LOSS_S + Math.max(LOSS_S, setup.capture.reopenS));
  }

  /** Ends the run. The synthesiser is silent when this returns. */
  stop(cause: string): void {
    this.#stoppedBy ??= cause;
    this.#transmitter?.stop();
    this.#delivering.resolve();
    this.#ended.resolve();
  }

  #fail = (error: Error): void => {
    this.#errors.push(error);
    this.stop("error");
    this.#drained.resolve();
  };

  async run(): Promise<RecordSummary> {
    const cutter = this.#cutter, follower = this.#follower, store = this.#store;
    const capture = startCapture(this.setup.capture, (message) => {
      if (message.kind === "opened") {
        this.#card = message.setup;
        this.#radio?.open(message.setup);
      } else if (message.kind === "warning") store.warn(message.message);
      else if (message.kind === "gap") {
        this.#meter.restart();
        cutter.gap(message.reason);
      } else if (follower || !this.#stoppedBy) this.#take(message);
    }, this.#fail);
    await this.#start().catch(this.#fail);
    await this.#ended.promise;
    if (follower && this.#transmitter) {
      follower.endAt(this.#transmitter.stoppedS);
      if (follower.waiting) await within(DRAIN_S, this.#drained.promise);
    }
    await capture.stop();
    await this.#begun;
    cutter.close();
    const failure = await store.close();
    const { files, status: { sweeps, lostSweeps, droppedSweeps } } = store, stoppedBy = this.#stoppedBy!;
    const silence = this.#transmitter?.silence;
    const summary = {
      files,
      sweeps,
      lostSweeps,
      droppedSweeps,
      ...this.#timing,
      ...store.measured,
      ...this.#radio && { lock: this.#radio.total.lock },
      silence,
      stoppedBy,
    };
    const errors = failure ? [...this.#errors, failure] : this.#errors;
    for (const later of errors.slice(1)) store.warn(messageOf(later));
    if (this.#status) {
      const error = errors.length ? messageOf(errors[0]) : undefined;
      await Promise.all([
        store.sign(monotonicS(), { ...summary, files: files.length, error }),
        this.#status.close({ stoppedBy, error, silence }),
      ]);
    }
    if (errors.length) throw errors[0];
    return summary;
  }

  #takeAudio(block: CardBlock): Measured {
    const cutter = this.#cutter, store = this.#store, meter = this.#meter, { sync, sweepPin } = this.setup.station;
    const { channels, clipped, endS } = block, signals = channels.length - ((sync ?? sweepPin) === undefined ? 0 : 1);
    meter.advance(channels[0].length, endS);
    if (meter.error && this.#follower && !this.#stoppedBy) throw meter.error;
    if (meter.error) store.warn(meter.error.message);
    if (clipped?.slice(0, signals).some(Boolean)) store.warn(CLIPPING);
    cutter.block(this.#follower || sync !== undefined ? block : { ...block, channels: channels.slice(0, signals) });
    const converterDelayS = cutter instanceof TurnCutter ? Number(cutter.converterDelayS.toFixed(6)) : undefined;
    return { measuredRateHz: meter.measuredHz, converterDelayS };
  }

  #take(block: CardBlock): void {
    const store = this.#store, radio = this.#radio, { workflow, notes, mode } = this.setup;
    radio?.block(block);
    store.measured = radio ? { lock: radio.lock } : this.#takeAudio(block);
    const capturedS = (this.#frames += block.channels[0].length) / this.#card!.sampleRateHz, { radar } = this.#cutter;
    if (mode !== "transmit" || radio || this.#meter.measuredHz || capturedS > LEAD_IN_S) this.#delivering.resolve();
    if (radar) this.#begun ??= store.begin(radar, workflow, { ...notes, card: this.#card }).catch(this.#fail);
    if (!this.#follower && capturedS >= (this.options.durationS ?? Infinity)) this.stop("duration");
    if (this.#stoppedBy && !this.#follower?.waiting) this.#drained.resolve();
  }

  /** The transmitter starts last, when the card and the disk have both been seen to work. */
  async #start(): Promise<void> {
    const { transmitter, notes, mode } = this.setup;
    const store = this.#store;
    await this.#delivering.promise;
    if (this.#stoppedBy && (transmitter || !this.#frames)) return;
    const { scene: _, ...facts } = notes;
    const startS = store.unixS(monotonicS());
    store.journal.log(startS, "start", { ...facts, card: this.#card, ...store.measured });
    const ready = Promise.all([store.journal.flush(), this.#begun]).then(([refused]) => refused);
    const refused = await Promise.race([ready, this.#ended.promise]);
    if (refused) throw refused;
    this.#status = new StatusWriter(store.out, store.host.disk, () => this.#describe(startS), store.warn);
    if (mode === "listen") store.warn("Not transmitting: the receiver alone is recorded");
    const unsampled = unsampledWarning(this.#cutter.radar ?? this.setup.radar);
    if (unsampled) store.warn(`${unsampled}. ${UNSAMPLED_REMEDY}`);
    if (this.#stoppedBy) return;
    if (!transmitter) return this.options.started?.(describeCard(this.#card!));
    const durationS = this.options.durationS ?? Infinity;
    const job = { ...transmitter, durationS, announce: () => this.options.announce?.(describeCard(this.#card!)) };
    this.#transmitter = new Transmitter(job, (message) => this.#hear(message), this.#fail, store.warn);
  }

  #describe(startS: number): RecorderStatus {
    const { workflow, mode } = this.setup;
    const [time, started] = [this.#store.unixS(monotonicS()), startS].map(isoTime);
    const run = { state: "running", time, started, workflow: workflow.name, mode } as const;
    const radio = this.#radio && describeCard(this.#card!);
    return {
      ...run,
      radio,
      ...this.#store.status,
      ...this.#store.measured,
      ...this.#timing,
      warnings: this.#warnings.latest,
    };
  }

  #hear(message: TurnMessage): void {
    if (message.kind === "finished") return this.stop("duration");
    if (message.kind === "started") {
      if (!message.realTime) this.#store.warn(`SCHED_FIFO was refused, so turns may be late. ${REAL_TIME_REMEDY}`);
      return;
    }
    const timing = this.#timing, { lateS } = message.turn;
    if (lateS > LATE_S) timing.lateTurns++;
    timing.worstLateS = Math.max(timing.worstLateS, lateS);
    this.#follower!.turn(message.turn);
    if (++timing.turns === 1) this.options.started?.(describeCard(this.#card!));
    this.#checkWaste(message.turn.timeS);
  }

  #checkWaste(timeS: number): void {
    const { status: { lostSweeps, lastGap }, silentSweeps } = this.#store;
    if (this.#losses.sustained(timeS, lostSweeps)) {
      throw new InputError(
        `Stopped transmitting: for ${this.#losses.limitS} s nearly every sweep was lost (${lastGap?.reason})`,
      );
    }
    if (this.#silences.sustained(timeS, silentSweeps)) {
      throw new InputError(`Stopped transmitting: the input has been silent for ${SILENCE_S} s`);
    }
  }
}
