// Whistles that the audio path picks up. One that drifts is in other bins in every sweep, so the opposite sweeps do not
// show where it is. But it is one real voltage in both channels, and stands as high at minus its frequency.

import { gammaQuantile, square } from "../../numerics/statistics.ts";
import type { Bins } from "../model/shape.ts";
import type { Background } from "./background.ts";

/** A mirror bin holds a tone if it lies this many standard deviations over the hum and the floor. Its skirts need less. */
const TONE_SIGMAS = 3.6, SKIRT_SIGMAS = 0.5;

/** The two sides' powers differ by about this share. */
const MISMATCH = 0.15;

/**
 * A swept spectrum's background over its band, in which each tone takes its level from the spectrum's own echo-free
 * side. `hum` is what the mains alone accounts for.
 */
export function withMirroredTones(
  shared: Background,
  power: Float32Array,
  band: Bins,
  looks: number,
  gain: number,
): Background {
  const { floor, hum } = shared, twice = 2 * (power.length >> 1);
  const over = (i: number) => power[twice - i] / (gain * floor[twice - i] + 1.3 * hum[twice - i]);
  const tone = gammaQuantile(looks, TONE_SIGMAS), skirt = gammaQuantile(looks, SKIRT_SIGMAS);
  let own = shared;
  for (let i = band.from; i < band.to; i++) {
    if (!(over(i) > tone)) continue;
    if (own === shared) own = { ...shared, lines: shared.lines.slice(), excessVariance: shared.excessVariance.slice() };
    let from = i;
    while (from > band.from && Math.max(over(from - 1), over(from - 2)) > skirt) from--;
    while (i < band.to - 1 && Math.max(over(i + 1), over(i + 2)) > skirt) i++;
    for (let j = from; j <= i; j++) {
      const noise = gain * floor[j], line = Math.max(0, power[twice - j] - noise);
      own.lines[j] = line;
      own.excessVariance[j] = square(noise) + 4 * line * noise + looks * square(MISMATCH * line);
    }
  }
  return own;
}
