// What users get of the plots.

import type { RangeDopplerMap } from "../dsp/frames.ts";
import type { RunView } from "../dsp/views.ts";
import { show } from "../notebook/show.ts";
import type { PlotRequest } from "../plot/requests.ts";
import * as specs from "../plot/specs/spec.ts";
import type { MapOptions, PlotSpec } from "../plot/specs/spec.ts";
import type { Radar } from "../radar/radar.ts";

export {
  dopplerTime,
  fitResiduals,
  iqSeries,
  meteorDays,
  meteorRate,
  meteorTrail,
  type PlotColor,
  type PlotRequest,
  rangeDoppler,
  rangeDopplerSeries,
  rangeTime,
  snrAndConvolution,
  spectrum,
  widthVelocity,
} from "../plot/requests.ts";
export type { MapOptions, PlotSpec };
export { renderPng, renderSvg, savePlot } from "../plot/render.ts";

/** One plot of a run, as a Vega-Lite spec. Throws an `InputError` that names the cause if the run cannot give it. */
export function plotSpec(request: PlotRequest, run: RunView): PlotSpec {
  return show(specs.plotSpec(request, run));
}

/** One range-Doppler map as a Vega-Lite spec, with the radar's velocities along its top. */
export function mapSpec(map: RangeDopplerMap, radar: Radar, options: MapOptions = {}): PlotSpec {
  return show(specs.mapSpec(map, radar, options));
}
