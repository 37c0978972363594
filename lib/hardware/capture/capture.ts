// Capture without stopping, on a thread of its own.

import type { AlsaRequest } from "../alsa/card.ts";
import type { CardBlock, CardSetup } from "./card.ts";
import type { EmulatedRequest } from "../emulated/card.ts";
import { BACKLOG, Thread } from "../system/thread.ts";
// `deno pack` compiles only what is imported.
import type {} from "./capture_worker.ts";

export interface CaptureJob {
  readonly card: AlsaRequest | EmulatedRequest;
  /** How long to wait for a card that has gone. */
  readonly reopenS: number;
}

export type CaptureMessage =
  | CardBlock
  | { kind: "opened"; setup: CardSetup }
  | { kind: "gap"; reason: string }
  | { kind: "warning"; message: string };

/** Starts to capture. A card that cannot be opened, or that goes and does not return, is passed to `fail`. */
export function startCapture(
  job: CaptureJob,
  receive: (message: CaptureMessage) => void,
  fail: (error: Error) => void,
): { stop(): void } {
  const worker = new Worker(import.meta.resolve("./capture_worker.ts"), { type: "module" });
  const thread: Thread<CaptureMessage> = new Thread<CaptureMessage>("capture", worker, job, (message) => {
    if (message.kind === "block") Atomics.sub(thread.cells, BACKLOG, 1);
    receive(message);
  }, fail);
  return thread;
}
