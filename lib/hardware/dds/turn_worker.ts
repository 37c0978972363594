// The thread that turns the sweeps. It touches neither the disk nor the samples, so nothing else can stall it.

import { InputError } from "../../radar/checks.ts";
import { monotonicS, requestRealTime, sleepUntil, spinUntil } from "../system/clock.ts";
import { silence } from "./ad9954.ts";
import type { Port } from "./ppdev.ts";
import { BUSY, failureOf, HEARTBEAT, OWNER_HEARTBEAT, STOP, type ThreadScope } from "../system/thread.ts";
import { portOf, type TurnJob, type TurnMessage } from "./transmitter.ts";
import { runTurns } from "./turns.ts";

/** The thread wakes this early and spins. On a busy computer, one waking in twenty took up to 0.8 ms. */
const SPIN_S = 1e-3;
const HEARTBEAT_S = 0.1;
/** An owner that is silent for this long can neither store sweeps nor stop them. */
const OWNER_S = 5;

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
  let ownerBeats = 0, unheardS = 0, checkedS = monotonicS();
  function checkOwner(nowS: number): void {
    const beats = Atomics.load(cells, OWNER_HEARTBEAT);
    // A pause of the whole process counts as one short step.
    unheardS = beats === ownerBeats ? unheardS + Math.min(nowS - checkedS, 2 * HEARTBEAT_S) : 0;
    ownerBeats = beats, checkedS = nowS;
    if (unheardS > OWNER_S) throw new InputError(`Stopped transmitting: the program did not respond for ${OWNER_S} s`);
  }

  function waitFor(timeS: number): void {
    for (let nowS = monotonicS(); nowS < timeS - SPIN_S; nowS = monotonicS()) {
      carryOn();
      checkOwner(nowS);
      Atomics.add(cells, HEARTBEAT, 1);
      sleepUntil(Math.min(timeS - SPIN_S, nowS + HEARTBEAT_S));
    }
    spinUntil(timeS);
  }
  try {
    const raw = portOf(link);
    const port: Port = { data: guarded(raw.data), control: guarded(raw.control), status: raw.status };
    scope.postMessage({ kind: "started", realTime: requestRealTime() });
    try {
      runTurns(plan, port, { nowS: monotonicS, sleepUntil: waitFor }, durationS, (turn) => {
        Atomics.add(cells, HEARTBEAT, 1);
        checkOwner(turn.timeS);
        scope.postMessage({ kind: "turn", turn });
      });
    } finally {
      // The owner does it again, but may be too busy to hear of this for a long time.
      silence(port);
    }
    scope.postMessage({ kind: "finished" });
  } catch (error) {
    if (!stopped()) scope.postMessage(failureOf(error));
  }
};
