import { monotonicS } from "../hardware/system/clock.ts";
import { isoTime } from "../radar/time.ts";
import type { RecorderStatus } from "./status.ts";

const REPEAT_S = 60;
const KEPT = 10;

/** Passes warnings on, each at most once a minute, and remembers the latest for the status file. */
export class Warnings {
  latest: RecorderStatus["warnings"] = [];
  #saidS = new Map<string, number>();

  constructor(readonly say: (message: string) => void, readonly wallOffsetS: () => number) {}

  warn = (message: string): void => {
    const nowS = monotonicS();
    for (const [old, timeS] of this.#saidS) if (nowS - timeS > REPEAT_S) this.#saidS.delete(old);
    if (this.#saidS.has(message)) return;
    this.#saidS.set(message, nowS);
    const others = this.latest.filter((warning) => warning.message !== message);
    this.latest = [...others, { time: isoTime(nowS + this.wallOffsetS()), message }].slice(-KEPT);
    this.say(message);
  };
}
