// Capture without stopping, on a thread of its own.

import type { AlsaRequest } from "../alsa/card.ts";
import { setTimeout } from "node:timers/promises";
import { monotonicS } from "../system/clock.ts";
import { backlogOf, type CardBlock, type CardSetup } from "./card.ts";
import type { EmulatedRequest } from "../emulated/card.ts";
import type { RadioRequest } from "../soapy/radio.ts";
import { BACKLOG, BUSY, STOP, Thread } from "../system/thread.ts";
// `deno pack` compiles only what is imported.
import type {} from "./capture_worker.ts";

export interface CaptureJob {
  readonly card: AlsaRequest | RadioRequest | EmulatedRequest;
  /** How long to wait for a card that has gone. */
  readonly reopenS: number;
}

export type CaptureMessage =
  | CardBlock
  | { kind: "opened"; setup: CardSetup }
  | { kind: "gap"; reason: string }
  | { kind: "warning"; message: string };

/** How long a device is given to close. */
const CLOSE_S = 2;

/** Starts to capture. A card that cannot be opened, or that goes and does not return, is passed to `fail`. */
export function startCapture(
  job: CaptureJob,
  receive: (message: CaptureMessage) => void,
  fail: (error: Error) => void,
): { stop(): Promise<void> } {
  const worker = new Worker(import.meta.resolve("./capture_worker.ts"), { type: "module" });
  const thread: Thread<CaptureMessage> = new Thread<CaptureMessage>("capture", worker, job, (message) => {
    if (message.kind === "block") Atomics.sub(thread.cells, BACKLOG, backlogOf(message));
    if (!Atomics.load(thread.cells, STOP)) receive(message);
  }, (error) => Atomics.load(thread.cells, STOP) || fail(error));
  return {
    // A radio that is not closed stays claimed, and its driver's threads run on.
    async stop() {
      Atomics.store(thread.cells, STOP, 1);
      for (const untilS = monotonicS() + CLOSE_S; Atomics.load(thread.cells, BUSY) && monotonicS() < untilS;) {
        await setTimeout(10);
      }
      thread.stop();
    },
  };
}
