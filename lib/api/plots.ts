// What users get of the plots.

import type { Comparison } from "../dsp/echoes/compare.ts";
import type { RangeDopplerMap } from "../dsp/frames.ts";
import type { RunView } from "../dsp/views.ts";
import { show } from "../notebook/show.ts";
import { checkPlotOptions, checkRun, type PlotOptions } from "../plot/options.ts";
import type { ReportOptions } from "../plot/report/options.ts";
import type { PlotRequest } from "../plot/requests.ts";
import * as specs from "../plot/specs/spec.ts";
import type { ComparisonOptions, MapOptions, PlotSpec } from "../plot/specs/spec.ts";
import { checkPath } from "../radar/checks.ts";
import type { Radar } from "../radar/radar.ts";
import type { Analysis } from "../results/analysis.ts";
import { noteOutputs, type Saved } from "../results/save.ts";

export {
  dopplerTime,
  echoMap,
  fitResiduals,
  histograms,
  inspector,
  iqSeries,
  meteorDays,
  meteorHeights,
  meteorRate,
  meteorTrail,
  type PlotColor,
  type PlotRequest,
  powerTime,
  rangeDoppler,
  rangeDopplerSeries,
  rangeTime,
  skyMap,
  snrAndConvolution,
  spectrum,
  summary,
  widthVelocity,
  windTime,
} from "../plot/requests.ts";
export type { ComparisonOptions, MapOptions, PlotOptions, PlotSpec, ReportOptions };
export { renderPng, renderSvg } from "../plot/render/render.ts";
export { savePlot } from "../plot/render/save.ts";

/**
 * One plot of a run, as a Vega-Lite spec. `options` add to those of the request. Throws an `InputError` that names
 * the cause if the run cannot give it.
 */
export function plotSpec(request: PlotRequest, run: RunView, options: PlotOptions = {}): PlotSpec {
  return show(specs.plotSpec(request, run, options));
}

/** One range-Doppler map as a Vega-Lite spec, with the radar's velocities along its top. */
export function mapSpec(map: RangeDopplerMap, radar: Radar, options: MapOptions = {}): PlotSpec {
  return show(specs.mapSpec(map, radar, options));
}

/** Height against range for rays of several elevations, out to where a radar sees (as Cooper 2006, figure 3.1). */
export function raysSpec(radar: Radar, options: PlotOptions = {}): PlotSpec {
  return show(specs.raysSpec(radar, options));
}

/** The rows of a comparison against time, and the differences of those that match, as a Vega-Lite spec. */
export function comparisonSpec(comparison: Comparison, options: ComparisonOptions = {}): PlotSpec {
  return show(specs.comparisonSpec(comparison, options));
}

/**
 * Writes the plots of a run and its report, and leaves its tables alone. The options apply to every plot, and their
 * limits to the report too. With `pdf`, each plot is also a PDF.
 */
export async function saveReport(
  run: Analysis,
  dir: string,
  options: PlotOptions & ReportOptions & { pdf?: boolean } = {},
): Promise<Saved> {
  const { figures, links, pdf, ...look } = checkPlotOptions("saveReport", options, ["figures", "links", "pdf"]);
  const { writePlots } = await import("../plot/report/write.ts");
  const saved = await writePlots(checkRun("saveReport", run), run.plots, checkPath("saveReport's folder", dir), {
    figures,
    links,
    pdf,
    look,
  });
  await noteOutputs(dir, saved.files);
  return saved;
}
