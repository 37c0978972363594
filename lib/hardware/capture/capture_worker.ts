// The thread that empties the buffer of the sound card or the radio, whatever the rest of the program is doing.

import { openAlsaCard } from "../alsa/card.ts";
import type { CaptureJob, CaptureMessage } from "./capture.ts";
import { backlogOf, type Card } from "./card.ts";
import { monotonicS, sleep } from "../system/clock.ts";
import { openEmulatedCard } from "../emulated/card.ts";
import { DeviceError } from "../system/libc.ts";
import { openRadio } from "../soapy/radio.ts";
import { BACKLOG, BUSY, failureOf, HEARTBEAT, STOP, type ThreadScope } from "../system/thread.ts";
import { decimated } from "./decimated.ts";

/** With this much unread by the owner, 1,000 small blocks or 128 MB, the card is left to overrun. */
const MAX_BACKLOG = 32_000;

/** A card that gives nothing for this long has lost its clock. */
const STALL_S = 2;
const RETRY_S = 0.1, LONGEST_READ_S = 0.2;

const scope = self as unknown as ThreadScope<CaptureJob, CaptureMessage>;

scope.onmessage = ({ data: { card: request, reopenS, cells } }) => {
  const running = () => (Atomics.add(cells, HEARTBEAT, 1), Atomics.load(cells, STOP) === 0);
  const misuses = new Set<string>();
  const misuse = (what: string) => {
    if (!misuses.has(what)) scope.postMessage({ kind: "warning", message: `On the emulated board, ${what}` });
    misuses.add(what);
  };
  const what = "radio" in request ? "radio" : "sound card";
  function open(): Card {
    if ("cable" in request) return openEmulatedCard(request, misuse);
    if (!("radio" in request)) return decimated(openAlsaCard(request), request.sampleRateHz);
    // Some radios load their firmware first, so the thread is given as long as at its start.
    Atomics.store(cells, HEARTBEAT, 0);
    return openRadio(request);
  }

  /** When the card went, until it has delivered again. */
  let goneS: number | undefined;

  /** Forwards blocks until the card goes, and returns the reason; or until it is told to stop. */
  function drain(card: Card): string | undefined {
    for (let readS = monotonicS(), idleS = 0; running();) {
      if (Atomics.load(cells, BACKLOG) >= MAX_BACKLOG) {
        sleep(0.01);
        continue;
      }
      const read = card.read();
      if (read.kind === "block") {
        goneS = undefined;
        Atomics.add(cells, BACKLOG, backlogOf(read));
        scope.postMessage(read, read.channels.map((samples) => samples.buffer as ArrayBuffer));
      } else if (read.kind === "gone") return read.reason;
      else if (read.kind === "gap") scope.postMessage({ kind: "gap", reason: read.reason });
      // Time in which this thread did not run says nothing about the card.
      const nowS = monotonicS();
      idleS = read.kind === "idle" ? idleS + Math.min(nowS - readS, LONGEST_READ_S) : 0;
      readS = nowS;
      if (idleS > STALL_S) return "it delivers no samples";
    }
  }

  function reopen(device: string, reason: string): Card | undefined {
    if (goneS === undefined) scope.postMessage({ kind: "gap", reason: `the ${what} went away (${reason})` });
    for (goneS ??= monotonicS(); running() && monotonicS() - goneS < reopenS;) {
      sleep(RETRY_S);
      try {
        return open();
      } catch (error) {
        if (!(error instanceof DeviceError)) throw error;
      }
    }
    throw new DeviceError(
      `The ${what} ${device} went away (${reason}) and did not return in ${reopenS} s`,
      "Check its cable, its power and its clock source",
    );
  }

  try {
    Atomics.store(cells, BUSY, 1);
    let card: Card | undefined = open();
    const { setup } = card;
    scope.postMessage({ kind: "opened", setup });
    while (card) {
      let reason: string | undefined;
      try {
        reason = drain(card);
      } finally {
        card.close();
      }
      card = reason === undefined ? undefined : reopen(setup.device, reason);
    }
  } catch (error) {
    scope.postMessage(failureOf(error));
  } finally {
    Atomics.store(cells, BUSY, 0);
  }
};
