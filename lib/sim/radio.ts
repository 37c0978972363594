// What a software radio hears beside the transmitter: the sweeps themselves, with the echoes upon them.

import { unwind } from "../dsp/dechirp/chirp.ts";
import { joined } from "../dsp/numerics/arrays.ts";
import { checkBand, tuningFor, WORST_CLOCK } from "../dsp/dechirp/raw.ts";
import { checkNumber, checkOptions } from "../radar/checks.ts";
import type { Radar } from "../radar/radar.ts";
import { cycleS, endHz, spanS } from "../radar/waveform.ts";
import { BeatListener, type Listener, type Output, SILENCE } from "./listener.ts";
import { Random } from "./random.ts";
import { DEFAULT_NOISE } from "./receiver.ts";
import type { Scene } from "./scene.ts";
import { sceneTurns } from "./simulate.ts";

/** A simulated software radio. Amplitudes have full scale at 1. */
export interface SimulatedRadio {
  /** Of its complex samples. */
  sampleRateHz: number;
  /** Default: beside the sweep if the rate leaves room, and otherwise its middle. */
  tunedHz?: number;
  /** How much too fast its reference is, which raises its tuning and its rate alike. Default 1. */
  clockPpm?: number;
  /** The transmitter's direct signal. Default 0.3. */
  feedThrough?: number;
  /** Of I. Default 0.002. */
  dcOffset?: number;
}

/** The beat is made at this many times the receiver's rate, so that a straight line can join its samples. */
const OVERSAMPLING = 8;
/** Frames that share one setting of the oscillator, and that make one block of a capture. */
const RUN_FRAMES = 1024, BLOCK_FRAMES = 2 ** 16;

/** A radio with its defaults filled in. It throws if that cannot hear the radar. */
export function checkRadio({ waveform }: Radar, radio: SimulatedRadio): Required<SimulatedRadio> {
  const amplitude = { unit: "", min: 0, max: 10 }, most = 1e6 * WORST_CLOCK;
  checkOptions("radio", radio, {
    tunedHz: { unit: "Hz", min: 0, max: 1e12 },
    clockPpm: { unit: "ppm", min: -most, max: most },
    feedThrough: amplitude,
    dcOffset: amplitude,
  }, ["sampleRateHz"]);
  const sampleRateHz = checkNumber("radio.sampleRateHz", radio.sampleRateHz, { unit: "Hz", min: 1e3, max: 1e9 });
  const { tunedHz = tuningFor(waveform, sampleRateHz), clockPpm = 1, feedThrough = 0.3, dcOffset = 0.002 } = radio;
  checkBand(waveform, { sampleRateHz, tunedHz, real: false }, "Cannot simulate this radio: its");
  return { sampleRateHz, tunedHz, clockPpm, feedThrough, dcOffset };
}

/** The scene without what only an audio path adds, and with its amplitudes kept as the sky's grows by `gain`. */
function atRadioFrequency(scene: Scene, gain: number): Scene {
  const {
    skyRms = DEFAULT_NOISE.skyRms,
    carriers,
    stations,
    impulsesPerS,
    impulseAmplitude = DEFAULT_NOISE.impulseAmplitude,
  } = scene.noise ?? {};
  const kept = (tones: typeof carriers) => tones?.map(({ hz, amplitude }) => ({ hz, amplitude: amplitude / gain }));
  const tones = { carriers: kept(carriers), stations: kept(stations) };
  return {
    ...scene,
    noise: { skyRms: skyRms * gain, hum: 0, feedThrough: 0, impulsesPerS, impulseAmplitude, ...tones },
  };
}

/** A stretch of what is sent, with its phase at the start, in turns, against the radio's oscillator. */
interface Piece {
  readonly timeS: number;
  readonly hz: number;
  readonly slope: number;
  readonly turns: number;
}

/** An echo is what is sent times its own beat, so the beat signal is made first, and then put upon the sweeps. */
export class RadioListener implements Listener {
  #beat: BeatListener;
  /** The beat at each channel, from the frame of that number on. */
  #held: Float32Array[];
  #heldFrom = 0;
  #originS?: number;
  #pieces: Piece[] = [{ timeS: -Infinity, hz: 0, slope: 0, turns: 0 }];
  #oscillatorHz: number;
  #noise: number;
  #random: Random;

  constructor(radar: Radar, scene: Scene, readonly radio: Required<SimulatedRadio>) {
    const { sampleRateHz, samplesPerSweep, antennas = 1 } = radar;
    const fast = { sampleRateHz: OVERSAMPLING * sampleRateHz, samplesPerSweep: OVERSAMPLING * samplesPerSweep };
    this.#beat = new BeatListener(
      { ...radar, ...fast, signal: "iq" },
      atRadioFrequency(scene, Math.sqrt(OVERSAMPLING)),
      false,
    );
    this.#held = Array.from({ length: 2 * antennas }, () => new Float32Array());
    this.#oscillatorHz = radio.tunedHz * (1 + 1e-6 * radio.clockPpm);
    this.#noise = (scene.noise?.skyRms ?? DEFAULT_NOISE.skyRms) * Math.sqrt(radio.sampleRateHz / sampleRateHz / 2);
    this.#random = new Random(scene.seed ?? 1, 3);
  }

  send(output: Output): void {
    const { timeS, startHz, slopeHzPerS, rampS, restHz } = output;
    this.#beat.send(output);
    while (this.#pieces.at(-1)!.timeS >= timeS) this.#pieces.pop();
    if (rampS > 0) this.#add(timeS, startHz, slopeHzPerS);
    this.#add(timeS + Math.max(0, rampS), restHz, 0);
  }

  /** The phase runs on where the frequency does. After a jump it starts from zero. */
  #add(timeS: number, hz: number, slope: number): void {
    const last = this.#pieces.at(-1)!, u = timeS - last.timeS;
    const turns = last.hz && Math.abs(last.hz + last.slope * u - hz) < 1e-6 * hz
      ? last.turns + (last.hz - this.#oscillatorHz + last.slope * u / 2) * u
      : -this.#oscillatorHz * timeS;
    this.#pieces.push({ timeS, hz, slope, turns: turns % 1 });
  }

  /** Makes sure that the beat is held between two of its frames. */
  #hold(from: number, to: number): void {
    const frameS = 1 / this.#beat.radar.sampleRateHz, end = this.#heldFrom + this.#held[0].length;
    const more = this.#beat.hear(this.#originS! + end * frameS, frameS, Math.max(0, to - end));
    this.#held = this.#held.map((old, c) => joined([old.subarray(from - this.#heldFrom), more[c]]));
    this.#heldFrom = from;
  }

  hear(firstS: number, frameS: number, frames: number): Float32Array[] {
    const beatHz = this.#beat.radar.sampleRateHz, { feedThrough, dcOffset } = this.radio;
    const place = (firstS - (this.#originS ??= firstS)) * beatHz, step = frameS * beatHz;
    this.#hold(Math.floor(place), Math.floor(place + frames * step) + 2);
    const channels = this.#held.map(() => new Float32Array(frames));
    for (let first = 0, end; first < frames; first = end) {
      const timeS = firstS + first * frameS;
      while (this.#pieces[1]?.timeS <= timeS) this.#pieces.shift();
      const [piece, next] = this.#pieces, u = timeS - piece.timeS, hz = piece.hz - this.#oscillatorHz;
      end = Math.min(frames, first + Math.min(RUN_FRAMES, Math.ceil(((next?.timeS ?? Infinity) - timeS) / frameS)));
      if (!piece.hz) continue;
      const phase = {
        turns: -piece.turns - (hz + piece.slope * u / 2) * u,
        step: -(hz + piece.slope * u) * frameS,
        curve: -piece.slope / 2 * frameS ** 2,
      };
      const parts = channels.map((samples, c) => {
        const beat = this.#held[c], direct = c % 2 ? 0 : feedThrough, from = place - this.#heldFrom;
        for (let n = first; n < end; n++) {
          const at = from + n * step, k = Math.floor(at);
          samples[n] = direct + beat[k] + (at - k) * (beat[k + 1] - beat[k]);
        }
        return samples.subarray(first, end);
      });
      for (let c = 0; c < parts.length; c += 2) unwind({ i: parts[c], q: parts[c + 1] }, phase);
    }
    channels.forEach((samples, c) => {
      for (let n = 0, offset = c % 2 ? 0 : dcOffset; n < frames; n++) {
        samples[n] = Math.max(-1, Math.min(1, samples[n] + offset + this.#noise * this.#random.normal()));
      }
    });
    return channels;
  }
}

/** A scene's raw capture, as blocks of each antenna's I and Q. It begins with the first sweep, and outlasts the last. */
export function* rawCapture(radar: Radar, scene: Scene, radio: Required<SimulatedRadio>): Generator<Float32Array[]> {
  const listener = new RadioListener(radar, scene, radio),
    frameS = 1 / radio.sampleRateHz / (1 + 1e-6 * radio.clockPpm);
  let made = 0, endS = 0;
  function* until(timeS: number): Generator<Float32Array[]> {
    for (let some; (some = Math.min(BLOCK_FRAMES, Math.floor(timeS / frameS) - made)) > 0; made += some) {
      yield listener.hear(made * frameS, frameS, some);
    }
  }
  for (const { sceneS, segment: index } of sceneTurns(radar, scene)) {
    const segment = radar.waveform.segments[index], { startHz, slopeHzPerS, durationS } = segment;
    listener.send({
      timeS: sceneS,
      startHz,
      slopeHzPerS,
      rampS: durationS,
      restHz: spanS(segment) > durationS ? 0 : endHz(segment),
    });
    endS = sceneS + durationS;
    yield* until(sceneS + durationS / 2);
  }
  listener.send({ timeS: endS, ...SILENCE });
  yield* until(endS + 0.02 * cycleS(radar.waveform));
}
