import type { Radar } from "../radar/radar.ts";
import { sceneReceiver } from "./receiver.ts";
import type { Scene } from "./scene.ts";

/** What is sent from `timeS` until the next change: a ramp, then a steady tone. */
export interface Output {
  readonly timeS: number;
  readonly startHz: number;
  readonly slopeHzPerS: number;
  readonly rampS: number;
  /** The tone after the ramp. Zero is silence. */
  readonly restHz: number;
}

export const SILENCE = { startHz: 0, slopeHzPerS: 0, rampS: 0, restHz: 0 };

/** Hears a scene without a break, through whatever is sent. */
export interface Listener {
  send(output: Output): void;
  hear(firstS: number, frameS: number, frames: number): Float32Array[];
}

/** The fewest frames worth simulating at once. */
const MIN_FRAMES = 16;

/** The beat signal of an analogue mixer. The radar only sets the rate and the scale of the echoes' power. */
export class BeatListener implements Listener {
  /** The output in force, then those to come. */
  #outputs: Output[] = [{ timeS: 0, ...SILENCE }];
  #withEchoes: ReturnType<typeof sceneReceiver>;
  #skyAlone: ReturnType<typeof sceneReceiver>;
  #ready: Float32Array[] = [];
  #sceneStartS?: number;
  #steadyFrames: number;

  constructor(readonly radar: Radar, scene: Scene, sky = true) {
    this.#withEchoes = sceneReceiver(radar, scene, sky);
    this.#skyAlone = sceneReceiver(radar, {
      ...scene,
      echoes: [],
      meteors: undefined,
      noise: { ...scene.noise, feedThrough: 0 },
    }, sky);
    this.#steadyFrames = Math.max(...radar.waveform.segments.map((s) => Math.ceil(s.durationS * radar.sampleRateHz)));
  }

  send(output: Output): void {
    this.#outputs.push(output);
  }

  /** Each antenna's I and Q for consecutive frames. All that was sent up to the last frame must be known. */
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
