// The thread that turns the sweeps. It touches neither the disk nor the samples, so nothing else can stall it.

import { monotonicS, requestRealTime, sleepUntil, spinUntil } from "../system/clock.ts";
import type { Port } from "./ppdev.ts";
import { BUSY, failureOf, HEARTBEAT, STOP, type ThreadScope } from "../system/thread.ts";
import { portOf, type TurnJob, type TurnMessage } from "./transmitter.ts";
import { runTurns } from "./turns.ts";

/** The thread wakes this early and spins. On a busy computer, one waking in twenty took up to 0.8 ms. */
const SPIN_S = 1e-3;
const HEARTBEAT_S = 0.1;

const scope = self as unknown as ThreadScope<TurnJob, TurnMessage>;

scope.onmessage = ({ data: { plan, link, durationS, cells } }) => {
  const stopped = () => Atomics.load(cells, STOP) !== 0;
  const carryOn = () => {
    if (stopped()) throw new Error("stopped");
  };
  // The owner sets STOP and then waits for BUSY to clear, so no write can follow its silencing.
  const guarded = (write: (value: number) => void) => (value: number) => {
    Atomics.store(cells, BUSY, 1);
    try {
      carryOn();
      write(value);
    } finally {
      Atomics.store(cells, BUSY, 0);
    }
  };
  function waitFor(timeS: number): void {
    for (let nowS = monotonicS(); nowS < timeS - SPIN_S; nowS = monotonicS()) {
      carryOn();
      Atomics.add(cells, HEARTBEAT, 1);
      sleepUntil(Math.min(timeS - SPIN_S, nowS + HEARTBEAT_S));
    }
    spinUntil(timeS);
  }
  try {
    const raw = portOf(link);
    const port: Port = { data: guarded(raw.data), control: guarded(raw.control) };
    scope.postMessage({ kind: "started", realTime: requestRealTime() });
    runTurns(plan, port, { nowS: monotonicS, sleepUntil: waitFor }, durationS, (turn) => {
      Atomics.add(cells, HEARTBEAT, 1);
      scope.postMessage({ kind: "turn", turn });
    });
    scope.postMessage({ kind: "finished" });
  } catch (error) {
    if (!stopped()) scope.postMessage(failureOf(error));
  }
};
