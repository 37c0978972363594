// The score and the Fisher information of a set of components, with the rest of the model held fixed.

import { scratch } from "../../numerics/arrays.ts";
import {
  binsOf,
  type Component,
  type ComponentParameters,
  copyBins,
  DOPPLER,
  drawComponents,
  EXTENT,
  lineIn,
  logLikelihoodRatio,
  meanLogPower,
  negativeLogShapePrior,
  type PlacedLine,
  POWER,
  powerPrior,
  RANGE,
  SHEAR,
  shearPrior,
  TAIL,
  WIDTH,
} from "./components.ts";
import type { Problem } from "./problem.ts";

/** A line's own parameters, in the order of `LineShape.draw`. */
const BY_POWER = 0, BY_CENTRE = 1, BY_VARIANCE = 2, BY_TAIL = 3;

/** One line, and how the free parameters move it: parameter `unknown[k]` changes its own `by[k]` at `rate[k]`. */
interface Link {
  readonly line: PlacedLine;
  readonly tailed: boolean;
  readonly slopes: Float64Array;
  readonly unknown: number[];
  readonly by: number[];
  readonly rate: number[];
}

function isFree(problem: Problem, { only, tailed, unequal }: ComponentParameters, parameter: number): boolean {
  if (parameter >= POWER) return only < 0 || only === parameter - POWER;
  if (parameter === RANGE) return only < 0 && problem.ranging;
  if (parameter === EXTENT) return only < 0 && problem.separable;
  return parameter === SHEAR ? unequal && problem.ranging : parameter !== TAIL || tailed;
}

const block = new Float64Array(16), own = new Float64Array(4);

/** The score for one line's own parameters, into `own`; and the weight of each of its bins. */
function ownScore(
  { line, slopes }: Link,
  data: Float64Array,
  model: Float64Array,
  looks: number,
  weights: Float64Array,
): void {
  let power = 0, centre = 0, variance = 0, tail = 0;
  for (let i = line.from, to = line.to; i < to; i++) {
    const residual = (weights[i] = looks / (model[i] * model[i])) * (data[i] - model[i]);
    power += residual * slopes[4 * i];
    centre += residual * slopes[4 * i + 1];
    variance += residual * slopes[4 * i + 2];
    tail += residual * slopes[4 * i + 3];
  }
  own[BY_POWER] = power;
  own[BY_CENTRE] = centre;
  own[BY_VARIANCE] = variance;
  own[BY_TAIL] = tail;
}

/** The sums of products of two lines' derivatives, weighted, into `block`. */
function products(a: Link, b: Link, weights: Float64Array): void {
  const from = Math.max(a.line.from, b.line.from), to = Math.min(a.line.to, b.line.to), x = a.slopes, y = b.slopes;
  for (let row = 0; row < (a.tailed ? 4 : 3); row++) {
    let power = 0, centre = 0, variance = 0, tail = 0;
    for (let i = from; i < to; i++) {
      const w = weights[i] * x[4 * i + row];
      power += w * y[4 * i];
      centre += w * y[4 * i + 1];
      variance += w * y[4 * i + 2];
      tail += w * y[4 * i + 3];
    }
    block[4 * row] = power;
    block[4 * row + 1] = centre;
    block[4 * row + 2] = variance;
    block[4 * row + 3] = tail;
  }
}

/** Evaluates trial values of one set of components. It shares its working arrays with every other, so use one at a time. */
export class Scoring {
  /** For each component and parameter, its index among the unknowns, or -1. */
  readonly index: number[][] = [];
  readonly order: number;
  readonly score: Float64Array;
  /** Its lower triangle. */
  readonly information: Float64Array;
  readonly #fixed: (Float64Array | undefined)[];
  #components: readonly Component[] = [];
  #links: Link[][] = [];

  constructor(readonly problem: Problem, components: readonly Component[], others: readonly Component[]) {
    let order = 0;
    for (const component of components) {
      const index: number[] = [];
      for (let k = 0; k < component.parameters.length; k++) index.push(isFree(problem, component, k) ? order++ : -1);
      this.index.push(index);
    }
    this.order = order;
    this.score = scratch("score", 0, order);
    this.information = scratch("information", 0, order * order);
    this.#fixed = problem.projections.map(({ base }, s) => {
      if (!components.some((component) => lineIn(component, s))) return undefined;
      return others.some((component) => lineIn(component, s))
        ? drawComponents(problem, s, others, scratch("fixed", s, problem.size))
        : base;
    });
  }

  #link(component: Component, index: readonly number[], line: PlacedLine, slot: number): Link {
    const { slope } = this.problem.projections[line.segment], stretch = Math.exp(slope * component.parameters[SHEAR]);
    const slopes = scratch("slopes", slot, 4 * this.problem.size);
    const link: Link = { line, tailed: component.tailed, slopes, unknown: [], by: [], rate: [] };
    function add(parameter: number, by: number, rate: number): void {
      if (index[parameter] >= 0) link.unknown.push(index[parameter]), link.by.push(by), link.rate.push(rate);
    }
    add(RANGE, BY_CENTRE, slope);
    add(DOPPLER, BY_CENTRE, 1);
    add(WIDTH, BY_VARIANCE, stretch);
    add(EXTENT, BY_VARIANCE, slope * slope * stretch);
    add(SHEAR, BY_VARIANCE, slope * line.variance);
    add(TAIL, BY_TAIL, 1);
    add(POWER + line.segment, BY_POWER, 1);
    return link;
  }

  /** What the components add to the log-likelihood, less their shape prior. */
  gain(components: readonly Component[]): number {
    const { projections, shape, size } = this.problem;
    let gain = 0, slot = 0;
    this.#components = components;
    this.#links = [];
    for (let s = 0; s < projections.length; s++) {
      const fixed = this.#fixed[s], links: Link[] = [];
      this.#links.push(links);
      if (!fixed) continue;
      for (let j = 0; j < components.length; j++) {
        const line = lineIn(components[j], s);
        if (line) links.push(this.#link(components[j], this.index[j], line, slot++));
      }
      const model = scratch("model", s, size), bins = binsOf(components, s);
      copyBins(model, fixed, bins);
      for (const { line, slopes, tailed } of links) shape.draw(model, line, line.from, line.to, slopes, tailed);
      gain += projections[s].looks * logLikelihoodRatio(projections[s].data, model, fixed, bins);
    }
    for (const component of components) gain -= negativeLogShapePrior(component);
    return gain;
  }

  /** Fills in the score and the information at the components that were last given to {@link gain}. */
  differentiate(): void {
    const { order, score, information, problem } = this;
    score.fill(0, 0, order);
    information.fill(0, 0, order * order);
    const weights = scratch("weights", 0, problem.size);
    for (let s = 0; s < this.#links.length; s++) {
      const links = this.#links[s], { data, looks } = problem.projections[s], model = scratch("model", s, problem.size);
      for (let j = 0; j < links.length; j++) {
        const a = links[j];
        ownScore(a, data, model, looks, weights);
        for (let k = 0; k < a.unknown.length; k++) score[a.unknown[k]] += a.rate[k] * own[a.by[k]];
        for (let m = 0; m <= j; m++) {
          const b = links[m];
          if (b.line.to <= a.line.from || a.line.to <= b.line.from) continue;
          products(a, b, weights);
          for (let k = 0; k < a.unknown.length; k++) {
            for (let l = 0; l < b.unknown.length && b.unknown[l] <= a.unknown[k]; l++) {
              information[a.unknown[k] * order + b.unknown[l]] += a.rate[k] * b.rate[l] * block[4 * a.by[k] + b.by[l]];
            }
          }
        }
      }
    }
    this.#components.forEach((component, j) => component.only < 0 && this.#addPriors(component, this.index[j]));
    // A parameter that no bin depends on stays where it is.
    for (let k = 0; k < order; k++) information[k * order + k] += 1e-12;
  }

  #addPriors(echo: Component, index: readonly number[]): void {
    const { order, score, information } = this, p = echo.parameters;
    const { weight } = powerPrior(echo), mean = meanLogPower(echo), count = p.length - POWER;
    for (let k = POWER; k < p.length; k++) {
      score[index[k]] -= weight * (p[k] - mean);
      for (let l = POWER; l <= k; l++) information[index[k] * order + index[l]] += weight * (+(k === l) - 1 / count);
    }
    if (index[SHEAR] < 0) return;
    score[index[SHEAR]] -= shearPrior(echo).weight * p[SHEAR];
    information[index[SHEAR] * (order + 1)] += shearPrior(echo).weight;
  }
}
