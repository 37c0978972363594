import * as runner from "../analysis/analyse.ts";
import type { AnalyseOptions } from "../analysis/options.ts";
import { compareRows, type Comparison } from "../dsp/echoes/compare.ts";
import { checkRun } from "../plot/options.ts";
import { checkShape } from "../radar/checks.ts";
import type { Time } from "../radar/time.ts";
import * as frames from "../dsp/frames.ts";
import * as saved from "../results/open.ts";
import * as single from "../analysis/single_windows.ts";
import type { Source } from "../analysis/sources.ts";
import * as maps from "../dsp/convolution/map.ts";
import type { Axis, Measure, RangeDopplerMap, SnrSpectra, Spectra, SweepWindow } from "../dsp/frames.ts";
import { checkSearch, type SearchOptions } from "../dsp/search.ts";
import type { RangeConvolution, RunView, WindowView } from "../dsp/views.ts";
import { show } from "../notebook/show.ts";
import { checkRecording, type Radar, type Recording } from "../radar/radar.ts";
import type { Analysis } from "../results/analysis.ts";
import { readTruth, type Truth } from "../results/simulation.ts";

function showView(view: WindowView): WindowView {
  const parts = [view.spectra, view.echoes, view.maps, ...view.maps, view.snr, view.convolution];
  for (const part of parts) if (part) show(part);
  return show(view);
}

/**
 * Finds the echoes in files, folders or a recording; with no source, in the workflow's own. Files are ordered by
 * their time stamps and joined. One that cannot be read is a warning, and only if none can is it an error.
 *
 * ```ts
 * import assert from "node:assert/strict";
 * import { analyse, COOPER_RAMP, defineRadar, simulate, triangle } from "@fmcw/workbench";
 *
 * const scene = { durationS: 4.5, echoes: [{ rangeKm: 600, dopplerHz: 120, widthHz: 10, snrDb: 20 }] };
 * const { echoes } = await analyse(simulate(defineRadar(triangle(COOPER_RAMP)), scene));
 * assert.equal(Math.round(echoes[0].rangeKm), 600);
 * ```
 */
export async function analyse(source: Source | undefined, options: AnalyseOptions = {}): Promise<Analysis> {
  return showAnalysis(await runner.analyse(source, options));
}

/**
 * Reopens the folder that `analyse` or `saveResults` wrote, in this release or an earlier one. It needs no recording,
 * and gives what `analyse` gave. The spectra are read from its results.h5 as they are wanted.
 */
export async function openResults(dir: string): Promise<Analysis> {
  return showAnalysis(await saved.openResults(dir));
}

/**
 * Matches the rows of a run with those of a reference: another run, the windows of `truthOf`, a folder of results, or
 * the `.truth.json` of a simulation. `comparisonSpec` draws the result.
 */
export async function compare(run: RunView, reference: RunView | readonly Truth[] | string): Promise<Comparison> {
  checkRun("compare", run);
  if (typeof reference === "string") {
    reference = await (reference.endsWith(".json") ? readTruth : saved.openResults)(reference);
  }
  const truth = Array.isArray(reference) && reference.every((window) => Array.isArray(window?.echoes)) &&
    reference as Truth[];
  const rows = truth
    ? { windows: truth, echoes: truth.flatMap(({ echoes }) => echoes) }
    : checkRun("compare", reference as RunView);
  return show(compareRows(run, rows));
}

function showAnalysis(analysis: Analysis): Analysis {
  const { radar, echoes, events, hours, inputs } = analysis;
  [radar, radar.waveform, echoes, events, hours, inputs, analysis.meteors ?? []].forEach(show);
  const details = analysis.details.map((detail) => ({ ...detail, view: () => showView(detail.view()) }));
  return show({ ...analysis, details, viewAt: (time: Time) => showView(analysis.viewAt!(time)) });
}

/** The windows of a recording: whole cycles, as near as they come to `integrationS`, 4.5 s by default. */
export async function* windowsOf(
  recording: Recording,
  options: { integrationS?: number } = {},
): AsyncGenerator<SweepWindow> {
  checkRecording("windowsOf", recording);
  for await (const window of single.windowsOf(recording, options)) yield show(window);
}

/** A window's spectra: "magnitude" for the convolution's steps, "power" for the fit, "doppler" for two FFTs. */
export function averageSpectra(window: SweepWindow, measure: Measure): Spectra {
  checkShape("averageSpectra", window, "a window of windowsOf()", "sweeps", "radar");
  return show(single.averageSpectra(window, measure));
}

function checkSnr(owner: string, snr: SnrSpectra, options: SearchOptions): void {
  checkShape(owner, snr, "what spectralSnr() gives", "radar", "values");
  checkSearch(owner, checkShape(owner, options, "options"));
}

/** The signed frequencies of the elements of a spectrum. */
export function frequencyAxis(radar: Radar): Axis {
  return frames.frequencyAxis(checkShape("frequencyAxis", radar, "a radar", "sampleRateHz", "samplesPerSweep"));
}

/** The convolution of a window's up and down SNR, against range (Cooper 2006, eq. 2.12). */
export function rangeConvolution(snr: SnrSpectra, options: SearchOptions = {}): RangeConvolution {
  checkSnr("rangeConvolution", snr, options);
  return show(maps.rangeConvolution(snr, options));
}

/** A map for each triangle of the waveform, steepest first, then their combination if there is one. */
export function rangeDopplerMaps(snr: SnrSpectra, options: SearchOptions = {}): RangeDopplerMap[] {
  checkSnr("rangeDopplerMaps", snr, options);
  return show(maps.rangeDopplerMaps(snr, options).map(show));
}
