import { byRegion, convolve, percentDifference, smooth, spectralSnr, subtractMirror } from "./convolution.ts";
import { classify, track } from "./echoes.ts";
import { fitEchoes } from "./fit.ts";
import type { AnyStep, StepRecipe } from "./step.ts";
import {
  balanceIq,
  blankImpulses,
  blankStations,
  eachSweep,
  findMeteors,
  subtractPreviousCycle,
  swapIq,
  taper,
} from "./sweeps.ts";
import { twoFft } from "./two_fft.ts";

/** The steps that are made again on a worker, or with other options. */
const MAKERS: Record<string, (options: never) => AnyStep> = {
  swapIq,
  balanceIq,
  taper,
  subtractPreviousCycle,
  blankImpulses,
  blankStations,
  findMeteors,
  spectralSnr,
  convolve,
  fitEchoes,
  twoFft,
};

const MAKER_NAMES = [
  ...Object.keys(MAKERS),
  ...[smooth, subtractMirror, byRegion, percentDifference, classify, track].map(({ name }) => name),
];

/** Whether a function makes a built-in step, and so was meant to be called. Unlike a step, it needs no argument. */
export function isMaker(step: unknown): boolean {
  if (typeof step !== "function") return false;
  return step.name === eachSweep.name || (step.length === 0 && MAKER_NAMES.includes(step.name));
}

/** Whether a step's name and options say all there is to it. */
export function hasRecipe(step: AnyStep): boolean {
  return step.step !== undefined && step.step.name in MAKERS;
}

/** A step's name and options as plain data. */
export function recipeOf(step: AnyStep): StepRecipe {
  return { name: step.step?.name ?? (step.name || "function"), options: step.step?.options ?? {} };
}

/** Makes a built-in step, with some options changed. */
export function fromRecipe({ name, options }: StepRecipe, changes: object = {}): AnyStep {
  return MAKERS[name]({ ...options, ...changes } as never);
}
