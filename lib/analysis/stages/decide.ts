// The fourth stage: the windows are judged together, and the run is summed up.

import { eventsOf, hourCounts } from "../../dsp/echoes/counts.ts";
import { counted } from "../../format/files.ts";
import type { Analysis } from "../../results/analysis.ts";
import { meteorPlots } from "../../plot/requests.ts";
import { runFacts } from "../../results/facts.ts";
import { decide as decideEchoes } from "../../workflow/apply.ts";
import { resolvedSteps, searchOf } from "../../workflow/plan.ts";
import { motionCaution } from "../cautions.ts";
import type { Findings } from "./find.ts";
import type { Reading } from "./integrate.ts";
import type { Run } from "./open.ts";

/** The result of a run. */
export function decide(run: Run, { reports, usedSweeps }: Reading, { windows, found, forPlots }: Findings): Analysis {
  const { plan, first: { radar, first: firstSweep }, warn } = run, { integrationS } = plan.integration;
  const { echoes, meteors } = decideEchoes(plan, found, warn), events = eventsOf(echoes);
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
  const result = {
    title: plan.title,
    method: plan.method,
    radar,
    inputs: [...reports, ...run.failed],
    parameters: { integrationS, ...run.asked, steps: resolvedSteps(plan, radar) },
    unusedSweeps: Math.max(0, sweeps - usedSweeps),
    plots: plan.usualPlots ? [...plan.plots, ...meteorPlots({ meteors, hours })] : plan.plots,
    warnings: [...run.warnings],
    ...searchOf(plan, radar),
    windows,
    echoes,
    meteors,
    events,
    hours,
    firstSweep,
    ...forPlots.views(echoes, plan.finder?.detector),
  };
  return { ...result, facts: runFacts(result) };
}
