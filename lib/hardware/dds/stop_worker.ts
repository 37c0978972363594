// The thread that claims a port, by sharing it if it must, and silences the board.

import { failureOf, type ThreadScope } from "../system/thread.ts";
import { silenceAndConfirm } from "./ad9954.ts";
import { claimPort, ppdevPort, releasePort } from "./ppdev.ts";

export type StopMessage = { kind: "sharing" } | { kind: "silenced"; doubt?: string };

const scope = self as unknown as ThreadScope<{ path: string }, StopMessage>;

function claim(path: string): number {
  try {
    return claimPort(path);
  } catch {
    // A recorder's exclusive claim refuses this one too, so its sweeps are never disturbed.
    scope.postMessage({ kind: "sharing" });
    return claimPort(path, true);
  }
}

function silenceAt(path: string): string | undefined {
  const fd = claim(path);
  try {
    return silenceAndConfirm(ppdevPort(fd, path));
  } finally {
    releasePort(fd);
  }
}

scope.onmessage = ({ data: { path } }) => {
  try {
    scope.postMessage({ kind: "silenced", doubt: silenceAt(path) });
  } catch (error) {
    scope.postMessage(failureOf(error));
  }
};
