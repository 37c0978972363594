// From cut sweeps to files: wall-clock stamps, selection, and the account of what is missing.

import { relative } from "node:path";
import { Windower } from "../../dsp/spectra/windows.ts";
import { rdatEncoder, SWEEPS_PER_FILE } from "../../format/archive/writer.ts";
import { FULL_SCALE } from "../../hardware/capture/card.ts";
import { CLOCK_REMEDY } from "../../hardware/system/clock.ts";
import { messageOf } from "../../radar/checks.ts";
import { type Radar, signalsOf, type Sweep } from "../../radar/radar.ts";
import { isoTime } from "../../radar/time.ts";
import { echoWatcher } from "../../analysis/watch.ts";
import type { Workflow } from "../../workflow/workflow.ts";
import { Archive, within } from "./archive.ts";
import type { SweepSink } from "../cutting/cutter.ts";
import type { Disk } from "./disk.ts";
import { Journal, Ledger, type Missing } from "./journal.ts";
import { MARGIN_S, Selector } from "./selection.ts";
import type { RecorderStatus } from "../status.ts";

/** The parts of the computer that a recording depends on, besides the radar. */
export interface Host {
  readonly disk: Disk;
  /** Unix time less monotonic time. */
  wallOffsetS(): number;
  clockIsSynchronised(): boolean;
}

type SignalStatus = Pick<RecorderStatus, "lastSweep" | "peak" | "clippedSweeps" | "lastClipped">;

/** What has become of the sweeps so far. */
export type StoreStatus =
  & SignalStatus
  & Pick<RecorderStatus, "file" | "sweeps" | "lostSweeps" | "droppedSweeps" | "gaps" | "lastGap" | "clockSynchronised">;

/** What a run measures of its sound card or its radio. */
export type Measured = Pick<RecorderStatus, "measuredRateHz" | "converterDelayS" | "lock">;

export const CLIPPING = "The signal is clipping: lower the gain";

/** A change of the wall clock's offset beyond this is a step. */
const STEP_S = 0.001;

/** How long the disk may fall behind while recording, and keep the recorder waiting at the end. */
const QUEUE_S = 120, PATIENCE_S = 15;

/** Takes sweeps on the monotonic clock, and stores them under UTC. */
export class Store implements SweepSink {
  readonly journal: Journal;
  /** What has been measured of the card so far. Each new file states it. */
  measured: Measured = {};
  /** How many sweeps held no signal in any channel. */
  silentSweeps = 0;
  #lost: Ledger;
  #dropped: Ledger;
  #offsetS: number;
  #synchronised = true;
  #real?: boolean;
  #signal: SignalStatus = { clippedSweeps: 0 };
  #archive?: Archive;
  #take?: (sweep: Sweep, stamped: Sweep) => void;
  #selector?: Selector;
  /** Sweeps that came before {@link begin} had finished. */
  #early: [Sweep, Sweep][] = [];

  constructor(readonly out: string, readonly host: Host, readonly warn: (message: string) => void) {
    this.journal = new Journal(out, host.disk);
    this.#lost = new Ledger(this.journal, "gap");
    this.#dropped = new Ledger(this.journal, "dropped");
    this.#offsetS = host.wallOffsetS();
  }

  /** Prepares for the sweeps of a radar. */
  async begin(radar: Radar, workflow: Workflow, notes: Record<string, unknown>): Promise<void> {
    const { sweepsPerFile = SWEEPS_PER_FILE, selection } = workflow.station ?? {};
    const encoder = await rdatEncoder(radar, notes, sweepsPerFile);
    const header = async () => (await rdatEncoder(radar, { ...notes, ...this.measured }, sweepsPerFile)).header;
    this.#real = radar.signal === "real";
    if (selection) {
      const watch = echoWatcher(workflow, radar);
      this.#selector = new Selector(new Windower(radar, { integrationS: workflow.integrationS }), (window) => {
        try {
          return watch(window);
        } catch (error) {
          this.warn(`Keeping a window that the selection could not judge: ${messageOf(error)}`);
          return true;
        }
      }, selection);
    }
    // The selection lets a margin and a window go at once.
    const burstS = this.#selector
      ? (selection?.beforeS ?? MARGIN_S) + this.#selector.windower.cycles * this.#selector.windower.periodS
      : 0;
    const { out, host: { disk }, journal, warn } = this;
    const queueS = QUEUE_S + burstS;
    const archive = new Archive({ out, radar, encoder, header, sweepsPerFile, queueS, disk, journal, warn });
    this.#archive = archive;
    this.#take = (sweep, stamped) => {
      const decide = (keep: boolean) => {
        if (keep) return this.#dropped.close(), archive.add(stamped);
        const toS = stamped.timeS + radar.waveform.segments[sweep.segment].durationS;
        this.#dropped.add({ fromS: stamped.timeS, toS, sweeps: 1, reason: "no echoes" });
      };
      if (this.#selector) this.#selector.push(sweep, decide);
      else decide(true);
    };
    for (const pair of this.#early.splice(0)) this.#take(...pair);
  }

  /** A monotonic time as Unix time. It also notices a wall clock that steps or loses its synchronisation. */
  unixS(monotonicS: number): number {
    const offsetS = this.host.wallOffsetS(), stepS = offsetS - this.#offsetS;
    if (Math.abs(stepS) > STEP_S) {
      this.#offsetS = offsetS;
      this.warn(`The system clock stepped by ${stepS.toFixed(3)} s: time stamps follow it, and sweeps are unharmed`);
      this.journal.log(monotonicS + offsetS, "clock-step", { stepS: Number(stepS.toFixed(6)) });
    }
    const synchronised = this.host.clockIsSynchronised();
    if (this.#synchronised && !synchronised) {
      this.warn(`The system clock is not synchronised, so time stamps may be wrong. ${CLOCK_REMEDY}`);
    }
    this.#synchronised = synchronised;
    return monotonicS + this.#offsetS;
  }

  sweep(sweep: Sweep, clipped = false): void {
    this.#lost.close();
    const stamped = { ...sweep, timeS: this.unixS(sweep.timeS) };
    this.#measure(stamped, clipped);
    if (this.#take) this.#take(sweep, stamped);
    else this.#early.push([sweep, stamped]);
  }

  #measure(sweep: Sweep, clipped: boolean): void {
    let peak = 0, silent = true;
    for (const [m, iq] of signalsOf(sweep).entries()) {
      const [flatI, flatQ] = [0, 1].map((c) => iq.every((value, n) => n % 2 !== c || value === iq[c]));
      silent &&= flatI && flatQ;
      if (flatI || (flatQ && this.#real === false)) {
        const which = `The ${flatI && flatQ ? "input" : flatI ? "I channel" : "Q channel"}${
          sweep.others ? ` of antenna ${m}` : ""
        }`;
        this.warn(
          `${which} is silent, all zeros or constant. Check the cables, the station's channels and the mixer's mutes`,
        );
      }
      for (let i = 0; i < iq.length; i++) peak = Math.max(peak, Math.abs(iq[i]));
    }
    if (silent) this.silentSweeps++;
    const old = this.#signal, lastSweep = isoTime(sweep.timeS);
    this.#signal = { ...old, lastSweep, peak };
    if (peak < FULL_SCALE && !clipped) return;
    this.#signal = { lastSweep, peak, clippedSweeps: old.clippedSweeps + 1, lastClipped: lastSweep };
    this.warn(CLIPPING);
  }

  /** The files that have been written, in order. */
  get files(): readonly string[] {
    return this.#archive?.files ?? [];
  }

  get status(): StoreStatus {
    const { newest, written = 0, lost } = this.#archive ?? {};
    const [gap] = [this.#lost.latest, lost?.latest].filter((one) => one !== undefined).sort((a, b) => b.toS - a.toS);
    return {
      file: newest && { ...newest, path: relative(this.out, newest.path) },
      sweeps: written,
      lostSweeps: this.#lost.total + (lost?.total ?? 0),
      droppedSweeps: this.#dropped.total,
      gaps: this.#lost.runs + (lost?.runs ?? 0),
      lastGap: gap && { time: isoTime(gap.toS), reason: gap.reason },
      ...this.#signal,
      clockSynchronised: this.#synchronised,
    };
  }

  lost(missing: Missing): void {
    this.#lost.add({ ...missing, fromS: this.unixS(missing.fromS), toS: this.unixS(missing.toS) });
  }

  /** Finishes the files. It resolves to the reason if the disk was still refusing them. */
  async close(): Promise<Error | undefined> {
    this.#selector?.close();
    this.#lost.close();
    this.#dropped.close();
    await this.#archive?.close(PATIENCE_S);
    return this.#archive?.failure;
  }

  /** Logs the last event, and waits for the log to reach the disk. */
  async sign(monotonicS: number, facts: object): Promise<void> {
    this.journal.log(this.unixS(monotonicS), "stop", facts);
    await within(PATIENCE_S, this.journal.flush().then((error) => error && this.warn(error.message)));
  }
}
