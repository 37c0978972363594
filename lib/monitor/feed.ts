// What the monitor asks of a source of sweeps.

import { setTimeout as sleep } from "node:timers/promises";
import type { Health } from "./state.ts";
import type { History } from "./history.ts";

/** A recorder that is followed, or a file that is replayed. */
export interface Feed {
  /** Passes on sweeps as they come, until the signal is aborted or there are no more. It never rejects. */
  run(history: History, signal: AbortSignal): Promise<void>;
  health(history: History): Promise<Health>;
}

/** Waits, but not beyond an abort. */
export function pause(seconds: number, signal: AbortSignal): Promise<void> {
  return sleep(seconds * 1e3, undefined, { signal }).catch(() => {});
}
