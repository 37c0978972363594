// What an echo-free spectrum shows beyond its floor and its comb of hum: carriers, and ripple.

import { gammaQuantile, square } from "../../numerics/statistics.ts";
import { zeros } from "../../numerics/arrays.ts";
import type { Background } from "./background.ts";

/** A bin holds a carrier if it lies this many standard deviations high. */
const CARRIER_SIGMAS = 3.4;

/** Ripple is judged over this many bins on each side, and believed beyond this many standard errors. */
const RIPPLE_REACH = 24, RIPPLE_SIGMAS = 2;

/** No one bin counts for more than this many variances, so that a carrier is not taken for ripple. */
const MOST_SCATTER = 6;

/** Running sums of each bin's squared deviation from the background, in variances. */
function scatterSums({ floor, lines, excessVariance }: Background, power: Float64Array, looks: number): Float64Array {
  const sums = zeros(power.length + 1);
  for (let i = 0, sum = 0; i < power.length; i++) {
    const scatter = looks * square(power[i] - floor[i] - lines[i]) / (square(floor[i]) + excessVariance[i]);
    sums[i + 1] = sum += scatter < MOST_SCATTER ? scatter : MOST_SCATTER;
  }
  return sums;
}

/** Strong hum is steadier than noise, so a smaller excess over it shows a carrier. */
function addCarriers({ floor, lines, excessVariance }: Background, power: Float64Array, looks: number): void {
  const margin = gammaQuantile(looks, CARRIER_SIGMAS) - 1;
  const found: number[] = [];
  for (let i = 0; i < power.length; i++) {
    const level = floor[i] + lines[i], excess = (power[i] - level) / margin;
    if (excess >= level || (excess > 0 && square(excess) >= square(floor[i]) + excessVariance[i])) found.push(i);
  }
  for (const i of found) {
    for (let j = Math.max(0, i - 1); j < Math.min(power.length, i + 2); j++) {
      lines[j] = Math.max(lines[j], power[j] - floor[j]);
      excessVariance[j] = Math.max(excessVariance[j], 2 * square(floor[j] + lines[j]) - square(floor[j]));
    }
  }
}

/**
 * Where the spectrum scatters more than noise does, part of its scatter is steady, such as hum whose harmonics are
 * too close to tell apart. That share of each bin's own deviation is background too.
 */
function addRipple({ floor, lines, excessVariance }: Background, power: Float64Array, sums: Float64Array): void {
  const n = power.length, least = RIPPLE_SIGMAS * Math.sqrt(2 / (2 * RIPPLE_REACH + 1));
  for (let i = 0; i < n; i++) {
    const from = Math.max(0, i - RIPPLE_REACH), to = Math.min(n, i + RIPPLE_REACH + 1);
    const excess = (sums[to] - sums[from]) / (to - from) - 1;
    if (excess < least) continue;
    const steady = excess / (1 + excess);
    lines[i] += steady * (power[i] - floor[i] - lines[i]);
    excessVariance[i] = Math.max(
      excessVariance[i],
      (1 + steady) * square(floor[i] + Math.max(0, lines[i])) - square(floor[i]),
    );
  }
}

/** Adds to a background, in place, what else is steady in the echo-free `power`. */
export function addSteadyRest(background: Background, power: Float64Array, looks: number, ripple: boolean): void {
  const sums = ripple && scatterSums(background, power, looks);
  addCarriers(background, power, looks);
  if (sums) addRipple(background, power, sums);
}
