// Ownership of the synthesiser. Its latches keep their state, so it transmits until someone silences it.

import { InputError } from "../../radar/checks.ts";
import type { SiteDescription } from "../../radar/site.ts";
import { silence, silenceAndConfirm } from "./ad9954.ts";
import { monotonicS, sleep } from "../system/clock.ts";
import { cablePort } from "../emulated/cable.ts";
import { claimPort, type Port, ppdevPort, releasePort } from "./ppdev.ts";
import { checkLicence } from "../licence.ts";
import { stillTransmitting, unconfirmedSilence } from "./stop.ts";
import type { SweepPlan } from "./sweep_plan.ts";
import { BUSY, Thread } from "../system/thread.ts";
import type { Turn } from "./turns.ts";
// `deno pack` compiles only what is imported.
import type {} from "./turn_worker.ts";

/** A claimed port, or the cable to an emulated board, in a form that can be sent to a thread. */
export type PortLink = { readonly fd: number; readonly path: string } | { readonly cable: SharedArrayBuffer };

export interface TurnJob {
  readonly plan: SweepPlan;
  readonly link: PortLink;
  readonly durationS: number;
}

export type TurnMessage = { kind: "started"; realTime: boolean } | { kind: "turn"; turn: Turn } | { kind: "finished" };

/** How an attempt to silence the board ended. */
export type Silence = "confirmed" | "not confirmed" | "failed";

/** Claims a port by its path. An emulated cable needs no claim. */
export function linkTo(port: string | SharedArrayBuffer): PortLink {
  return typeof port === "string" ? { fd: claimPort(port), path: port } : { cable: port };
}

/** The registers behind a link. */
export function portOf(link: PortLink): Port {
  return "cable" in link ? cablePort(link.cable, monotonicS) : ppdevPort(link.fd, link.path);
}

/** The ways in which a program ends without unwinding its stack. */
const LAST_MOMENTS = ["unload", "error", "unhandledrejection"];

/** How many milliseconds a port write in progress is given to finish. */
const PATIENCE = 200;

/** A sweeping synthesiser. It falls silent when its time is up, its thread fails, or the program ends. */
export class Transmitter {
  /** The monotonic time at which it was told to stop. */
  stoppedS = Infinity;
  /** Once stopped: whether the board said that it is silent. */
  silence?: Silence;
  #link: PortLink;
  #thread: Thread<TurnMessage>;
  #fail: (error: Error) => void;

  /** Checks the licence, claims the port (a device's path, or an emulated cable), calls `announce`, and sweeps. */
  constructor(
    job: {
      plan: SweepPlan;
      site: SiteDescription;
      port: string | SharedArrayBuffer;
      durationS: number;
      announce?: () => void;
    },
    receive: (message: TurnMessage) => void,
    fail: (error: Error) => void,
    readonly warn: (message: string) => void = console.warn,
  ) {
    const { plan, site, port, durationS } = job;
    checkLicence(plan.waveform, site);
    this.#link = linkTo(port);
    try {
      job.announce?.();
    } catch (error) {
      if ("fd" in this.#link) releasePort(this.#link.fd);
      throw error;
    }
    this.#fail = fail;
    this.#thread = new Thread<TurnMessage>(
      "sweep",
      new Worker(import.meta.resolve("./turn_worker.ts"), { type: "module" }),
      { plan, link: this.#link, durationS } satisfies TurnJob,
      (message) => {
        if (message.kind === "finished") this.stop();
        receive(message);
      },
      (error) => {
        this.stop();
        fail(error);
      },
    );
    for (const name of LAST_MOMENTS) addEventListener(name, this.#lastMoment);
  }

  #lastMoment = (): void => {
    this.stop();
    // A program that handles the error lives on, and must learn that its radar is off.
    this.#fail(new InputError("Stopped transmitting, because the program is ending or met an uncaught error"));
  };

  /** Silences the synthesiser before it returns, and releases the port. */
  stop(): void {
    if (this.stoppedS < Infinity) return;
    this.stoppedS = monotonicS();
    for (const name of LAST_MOMENTS) removeEventListener(name, this.#lastMoment);
    this.#thread.stop();
    const busy = () => Atomics.load(this.#thread.cells, BUSY) !== 0;
    for (let i = 0; i < PATIENCE && busy(); i++) sleep(0.001);
    // A stuck thread has at most one write left in it, which cannot spoil two attempts.
    const stuck = busy();
    let doubt: string | undefined;
    try {
      const port = portOf(this.#link);
      if (stuck) silence(port);
      doubt = silenceAndConfirm(port);
      this.silence = doubt ? "not confirmed" : "confirmed";
    } catch (error) {
      this.silence = "failed";
      this.#fail(stillTransmitting(error));
    } finally {
      if ("fd" in this.#link) releasePort(this.#link.fd);
    }
    if (doubt) this.warn(unconfirmedSilence(doubt));
  }
}
