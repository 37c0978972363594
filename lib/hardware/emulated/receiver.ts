import { type Listener, SILENCE } from "../../sim/listener.ts";
import { EmulatedBoard } from "./board.ts";
import type { PortWrite } from "./cable.ts";

/** The receiver of the emulated station. It hears through whatever the board's registers make the chips send. */
export class EmulatedReceiver {
  #board: EmulatedBoard;
  /** The sweep pin's level in force, then those to come. */
  #levels = [{ timeS: 0, high: false }];

  constructor(readonly listener: Listener, misuse: (what: string) => void, referenceHz?: number) {
    this.#board = new EmulatedBoard(misuse, referenceHz);
  }

  /** Applies a port write to the board. */
  write(write: PortWrite): void {
    const [transmitter, oscillator] = this.#board.chips;
    const before = [transmitter.output, oscillator.output];
    this.#board.write(write);
    const high = this.#board.sweepPin;
    if (high !== this.#levels.at(-1)!.high) this.#levels.push({ timeS: write.timeS, high });
    if (transmitter.output === before[0] && oscillator.output === before[1]) return;
    // Unless the oscillator follows the transmitter, the echoes beat far outside the audio band.
    const fields = ["startHz", "slopeHzPerS", "restHz"] as const;
    const follows = fields.every((field) => Math.abs(transmitter.output[field] - oscillator.output[field]) < 1);
    this.listener.send({ ...(follows ? transmitter.output : SILENCE), timeS: write.timeS });
  }

  /** The sweep pin at the same frames, through a divider. */
  sweepPin(firstS: number, frameS: number, frames: number): Float32Array {
    return new Float32Array(frames).map((_, n) => {
      while (this.#levels[1]?.timeS <= firstS + n * frameS) this.#levels.shift();
      return this.#levels[0].high ? 0.25 : 0;
    });
  }
}
