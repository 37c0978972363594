import * as runner from "../analysis/analyse.ts";
import type { AnalyseOptions } from "../analysis/options.ts";
import * as single from "../analysis/single_windows.ts";
import type { Source } from "../analysis/sources.ts";
import * as maps from "../dsp/convolution/map.ts";
import type { Measure, RangeDopplerMap, SnrSpectra, Spectra, SweepWindow } from "../dsp/frames.ts";
import type { SearchOptions } from "../dsp/search.ts";
import type { RangeConvolution, WindowView } from "../dsp/views.ts";
import { show } from "../notebook/show.ts";
import type { Recording } from "../radar/radar.ts";
import type { Analysis } from "../results/analysis.ts";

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
  const analysis = await runner.analyse(source, options), { radar, echoes, events, hours, inputs } = analysis;
  [radar, radar.waveform, echoes, events, hours, inputs, analysis.meteors ?? []].forEach(show);
  const details = analysis.details.map((detail) => ({ ...detail, view: () => showView(detail.view()) }));
  return show({ ...analysis, details });
}

/** The windows of a recording: whole cycles, as near as they come to `integrationS`, 4.5 s by default. */
export async function* windowsOf(
  recording: Recording,
  options: { integrationS?: number } = {},
): AsyncGenerator<SweepWindow> {
  for await (const window of single.windowsOf(recording, options)) yield show(window);
}

/** A window's spectra: "magnitude" for the convolution's steps, "power" for the fit, "doppler" for two FFTs. */
export function averageSpectra(window: SweepWindow, measure: Measure): Spectra {
  return show(single.averageSpectra(window, measure));
}

/** The convolution of a window's up and down SNR, against range (Cooper 2006, eq. 2.12). */
export function rangeConvolution(snr: SnrSpectra, options: SearchOptions = {}): RangeConvolution {
  return show(maps.rangeConvolution(snr, options));
}

/** A map for each triangle of the waveform, steepest first, then their combination if there is one. */
export function rangeDopplerMaps(snr: SnrSpectra, options: SearchOptions = {}): RangeDopplerMap[] {
  return show(maps.rangeDopplerMaps(snr, options).map(show));
}
