// The delay of Q against I, from the phase between them.
//
// At the frequency of an echo, I and Q are a quarter turn apart. Hum reaches both in phase or in antiphase. A delay
// adds a phase that grows with frequency, and so moves the lines off those four values.

import { fourierTransform } from "../numerics/fft.ts";
import { taperWeights } from "../numerics/taper.ts";

/** Samples are taken in pieces of at most this many frames. */
const PIECE = 128;
/** A bin counts if its phases agree this well (Rayleigh's statistic), and weighs no more than the second figure. */
const STEADY = 12, FULL_WEIGHT = 40;

/** For each positive frequency that holds a line: twice the phase of I against Q, which is alike for both its signs. */
function doubledPhases(blocks: readonly Float32Array[]): { cycles: number; angle: number; weight: number }[] {
  const n = Math.min(PIECE, 2 ** Math.floor(Math.log2(blocks[0].length / 2))), weights = taperWeights(n, 1);
  const input = new Float64Array(2 * n), z = new Float64Array(2 * n), sums = new Float64Array(3 * n);
  for (const iq of blocks) {
    for (let from = 0; from + 2 * n <= iq.length; from += 2 * n) {
      for (let i = 0; i < 2 * n; i++) input[i] = iq[from + i] * weights[i >> 1];
      fourierTransform(n)(z, input);
      for (let k = 1; k < n / 2; k++) {
        const a = z[2 * k], b = z[2 * k + 1], c = z[2 * (n - k)], d = z[2 * (n - k) + 1];
        // I times the conjugate of Q, from the transform of I + iQ.
        const re = 2 * (a * d + b * c),
          im = a * a + b * b - c * c - d * d,
          size2 = re * re + im * im,
          size = Math.sqrt(size2) || 1;
        sums[3 * k] += (re * re - im * im) / size;
        sums[3 * k + 1] += 2 * re * im / size;
        sums[3 * k + 2] += size2;
      }
    }
  }
  return Array.from({ length: n / 2 }, (_, k) => {
    const [re, im, squares] = sums.subarray(3 * k), steadiness = (re * re + im * im) / squares;
    return {
      cycles: k / n,
      angle: Math.atan2(im, re),
      weight: steadiness > STEADY ? Math.min(steadiness, FULL_WEIGHT) : 0,
    };
  }).filter(({ cycles, weight }) => weight && cycles > 0.03 && cycles < 0.46);
}

/** By how many frames Q is late in some blocks of interleaved I and Q. It is 0 unless they show otherwise. */
export function qLateFrames(blocks: readonly Float32Array[]): number {
  const lines = blocks.length ? doubledPhases(blocks) : [], total = lines.reduce((sum, { weight }) => sum + weight, 0);
  const mean = (late: number, of: (angle: number) => number) =>
    lines.reduce((sum, { cycles, angle, weight }) => sum + weight * of(angle - 4 * Math.PI * cycles * late), 0) / total;
  const misfit = (late: number) => mean(late, (angle) => 1 - Math.cos(2 * angle));
  // Of two delays that fit, the likelier leaves echoes and not hum, and is shorter.
  const cost = (late: number) => misfit(late) + 0.5 * mean(late, Math.cos) + 0.1 * late * late;
  const [best] = [0, 1, -1, 2, -2].sort((a, b) => cost(a) - cost(b));
  return misfit(0) > 0.12 && misfit(best) < 0.3 * misfit(0) && cost(best) < cost(0) - 0.25 ? best : 0;
}
