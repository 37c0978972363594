import type { Radar } from "../../radar/radar.ts";
import { sceneReceiver } from "../../sim/receiver.ts";
import type { Scene } from "../../sim/scene.ts";
import { EmulatedBoard } from "./board.ts";
import type { PortWrite } from "./cable.ts";
import type { Output } from "./chip.ts";

const SILENCE = { startHz: 0, slopeHzPerS: 0, rampS: 0, restHz: 0 };

/** The fewest frames worth simulating at once. */
const MIN_FRAMES = 16;

/**
 * The receiver of the emulated station. It hears a scene through whatever the board's registers make the chips send;
 * the radar that it is given only sets the rate and the scale of the echoes' power.
 */
export class EmulatedReceiver {
  #board: EmulatedBoard;
  /** The output in force, then those to come. */
  #outputs: Output[] = [{ timeS: 0, ...SILENCE }];
  #withEchoes: ReturnType<typeof sceneReceiver>;
  #skyAlone: ReturnType<typeof sceneReceiver>;
  #ready: Float32Array[] = [];
  #sceneStartS?: number;
  #steadyFrames: number;
  /** The sweep pin's level in force, then those to come. */
  #levels = [{ timeS: 0, high: false }];

  constructor(readonly radar: Radar, scene: Scene, misuse: (what: string) => void, referenceHz?: number) {
    this.#board = new EmulatedBoard(misuse, referenceHz);
    this.#withEchoes = sceneReceiver(radar, scene);
    this.#skyAlone = sceneReceiver(radar, { ...scene, echoes: [], noise: { ...scene.noise, feedThrough: 0 } });
    this.#steadyFrames = Math.max(...radar.waveform.segments.map((s) => Math.ceil(s.durationS * radar.sampleRateHz)));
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
    this.#outputs.push({ ...(follows ? transmitter.output : SILENCE), timeS: write.timeS });
  }

  /** Each antenna's I and Q for consecutive frames. All writes up to the last frame's time must have been applied. */
  hear(firstS: number, frameS: number, frames: number): Float32Array[] {
    const channels = Array.from({ length: 2 * (this.radar.antennas ?? 1) }, () => new Float32Array(frames));
    for (let n = 0; n < frames;) {
      const timeS = firstS + n * frameS;
      while (this.#outputs[1]?.timeS <= timeS) {
        this.#outputs.shift();
        this.#ready = [];
      }
      if (!this.#ready[0]?.length) this.#ready = this.#simulate(this.#outputs[0], timeS, frameS);
      const untilChange = Math.ceil(((this.#outputs[1]?.timeS ?? Infinity) - timeS) / frameS);
      const count = Math.min(frames - n, this.#ready[0].length / 2, untilChange);
      channels.forEach((channel, c) => {
        for (let k = 0; k < count; k++) channel[n + k] = this.#ready[c >> 1][2 * k + c % 2];
      });
      n += count;
      this.#ready = this.#ready.map((iq) => iq.subarray(2 * count));
    }
    return channels;
  }

  /** The sweep pin at the same frames, through a divider. */
  sweepPin(firstS: number, frameS: number, frames: number): Float32Array {
    return new Float32Array(frames).map((_, n) => {
      while (this.#levels[1]?.timeS <= firstS + n * frameS) this.#levels.shift();
      return this.#levels[0].high ? 0.25 : 0;
    });
  }

  /** The rest of a ramp in one piece, since an echo's line would be widened by joins. The scene begins with it. */
  #simulate(output: Output, timeS: number, frameS: number): Float32Array[] {
    const sinceTurnS = timeS - output.timeS;
    const left = Math.ceil((output.rampS - sinceTurnS) / frameS);
    const segment = left > 0
      ? { startHz: output.startHz, slopeHzPerS: output.slopeHzPerS, durationS: output.rampS }
      : { startHz: output.restHz, slopeHzPerS: 0, durationS: this.#steadyFrames * frameS };
    const frames = left > 0 ? Math.min(left, 2 * this.#steadyFrames) : this.#steadyFrames;
    if (segment.startHz > 0) this.#sceneStartS ??= output.timeS;
    const hear = segment.startHz > 0 ? this.#withEchoes : this.#skyAlone;
    const sceneS = timeS - (this.#sceneStartS ?? 0);
    return hear({ segment, sceneS, sinceTurnS, frames: Math.max(MIN_FRAMES, frames) }).map((iq) =>
      iq.subarray(0, 2 * frames)
    );
  }
}
