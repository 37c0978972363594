import type { WindowTime } from "../dsp/frames.ts";
import { orientation } from "../dsp/orientation.ts";
import { resolveSearch } from "../dsp/search.ts";
import { eventsOf, hourCounts } from "../dsp/tracks.ts";
import type { RunView } from "../dsp/views.ts";
import { counted } from "../format/files.ts";
import { checkLayout, type Layout } from "../format/layout.ts";
import type { PlotRequest } from "../plot/requests.ts";
import { checkOptions, InputError } from "../radar/checks.ts";
import { ECHO_TYPES, type EchoType } from "../radar/echo.ts";
import type { Radar } from "../radar/radar.ts";
import { parseUtc } from "../radar/time.ts";
import { waveformKind } from "../radar/waveform.ts";
import { type CacheOptions, checkCacheOptions } from "./cache/options.ts";
import { type Campaign, campaignSpectra, type InputReport } from "./campaign.ts";
import { cautions, motionCaution, orientationCaution } from "./cautions.ts";
import { Finder } from "./finder.ts";
import { Gallery } from "./gallery.ts";
import { inOrder } from "./inputs.ts";
import { release } from "./memory.ts";
import { inPhase } from "./parts.ts";
import { checkOverrides, makePlan, type Overrides, type Plan, resolvedSteps } from "./plan.ts";
import { Pool } from "./pool.ts";
import { type BlockSink, Packer } from "./results/blocks.ts";
import { runFacts } from "./results/facts.ts";
import { Spool } from "./results/spool.ts";
import { neededBetween } from "./selection.ts";
import { nothingRead, ownSource, probeAll, type Source, suited } from "./sources.ts";
import type { Method, StepRecipe } from "./steps/step.ts";
import { checkWorkflow, type Workflow } from "./workflow.ts";

/** How to run an analysis. What is given here overrides the workflow. */
export interface AnalyseOptions extends Overrides {
  /** Not needed for a recording that states its own waveform. */
  workflow?: Workflow;
  /** Fields that take the place of those in the workflow's layout. */
  layout?: Layout;
  /** Keeps the windows that begin at or after `from`, and before `to`. UTC, in ISO 8601. */
  from?: string;
  /** See `from`. */
  to?: string;
  /** Default: on, in the user's cache folder. */
  cache?: boolean | CacheOptions;
  /** Default: one for each core, at most 4, and none for small inputs. The results do not depend on it. */
  workers?: number;
  /** Default: `console.warn`. The warnings are also in the result. */
  onWarning?: (message: string) => void;
  /** Called with the share that is done, from 0 to 1. */
  onProgress?: (share: number) => void;
}

/** The key under which an analysis keeps its spectra for results.h5. */
export const ARRAYS = Symbol("arrays");

/** The result of a run: its echoes, what went into them, and what its plots need. */
export interface Analysis extends RunView {
  /** "custom" if a function of the workflow's own found the echoes. */
  readonly method: Method | "custom";
  /** What became of each recording. */
  readonly inputs: readonly InputReport[];
  /** With every default filled in, for the first recording's radar. */
  readonly parameters: {
    readonly integrationS: number;
    readonly from?: string;
    readonly to?: string;
    readonly steps: readonly StepRecipe[];
  };
  /** The sweeps that made no whole window: before a break, and at the end. */
  readonly unusedSweeps: number;
  /** What `saveResults` will draw. */
  readonly plots: readonly PlotRequest[];
  /** The spectra, for `saveResults` alone. */
  readonly [ARRAYS]?: Spool;
}

export type { Source };

/** Below this, starting workers takes longer than they save. */
const WORTH_WORKERS_BYTES = 8e6;
const MOST_DEFAULT_WORKERS = 4;

/** Throws an error that names the wrong option, if there is one. It reads no file. */
export function checkAnalyseOptions(options: AnalyseOptions): void {
  checkOptions("options", options, { workers: { unit: "workers", min: 0, max: 64, integer: true } }, [
    ...["workflow", "method", "integrationS", "rangeKm", "dopplerHz", "snrThreshold", "swapIq"],
    ...["layout", "from", "to", "cache", "onWarning", "onProgress"],
  ]);
  checkOverrides(options);
  if (options.layout !== undefined) checkLayout(options.layout);
  if (typeof options.cache === "object") checkCacheOptions(options.cache);
  const [fromS, toS] = timeLimits(options);
  if (fromS >= toS) throw new InputError(`from (${options.from}) must be before to (${options.to})`);
}

function timeLimits({ from, to }: AnalyseOptions): [number, number] {
  return [from === undefined ? -Infinity : parseUtc("from", from), to === undefined ? Infinity : parseUtc("to", to)];
}

function poolFor(files: number, bytes: number, workers?: number): Pool | undefined {
  if (workers !== undefined) return workers ? new Pool(workers) : undefined;
  const cores = Math.min(navigator.hardwareConcurrency, MOST_DEFAULT_WORKERS);
  if (bytes < WORTH_WORKERS_BYTES || cores < 2) return undefined;
  // Each thread compiles the fit for itself, which takes as long as fitting a file. So with one file, one only reads.
  return new Pool(cores, files === 1 ? cores - 1 : cores);
}

/** A type that a user's step made up is counted as unknown. */
function ofKnownType<Row extends { readonly type?: EchoType }>(row: Row): Row {
  return row.type === undefined || ECHO_TYPES.includes(row.type) ? row : { ...row, type: "unknown" };
}

/** Where a plan looks with one radar. Plain CW has no range. */
function searchOf(plan: Plan, radar: Radar): Pick<RunView, "rangeKm" | "dopplerHz"> {
  const { rangeKm, dopplerHz } = plan.finder?.detector.search(radar) ?? resolveSearch(radar, {});
  return { rangeKm: waveformKind(radar.waveform) === "cw" ? undefined : rangeKm, dopplerHz };
}

/**
 * Finds the echoes in files, folders or a recording; with no source, in the workflow's own. Files are ordered by
 * their time stamps and joined. One that cannot be read is a warning, and only if none can is it an error.
 */
export async function analyse(source: Source | undefined, options: AnalyseOptions = {}): Promise<Analysis> {
  checkAnalyseOptions(options);
  const spool = new Spool();
  return { ...await analyseTo(spool, source, options), [ARRAYS]: spool };
}

/** The run itself, with options that have been checked. The arrays of every window go to `sink`. */
export async function analyseTo(
  sink: BlockSink,
  source: Source | undefined,
  options: AnalyseOptions,
): Promise<Analysis> {
  const workflow = options.workflow && checkWorkflow(options.workflow);
  const warnings = new Set<string>();
  function warn(message: string): void {
    if (!warnings.has(message)) (options.onWarning ?? console.warn)(message);
    warnings.add(message);
  }
  const failed: InputReport[] = [];
  const named = Array.isArray(source) && !source.length ? undefined : source;
  const layout = { ...workflow?.layout, ...options.layout, ...options.swapIq && { swapped: true } };
  const setup = { ...workflow, layout };
  const found = await probeAll(named ?? ownSource(workflow, warn), setup, failed);
  const probed = await inPhase(inOrder(found, warn), setup, warn);
  if (!probed.length) throw nothingRead(failed);
  const [fromS, toS] = timeLimits(options);
  const plan = makePlan(workflow ?? {}, options, probed[0].radar, warn);
  const usable = await suited(probed, plan, failed);
  if (!usable.length) throw nothingRead(failed);
  failed.forEach(({ error }) => warn(error!));
  const inputs = neededBetween(usable, fromS, toS, plan.upstream.integrationS);
  const { radar, first: firstSweep } = inputs[0] ?? usable[0];
  for (const input of inputs) cautions(input, plan, workflow, options).forEach(warn);

  const bytes = inputs.reduce((sum, { file }) => sum + (file?.bytes ?? 0), 0);
  using pool = poolFor(inputs.length, bytes, options.workers);
  const cacheOptions = typeof options.cache === "object" ? options.cache : {};
  await using cache = options.cache === false || !bytes || !plan.portable
    ? undefined
    : new (await import("./cache/spectra_cache.ts")).SpectraCache(cacheOptions, warn);

  const { rangeKm, dopplerHz } = searchOf(plan, radar);
  const gallery = new Gallery(rangeKm ? undefined : dopplerHz);
  const packer = new Packer((radar) => searchOf(plan, radar).rangeKm);
  // A user's function may hold on to what it was given.
  const unseen = plan.finder && plan.steps.slice(0, plan.finder.at).every((step) => step.step);
  const finder = new Finder(plan, pool, (window) => {
    packer.add(window);
    if (!gallery.add(window) && unseen) [...window.spectra.values, ...window.frame.values].forEach(release);
  });
  const progress = options.onProgress ?? (() => {});
  const campaign: Campaign = { inputs, plan, pool, cache, reports: [], usedSweeps: 0, warn, progress };
  const windows: WindowTime[] = [];
  const sides: number[] = [];
  for await (const batch of campaignSpectra(campaign)) {
    for (const spectra of batch) {
      // Times are compared as they are printed, to the millisecond.
      const timeS = Math.round(spectra.timeS * 1000) / 1000;
      if (timeS < fromS || timeS >= toS) continue;
      windows.push({ timeS: spectra.timeS, durationS: spectra.durationS });
      sides.push(orientation(spectra));
      await finder.push(spectra);
      for (const block of packer.take()) await sink.add(block);
    }
  }
  const { reports, usedSweeps } = campaign;
  if (reports.length && reports.every(({ error }) => error)) throw nothingRead([...reports, ...failed]);
  reports.forEach(({ error }) => error && warn(error));
  await finder.drain();
  pool?.[Symbol.dispose]();
  packer.close();
  for (const block of packer.take()) await sink.add(block);
  const echoes = await finder.finish(warn);
  [...orientationCaution(sides), ...motionCaution(radar, echoes)].forEach(warn);
  const sweeps = reports.reduce((sum, report) => sum + report.sweeps, 0);
  if (!windows.length && (usedSweeps || !inputs.length)) warn("No window begins between the times asked for");
  else if (sweeps > 2 * usedSweeps) {
    warn(
      `Only ${counted(usedSweeps)} of ${counted(sweeps, "sweep")} make whole windows of ` +
        `${plan.upstream.integrationS} s between breaks: shorten the integration time`,
    );
  }
  progress(1);

  const events = eventsOf(echoes);
  const { from, to } = options;
  const result = {
    title: workflow?.name ?? "FMCW radar echoes",
    method: plan.method,
    radar,
    inputs: [...reports, ...failed],
    parameters: { integrationS: plan.upstream.integrationS, from, to, steps: resolvedSteps(plan, radar) },
    unusedSweeps: Math.max(0, sweeps - usedSweeps),
    plots: plan.plots,
    warnings: [...warnings],
    rangeKm,
    dopplerHz,
    windows,
    echoes,
    events,
    hours: hourCounts(windows.map((window) => window.timeS), echoes.map(ofKnownType), events.map(ofKnownType)),
    firstSweep,
    ...gallery.views(echoes, plan.finder?.detector),
  };
  return { ...result, facts: runFacts(result) };
}
