// Silencing a board that no recorder holds.

import { InputError, messageOf } from "../../radar/checks.ts";
import { DeviceError } from "../system/libc.ts";
import { Thread } from "../system/thread.ts";
// `deno pack` compiles only what is imported.
import type { StopMessage } from "./stop_worker.ts";

/** How long a port that another driver is using is awaited. */
const CLAIM_S = 5;

/** What to tell the operator when the board could not be silenced. */
export function stillTransmitting(error: unknown): InputError {
  return new InputError(`THE RADAR MAY STILL BE TRANSMITTING: switch the amplifier off. ${messageOf(error)}`);
}

/** What to tell the operator when it was, but did not say so. */
export function unconfirmedSilence(reason: string): string {
  return `The reset was sent, but silence is not confirmed: ${reason}. Check the output, or switch the amplifier off`;
}

/** Silences the synthesiser on a port. It resolves to the reason if the board does not confirm that. */
export async function silencePort(path: string): Promise<string | undefined> {
  const { promise, resolve, reject } = Promise.withResolvers<string | undefined>();
  const busy = new DeviceError(`Cannot claim ${path}: it was still in use after ${CLAIM_S} s`, "Stop what is using it");
  let timer: ReturnType<typeof setTimeout> | undefined;
  // A shared claim blocks in the kernel, so it is made on a thread that can be left behind.
  const worker = new Worker(import.meta.resolve("./stop_worker.ts"), { type: "module" });
  const thread = new Thread<StopMessage>("stop", worker, { path }, (message) => {
    if (message.kind === "silenced") resolve(message.doubt);
    else timer = setTimeout(() => reject(busy), 1e3 * CLAIM_S);
  }, reject);
  try {
    return await promise;
  } finally {
    clearTimeout(timer);
    thread.stop();
  }
}
