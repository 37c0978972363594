// Mixing and decimating, on the kernel. Raw samples become a working signal at about 2.4 times the receiver's rate or
// more, where the feed-through is measured; a sharp filter then gives the receiver's own samples.

import type { Radar } from "../../radar/radar.ts";
import { lowpass } from "../mixing/lowpass.ts";
import { PASSED } from "../mixing/resample.ts";
import { interleaved } from "../numerics/arrays.ts";
import { type Chirp, phaseFrom, type Planar } from "./chirp.ts";
import { KERNEL_BASE64 } from "./kernel_wasm.ts";
import type { RawFormat, RawSource, Staging } from "./raw.ts";

type Kernel = Record<"unpackPairs" | "unpack" | "mix" | "mixDown" | "filter", (...values: number[]) => void>;

/** A filter whose taps lie in the kernel's memory. `centre` is the place of its middle among them. */
interface Stage {
  readonly step: number;
  readonly taps: Float32Array;
  readonly length: number;
  readonly centre: number;
  readonly phaseBits: number;
}

/** A beat may be off by this share of the receiver's rate, and still be passed whole. */
export const LEEWAY = 0.08;
/** A spline decimates down to this many times the band, where its aliases are 70 dB down. */
const SPLINE_RATIO = 8;
const PHASE_BITS = 10, CHUNK_FRAMES = 2 ** 16, CLIP_PROBE = 256;
/** The kernel's own tables lie below this. */
const RESERVED_BYTES = 2 ** 16;

let compiled: WebAssembly.Module | undefined;

function stageOf(step: number, sets: readonly Float32Array[], centre: number): Stage {
  const length = 8 * Math.ceil(sets[0].length / 8), taps = new Float32Array(sets.length * length);
  sets.forEach((set, phase) => taps.set(set, phase * length));
  return { step, taps, length, centre, phaseBits: Math.log2(sets.length) };
}

/** The stages down to the working rate, which is at least `leastHz`. */
function coarseStages(rawHz: number, receiverHz: number, leastHz: number): Stage[] {
  const bandHz = Math.max(receiverHz, leastHz / 2.4), first = 4 * Math.floor(rawHz / SPLINE_RATIO / bandHz / 4);
  const before = first
    ? [{ step: first, taps: new Float32Array(), length: 3 * first, centre: 1.5 * first - 0.5, phaseBits: 0 }]
    : [];
  const rateHz = rawHz / (before[0]?.step ?? 1),
    step = Math.floor(rateHz / 2.4 / bandHz),
    edge = (1 - PASSED + LEEWAY) * bandHz / rateHz;
  if (step < 2) return [stageOf(1, [Float32Array.of(1)], 0)];
  const { reach, taps } = lowpass(edge, 1 / step - edge);
  return [...before, stageOf(step, [taps(0)], reach - 1)];
}

/** Floats beyond 1 have no full scale. */
function clips(samples: Float32Array, count: number, fullScale: number): boolean {
  let peak = 0;
  for (let n = 0; n < count; n++) if (Math.abs(samples[n]) > peak) peak = Math.abs(samples[n]);
  return peak >= fullScale && peak <= 1;
}

export class Mixer {
  readonly workingHz: number;
  /** How far the coarse filters reach to each side. */
  readonly reachS: number;
  /** The radio's DC offset at each antenna, which is subtracted first. */
  readonly offsets: { i: number; q: number }[];
  /** Whether the last stretch that was mixed had clipped. */
  clipped = false;
  readonly #kernel: Kernel;
  readonly #stages: Stage[];
  readonly #fine: Stage;
  readonly #staging: Staging;
  /** For each antenna, what each stage gives. */
  readonly #signals: Planar[][];
  readonly #padded: Planar;
  readonly #out: Planar;
  /** Whether the staged frames are left as 16-bit pairs, which the spline reads as they are. */
  #packed = false;

  /** No stretch will be longer than `longestS`. */
  constructor(
    readonly radar: Radar,
    readonly format: RawFormat,
    leastHz: number,
    longestS: number,
    frameBytes: number,
  ) {
    const stages = coarseStages(format.sampleRateHz, radar.sampleRateHz, leastHz), antennas = radar.antennas ?? 1;
    this.workingHz = stages.reduce((hz, { step }) => hz / step, format.sampleRateHz);
    this.reachS = stages.reduceRight((later, { step, centre }) => centre + step * later, 0) / format.sampleRateHz;
    const step = this.workingHz / radar.sampleRateHz, { reach, taps } = lowpass(PASSED / step, (1 - PASSED) / step);
    const fine = stageOf(step, Array.from({ length: 2 ** PHASE_BITS }, (_, p) => taps(p / 2 ** PHASE_BITS)), reach - 1);
    const working = Math.ceil(longestS * this.workingHz) + 2, chunk = CHUNK_FRAMES + 8 * stages[0].length;
    const lengths = stages.length > 1 ? [working * stages[1].step + stages[1].length, working] : [working];

    const memory = new WebAssembly.Memory({ initial: 1 }), padded = working + 2 * fine.length;
    const floats = 2 * (chunk + padded + radar.samplesPerSweep + antennas * lengths.reduce((a, b) => a + b)) +
      [...stages, fine].reduce((sum, { taps }) => sum + taps.length, 0) + chunk * frameBytes / 4 + 256 * (antennas + 2);
    memory.grow(Math.ceil(4 * floats / 2 ** 16) + 1);
    compiled ??= new WebAssembly.Module(Uint8Array.fromBase64(KERNEL_BASE64));
    const kernel = this.#kernel = new WebAssembly.Instance(compiled, { env: { memory } }).exports as Kernel;
    let free = RESERVED_BYTES;
    function array(length: number): Float32Array {
      const made = new Float32Array(memory.buffer, free, Math.ceil(length));
      free += 64 * Math.ceil(length / 16) + 64;
      return made;
    }
    const planar = (length: number) => ({ i: array(length), q: array(length) });
    const placed = (stage: Stage) => {
      const taps = array(stage.taps.length);
      return taps.set(stage.taps), { ...stage, taps };
    };
    [this.#stages, this.#fine] = [stages.map(placed), placed(fine)];
    this.#signals = Array.from({ length: antennas }, () => lengths.map(planar));
    [this.#padded, this.#out] = [planar(padded), planar(radar.samplesPerSweep)];
    this.offsets = this.#signals.map(() => ({ i: 0, q: 0 }));
    const { i, q } = planar(chunk), from = array(chunk * frameBytes / 4).byteOffset;
    this.#staging = {
      i,
      q,
      bytes: new Uint8Array(memory.buffer, from, chunk * frameBytes),
      unpack: (type, stride, offsets, frames) => {
        const pairs = type === 2 && stride === 4 && offsets[1] === 2;
        this.#packed &&= pairs;
        if (pairs) return kernel.unpackPairs(from, i.byteOffset, q.byteOffset, this.#packed ? CLIP_PROBE : frames);
        offsets.forEach((at, c) => kernel.unpack(from + at, stride, type, (c ? q : i).byteOffset, frames));
      },
    };
  }

  /** Raw frames of one antenna, with zeros where the source has none. They last until the next call. */
  raw(source: RawSource, first: number, frames: number, antenna = 0, mayStayPacked = false): Planar {
    const { i, q } = this.#staging, before = Math.min(frames, Math.max(0, -first));
    const count = Math.max(0, Math.min(source.frames, first + frames) - first - before);
    this.#packed = mayStayPacked && count === frames && source.frameBytes > 0;
    if (count) source.load(first + before, count, antenna, this.#staging);
    for (const part of count < frames ? [i, q] : []) {
      part.copyWithin(before, 0, count).fill(0, 0, before).fill(0, before + count, frames);
    }
    if (this.format.real) q.fill(0, 0, frames);
    return { i, q };
  }

  #filter(
    from: Planar,
    to: Planar,
    at: number,
    count: number,
    { step, taps, length, phaseBits }: Stage,
    start = 0,
  ): void {
    const [toI, toQ] = [to.i.byteOffset + 4 * at, to.q.byteOffset + 4 * at];
    this.#kernel.filter(
      from.i.byteOffset,
      from.q.byteOffset,
      toI,
      toQ,
      count,
      start,
      step,
      taps.byteOffset,
      length,
      phaseBits,
    );
  }

  /** Each antenna's working signal from about `fromS` on, less the replica's phase. They last until the next call. */
  mix(source: RawSource, fromS: number, count: number, replica: Chirp): { startS: number; signals: Planar[] } {
    const rateHz = this.format.sampleRateHz,
      [stage, next] = this.#stages,
      origin = Math.round((fromS - this.reachS) * rateHz);
    const outputs = next ? (count - 1) * next.step + next.length : count;
    const piece = Math.floor((this.#staging.i.length - stage.length) / stage.step);
    this.clipped = false;
    for (let done = 0; done < outputs; done += piece) {
      const some = Math.min(piece, outputs - done),
        first = origin + done * stage.step,
        frames = (some - 1) * stage.step + stage.length;
      const { turns, step, curve } = phaseFrom(replica, first / rateHz, rateHz);
      this.#signals.forEach(([to], antenna) => {
        const raw = this.raw(source, first, frames, antenna, !!next), { i, q } = this.offsets[antenna];
        this.clipped ||= clips(raw.i, Math.min(frames, CLIP_PROBE), this.format.fullScale);
        const from = this.#packed ? [this.#staging.bytes.byteOffset, 0] : [raw.i.byteOffset, raw.q.byteOffset];
        const mixing = [i, q, -turns, -step, -curve];
        // The first of two stages is the spline, which the kernel has built in.
        if (next) {
          return this.#kernel.mixDown(
            ...from,
            to.i.byteOffset + 4 * done,
            to.q.byteOffset + 4 * done,
            some,
            stage.step,
            ...mixing,
          );
        }
        this.#kernel.mix(...from, frames, ...mixing);
        this.#filter(raw, to, done, some, stage);
      });
    }
    const signals = this.#signals.map(([first, last = first]) => {
      if (next) this.#filter(first, last, 0, count, next);
      return { i: last.i.subarray(0, count), q: last.q.subarray(0, count) };
    });
    return { startS: origin / rateHz + this.reachS, signals };
  }

  /** The receiver's samples from a fractional place in a working signal, of which only `from` to `to` is used. */
  finish(signal: Planar, place: number, from: number, to: number): Float32Array {
    const fine = this.#fine, padded = this.#padded, out = this.#out, frames = this.radar.samplesPerSweep;
    for (const part of ["i", "q"] as const) {
      padded[part].fill(0).set(signal[part].subarray(from, to), fine.length + from);
    }
    this.#filter(padded, out, 0, frames, fine, place + fine.length - fine.centre);
    return interleaved(out.i, out.q);
  }
}
