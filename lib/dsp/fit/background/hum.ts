// The harmonics of the mains in a spectrum. Frequencies are in bins.

import { zeros } from "../../numerics/arrays.ts";
import type { LineShape } from "../model/shape.ts";

/** The mains stays within this share of its nominal frequency. */
const MAINS_TOLERANCE = 0.01;

/** Harmonics closer than this merge into the floor. */
const LEAST_SPACING = 3.5;

/** A bin counts toward a harmonic when it is this many times the floor. */
const RAISED = 1.5;

/** The frequency of the mains, near one of the nominal ones, or nothing if the spectrum shows no comb. */
export function findMains(power: Float64Array, floor: Float64Array, nominals: readonly number[]): number | undefined {
  const zero = power.length >> 1, top = power.length - zero - 2;
  const raised = zeros(top + 2);
  for (let k = 1; k < raised.length; k++) {
    const ratio = (power[zero + k] / floor[zero + k] + power[zero - k] / floor[zero - k]) / (2 * RAISED);
    if (ratio > 1) raised[k] = Math.log(ratio);
  }
  const at = (k: number) => raised[k | 0] + (k - (k | 0)) * (raised[(k | 0) + 1] - raised[k | 0]);
  let best = { spacing: 0, score: 0 };
  for (const nominal of nominals.filter((spacing) => spacing >= LEAST_SPACING && spacing < top)) {
    const orders = Math.floor(top / nominal / (1 + 2 * MAINS_TOLERANCE));
    const score = (spacing: number) => {
      let sum = 0;
      for (let order = 1; order <= orders; order++) sum += at(order * spacing) - at((order - 0.5) * spacing);
      return sum;
    };
    const step = Math.min(0.4 / orders, nominal * MAINS_TOLERANCE / 2);
    for (let spacing = nominal * (1 - MAINS_TOLERANCE); spacing < nominal * (1 + MAINS_TOLERANCE); spacing += step) {
      const here = score(spacing);
      if (here > best.score) best = { spacing, score: here };
    }
  }
  if (!best.score) return undefined;

  // Each harmonic that stands out gives its own frequency, from the ratio of its two highest bins.
  let weight = 0, sum = 0, found = 0;
  for (let order = 1; order * best.spacing < top - 1; order++) {
    const k = Math.floor(order * best.spacing);
    const contrast = Math.max(raised[k], raised[k + 1]) - at((order - 0.5) * best.spacing);
    if (contrast < 0.7) continue;
    found += order <= 8 ? 3 : 1;
    const amplitude = (j: number) => Math.sqrt(Math.max(0, power[zero + j] + power[zero - j] - 2 * floor[zero + j]));
    const share = amplitude(k + 1) / (amplitude(k) + amplitude(k + 1) || 1), w = Math.min(contrast, 4) ** 2;
    sum += w * order * (k + share);
    weight += w * order * order;
  }
  return found >= 6 ? sum / weight : undefined;
}

/**
 * The power of the hum in each bin. `beneath` gives the level that a harmonic stands on. In `excessVariance`, a weak
 * harmonic counts as its neighbours do, since noise may have hidden it.
 */
export function humPower(
  power: Float64Array,
  spacing: number,
  shape: LineShape,
  floor: Float64Array,
  beneath: (index: number) => number,
): { hum: Float64Array; excessVariance: Float64Array } {
  const n = power.length, zero = n >> 1, orders = Math.floor((n - zero - 2) / spacing);
  const strengths = new Float64Array(2 * orders + 1);
  for (let order = -orders; order <= orders; order++) {
    const centre = zero + order * spacing, i = Math.floor(centre);
    const left = shape.tone(centre - i), right = shape.tone(i + 1 - centre), level = beneath(i);
    const excess = left * (power[i] - level) + right * (power[i + 1] - level);
    if (order) strengths[orders + order] = Math.max(0, excess / (left * left + right * right));
  }
  const hum = zeros(n), excessVariance = zeros(n);
  for (let j = 0; j < strengths.length; j++) {
    const centre = zero + (j - orders) * spacing, i = Math.floor(centre), strength = strengths[j];
    const reach = Math.min(40, 1 + Math.sqrt(5 * strength / floor[i]));
    const from = Math.max(0, Math.ceil(centre - reach)) | 0, to = Math.min(n, Math.ceil(centre + reach)) | 0;
    for (let k = from; strength && k < to; k++) hum[k] += strength * shape.tone(k - centre);
    const around = strengths[Math.max(0, j - 1)] + strengths[Math.min(2 * orders, j + 1)] + strengths[2 * orders - j];
    const hidden = Math.max(0, Math.min(floor[i], around / 3) - strength);
    for (let k = i; k <= i + 1; k++) excessVariance[k] = hidden * shape.tone(k - centre);
  }
  return { hum, excessVariance };
}
