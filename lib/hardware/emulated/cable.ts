// The cable to the emulated board: a ring of time-stamped port writes, shared between threads.

import type { Port } from "../dds/ppdev.ts";
import { EmulatedBoard } from "./board.ts";

/** One write to a parallel port. */
export interface PortWrite {
  readonly timeS: number;
  readonly register: "data" | "control";
  readonly value: number;
}

const SLOTS = 2 ** 17;

function views(cable: SharedArrayBuffer): { count: Uint32Array; times: Float64Array; writes: Uint16Array } {
  return {
    count: new Uint32Array(cable, 0, 1),
    times: new Float64Array(cable, 8, SLOTS),
    writes: new Uint16Array(cable, 8 + 8 * SLOTS, SLOTS),
  };
}

/** A cable on which nothing has been written. */
export function newCable(): SharedArrayBuffer {
  return new SharedArrayBuffer(8 + 10 * SLOTS);
}

/** The computer's end. One thread at a time may write. Its status lines know only the writes from now on. */
export function cablePort(cable: SharedArrayBuffer, nowS: () => number): Port {
  const { count, times, writes } = views(cable);
  const writer = (register: number) => (value: number) => {
    const slot = Atomics.load(count, 0) % SLOTS;
    times[slot] = nowS();
    writes[slot] = register << 8 | value & 0xff;
    Atomics.add(count, 0, 1);
  };
  const written = cableReader(cable, Atomics.load(count, 0)), board = new EmulatedBoard(() => {});
  const status = () => {
    for (const write of written()) board.write(write);
    return board.status;
  };
  return { data: writer(0), control: writer(1), status };
}

/** The board's end. Each call gives the writes since the last. */
export function cableReader(cable: SharedArrayBuffer, read = 0): () => Generator<PortWrite> {
  const { count, times, writes } = views(cable);
  return function* () {
    const written = Atomics.load(count, 0);
    if ((written - read) >>> 0 > SLOTS) throw new Error("The emulated board fell behind its port and lost writes");
    for (; read !== written; read = read + 1 >>> 0) {
      const slot = read % SLOTS;
      yield { timeS: times[slot], register: writes[slot] >> 8 ? "control" : "data", value: writes[slot] & 0xff };
    }
  };
}
