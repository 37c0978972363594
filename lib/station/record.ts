// A run of the radar. This thread owns the two hardware threads, cuts the sweeps and writes the files.

import { startCapture } from "../hardware/capture/capture.ts";
import { type CardSetup, describeCard } from "../hardware/capture/card.ts";
import { clockIsSynchronised, monotonicS, REAL_TIME_REMEDY, wallOffsetS } from "../hardware/system/clock.ts";
import { Transmitter, type TurnMessage } from "../hardware/dds/transmitter.ts";
import { LATE_S } from "../hardware/dds/turns.ts";
import { checkChoice, checkOptions, InputError, messageOf } from "../radar/checks.ts";
import { isoTime } from "../radar/time.ts";
import { within } from "./storage/archive.ts";
import { claimFolder } from "./storage/claim.ts";
import { REAL_DISK } from "./storage/disk.ts";
import { FreeCutter } from "./cutting/free_cutter.ts";
import { prepare, type Setup, type StationOptions } from "./setup.ts";
import type { RecorderStatus } from "./status.ts";
import { StatusWriter } from "./status_writer.ts";
import { type Host, Store } from "./storage/store.ts";
import { TurnCutter } from "./cutting/turn_cutter.ts";
import { Warnings } from "./warnings.ts";

/** What to record, and where. */
export interface RecordOptions extends StationOptions {
  /** The folder that holds a folder for each UTC day. */
  out: string;
  /** Default: until a signal, or until `signal` is aborted. */
  durationS?: number;
  /** Drives the real synthesiser, which needs a `site`. Otherwise the parallel port is never opened. */
  transmit?: boolean;
  /** Ends the run in good order. */
  signal?: AbortSignal;
  /** Hears each warning as it arises; the same one at most once a minute. Default `console.warn`. */
  warn?: (message: string) => void;
  /** Called with what the sound card granted, once it delivers and, if it is used, the synthesiser sweeps. */
  started?: (card: string) => void;
}

/** How a run went. */
export interface RecordSummary {
  /** The files that were written, in order. */
  readonly files: readonly string[];
  /** How many sweeps are in them. */
  readonly sweeps: number;
  /** How many were lost to faults. Each day's `events.jsonl` says when and why. */
  readonly lostSweeps: number;
  /** How many were dropped by the data selection. */
  readonly droppedSweeps: number;
  /** "duration", "abort", or the name of a signal. */
  readonly stoppedBy: string;
  /** How many turns the synthesiser made. */
  readonly turns: number;
  /** How many of them were over 0.25 ms late. */
  readonly lateTurns: number;
  /** The worst lateness. */
  readonly worstLateS: number;
}

/** This computer. */
export const REAL_HOST: Host = { disk: REAL_DISK, wallOffsetS, clockIsSynchronised };

/** Each of these would otherwise end or freeze the program with the carrier on. */
const SIGNALS = [
  ...["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGTSTP", "SIGABRT", "SIGUSR2"],
  ...["SIGALRM", "SIGVTALRM", "SIGXCPU", "SIGXFSZ", "SIGPWR", "SIGIO"],
] as Deno.Signal[];

/** How long the samples of the last sweeps are awaited. */
const DRAIN_S = 5;

class Run {
  #store: Store;
  #cutter: TurnCutter | FreeCutter;
  #transmitter?: Transmitter;
  #card?: CardSetup;
  #frames = 0;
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
    this.#cutter = transmitter ? new TurnCutter(radar, store) : new FreeCutter(radar, sync, store);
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
    const cutter = this.#cutter, store = this.#store;
    const capture = startCapture(this.setup.capture, (message) => {
      if (message.kind === "opened") this.#card = message.setup;
      else if (message.kind === "warning") store.warn(message.message);
      else if (message.kind === "gap") cutter.gap(message.reason);
      else if (cutter instanceof TurnCutter || !this.#stoppedBy) {
        cutter.block(message);
        this.#delivered(message.channels[0].length);
      }
    }, this.#fail);
    await this.#start().catch(this.#fail);
    await this.#ended.promise;
    if (cutter instanceof TurnCutter && this.#transmitter) {
      cutter.endAt(this.#transmitter.stoppedS);
      if (cutter.waiting) await within(DRAIN_S, this.#drained.promise);
    }
    capture.stop();
    await this.#begun;
    cutter.close();
    const failure = await store.close();
    const { files, status: { sweeps, lostSweeps, droppedSweeps } } = store, stoppedBy = this.#stoppedBy!;
    const summary = { files, sweeps, lostSweeps, droppedSweeps, ...this.#timing, stoppedBy };
    const errors = failure ? [...this.#errors, failure] : this.#errors;
    for (const later of errors.slice(1)) store.warn(messageOf(later));
    if (this.#status) {
      const error = errors.length ? messageOf(errors[0]) : undefined;
      await Promise.all([
        store.sign(monotonicS(), { ...summary, files: files.length, error }),
        this.#status.close({ stoppedBy, error }),
      ]);
    }
    if (errors.length) throw errors[0];
    return summary;
  }

  #delivered(frames: number): void {
    const cutter = this.#cutter;
    const { workflow, notes, radar } = this.setup;
    this.#delivering.resolve();
    if (cutter.radar) {
      this.#begun ??= this.#store.begin(cutter.radar, workflow, { ...notes, card: this.#card }).catch(this.#fail);
    }
    if (cutter instanceof TurnCutter) {
      if (this.#stoppedBy && !cutter.waiting) this.#drained.resolve();
    } else if ((this.#frames += frames) >= (this.options.durationS ?? Infinity) * radar.sampleRateHz) {
      this.stop("duration");
    }
  }

  /** The transmitter starts last, when the card and the disk have both been seen to work. */
  async #start(): Promise<void> {
    const { transmitter, notes, mode } = this.setup;
    const store = this.#store;
    await this.#delivering.promise;
    if (!this.#frames && this.#stoppedBy) return;
    const { scene: _, ...facts } = notes;
    const startS = store.unixS(monotonicS());
    store.journal.log(startS, "start", { ...facts, card: this.#card });
    const ready = Promise.all([store.journal.flush(), this.#begun]).then(([refused]) => refused);
    const refused = await Promise.race([ready, this.#ended.promise]);
    if (refused) throw refused;
    this.#status = new StatusWriter(store.out, store.host.disk, () => this.#describe(startS), store.warn);
    if (mode === "listen") store.warn("Not transmitting: the receiver alone is recorded");
    if (this.#stoppedBy) return;
    if (!transmitter) return this.options.started?.(describeCard(this.#card!));
    const durationS = this.options.durationS ?? Infinity;
    this.#transmitter = new Transmitter({ ...transmitter, durationS }, (message) => this.#hear(message), this.#fail);
  }

  #describe(startS: number): RecorderStatus {
    const { workflow, mode } = this.setup;
    const [time, started] = [this.#store.unixS(monotonicS()), startS].map(isoTime);
    const run = { state: "running", time, started, workflow: workflow.name, mode } as const;
    return { ...run, ...this.#store.status, ...this.#timing, warnings: this.#warnings.latest };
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
    (this.#cutter as TurnCutter).turn(message.turn);
    if (++timing.turns === 1) this.options.started?.(describeCard(this.#card!));
  }
}

/** As the public `record`, on any host. */
export async function recordOn(host: Host, options: RecordOptions): Promise<RecordSummary> {
  const others = ["out", "workflow", "site", "emulate", "seed", "transmit", "signal", "warn", "started"];
  checkOptions("record", options, { durationS: { unit: "s", above: 0 } }, others);
  checkChoice("record.transmit", options.transmit ?? false, [true, false]);
  if (typeof options.out !== "string" || !options.out) throw new InputError("record.out must name a folder");
  const setup = prepare(options);
  const firstS = setup.transmitter?.plan.turns[0].durationS ?? 0;
  if (options.durationS! < firstS) {
    throw new InputError(`Cannot record for ${options.durationS} s: one sweep takes ${firstS.toPrecision(3)} s`);
  }
  using _claim = claimFolder(options.out);
  const run = new Run(setup, options, host);
  const handlers = SIGNALS.map((name) => [name, () => run.stop(name)] as const);
  const abort = () => run.stop("abort");
  for (const [name, handler] of handlers) Deno.addSignalListener(name, handler);
  options.signal?.addEventListener("abort", abort);
  if (options.signal?.aborted) abort();
  try {
    return await run.run();
  } finally {
    run.stop("error");
    for (const [name, handler] of handlers) Deno.removeSignalListener(name, handler);
    options.signal?.removeEventListener("abort", abort);
  }
}
