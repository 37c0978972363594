// The smooth noise floor under a spectrum's lines.

import { gammaQuantile, medianInPlace, square } from "../numerics/statistics.ts";
import { zeros } from "../numerics/arrays.ts";

/** The edges of blocks of bins that narrow toward 0 Hz, where the floor is steepest. */
export function blockEdges(n: number, narrowest = 3): number[] {
  const zero = n >> 1, widest = Math.max(8, narrowest, Math.round(n / 64));
  const outward = [narrowest - 1];
  for (let k = outward[0]; (k += Math.min(widest, Math.max(narrowest, k >> 2))) < zero - widest / 2;) outward.push(k);
  return [0, ...outward.map((k) => zero + 1 - k).reverse(), ...outward.map((k) => zero + k), n];
}

/** Straight lines between the middles of the blocks. */
export function joined(edges: readonly number[], levels: Float64Array): Float64Array {
  const out = zeros(edges[levels.length]);
  let i = 0;
  for (let j = 0; j < levels.length; j++) {
    const level = levels[j], end = (edges[j] + edges[j + 1] - 1) / 2;
    const slope = j && 2 * (level - levels[j - 1]) / (edges[j + 1] - edges[j - 1]);
    for (; i <= end; i++) out[i] = level - slope * (end - i);
  }
  return out.fill(levels[levels.length - 1], i);
}

/** Each block's mean noise power, judged by its median. */
export function blockMedians(power: Float64Array, edges: readonly number[], looks: number): Float64Array {
  const copy = zeros(power.length), scale = 1 / gammaQuantile(looks, 0);
  copy.set(power);
  return new Float64Array(edges.length - 1).map((_, j) => scale * medianInPlace(copy.subarray(edges[j], edges[j + 1])));
}

/** Each block's mean noise power, from the bins that hold no line, and how many those are. */
export function blockMeans(
  power: Float64Array,
  edges: readonly number[],
  looks: number,
  rough: Float64Array,
  hum: Float64Array,
): { means: Float64Array; counts: Float64Array } {
  const limit = gammaQuantile(looks, 3.5);
  const means = new Float64Array(edges.length - 1), counts = new Float64Array(edges.length - 1);
  for (let j = 0; j < means.length; j++) {
    let sum = 0, count = 0;
    for (let i = edges[j]; i < edges[j + 1]; i++) {
      if (hum[i] < 0.4 * rough[i] && power[i] < limit * (rough[i] + hum[i])) sum += power[i] - hum[i], count++;
    }
    const guess = rough[(edges[j] + edges[j + 1]) >> 1];
    means[j] = count > 1 && sum > 0 ? sum / count : guess;
    counts[j] = Math.max(1, count);
  }
  return { means, counts };
}

/**
 * For each block, the part of much higher blocks' power that it may hold. At a filter's edge the floor falls faster
 * than blocks can follow, and beyond it lies only leakage, which does not average as noise does.
 */
export function skirts(levels: Float64Array): Float64Array {
  return levels.map((own, j) => {
    let most = 0;
    for (let k = 0; k < levels.length; k++) {
      if (levels[k] > 2.5 * own) most = Math.max(most, 0.4 * (levels[k] - 2.5 * own) / square(square(k - j)));
    }
    return most;
  });
}

/** Two averages of one floor agree within this many standard deviations each. */
const AGREEMENT = 2.2;

/**
 * Averages each block with ever more of its neighbours for as long as the results agree (the rule of intersecting
 * confidence intervals; Katkovnik 1999). `kept` is the share of a block's own variance that is left.
 */
export function adaptiveAverage(
  { means, counts }: { means: Float64Array; counts: Float64Array },
  looks: number,
): { levels: Float64Array; kept: Float64Array } {
  const levels = means.slice(), kept = new Float64Array(means.length).fill(1);
  for (let j = 0; j < means.length; j++) {
    let sum = means[j] * counts[j], count = counts[j];
    let low = 0, high = Infinity;
    for (let reach = 0; reach <= 8; reach++) {
      if (reach && j - reach >= 0) sum += means[j - reach] * counts[j - reach], count += counts[j - reach];
      if (reach && j + reach < means.length) sum += means[j + reach] * counts[j + reach], count += counts[j + reach];
      const mean = sum / count, margin = 1 + AGREEMENT / Math.sqrt(count * looks);
      low = Math.max(low, mean / margin);
      high = Math.min(high, mean * margin);
      if (low > high) break;
      levels[j] = mean;
      kept[j] = counts[j] / count;
    }
  }
  return { levels, kept };
}

/** For a spectrum that holds echoes too: the median of the blocks around each, as far as 0 Hz allows. */
export function medianAverage(levels: Float64Array): Float64Array {
  const middle = levels.length >> 1;
  return levels.map((_, j) => {
    const reach = Math.min(6, Math.abs(j - middle) >> 1);
    return medianInPlace(levels.slice(Math.max(0, j - reach), j + reach + 1));
  });
}
