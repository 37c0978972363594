// The two AD9954s of Analog Devices' evaluation board (data sheet Rev. C; board schematic Rev. D). One feeds the
// transmitter and the other the mixer, so both are always given the same words and the same pins.

import type { Port } from "./ppdev.ts";

/** The ramp between two frequency words. */
export interface SweepStep {
  /** Counts per step. */
  readonly delta: number;
  /** Ticks of 10 ns per step. */
  readonly rampRate: number;
}

/** What the chips need to know for one triangle. */
export interface SweepProgram {
  readonly ftw0: number;
  readonly ftw1: number;
  readonly rising: SweepStep;
  readonly falling: SweepStep;
  /** At the top the output jumps back to `ftw0`, instead of staying there. */
  readonly noDwell: boolean;
}

/** Each register's address and length in bytes. */
const REGISTERS = { cfr1: [0, 4], cfr2: [1, 3], ftw0: [4, 4], ftw1: [6, 4], nlscw: [7, 5], plscw: [8, 5] } as const;
type Register = keyof typeof REGISTERS;

const LINEAR_SWEEP = 1 << 21, NO_DWELL = 1 << 2;

/** The 80 MHz reference times 5, in the VCO's upper range. The top byte is the default. */
const CFR2 = 0x180000 | 5 << 3 | 1 << 2;

/** Twice the data sheet's time for the PLL to lock. */
const LOCK_S = 0.002;

// Three latches share the data lines, and each has a strobe among the control lines.
const PINS_LATCH = 0x01, RESET_LATCH = 0x02, SERIAL_LATCH = 0x08;
const PS0 = 0x05, IO_UPDATE = 0xc0; // On the pins latch.
const RESET = 0xc0; // On the reset latch.
const SCLK = 0x02, DESELECT = 0x0c; // On the serial latch, whose bit 0 is the data.

/** Two latches capture on the strobe's rise and one on its fall, so the data stays for both. */
function latch(port: Port, strobe: number, value: number): void {
  port.data(value);
  port.control(strobe);
  port.control(0);
}

/** Stops both outputs, whatever state the port and the chips are in. The chips stay in reset, deaf to stray writes. */
export function silence(port: Port): void {
  port.data(0);
  port.control(0);
  latch(port, RESET_LATCH, RESET);
  latch(port, PINS_LATCH, 0);
  latch(port, SERIAL_LATCH, DESELECT);
  port.data(0);
}

/** Drives the board. It remembers what the chips hold, and writes only what changes. */
export class Ad9954 {
  #port: Port;
  #written = new Map<Register, number>();
  #pending = false;
  #high = false;

  constructor(port: Port) {
    this.#port = port;
  }

  /** Resets the chips and starts their clock. The frequency word stays 0, so nothing is sent while the PLL locks. */
  reset(sleep: (seconds: number) => void): void {
    silence(this.#port);
    sleep(LOCK_S);
    latch(this.#port, RESET_LATCH, 0);
    this.#written.clear();
    this.#high = false;
    this.#write("cfr2", CFR2);
    this.#write("cfr1", LINEAR_SWEEP);
    this.update();
    sleep(LOCK_S);
  }

  /** Shifts a program into the chips' buffers, where it waits for {@link update}. Tells whether anything changed. */
  load({ ftw0, ftw1, rising, falling, noDwell }: SweepProgram): boolean {
    const word = ({ rampRate, delta }: SweepStep) => rampRate * 2 ** 32 + delta;
    this.#write("cfr1", LINEAR_SWEEP | (noDwell ? NO_DWELL : 0));
    this.#write("ftw0", ftw0);
    this.#write("ftw1", ftw1);
    this.#write("nlscw", word(falling));
    this.#write("plscw", word(rising));
    return this.#pending;
  }

  /** Lowers PS0 and makes the loaded words active. Call it only while the output rests at the lower frequency. */
  update(): void {
    this.sweep(false);
    if (!this.#pending) return;
    latch(this.#port, PINS_LATCH, IO_UPDATE);
    latch(this.#port, PINS_LATCH, 0);
    this.#pending = false;
  }

  /** Sets PS0: the chips sweep up or down from the last byte of this call. */
  sweep(up: boolean): void {
    if (up !== this.#high) latch(this.#port, PINS_LATCH, up ? PS0 : 0);
    this.#high = up;
  }

  #write(register: Register, value: number): void {
    if (this.#written.get(register) === value) return;
    const [address, bytes] = REGISTERS[register];
    const transfer = address * 2 ** (8 * bytes) + value;
    for (let place = 8 * bytes + 7; place >= 0; place--) {
      const bit = Math.floor(transfer / 2 ** place) % 2;
      latch(this.#port, SERIAL_LATCH, bit);
      latch(this.#port, SERIAL_LATCH, bit | SCLK);
    }
    latch(this.#port, SERIAL_LATCH, 0);
    latch(this.#port, SERIAL_LATCH, DESELECT);
    this.#written.set(register, value);
    this.#pending = true;
  }
}
