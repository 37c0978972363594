// What the hardware threads share with the thread that owns them.

import { InputError, messageOf } from "../../radar/checks.ts";
import { DeviceError } from "./libc.ts";

/** An error on its way from a thread, since a class does not survive the trip. */
export interface Failure {
  readonly kind: "failed";
  readonly message: string;
  readonly expected: boolean;
  readonly remedy?: string;
}

/** Packs an error for {@link errorOf}. */
export function failureOf(error: unknown): Failure {
  if (error instanceof DeviceError) {
    return { kind: "failed", message: error.fault, expected: true, remedy: error.remedy };
  }
  const expected = error instanceof InputError;
  return { kind: "failed", message: !expected && error instanceof Error && error.stack || messageOf(error), expected };
}

function errorOf({ message, expected, remedy }: Failure): Error {
  return remedy ? new DeviceError(message, remedy) : expected ? new InputError(message) : new Error(message);
}

/** The cells of the memory that a thread shares with its owner. */
export const STOP = 0, HEARTBEAT = 1, BUSY = 2, BACKLOG = 3, OWNER_HEARTBEAT = 4;

/** The global scope of a worker. */
export interface ThreadScope<Job, Message> {
  onmessage: (event: MessageEvent<Job & { cells: Int32Array }>) => void;
  postMessage(message: Message | Failure, transfer?: Transferable[]): void;
}

const TICK_MS = 250;

/** Silent ticks after which a thread is dead: while it starts, and after its first beat. */
const START_TICKS = 120, RUNNING_TICKS = 12;

/** A worker that must raise its `HEARTBEAT` cell several times a second, and end when `STOP` is set. */
export class Thread<Message extends { kind: string }> {
  readonly cells: Int32Array = new Int32Array(new SharedArrayBuffer(20));
  #worker: Worker;
  #watchdog: ReturnType<typeof setInterval>;

  /** `fail` is called if the worker throws, dies or hangs, or if `receive` throws. */
  constructor(name: string, worker: Worker, job: object, receive: (m: Message) => void, fail: (error: Error) => void) {
    this.#worker = worker;
    worker.onmessage = ({ data }) => {
      try {
        if (data.kind === "failed") fail(errorOf(data));
        else receive(data);
      } catch (error) {
        fail(error as Error);
      }
    };
    worker.onerror = (event) => {
      event.preventDefault();
      fail(new InputError(`The ${name} thread died: ${messageOf(event.message)}`));
    };
    // Ticks are counted, not seconds, so that a pause of the whole process is not taken for a death.
    let beats = 0, silent = 0;
    this.#watchdog = setInterval(() => {
      Atomics.add(this.cells, OWNER_HEARTBEAT, 1);
      const now = Atomics.load(this.cells, HEARTBEAT);
      silent = now === beats ? silent + 1 : 0;
      beats = now;
      if (silent === (beats ? RUNNING_TICKS : START_TICKS)) {
        fail(new InputError(`The ${name} thread has stopped responding`));
      }
    }, TICK_MS);
    worker.postMessage({ ...job, cells: this.cells });
  }

  /** Asks the thread to end, and hears no more from it. */
  stop(): void {
    clearInterval(this.#watchdog);
    Atomics.store(this.cells, STOP, 1);
    Atomics.notify(this.cells, STOP);
    this.#worker.onmessage = null;
    this.#worker.terminate();
  }
}
