// The evaluation board as its parallel port sees it (schematic Rev. D, sheet 3): three latches and two chips.

import type { PortWrite } from "./cable.ts";
import { EmulatedChip } from "./chip.ts";

/** Takes raw port writes, and nothing else, from the driver. */
export class EmulatedBoard {
  /** The transmitter's chip and the local oscillator's. */
  readonly chips: readonly [EmulatedChip, EmulatedChip];
  #data = 0;
  /** As ppdev leaves it after a claim. */
  #control = 0x0c;
  #u9 = 0;
  #u10 = 0;
  #u11 = 0;

  /** `misuse` hears of anything whose effect the data sheet leaves open. */
  constructor(misuse: (what: string) => void, referenceHz?: number) {
    this.chips = [new EmulatedChip(misuse, referenceHz), new EmulatedChip(misuse, referenceHz)];
  }

  /** Whether either chip is sending anything. */
  get transmitting(): boolean {
    return this.chips.some(({ output }) => output.startHz > 0 || output.restHz > 0);
  }

  /** The level of the first chip's PS0. */
  get sweepPin(): boolean {
    return (this.#u11 & 1) === 1;
  }

  /** The port's status register: SDO on bit 3, which floats high, and the latched SCLK on bit 6. */
  get status(): number {
    return (this.chips.some(({ sdo }) => sdo === false) ? 0 : 0x08) | (this.#u9 & 2 ? 0x40 : 0);
  }

  /** Applies one write. */
  write({ timeS, register, value }: PortWrite): void {
    if (register === "data") {
      this.#data = value;
      return;
    }
    const rose = value & ~this.#control, fell = ~value & this.#control;
    this.#control = value;
    if (fell & 1) this.#u11 = this.#data;
    if (rose & 2) this.#u10 = this.#data;
    if (rose & 8) this.#u9 = this.#data;
    const on = (latch: number, bit: number) => (latch >> bit & 1) === 1;
    this.chips.forEach((chip, n) =>
      chip.set({
        ps0: on(this.#u11, 2 * n),
        ps1: on(this.#u11, 2 * n + 1),
        update: on(this.#u11, 6 + n),
        ioSync: on(this.#u10, n),
        powerDown: on(this.#u10, 2 + n),
        crystal: on(this.#u10, 4 + n),
        reset: on(this.#u10, 6 + n),
        // Control bit 2 turns the serial data line round for reading.
        sdio: on(this.#u9, 0) && !on(value, 2),
        sclk: on(this.#u9, 1),
        select: !on(this.#u9, 2 + n),
      }, timeS)
    );
  }
}
