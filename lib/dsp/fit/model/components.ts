// The components of a window's model, and the likelihood of a set of them.

import { square } from "../../numerics/statistics.ts";
import { scratch } from "../../numerics/arrays.ts";
import { noiseAt, type Problem } from "./problem.ts";
import type { Bins, Line } from "./shape.ts";

/** Indices into a component's parameters. Widths are variances; each spectrum has its own log power, from POWER on. */
export const RANGE = 0, DOPPLER = 1, WIDTH = 2, EXTENT = 3, SHEAR = 4, TAIL = 5, POWER = 6;

/** An echo, with a line in every spectrum; or a single line, a line in one spectrum that has no partners yet. */
export interface ComponentParameters {
  /** A single line's spectrum, or -1 for an echo. A single line keeps its frequency under DOPPLER. */
  readonly only: number;
  readonly parameters: readonly number[];
  /** Whether its lines may have Lorentzian tails. */
  readonly tailed: boolean;
  /** Whether its lines may be unlike in power and width, as when it changes within a window or its flow is sheared. */
  readonly unequal: boolean;
}

/** A line with its place. */
export interface PlacedLine extends Line, Bins {
  readonly segment: number;
}

/** A component with its lines worked out. */
export interface Component extends ComponentParameters {
  readonly lines: readonly PlacedLine[];
}

/** A line is drawn down to this share of the noise. */
const FAINT = 0.01;

/** Works out a component's lines. */
export function componentOf(
  problem: Problem,
  { only, parameters: p, tailed, unequal }: ComponentParameters,
): Component {
  const lines: PlacedLine[] = [];
  for (let segment = Math.max(0, only); segment < (only < 0 ? problem.projections.length : only + 1); segment++) {
    const projection = problem.projections[segment], { slope } = projection;
    const line = {
      power: Math.exp(p[POWER + segment]),
      centre: problem.zero + slope * p[RANGE] + p[DOPPLER],
      variance: (p[WIDTH] + slope * slope * p[EXTENT]) * Math.exp(slope * p[SHEAR]),
      tail: p[TAIL],
      segment,
      from: 0,
      to: 0,
    };
    const { from, to } = problem.shape.support(line, FAINT * noiseAt(projection, line.centre), projection.band);
    line.from = from;
    line.to = to;
    lines.push(line);
  }
  return { only, parameters: p, tailed, unequal, lines };
}

/** Completes the parameters that come before POWER, with one power for every spectrum. */
export function withPowers(problem: Problem, parameters: number[], power: number): number[] {
  for (let s = 0; s < problem.projections.length; s++) parameters.push(Math.log(power));
  return parameters;
}

/** A line as a single line. */
export function singleLineOf(problem: Problem, segment: number, { power, centre, variance, tail }: Line): Component {
  const parameters = withPowers(problem, [0, centre - problem.zero, variance, 0, 0, tail], power);
  return componentOf(problem, { only: segment, parameters, tailed: tail > 0, unequal: false });
}

/** A component's line in one spectrum, if it has one. */
export function lineIn(component: Component, segment: number): PlacedLine | undefined {
  return component.only < 0 ? component.lines[segment] : component.only === segment ? component.lines[0] : undefined;
}

/** Whether two lines of one spectrum share any bins. */
export function overlap(a: Bins, b: Bins | undefined): boolean {
  return b !== undefined && a.from < b.to && b.from < a.to;
}

/** Whether two components share bins in any spectrum. */
export function touch(a: Component, b: Component): boolean {
  for (let j = 0; j < a.lines.length; j++) if (overlap(a.lines[j], lineIn(b, a.lines[j].segment))) return true;
  return false;
}

/** How far an echo's powers (in logarithms) and its shear usually scatter. A meteor's trail decays between sweeps. */
const POWER_SCATTER = 0.05, METEOR_POWER_SCATTER = 0.7, SHEAR_SCATTER = 0.04;

/** The degrees of freedom of the Student's t prior on each. */
const TIGHT = 60, LOOSE = 5;

/** A prior's cost in nats, and the weight of the Gaussian prior that has the same slope there. */
export interface PriorTerm {
  readonly cost: number;
  readonly weight: number;
}

function studentPrior(squares: number, dimensions: number, scatter: number, freedom: number): PriorTerm {
  const scale = freedom * scatter * scatter;
  return {
    cost: (freedom + dimensions) / 2 * Math.log1p(squares / scale),
    weight: (freedom + dimensions) / (scale + squares),
  };
}

/** The mean of an echo's log powers. */
export function meanLogPower({ parameters }: ComponentParameters): number {
  let sum = 0;
  for (let i = POWER; i < parameters.length; i++) sum += parameters[i];
  return sum / (parameters.length - POWER);
}

/** Whether lines of this variance are as narrow as a meteor's: 1 if so, and falling to 0. */
export function narrowness(variance: number): number {
  return Math.exp(-square(variance / 0.8));
}

/** The prior that holds an echo's powers together. */
export function powerPrior(echo: ComponentParameters): PriorTerm {
  const p = echo.parameters, mean = meanLogPower(echo), narrow = narrowness(p[WIDTH] + p[EXTENT]);
  let squares = 0;
  for (let i = POWER; i < p.length; i++) squares += square(p[i] - mean);
  return studentPrior(
    squares,
    p.length - POWER - 1,
    POWER_SCATTER + METEOR_POWER_SCATTER * narrow,
    echo.unequal ? LOOSE : TIGHT,
  );
}

/** The prior that holds an echo's up and down widths together. */
export function shearPrior(echo: ComponentParameters): PriorTerm {
  return studentPrior(echo.parameters[SHEAR] ** 2, 1, SHEAR_SCATTER, LOOSE);
}

/** What a component's unlike lines cost, in nats. */
export function negativeLogShapePrior(component: ComponentParameters): number {
  return component.only < 0 ? powerPrior(component).cost + (component.unequal ? shearPrior(component).cost : 0) : 0;
}

/** Doppler shifts scatter by this share of the greatest that is fitted. A fast, meteor-narrow echo costs this much more. */
export const DOPPLER_SCATTER = 0.35, FAST_METEOR = 6;

/** The cost in nats of an echo's Doppler shift. Small shifts keep lines in order from the up sweep to the down sweep. */
export function negativeLogDopplerPrior(
  { doppler, wind }: Problem,
  { only, parameters: p }: ComponentParameters,
): number {
  if (only >= 0) return 0;
  const usual = square(p[DOPPLER] / DOPPLER_SCATTER / Math.max(-doppler[0], doppler[1])) / 2;
  return usual + (wind ? narrowness(p[WIDTH] + p[EXTENT]) * Math.min(FAST_METEOR, square(p[DOPPLER] / wind) / 2) : 0);
}

/** Whittle's log-likelihood of `model` less that of `reference`, for one look. */
export function logLikelihoodRatio(
  data: Float64Array,
  model: Float64Array,
  reference: Float64Array,
  bins: Bins,
): number {
  let sum = 0, product = 1;
  for (let i = bins.from; i < bins.to; i++) {
    if (model[i] === reference[i]) continue;
    const ratio = model[i] / reference[i];
    sum += data[i] * (ratio - 1) / model[i];
    // One logarithm serves many bins.
    if ((product *= ratio) > 1e200) sum -= Math.log(product), product = 1;
  }
  return sum - Math.log(product);
}

/** Copies some bins of one array into another. */
export function copyBins(target: Float64Array, source: Float64Array, { from, to }: Bins): void {
  for (let i = from; i < to; i++) target[i] = source[i];
}

/** The bins from the first to the last that some components reach in one spectrum. */
export function binsOf(components: readonly Component[], segment: number): Bins {
  let from = 0, to = 0;
  for (let j = 0; j < components.length; j++) {
    const line = lineIn(components[j], segment);
    if (!line) continue;
    if (!to || line.from < from) from = line.from;
    if (line.to > to) to = line.to;
  }
  return { from, to };
}

/** Adds the lines that some components have in one spectrum to some bins of `model`. */
function addLines(
  problem: Problem,
  segment: number,
  components: readonly Component[],
  model: Float64Array,
  bins: Bins,
): void {
  for (let j = 0; j < components.length; j++) {
    const line = lineIn(components[j], segment);
    if (!line || !overlap(bins, line)) continue;
    problem.shape.draw(model, line, Math.max(line.from, bins.from), Math.min(line.to, bins.to));
  }
}

/** Draws the background and some components into `model`, over one spectrum's band. */
export function drawComponents(
  problem: Problem,
  segment: number,
  components: readonly Component[],
  model: Float64Array,
): Float64Array {
  const { base, band } = problem.projections[segment];
  model.set(base);
  addLines(problem, segment, components, model, band);
  return model;
}

/** For each spectrum, what `components` add to the log-likelihood of a model that holds `others`. */
export function likelihoodRatios(
  problem: Problem,
  components: readonly Component[],
  others: readonly Component[],
): number[] {
  const each: number[] = [];
  for (let segment = 0; segment < problem.projections.length; segment++) {
    const { data, looks, base } = problem.projections[segment], bins = binsOf(components, segment);
    const without = scratch("without", 0, problem.size), model = scratch("with", 0, problem.size);
    copyBins(without, base, bins);
    addLines(problem, segment, others, without, bins);
    copyBins(model, without, bins);
    addLines(problem, segment, components, model, bins);
    each.push(looks * logLikelihoodRatio(data, model, without, bins));
  }
  return each;
}

/** The sum of some numbers. */
export function total(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0);
}

/** What one component adds to the others, less its shape prior. */
export function likelihoodRatioOf(problem: Problem, component: Component, all: readonly Component[]): number {
  return total(likelihoodRatios(problem, [component], all.filter((other) => other !== component))) -
    negativeLogShapePrior(component);
}
