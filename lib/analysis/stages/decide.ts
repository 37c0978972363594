// The fourth stage: the windows are judged together, and the run is summed up.

import { runWinds } from "../../dsp/angles/winds.ts";
import { eventsOf, hourCounts } from "../../dsp/echoes/counts.ts";
import { sparse } from "../../dsp/evidence/notes.ts";
import { counted } from "../../radar/checks.ts";
import type { Radar } from "../../radar/radar.ts";
import { type Analysis, ARRAYS } from "../../results/analysis.ts";
import { meteorPlots, placePlots } from "../../plot/requests.ts";
import type { BlockStore } from "../../results/blocks.ts";
import { runFacts } from "../../results/facts.ts";
import { viewsOf } from "../../results/views.ts";
import { decide as decideEchoes } from "../../workflow/apply.ts";
import { resolvedSteps, searchOf, settingsOf } from "../../workflow/plan.ts";
import { motionCaution } from "../cautions.ts";
import type { Findings } from "./find.ts";
import type { Reading } from "./integrate.ts";
import type { Run } from "./open.ts";

/** The result of a run. */
export function decide(
  run: Run,
  { reports, usedSweeps }: Reading,
  { windows, found, forPlots }: Findings,
  blocks: BlockStore,
): Analysis {
  const { plan, first: { radar, first: firstSweep }, warn } = run, { integrationS } = plan.integration;
  const { echoes, meteors, notes } = decideEchoes(plan, found, warn), events = eventsOf(echoes);
  const hours = hourCounts(windows, echoes, events, meteors);
  motionCaution(radar, echoes).forEach(warn);
  const sweeps = reports.reduce((sum, report) => sum + report.sweeps, 0);
  if (!windows.length && (usedSweeps || !run.inputs.length)) warn("No window begins between the times asked for");
  else if (sweeps > 2 * usedSweeps) {
    warn(
      `Only ${counted(usedSweeps)} of ${counted(sweeps, "sweep")} make whole windows of ` +
        `${integrationS} s between breaks: shorten the integration time`,
    );
  }
  run.progress(1);
  const { site } = plan, winds = runWinds({ radar, site, meteors, windows });
  const search = searchOf(plan, radar), settings = (each: Radar) => settingsOf(plan, each);
  const kept = forPlots.arrays.map((arrays) => ({
    timeS: arrays.spectra.timeS,
    durationS: arrays.spectra.durationS,
    arrays,
  }));
  const views = viewsOf({ windows, echoes, radar, ...search, blocks, notes, kept, settings });
  function withMaps(): typeof notes {
    for (const { timeS, view } of plan.method === "two-fft" ? views.details : []) {
      notes.set(timeS, { ...notes.get(timeS), map: sparse(view().maps[0]) });
    }
    return notes;
  }
  const result = {
    title: plan.title,
    method: plan.method,
    radar,
    inputs: [...reports, ...run.failed],
    parameters: { integrationS, ...run.asked, steps: resolvedSteps(plan, radar) },
    unusedSweeps: Math.max(0, sweeps - usedSweeps),
    plots: plan.usualPlots
      ? [...plan.plots, ...meteorPlots({ meteors, hours }), ...placePlots({ echoes, meteors, winds })]
      : plan.plots,
    warnings: [...run.warnings],
    ...search,
    windows,
    echoes,
    meteors,
    events,
    hours,
    ...site && { site },
    ...winds && { winds },
    firstSweep,
    ...views,
    [ARRAYS]: { blocks, notes: withMaps },
  };
  return { ...result, facts: runFacts(result) };
}
