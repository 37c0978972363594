// First guesses at the lines that a model leaves unexplained in one spectrum.

import { gammaQuantile } from "../../numerics/statistics.ts";
import { scratch } from "../../numerics/arrays.ts";
import { type Component, drawComponents, type PlacedLine } from "../model/components.ts";
import type { Problem, Projection } from "../model/problem.ts";
import { BIN_VARIANCE, type Bins, heightAt, type Line, sigmaOf } from "../model/shape.ts";

/** A box that is matched to a Gaussian spans this many standard deviations. */
export const BOX_SIGMAS = 2.8;

/** What a level `ratio` times the expected one gains in log-likelihood for each look, once it is allowed for. */
export function deviance(ratio: number): number {
  return ratio - 1 - Math.log(ratio);
}

/** Running sums of `data / model`, so that any box costs two look-ups. `sums[i]` covers the bins below `i`. */
function runningSums(sums: Float64Array, data: Float64Array, model: Float64Array, { from, to }: Bins): Float64Array {
  sums[from] = 0;
  for (let i = from, sum = 0; i < to; i++) sums[i + 1] = sum += data[i] / model[i];
  return sums;
}

/** The start of the next box of `size` bins whose sum reaches `limit`, or a place past `last`. */
function nextFull(sums: Float64Array, from: number, last: number, size: number, stride: number, limit: number): number {
  while (from <= last && sums[from + size] - sums[from] < limit) from += stride;
  return from;
}

interface Box extends Bins {
  /** Its excess, in standard deviations of the noise. It is greatest for the box that matches a line. */
  readonly z: number;
}

/** The boxes of each size that gain at least `least`, and more than their neighbours. */
function boxes({ band, looks }: Projection, sums: Float64Array, least: number, widest: number): Box[] {
  const found: Box[] = [];
  for (let size = 1; size <= widest; size = Math.max(size + 1, Math.round(1.45 * size))) {
    const stride = Math.max(1, size >> 2), third = Math.floor(size / 3);
    const limit = size * gammaQuantile(size * looks, Math.sqrt(2 * least));
    const last = band.to - size;
    for (let from = band.from; (from = nextFull(sums, from, last, size, stride, limit)) <= last; from += stride) {
      const to = from + size, sum = sums[to] - sums[from];
      if (from - stride >= band.from && sums[to - stride] - sums[from - stride] > sum) continue;
      if (to + stride <= band.to && sums[to + stride] - sums[from + stride] >= sum) continue;
      // A box that is hollow spans two lines.
      const middle = (sums[to - third] - sums[from + third]) / (size - 2 * third);
      if (middle > 0.6 * sum / size) found.push({ from, to, z: (sum - size) / Math.sqrt(size) });
    }
  }
  return found.sort((a, b) => b.z - a.z);
}

/** The line in a box, by moments under a Gaussian weight that follows it. */
function lineAt({ data, band }: Projection, model: Float64Array, box: Box): Line {
  const size = box.to - box.from, guess = (size / BOX_SIGMAS) ** 2 + BIN_VARIANCE;
  let centre = (box.from + box.to - 1) / 2, variance = guess, ratio = 0, weights = 0;
  for (let i = box.from; i < box.to; i++) ratio += data[i] / model[i], weights += 1 / model[i];
  const power = (ratio - size) / weights * size / 0.85;
  for (let round = 0; round < 2; round++) {
    const reach = 2.5 * Math.sqrt(variance) + 0.5, level = size / weights;
    let sum = 0, first = 0, second = 0;
    for (let i = Math.max(band.from, Math.ceil(centre - reach)); i < Math.min(band.to, centre + reach); i++) {
      const x = i - centre, excess = (data[i] - model[i]) * Math.min(1, level / model[i]);
      const w = excess * Math.exp(-x * x / variance / 2);
      sum += w, first += w * x, second += w * x * x;
    }
    if (!(sum > 0)) break;
    centre = Math.max(box.from - 0.5, Math.min(box.to - 0.5, centre + 1.5 * first / sum));
    variance = Math.max(guess / 2, Math.min(2 * guess, 2 * (second / sum - (first / sum) ** 2)));
  }
  return { power, centre, variance: Math.max(0.1, variance - BIN_VARIANCE), tail: 0 };
}

/** The line with Lorentzian tails, if both flanks stand as high as those would. */
function withTail({ data, band }: Projection, model: Float64Array, line: Line): Line {
  const sigma = sigmaOf(line), lorentzian = { ...line, tail: 1 };
  if (sigma < 1 || heightAt(lorentzian, line.centre + 6 * sigma) < model[Math.round(line.centre)] / 2) return line;
  const shares = [-7, -5, 5, 7].flatMap((away) => {
    const middle = line.centre + away * sigma;
    let excess = 0, expected = 0;
    for (let i = Math.max(band.from, Math.ceil(middle - sigma)); i < Math.min(band.to, middle + sigma); i++) {
      excess += (data[i] - model[i]) / model[i];
      expected += heightAt(lorentzian, i) / model[i];
    }
    return expected ? [excess / expected] : [];
  });
  const tail = Math.min(1, ...shares);
  return shares.length > 1 && tail > 0.3 ? { ...line, tail, power: line.power * (1 + 0.3 * tail) } : line;
}

/** The lines that may gain `least` nats over `components` and do not overlap each other, strongest first. */
export function seeds(problem: Problem, segment: number, components: readonly Component[], least: number): Line[] {
  const projection = problem.projections[segment], { data, band, looks } = projection;
  const model = drawComponents(problem, segment, components, scratch("seeds", 0, problem.size));
  const sums = runningSums(scratch("seeds", 1, problem.size + 1), data, model, band);
  const lines: Line[] = [];
  const taken: Box[] = [];
  for (const box of boxes(projection, sums, least, problem.size / 12)) {
    if (taken.some(({ from, to }) => from <= box.to && box.from <= to)) continue;
    let ratio = 0;
    for (let i = box.from; i < box.to; i++) ratio += data[i] / model[i] / (box.to - box.from);
    if (ratio < 1 || (box.to - box.from) * looks * deviance(ratio) < least) continue;
    const line = withTail(projection, model, lineAt(projection, model, box));
    lines.push(line);
    taken.push(box);
    // Until the line is fitted, its flanks are given the benefit of the doubt.
    const generous = { ...line, power: 2 * line.power, variance: 1.4 * line.variance };
    const { from, to } = problem.shape.support(generous, 0.05 * model[box.from], band);
    problem.shape.draw(model, generous, from, to);
  }
  return lines;
}

/** A fitted line is doubted if the bins around it hold less than this share of its power. */
const OVERSHOOT = 0.4, AROUND_BINS = 12;

/**
 * With one or two looks a strong, broad line is speckled. A fit that starts on one speck can end as a far stronger
 * tone, whose leakage covers the rest. If `line` may be such a one, this is the broad line to try in its place.
 */
export function broadInstead(problem: Problem, line: PlacedLine): PlacedLine | undefined {
  const { data, base, band } = problem.projections[line.segment];
  if (line.variance > 2) return undefined;
  let power = 0, first = 0, second = 0;
  const end = Math.min(band.to, line.centre + AROUND_BINS);
  for (let i = Math.max(band.from, Math.ceil(line.centre - AROUND_BINS)); i < end; i++) {
    const excess = Math.max(0, data[i] - base[i]), x = i - line.centre;
    power += excess, first += excess * x, second += excess * x * x;
  }
  if (!(power > 0 && power < OVERSHOOT * line.power)) return undefined;
  const shift = first / power;
  return {
    ...line,
    power,
    centre: line.centre + shift,
    variance: Math.max(2, second / power - shift * shift),
    tail: 0,
  };
}
