// The second stage: the spectra of many recordings as one series. Files are integrated side by side, each on a guess at
// where in a window it begins; a wrong guess is found when the file before it ends, and costs that file's time again.

import type { Spectra } from "../../dsp/frames.ts";
import { Windower } from "../../dsp/spectra/windows.ts";
import { InputError } from "../../radar/checks.ts";
import { sameRadar } from "../../radar/radar.ts";
import type { SpectraCache } from "../cache/spectra_cache.ts";
import { seamCaution } from "../cautions.ts";
import { fileParts, type Part, type Recipe, recordingParts } from "../file_spectra.ts";
import { nothingRead } from "../sources.ts";
import { spreadOver } from "../workers/stretches.ts";
import type { Run } from "./open.ts";
import type { InputReport } from "../../results/analysis.ts";
import { spectraOf } from "../../workflow/apply.ts";
import { type Input, startS } from "../../input/campaign/inputs.ts";
import type { Plan } from "../../workflow/plan.ts";
import type { Pool, Running } from "../workers/pool.ts";
import { seemsToFollow } from "../../input/campaign/selection.ts";
import { CHUNKS_AHEAD } from "../workers/shared_chunks.ts";

/** The account of what has been read. It is whole when the series of spectra has ended. */
export interface Reading {
  /** One for each input. */
  readonly reports: InputReport[];
  /** The sweeps that went into windows. */
  usedSweeps: number;
}

type Campaign = Run & { readonly pool?: Pool; readonly store?: SpectraCache };

/** How far a worker may run ahead: in parts of 0.5 MB of spectra. */
const PARTS_AHEAD = 24;

type Started = { place: number; opened: Promise<{ parts: Running<Part>; fromCache: boolean }> };

function start({ inputs, plan, pool, store }: Campaign, input: Input, firstPlace: number): Started {
  const { file, radar, periodS } = input;
  const recipe: Recipe = { integration: plan.integration, radar, periodS, firstPlace, setup: file?.setup };
  function compute(): Running<Part> {
    if (!file) return recordingParts(input.recording!, recipe, plan.sweepSteps, input.name);
    const job = { ...recipe, ...file };
    if (pool && plan.portable && inputs.length > 1 && pool.size > 1) return pool.start("integrate", job, PARTS_AHEAD);
    return fileParts(
      job,
      plan.sweepSteps,
      pool && {
        unpack: (rdat) => pool.start("unpack", rdat, CHUNKS_AHEAD),
        spread: (stretches) => spreadOver(pool, file, stretches),
      },
    );
  }
  const opened =
    (async () => store && file ? await store.through(file, recipe, compute) : { parts: compute(), fromCache: false })();
  opened.catch(() => {}); // It is reported when its turn comes.
  return { place: firstPlace, opened };
}

function cancel(started: Started | undefined): Promise<unknown> | undefined {
  return started?.opened.then(({ parts }) => parts.return(undefined), () => {});
}

function windowerFor(input: Input, plan: Plan): Windower {
  return new Windower(input.radar, { integrationS: plan.integration.integrationS, periodS: input.periodS });
}

/** Where `next` is likely to begin in its window, if `input` begins at `place`. */
function guessPlace(plan: Plan, input: Input, place: number, next: Input): number {
  return seemsToFollow(input, next) ? (place + input.likelySweeps) % windowerFor(input, plan).places : 0;
}

/** The spectra of every window, in order. A recording that fails is reported, and the rest go on. */
async function* campaignSpectra(campaign: Campaign, reading: Reading): AsyncGenerator<Spectra[]> {
  const { inputs, plan, pool, warn } = campaign;
  const started: (Started | undefined)[] = [];
  const total = inputs.reduce((sum, input) => sum + input.likelySweeps, 0);
  let windower: Windower | undefined;
  let latest = { timeS: -Infinity, name: "" };
  try {
    for (const [i, input] of inputs.entries()) {
      const { name, file, first, offsetS } = input;
      const report: InputReport = { path: name, bytes: file?.bytes, sweeps: 0, windows: 0, fromCache: false };
      reading.reports.push(report);
      if (input.simulated) report.simulated = true;
      if (first) report.startS = startS(input);
      const fresh = windowerFor(input, plan);
      const alike = windower && sameRadar(windower.radar, input.radar) && windower.cycles === fresh.cycles;
      const continued = alike && first && input.joins ? windower!.placeOf(first) : undefined;
      const lost = continued === undefined ? undefined : continued - windower!.state.place - 1;
      seamCaution(input, latest, lost).forEach(warn);
      if (continued !== undefined) fresh.state = windower!.state;
      windower = fresh;

      let place = (continued ?? 0) % windower.places;
      for (let j = i; j < Math.min(inputs.length, i + (pool?.size ?? 1)); j++) {
        if (j > i) place = guessPlace(plan, inputs[j - 1], place, inputs[j]);
        if (started[j]?.place === place) continue;
        await cancel(started[j]);
        started[j] = start(campaign, inputs[j], place);
      }

      try {
        const { parts, fromCache } = await started[i]!.opened;
        report.fromCache = fromCache;
        for (let next; !(next = await parts.next()).done;) {
          const part: Part = next.value;
          let spectra: Spectra[] = [];
          if (part.kind === "head") {
            for (const window of part.sweeps.flatMap((sweep) => fresh.push(sweep))) {
              const made = spectraOf(window, plan.sweepSteps, plan.integration);
              if (made) spectra.push(made), reading.usedSweeps += window.sweeps.length;
            }
          } else if (part.kind === "spectra") {
            spectra = part.spectra;
            reading.usedSweeps += part.sweeps;
          } else {
            fresh.state = part.tail ?? fresh.state;
            report.sweeps = part.sweeps;
            if (part.lock) report.lock = part.lock;
            part.warnings.forEach((message) => warn(name + message));
          }
          report.windows += spectra.length;
          if (total) campaign.progress(Math.min(1, reading.usedSweeps / total));
          yield offsetS ? spectra.map((s) => ({ ...s, timeS: s.timeS + offsetS })) : spectra;
        }
        const endS = (fresh.state.last?.timeS ?? -Infinity) + offsetS;
        if (endS > latest.timeS) latest = { timeS: endS, name };
      } catch (error) {
        if (!(error instanceof InputError) || !file) throw error;
        report.error = error.message;
        windower = undefined;
      }
      await cancel(started[i]);
      started[i] = undefined;
    }
  } finally {
    await Promise.all(started.map(cancel));
  }
}

/** The spectra of the windows that a run asks for, from the cache where it has them. */
export function integrate(run: Run, pool?: Pool): { series: AsyncIterable<Spectra>; reading: Reading } {
  const reading: Reading = { reports: [], usedSweeps: 0 }, [fromS, toS] = run.timeS;
  async function* series(): AsyncGenerator<Spectra> {
    await using store = run.cache && new (await import("../cache/spectra_cache.ts")).SpectraCache(run.cache, run.warn);
    for await (const batch of campaignSpectra({ ...run, pool, store }, reading)) {
      // Times are compared as they are printed, to the millisecond.
      const printed = ({ timeS }: Spectra) => Math.round(timeS * 1000) / 1000;
      yield* batch.filter((spectra) => printed(spectra) >= fromS && printed(spectra) < toS);
    }
    const { reports } = reading;
    if (reports.length && reports.every(({ error }) => error)) throw nothingRead([...reports, ...run.failed]);
    reports.forEach(({ error }) => error && run.warn(error));
  }
  return { series: series(), reading };
}
