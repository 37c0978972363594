// How well the model suits the spectra under one region, and what else gives reason to doubt its row.

import type { EchoFlag } from "../../../radar/echo.ts";
import { scratch } from "../../numerics/arrays.ts";
import { square } from "../../numerics/statistics.ts";
import {
  binsOf,
  type Component,
  DOPPLER,
  drawComponents,
  lineIn,
  meanLogPower,
  type PlacedLine,
  total,
  WIDTH,
} from "../model/components.ts";
import type { Problem } from "../model/problem.ts";
import { adjoin, heightAt, sigmaOf } from "../model/shape.ts";
import { without } from "../search/moves.ts";
import { cross, diffuse } from "../search/order.ts";
import { unlikeKinds } from "../model/flow.ts";

/** What the spectra say of a region's fit. */
export interface Quality {
  readonly reducedChiSquare: number;
  /** For each spectrum, the variance of the centroid of the region's power. */
  readonly centroidVariances: readonly number[];
  readonly flags: EchoFlag[];
}

/** An echo that fades within its window scatters up to about this much. Beyond it the model is wrong. */
const POOR_FIT = 3.5;

/** A tone, or a line without a partner, puts a row in doubt if it has this share of the power under the row. */
const INTRUDING = 0.3;

/** An error in the floor can make a line that is this low, in noise powers. */
const FLOOR_ERROR = 0.45;

/** A narrow line no higher than this, in noise powers, may be speckle in the tail of a line that is this many widths off. */
const SPECK = 6, FLANK_SIGMAS = 5;

function onFlank(region: readonly Component[], all: readonly Component[]): boolean {
  const within = (line: PlacedLine, host?: PlacedLine) =>
    host && Math.abs(line.centre - host.centre) < FLANK_SIGMAS * sigmaOf(host);
  return region[0].lines[0].variance < 2 &&
    diffuse(without(all, ...region)).some((host) =>
      region[0].lines.every((line) => within(line, lineIn(host, line.segment)))
    );
}

/** Judges one region of a model. */
export function qualityOf(problem: Problem, region: readonly Component[], all: readonly Component[]): Quality {
  const singles = without(all, ...region).filter(({ only }) => only >= 0 && problem.ranging);
  let scatter = 0, count = 0, intruding = 0, stray = 0, edge = false, highest = 0;
  const centroidVariances = problem.projections.map(({ data, base, looks, lines, hum, floor, gain }, segment) => {
    const { from, to } = binsOf(region, segment);
    const model = drawComponents(problem, segment, all, scratch("quality", 0, problem.size));
    const own = drawComponents(problem, segment, region, scratch("quality", 1, problem.size));
    let power = 0, moment = 0, second = 0, variance = 0, tones = 0, strays = 0, weights = 0;
    for (let i = from; i < to; i++) power += own[i] -= base[i], moment += i * own[i];
    const centre = moment / power;
    for (let i = from; i < to; i++) {
      const share = own[i] / model[i];
      if (share > 0.3) scatter += looks * square(data[i] / model[i] - 1), count++;
      second += square(i - centre) * own[i];
      variance += square((i - centre) * own[i]) / looks;
      highest = Math.max(highest, own[i] / (gain * floor[i]));
      weights += own[i] * own[i];
      tones += own[i] * Math.min(own[i], Math.max(0, lines[i] - 1.3 * hum[i] - gain * floor[i]));
      for (const single of singles) if (single.only === segment) strays += own[i] * heightAt(single.lines[0], i);
    }
    intruding = Math.max(intruding, tones / weights || 0), stray = Math.max(stray, strays / weights || 0);
    const reach = 1.7 * Math.sqrt(second / power);
    edge ||= centre - reach < problem.passband.from || centre + reach > problem.passband.to;
    return variance / square(power);
  });
  const reducedChiSquare = count ? scatter / count : NaN;
  const reasons: Partial<Record<EchoFlag, boolean>> = {
    blend: stray > INTRUDING || tangled(problem, region, all) || (highest < SPECK && onFlank(region, all)),
    edge,
    interference: intruding > INTRUDING || isTone(problem, region),
    poor_fit: reducedChiSquare > POOR_FIT + 5 * Math.sqrt(2 / count),
    floor: highest < FLOOR_ERROR,
  };
  return {
    reducedChiSquare,
    centroidVariances,
    flags: (Object.keys(reasons) as EchoFlag[]).filter((flag) => reasons[flag]),
  };
}

/** Nothing in the sky is this many times as fast as a wind of 100 m/s, and yet narrower than this share of it. */
const TONE = { faster: 3.4, narrower: 0.1 };

/** On CW, a tone from the receiver or its neighbourhood differs from an echo in nothing else. */
function isTone({ ranging, wind }: Problem, [{ parameters: p }]: readonly Component[]): boolean {
  return !ranging && Math.abs(p[DOPPLER]) > TONE.faster * wind! && p[WIDTH] < square(TONE.narrower * wind!);
}

/** Whether a region holds two kinds of echo, or is paired across a neighbour whose own shape took several components. */
function tangled(problem: Problem, region: readonly Component[], all: readonly Component[]): boolean {
  if (!problem.ranging) return false;
  const power = (component: Component) => Math.exp(meanLogPower(component)), sum = total(region.map(power));
  const major = region.filter((component) => power(component) > 0.15 * sum);
  if (region.length < 4 && major.some((a) => major.some((b) => unlikeKinds(problem, a, b) > 0))) return true;
  if (problem.separable || !diffuse(region).length) return false;
  const near = (line: PlacedLine, other: Component) => adjoin(line, lineIn(other, line.segment));
  const beside = (a: Component, b: Component) => a.lines.some((line) => near(line, b));
  const others = diffuse(without(all, ...region));
  const crossed = others.filter((other) => cross(problem, region[0], other));
  const involved = new Set([...region, ...crossed]);
  for (const member of involved) for (const other of others) if (beside(member, other)) involved.add(other);
  const entwined = (other: Component) => region[0].lines.every((line) => near(line, other));
  return crossed.some(entwined) || (crossed.length > 0 && involved.size > 2);
}
