// A sync signal's edges as steps. Unlike levels, steps survive noise, hum and the droop of AC coupling.

import type { SyncRun } from "./sync.ts";

/** The mean of the `width` samples from each place on, less the mean of those before it. Zero near the ends. */
function steps(samples: Float32Array, width: number): Float32Array {
  const sums = new Float64Array(samples.length + 1), out = new Float32Array(samples.length);
  for (let i = 0; i < samples.length; i++) sums[i + 1] = sums[i] + samples[i];
  for (let i = width; i + width <= samples.length; i++) {
    out[i] = (sums[i + width] - 2 * sums[i] + sums[i - width]) / width;
  }
  return out;
}

/** The size of the edges in a block of several cycles, and that of the usual step as a share of it. */
export function stepSize(block: Float32Array, width: number): { size: number; blur: number } {
  const sizes = steps(block, width).map(Math.abs);
  // The middle one of three maxima, so that one click does not count.
  const third = Math.floor(sizes.length / 3);
  const peaks = [0, 1, 2].map((i) => sizes.subarray(i * third, (i + 1) * third).reduce((a, b) => Math.max(a, b), 0));
  const size = peaks.sort((a, b) => a - b)[1];
  const some = sizes.filter((_, i) => i % 13 === 0).sort();
  return { size, blur: size ? some[some.length >> 1] / size : 1 };
}

/** Finds the runs between edges of about this size. Feed it consecutive blocks: a run comes up to 2 widths late. */
export function stepRuns(width: number, size: number): (block: Float32Array) => SyncRun[] {
  let tail = new Float32Array(), base = 0;
  let edge = NaN, level = 0;
  let peak: { at: number; size: number; sign: number } | undefined;
  return (block) => {
    const samples = new Float32Array(tail.length + block.length);
    samples.set(tail);
    samples.set(block, tail.length);
    const step = steps(samples, width), runs: SyncRun[] = [];
    for (let i = width + 1; i + width < samples.length; i++) {
      const sign = peak?.sign ?? Math.sign(step[i]), here = sign * step[i];
      if (sign !== level && here > (peak?.size ?? size / 2)) {
        // A step's response is a triangle, whose apex lies between its three highest points.
        const before = sign * step[i - 1], after = sign * step[i + 1];
        const shift = Math.max(-0.5, Math.min(0.5, (after - before) / (2 * (here - Math.min(before, after))) || 0));
        peak = { at: base + i - 0.5 + shift, size: here, sign };
      } else if (peak && here < size / 4) {
        if (level) runs.push({ start: edge, length: peak.at - edge, high: level > 0 });
        [edge, level, peak] = [peak.at, peak.sign, undefined];
      }
    }
    const spent = Math.max(0, samples.length - 2 * width - 1);
    [tail, base] = [samples.slice(spent), base + spent];
    return runs;
  };
}
