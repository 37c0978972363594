// The two AD9954s of Analog Devices' evaluation board (data sheet Rev. C; board schematic Rev. D). One feeds the
// transmitter and the other the mixer, so both are always given the same words and the same pins.

import { ddsClock } from "../../radar/dds.ts";
import type { Port } from "./ppdev.ts";

/** The ramp between two frequency words. */
export interface SweepStep {
  /** Counts per step. */
  readonly delta: number;
  /** Ticks per step. */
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

/** Makes the chips answer on their SDO pin. It needs no update. */
const THREE_WIRE = 1 << 9;
/** CFR2 after a reset, and its bit for a clock above 250 MHz. */
const CFR2_DEFAULT = 0x180000, UPPER_VCO_RANGE = 1 << 2;
/** Twice the data sheet's time for the PLL to lock. */
const LOCK_S = 0.002;

// Three latches share the data lines, and each has a strobe among the control lines.
const PINS_LATCH = 0x01, RESET_LATCH = 0x02, SERIAL_LATCH = 0x08;
const PS0 = 0x05, IO_UPDATE = 0xc0; // On the pins latch.
const RESET = 0xc0; // On the reset latch.
const SCLK = 0x02, DESELECT = 0x0c; // On the serial latch, whose bit 0 is the data.
/** The serial latch's value that selects one chip alone. */
const SELECT_ONE = [0x08, 0x04];
/** The status lines on which the selected chip's SDO and the latched SCLK come back. */
const SDO_LINE = 0x08, SCLK_LINE = 0x40;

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

/** Clocks the lowest `bits` of a value into the selected chips, highest first. */
function shiftOut(port: Port, value: number, bits: number, select = 0): void {
  for (let place = bits - 1; place >= 0; place--) {
    const bit = Math.floor(value / 2 ** place) % 2;
    latch(port, SERIAL_LATCH, select | bit);
    latch(port, SERIAL_LATCH, select | bit | SCLK);
  }
}

function writeRegister(port: Port, register: Register, value: number): void {
  const [address, bytes] = REGISTERS[register];
  shiftOut(port, address * 2 ** (8 * bytes) + value, 8 * bytes + 8);
  latch(port, SERIAL_LATCH, 0);
  latch(port, SERIAL_LATCH, DESELECT);
}

function readRegister(port: Port, register: Register, select: number): number {
  const [address, bytes] = REGISTERS[register];
  shiftOut(port, 0x80 | address, 8, select);
  let value = 0;
  for (let n = 0; n < 8 * bytes; n++) {
    latch(port, SERIAL_LATCH, select);
    value = 2 * value + (port.status() & SDO_LINE ? 1 : 0);
    latch(port, SERIAL_LATCH, select | SCLK);
  }
  latch(port, SERIAL_LATCH, select);
  latch(port, SERIAL_LATCH, DESELECT);
  return value;
}

/** Whether a powered board is on the cable: its latched serial clock comes back. The chips are not addressed. */
export function boardAnswers(port: Port): boolean {
  port.data(0);
  port.control(0);
  const follows = [SCLK, 0, SCLK, 0].map((level) => {
    latch(port, SERIAL_LATCH, DESELECT | level);
    return Boolean(port.status() & SCLK_LINE) === Boolean(level);
  });
  port.data(0);
  return follows.every(Boolean);
}

/**
 * Silences the board, and reads back whether both chips were reset. Returns the reason if that is not confirmed. The
 * read-back is inferred from the schematic, so a board that is silent may still fail it.
 */
export function silenceAndConfirm(port: Port): string | undefined {
  silence(port);
  if (!boardAnswers(port)) return "the board does not answer on the status lines";
  // The chips cannot be read in reset. Out of it they stay silent, since their frequency word is 0.
  latch(port, RESET_LATCH, 0);
  writeRegister(port, "cfr1", THREE_WIRE);
  const unconfirmed = SELECT_ONE.findIndex((select) =>
    readRegister(port, "cfr2", select) !== CFR2_DEFAULT || readRegister(port, "ftw0", select) !== 0
  );
  silence(port);
  return unconfirmed < 0 ? undefined : `the board answers, but chip ${unconfirmed + 1} does not read back as reset`;
}

/** Drives the board. It remembers what the chips hold, and writes only what changes. */
export class Ad9954 {
  #port: Port;
  #written = new Map<Register, number>();
  #pending = false;
  #high = false;

  constructor(port: Port, readonly referenceHz?: number) {
    this.#port = port;
  }

  /** The level of PS0, the sweep pin. */
  get high(): boolean {
    return this.#high;
  }

  /** Resets the chips and starts their clock. The frequency word stays 0, so nothing is sent while the PLL locks. */
  reset(sleep: (seconds: number) => void): void {
    silence(this.#port);
    sleep(LOCK_S);
    latch(this.#port, RESET_LATCH, 0);
    this.#written.clear();
    this.#high = false;
    const { multiplier, clockHz } = ddsClock(this.referenceHz);
    this.#write(
      "cfr2",
      CFR2_DEFAULT | (multiplier > 1 ? multiplier << 3 | (clockHz > 250e6 ? UPPER_VCO_RANGE : 0) : 0),
    );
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
    writeRegister(this.#port, register, value);
    this.#written.set(register, value);
    this.#pending = true;
  }
}
