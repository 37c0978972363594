// What users get of the plots.

export {
  dopplerTime,
  fitResiduals,
  iqSeries,
  type PlotRequest,
  rangeDoppler,
  rangeDopplerSeries,
  rangeTime,
  snrAndConvolution,
  spectrum,
  widthVelocity,
} from "./requests.ts";
export { type MapOptions, mapSpec, type PlotSpec, plotSpec } from "./spec.ts";
export { renderPng, renderSvg, savePlot } from "./render.ts";
