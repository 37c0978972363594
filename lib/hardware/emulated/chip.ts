// One AD9954 as its pins see it (data sheet Rev. C). It shares no constant with the driver, on purpose.

import type { Output } from "../../sim/listener.ts";

/** The input pins. `select` is true when the chip-select pin is low. */
export type Pins = Readonly<
  Record<"ps0" | "ps1" | "update" | "ioSync" | "powerDown" | "crystal" | "reset" | "select" | "sclk" | "sdio", boolean>
>;

/** By address: CFR1, CFR2, ASF, ARR, FTW0, POW0, FTW1, NLSCW, PLSCW, RSCW2, RSCW3, RAM. */
const BYTES = [4, 3, 2, 1, 4, 2, 4, 5, 5, 5, 5, 4];
const DEFAULTS: readonly number[] = BYTES.map((_, address) => address === 1 ? 0x180000 : 0);

const bit = (word: number, n: number) => (word >>> n & 1) === 1;

/** Decodes serial words and pin edges into an output. */
export class EmulatedChip {
  /** The registers in force, by address. */
  active: readonly number[] = DEFAULTS;
  output: Output = { timeS: 0, startHz: 0, slopeHzPerS: 0, rampS: 0, restHz: 0 };
  /** The level of the SDO pin, if the chip drives it. */
  sdo?: boolean;
  #buffer = [...DEFAULTS];
  #pins?: Pins;
  #shifted = { bits: 0, instruction: 0, word: 0 };
  /** The sweep's accumulator, in counts above FTW0. */
  #ramp = { timeS: 0, from: 0, perS: 0, rampS: 0, rest: 0 };

  /** `misuse` hears of anything whose effect the data sheet leaves open. */
  constructor(readonly misuse: (what: string) => void, readonly referenceHz = 80e6) {}

  /** Applies new pin levels. */
  set(pins: Pins, timeS: number): void {
    const old = this.#pins;
    this.#pins = pins;
    const rose = (pin: keyof Pins) => pins[pin] && !old?.[pin];
    const changed = (pin: keyof Pins) => pins[pin] !== (old?.[pin] ?? false);
    if (pins.reset || pins.ioSync) this.#shifted = { bits: 0, instruction: 0, word: 0 };
    if (pins.reset || !pins.select) this.sdo = undefined;
    if (pins.reset) {
      this.active = DEFAULTS;
      this.#buffer = [...DEFAULTS];
      if (rose("reset")) this.#steer(timeS, 0);
      return;
    }
    if (pins.select && !pins.ioSync && rose("sclk")) this.#shift(pins.sdio);
    if (pins.select && !pins.sclk && changed("sclk")) this.#answer();
    let position = this.#position(timeS);
    const noDwell = bit(this.active[0], 2);
    if (rose("update")) {
      if (position > 0 && [4, 6].some((address) => this.#buffer[address] !== this.active[address])) {
        this.misuse("a frequency word changed while the output was not resting at FTW0");
      }
      this.active = [...this.#buffer];
    }
    if (noDwell && rose("ps0")) position = 0;
    const turned = noDwell ? rose("ps0") : changed("ps0");
    if (rose("update") || turned || changed("ps1") || changed("powerDown") || changed("crystal")) {
      this.#steer(timeS, position, noDwell ? turned || position > 0 : pins.ps0);
    }
  }

  #shift(level: boolean): void {
    const s = this.#shifted;
    if (s.bits++ < 8) s.instruction = 2 * s.instruction + Number(level);
    else s.word = 2 * s.word + Number(level);
    const address = s.instruction & 0x1f;
    if (s.bits < 8 || s.bits < 8 + 8 * (BYTES[address] ?? 0)) return;
    if (address >= BYTES.length) this.misuse(`there is no register at address ${address}`);
    else if (!bit(s.instruction, 7)) this.#buffer[address] = s.word;
    this.#shifted = { bits: 0, instruction: 0, word: 0 };
  }

  /** Puts out the next bit of a register that is being read. The choice of SDO acts without an update. */
  #answer(): void {
    const { bits, instruction } = this.#shifted, address = instruction & 0x1f;
    if (bits < 8 || !bit(instruction, 7) || !bit(this.#buffer[0], 9)) return;
    this.sdo = Math.floor(this.active[address] / 2 ** (8 * BYTES[address] + 7 - bits)) % 2 === 1;
  }

  #position(timeS: number): number {
    const { from, perS, rampS, rest } = this.#ramp;
    const elapsedS = timeS - this.#ramp.timeS;
    return elapsedS < rampS ? from + perS * elapsedS : rest;
  }

  /** The system clock, or 0 if the chip has none or its output is off. */
  #clockHz(): number {
    const [cfr1, cfr2, asf] = this.active;
    const { ps1, powerDown, crystal } = this.#pins!;
    const off = bit(cfr1, 4) || bit(cfr1, 5) || bit(cfr1, 7) || bit(cfr1, 10) || (bit(cfr1, 25) && !(asf & 0x3fff));
    if (off || powerDown || crystal) return 0;
    if (ps1 || bit(cfr1, 31) || bit(cfr1, 8)) this.misuse("PS1, the RAM or LSB-first order is in use");
    const multiplier = cfr2 >> 3 & 0x1f;
    if (multiplier < 4 || multiplier > 20) return this.referenceHz;
    const hz = multiplier * this.referenceHz;
    if (bit(cfr2, 2) ? hz >= 250e6 && hz <= 400e6 : hz >= 100e6 && hz <= 250e6) return hz;
    this.misuse(`the PLL cannot lock at ${hz / 1e6} MHz in the chosen VCO range`);
    return 0;
  }

  #steer(timeS: number, position: number, up = false): void {
    const [cfr1, , , , ftw0, , ftw1, falling, rising] = this.active;
    const clockHz = this.#clockHz(), countHz = clockHz / 2 ** 32;
    const sweeping = bit(cfr1, 21) && clockHz > 0;
    const from = sweeping ? position : 0, to = sweeping && up ? ftw1 - ftw0 : 0;
    const word = up ? rising : falling;
    const ticks = Math.floor(word / 2 ** 32), delta = word % 2 ** 32;
    if (from !== to && (ticks === 0 || delta === 0 || ftw1 <= ftw0)) {
      this.misuse("a sweep began with no step, no ramp rate, or FTW1 not above FTW0");
      this.#ramp = { timeS, from, perS: 0, rampS: 0, rest: from };
    } else {
      // The ramp timer counts SYNC_CLK, a quarter of the system clock.
      const perS = from === to ? 0 : Math.sign(to - from) * delta * clockHz / 4 / ticks;
      this.#ramp = { timeS, from, perS, rampS: perS && (to - from) / perS, rest: bit(cfr1, 2) ? 0 : to };
    }
    const { perS, rampS, rest } = this.#ramp;
    const hz = (counts: number) => (ftw0 + counts) * countHz;
    this.output = { timeS, startHz: hz(from), slopeHzPerS: perS * countHz, rampS, restHz: hz(rest) };
  }
}
