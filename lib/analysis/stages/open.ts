// The first stage: the options, the workflow and the defaults become one plan. No later stage sees the options.

import { siteFrom } from "../../format/site.ts";
import { inOrder, type Input } from "../../input/campaign/inputs.ts";
import { inPhase } from "../../input/campaign/parts.ts";
import { neededBetween } from "../../input/campaign/selection.ts";
import type { Span } from "../../radar/checks.ts";
import { isoTime } from "../../radar/time.ts";
import type { InputReport } from "../../results/analysis.ts";
import { makePlan, type Pace, type Plan } from "../../workflow/plan.ts";
import { checkWorkflow } from "../../workflow/workflow.ts";
import type { CacheOptions } from "../cache/options.ts";
import { cautions } from "../cautions.ts";
import { type AnalyseOptions, timeLimits } from "../options.ts";
import { nothingRead, ownSource, probeAll, type Source, suited } from "../sources.ts";

/** All that a run will do, settled. */
export interface Run {
  readonly plan: Plan;
  /** The recordings to read, in order, and those that cannot be read. */
  readonly inputs: readonly Input[];
  readonly failed: readonly InputReport[];
  /** The recording whose radar stands for the run's. */
  readonly first: Input;
  /** When a window may begin, in Unix seconds and as it was asked for. */
  readonly timeS: Span;
  readonly asked: { from?: string; to?: string };
  /** Absent if nothing can or may be cached. */
  readonly cache?: CacheOptions;
  /** Absent if it is left to the size of the job. */
  readonly workers?: number;
  /** Each warning so far, once. */
  readonly warnings: ReadonlySet<string>;
  warn(message: string): void;
  progress(share: number): void;
}

function paceOf(inputs: readonly Input[]): Pace {
  const { periodS, radar } = inputs[0], most = Math.max(...inputs.map(({ likelySweeps }) => likelySweeps));
  return { periodS, mostCycles: Math.floor(most / radar.waveform.segments.length) || undefined };
}

/** Looks at the start of each recording, and settles what will run. */
export async function open(source: Source | undefined, options: AnalyseOptions): Promise<Run> {
  const site = siteFrom(options.site ?? options.workflow?.site);
  const workflow = options.workflow && checkWorkflow(options.workflow);
  const warnings = new Set<string>();
  function warn(message: string): void {
    if (!warnings.has(message)) (options.onWarning ?? console.warn)(message);
    warnings.add(message);
  }
  const failed: InputReport[] = [];
  const named = Array.isArray(source) && !source.length ? undefined : source;
  const layout = { ...workflow?.layout, ...options.layout, ...options.swapIq && { swapped: true } };
  const setup = { ...workflow, layout, site, search: { rangeKm: options.rangeKm, dopplerHz: options.dopplerHz } };
  const found = await probeAll(named ?? ownSource(workflow, warn), setup, failed, warn);
  const probed = await inPhase(inOrder(found, warn), setup, warn);
  if (!probed.length) throw nothingRead(failed);

  const plan = makePlan(
    workflow ?? {},
    { ...options, site: site ?? probed[0].site },
    probed[0].radar,
    warn,
    paceOf(probed),
  );
  const other = site
    ? undefined
    : probed.find((input) => JSON.stringify(input.site?.antennas) !== JSON.stringify(plan.site?.antennas));
  if (other?.radar.antennas) {
    warn(
      `${other.name} holds other antennas or another calibration than ${
        probed[0].name
      }, whose site is used for all: give --site`,
    );
  }
  const usable = await suited(probed, plan, failed);
  if (!usable.length) throw nothingRead(failed);
  failed.forEach(({ error }) => warn(error!));
  const timeS = timeLimits(options), inputs = neededBetween(usable, ...timeS, plan.integration.integrationS);
  for (const input of inputs) cautions(input, plan, workflow, options).forEach(warn);

  const [from, to] = [options.from, options.to].map((time, i) =>
    time === undefined || typeof time === "string" ? time : isoTime(timeS[i])
  );
  const { cache = true, workers, onProgress: progress = () => {} } = options;
  const cached = cache && plan.portable && inputs.some(({ file }) => file?.bytes);
  return {
    plan,
    inputs,
    failed,
    first: inputs[0] ?? usable[0],
    timeS,
    asked: { from, to },
    cache: cached ? (cache === true ? {} : cache) : undefined,
    workers,
    warnings,
    warn,
    progress,
  };
}
