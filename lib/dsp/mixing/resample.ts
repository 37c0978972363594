// Changes of rate and of frequency on signals that can be read from any place, so that nothing has to be remembered.

import { joined } from "../numerics/arrays.ts";
import { lowpass } from "./lowpass.ts";

/** Any stretch of a signal, as one array for each channel. It is zero before its start and after its end. */
export type Signal = (first: number, frames: number) => Float32Array[];

/** As in a sound card, this share of the new rate is passed to each side, and aliases stay beyond it. */
export const PASSED = 0.45;

/** A fractional position is rounded to one of this many. */
const PHASES = 2048;

/** At most about this many frames of the source are held at once. */
const MOST_FRAMES = 2 ** 17;

function dot(x: Float32Array, at: number, taps: Float32Array): number {
  let even = 0, odd = 0;
  for (let j = 0; j < taps.length; j += 2) even += x[at + j] * taps[j], odd += x[at + j + 1] * taps[j + 1];
  return even + odd;
}

/** Frame `m` of the result is the filtered source at `m * step + offset`. Frequencies are in cycles a source frame. */
export function filtered(source: Signal, step: number, pass: number, stop: number, offset = 0): Signal {
  const { reach, taps } = lowpass(pass, stop), phases: Float32Array[] = [];
  const piece = Math.ceil(MOST_FRAMES / step);
  return (first, frames) => {
    let out: Float32Array[] | undefined;
    for (let done = 0; !out || done < frames; done += piece) {
      const count = Math.min(piece, frames - done), from = Math.floor((first + done) * step + offset) + 1 - reach;
      const block = source(from, Math.ceil(count * step) + 2 * reach + 2);
      out ??= block.map(() => new Float32Array(frames));
      for (let m = 0; m < count; m++) {
        const place = Math.round(((first + done + m) * step + offset + 1 - reach - from) * PHASES);
        const phase = place % PHASES, own = phases[phase] ??= taps(phase / PHASES), at = (place - phase) / PHASES;
        for (let c = 0; c < block.length; c++) out[c][done + m] = dot(block[c], at, own);
      }
    }
    return out;
  };
}

/** A signal at a rate that is `step` times lower. A short filter first brings it near, and a sharp one finishes. */
export function resampled(source: Signal, step: number): Signal {
  const coarse = Math.floor(step / 2.4), fine = coarse > 1 ? step / coarse : step;
  const near = coarse > 1 ? filtered(source, coarse, PASSED / step, 1 / coarse - (1 - PASSED) / step) : source;
  return filtered(near, fine, PASSED / fine, (1 - PASSED) / fine);
}

/**
 * As {@link resampled}, for a signal that arrives in blocks. Each call returns the frames that have become known, and
 * by how many source frames the next one precedes the end of the block. No frame rests on samples from before the first.
 */
export function streamResampler(step: number): (block: Float32Array[]) => { channels: Float32Array[]; lag: number } {
  // Together, the two filters reach under this many frames of the result to each side.
  const reach = 32;
  let held: Float32Array[] = [], heldFrom = 0, next = reach;
  const source: Signal = (first, frames) => held.map((x) => x.subarray(first - heldFrom, first - heldFrom + frames));
  const result = resampled(source, step);
  return (block) => {
    const spent = Math.max(0, Math.floor((next - reach) * step) - heldFrom);
    held = block.map((samples, c) => joined([held[c]?.subarray(spent) ?? new Float32Array(), samples]));
    heldFrom += spent;
    const end = heldFrom + held[0].length, frames = Math.max(0, Math.floor(end / step) - reach - next);
    const channels = frames ? result(next, frames) : [];
    next += frames;
    return { channels, lag: end - next * step };
  };
}

/** Pairs of I and Q, moved down by `cycles` a frame. A real signal gives each channel a pair. */
export function shifted(source: Signal, cycles: number, real: boolean): Signal {
  const c = Math.cos(2 * Math.PI * cycles), s = -Math.sin(2 * Math.PI * cycles);
  return (first, frames) => {
    const block = source(first, frames), angle = -2 * Math.PI * (first * cycles % 1);
    const pairs = real ? block.flatMap((samples) => [samples, new Float32Array(frames)]) : block;
    for (let p = 0; p < pairs.length; p += 2) {
      const i = pairs[p], q = pairs[p + 1];
      for (let n = 0, re = Math.cos(angle), im = Math.sin(angle); n < frames; n++) {
        const a = i[n], next = re * c - im * s;
        i[n] = a * re - q[n] * im, q[n] = a * im + q[n] * re;
        im = re * s + im * c, re = next;
      }
    }
    return pairs;
  };
}
