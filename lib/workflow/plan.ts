// From a workflow and the flags that override it to the steps that will run.

import type { RunSettings } from "../dsp/evidence/measured.ts";
import type { Measure } from "../dsp/frames.ts";
import { checkSearch, resolveSearch, type SearchOptions, seesHardTargets, usualIntegrationS } from "../dsp/search.ts";
import type { RunView } from "../dsp/views.ts";
import { siteFrom } from "../format/site.ts";
import type { PlotRequest } from "../plot/requests.ts";
import { checkChoice, checkNumber, InputError } from "../radar/checks.ts";
import type { Radar } from "../radar/radar.ts";
import type { SiteDescription } from "../radar/site.ts";
import { cycleS, waveformKind } from "../radar/waveform.ts";
import { conditioningSteps, defaultMethod, echoSteps, findingSteps, usualPlots } from "./defaults.ts";
import { fromRecipe, hasRecipe, recipeOf } from "./steps/recipes.ts";
import type { AnyStep, Detector, Method, StepRecipe } from "./steps/step.ts";
import { swapIq } from "./steps/sweeps.ts";
import { INTEGRATION_LIMITS, type Workflow } from "./workflow.ts";

/** Settings that take the place of a workflow's own. */
export interface Overrides extends SearchOptions {
  /** How echoes are found. Default: the fit, or two FFTs for a sawtooth. */
  method?: Method;
  /** The length of a window, rounded to whole cycles. Default 4.5, or about 0.12 for a short-range radar. */
  integrationS?: number;
  /** A ratio: of amplitudes for the convolution, of powers for the other methods. */
  snrThreshold?: number;
  /** Exchanges I and Q. */
  swapIq?: boolean;
  /** The site, or the path of its file. Default: the workflow's, or else the one that the recording holds. */
  site?: SiteDescription | string;
}

/** All that the spectra depend on besides the recording. */
export interface Integration {
  readonly integrationS: number;
  readonly measure: Measure;
  readonly balance: boolean;
  readonly sweepSteps: readonly StepRecipe[];
}

/** The steps of a run, by where they run. */
export interface Plan {
  readonly title: string;
  readonly method: Method | "custom";
  readonly integration: Integration;
  readonly sweepSteps: readonly AnyStep[];
  /** Whether `integration` says all about `sweepSteps`, so that they can be cached and sent to a worker. */
  readonly portable: boolean;
  /** The steps from the spectra on. */
  readonly steps: readonly AnyStep[];
  /** The built-in step among them that finds echoes, if there is one. */
  readonly finder?: { readonly at: number; readonly detector: Detector; readonly recipe: StepRecipe };
  readonly site?: SiteDescription;
  readonly plots: readonly PlotRequest[];
  /** Whether those are the defaults, to which what a run finds may add. */
  readonly usualPlots: boolean;
}

/** The step, and its option, that `snrThreshold` sets. */
const THRESHOLDS: Record<string, string> = { spectralSnr: "threshold", fitEchoes: "minSnr", twoFft: "threshold" };

/** Throws an error that names the wrong override, if there is one. */
export function checkOverrides(overrides: Overrides): void {
  const { method, integrationS, snrThreshold } = overrides;
  if (method !== undefined) checkChoice("method", method, ["fit", "convolution", "two-fft"]);
  if (integrationS !== undefined) checkNumber("integrationS", integrationS, INTEGRATION_LIMITS);
  if (snrThreshold !== undefined) checkNumber("snrThreshold", snrThreshold, { unit: "times the noise", min: 0 });
  checkSearch("options", overrides);
  if (typeof overrides.site !== "string") siteFrom(overrides.site);
}

function defined<T extends object>(options: T): Partial<T> {
  return Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined)) as Partial<T>;
}

/** The steps with another method in place of their own. Where they look, and what they do with echoes, is kept. */
function withMethod(steps: readonly AnyStep[], method: Method, radar: Radar, warn: (message: string) => void) {
  const at = steps.findIndex((step) => step.step?.detector);
  if (at < 0) throw new InputError(`Cannot change the method to ${method}: the workflow finds echoes its own way`);
  if (steps.slice(0, at).some((step) => !step.step)) {
    warn(`The workflow's own steps on spectra belong to its method, and are left out with ${method}`);
  }
  const { rangeKm, dopplerHz } = steps[at].step!.options as SearchOptions;
  const finding = findingSteps(method, radar);
  finding.push(fromRecipe(recipeOf(finding.pop()!), defined({ rangeKm, dopplerHz })));
  const isClassify = (step: AnyStep) => step.step?.name === "classify";
  const tracksItself = method === "fit" && seesHardTargets(radar);
  const kept = steps.slice(at + 1).filter((step) =>
    tracksItself ? step.step?.name !== "track" : method === "fit" || !isClassify(step)
  );
  const added = echoSteps(method, radar).filter((step) => !kept.some((own) => own.step?.name === step.step?.name));
  return [...finding, ...added.filter(isClassify), ...kept, ...added.filter((step) => !isClassify(step))];
}

function withOverrides(steps: readonly AnyStep[], { rangeKm, dopplerHz, snrThreshold }: Overrides): AnyStep[] {
  const unused = (flag: string) =>
    new InputError(`Cannot apply ${flag}: the workflow has no built-in step that takes it`);
  const search = defined({ rangeKm, dopplerHz });
  if (Object.keys(search).length && !steps.some((step) => step.step?.detector)) throw unused(Object.keys(search)[0]);
  if (snrThreshold !== undefined && !steps.some((step) => THRESHOLDS[step.step?.name ?? ""])) {
    throw unused("a threshold");
  }
  return steps.map((step) => {
    const option = THRESHOLDS[step.step?.name ?? ""];
    const changes = { ...step.step?.detector && search, ...option && defined({ [option]: snrThreshold }) };
    return Object.keys(changes).length ? fromRecipe(recipeOf(step), changes) : step;
  });
}

/** The time from one cycle to the next, and the cycles in the longest recording. */
export interface Pace {
  readonly periodS: number;
  readonly mostCycles?: number;
}

/** A small radar's recording may be a single burst, shorter than the usual window. */
function defaultIntegrationS(radar: Radar, { periodS, mostCycles = Infinity }: Pace): number {
  return Math.min(usualIntegrationS(radar, periodS), seesHardTargets(radar) ? mostCycles * periodS : Infinity);
}

/** Settles what will run. `radar` is the first recording's, which decides the defaults. */
export function makePlan(
  workflow: Partial<Workflow>,
  overrides: Overrides,
  radar: Radar,
  warn: (message: string) => void,
  pace: Pace = { periodS: cycleS(radar.waveform) },
): Plan {
  const wanted = overrides.method ?? defaultMethod(radar);
  const all = workflow.steps ??
    [...conditioningSteps(wanted, radar), ...findingSteps(wanted, radar), ...echoSteps(wanted, radar)];
  const own = all.filter((step) => step.step?.gives === "sweeps");
  let steps = all.slice(own.length);
  const changed = overrides.method !== undefined && !steps.some((s) => s.step?.detector?.method === overrides.method);
  if (changed) steps = withMethod(steps, wanted, radar, warn);
  steps = withOverrides(steps, overrides);

  const at = steps.findIndex((step) => step.step?.detector);
  const detector = steps[at]?.step?.detector;
  const published = steps.some((step) => step.step?.takes.includes("amplitudes"));
  const needs = detector?.needs(radar) ??
    { measure: published ? "magnitude" : "power", balance: false, sweepSteps: [] };
  const has = (name: string) => own.some((step) => step.step?.name === name);
  const sweepSteps = [
    ...overrides.swapIq && !has("swapIq") ? [swapIq()] : [],
    ...needs.sweepSteps.filter(({ name }) => !has(name)).map((recipe) => fromRecipe(recipe)),
    ...own,
  ];
  return {
    title: workflow.name ?? "FMCW radar echoes",
    method: detector?.method ?? "custom",
    integration: {
      integrationS: overrides.integrationS ?? workflow.integrationS ?? defaultIntegrationS(radar, pace),
      measure: needs.measure,
      balance: needs.balance,
      sweepSteps: sweepSteps.map(recipeOf),
    },
    sweepSteps,
    portable: sweepSteps.every(hasRecipe),
    steps,
    finder: detector && { at, detector, recipe: recipeOf(steps[at]) },
    site: siteFrom(overrides.site ?? workflow.site),
    plots: (changed ? undefined : workflow.plots) ?? usualPlots(detector?.method ?? "custom", radar),
    usualPlots: changed || !workflow.plots,
  };
}

/** Where a plan looks with one radar. Plain CW has no range. */
export function searchOf(plan: Plan, radar: Radar): Pick<RunView, "rangeKm" | "dopplerHz"> {
  const { rangeKm, dopplerHz } = settingsOf(plan, radar);
  return { rangeKm: waveformKind(radar.waveform) === "cw" ? undefined : rangeKm, dopplerHz };
}

/** What the plots need to know of a plan, for one radar. */
export function settingsOf(plan: Plan, radar: Radar): RunSettings {
  const { mainsHz } = (plan.finder?.recipe.options ?? {}) as { mainsHz?: number };
  return { ...plan.finder?.detector.search(radar) ?? resolveSearch(radar, {}), method: plan.method, mainsHz };
}

/** Every step with its defaults filled in for a radar. It throws if one cannot work with that radar. */
export function resolvedSteps(plan: Plan, radar: Radar): StepRecipe[] {
  const placed = plan.site?.antennas?.length;
  if (placed && radar.antennas && placed !== radar.antennas) {
    throw new InputError(
      `it has ${radar.antennas} antennas, and the site ${JSON.stringify(plan.site!.name)} has ${placed}`,
    );
  }
  return [...plan.sweepSteps, ...plan.steps].map((step) => {
    const { name, options } = recipeOf(step);
    return { name, options: step.step?.resolved?.(radar) ?? options };
  });
}
