import { dirname, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { siteFrom } from "../format/site.ts";
import { fileSize } from "../input/open.ts";
import { checkLayout, type Layout } from "../format/layout.ts";
import { checkStation, type Station } from "../hardware/station.ts";
import { checkPlots, type PlotRequest } from "../plot/requests.ts";
import { checkOptions, InputError } from "../radar/checks.ts";
import { checkReceiver, defineRadar, type Radar, type Receiver, receiverAt } from "../radar/radar.ts";
import type { SiteDescription } from "../radar/site.ts";
import { type Waveform, waveform } from "../radar/waveform.ts";
import { checkScene, type Scene } from "../sim/scene.ts";
import { isMaker } from "./steps/recipes.ts";
import { type AnyStep, checkSteps, type InOrder, type WrittenStep } from "./steps/step.ts";
import { messageWithPlace } from "./user_errors.ts";

/** An experiment. The same one drives simulation, recording and analysis. */
export interface Workflow {
  /** The report's title. */
  readonly name: string;
  /** What is transmitted. A recording that states its own waveform is analysed with that one. */
  readonly waveform: Waveform;
  /** How sweeps are sampled. The defaults are the 2004 radar's; for a WAV file, its own rate and no delay. */
  readonly receiver?: Partial<Receiver>;
  /** Files and folders to analyse when none are named, or a scene to simulate. */
  readonly source?: readonly string[] | Scene;
  /** Where things are in a file that does not say so itself, such as a WAV file. */
  readonly layout?: Layout;
  /** Where the radar stands, and its antennas; or the path of a site file, from the workflow's own folder. */
  readonly site?: SiteDescription | string;
  /** How the radar is wired, for recording. */
  readonly station?: Station;
  /** The length of a window, rounded to whole cycles. Default 4.5, or about 0.12 for a short-range radar. */
  readonly integrationS?: number;
  /** Default: fit, classify and track; for a sawtooth, two FFTs and track. */
  readonly steps?: readonly AnyStep[];
  /** Default: all that the method can draw. */
  readonly plots?: readonly PlotRequest[];
}

/** The allowed lengths of a window. */
export const INTEGRATION_LIMITS = { unit: "s", above: 0, max: 600 };

/** Returns the workflow, or throws an error that names the wrong field. */
export function checkWorkflow(workflow: Workflow): Workflow {
  const others = ["name", "waveform", "receiver", "source", "layout", "site", "station", "steps", "plots"];
  checkOptions("workflow", workflow, { integrationS: INTEGRATION_LIMITS }, others);
  const { name, receiver, source, layout, station, steps, plots } = workflow;
  if (typeof name !== "string" || !name) throw new InputError("workflow.name is missing: it must be a title in words");
  waveform(workflow.waveform?.segments);
  if (typeof workflow.site !== "string") siteFrom(workflow.site);
  if (receiver !== undefined) checkReceiver(receiver);
  if (receiver?.sampleRateHz !== undefined) defineRadar(workflow.waveform, receiver);
  if (typeof source === "string" || (Array.isArray(source) && source.some((path) => typeof path !== "string"))) {
    throw new InputError("workflow.source must be a list of paths, or a scene");
  }
  if (source && !Array.isArray(source)) checkScene(source as Scene);
  if (layout !== undefined) checkLayout(layout);
  if (station !== undefined) checkStation(station);
  const uncalled = Array.isArray(steps) && steps.find(isMaker);
  if (uncalled) throw new InputError(`The step ${uncalled.name} must be called in the list: write ${uncalled.name}()`);
  if (steps !== undefined) checkSteps(steps);
  return plots === undefined ? workflow : { ...workflow, plots: checkPlots(plots) };
}

/**
 * Checks an experiment and returns it. Steps in an impossible order are a type error, and a wrong value is an
 * {@link InputError} that names the field, its unit and the allowed range.
 */
export function defineWorkflow<const Steps extends readonly WrittenStep[] = WrittenStep[]>(
  workflow: Omit<Workflow, "steps"> & { readonly steps?: Steps & NoInfer<InOrder<Steps>> },
): Workflow {
  return checkWorkflow(workflow as Workflow);
}

/** The radar that a workflow describes. */
export function workflowRadar(workflow: Workflow): Radar {
  return defineRadar(workflow.waveform, receiverAt(siteFrom(workflow.site), workflow.receiver));
}

/** A workflow's source, if that is a scene. */
export function workflowScene({ source, site }: Workflow): Scene | undefined {
  const scene = Array.isArray(source) ? undefined : source as Scene | undefined;
  return scene && site ? { site: siteFrom(site), ...scene } : scene;
}

/** Runs a workflow file and returns its default export. */
export async function loadWorkflow(path: string): Promise<Workflow> {
  fileSize(path);
  try {
    const module = await import(pathToFileURL(resolve(path)).href);
    if (module.default === undefined) throw new InputError("it must have `export default defineWorkflow({ ... })`");
    const workflow = checkWorkflow(module.default), { site } = workflow;
    return typeof site === "string" ? { ...workflow, site: siteFrom(resolve(dirname(path), site)) } : workflow;
  } catch (error) {
    throw new InputError(`Cannot use the workflow ${path}: ${messageWithPlace(error)}`, { cause: error });
  }
}
