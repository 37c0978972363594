// From a request to a Vega-Lite spec. Nothing here loads Vega.

import { measuredVelocityMS } from "../../radar/beat.ts";
import { checkKeys, checkSpan, InputError, type Span } from "../../radar/checks.ts";
import type { Echo } from "../../radar/echo.ts";
import type { Radar } from "../../radar/radar.ts";
import type { RangeDopplerMap } from "../../dsp/frames.ts";
import type { RunView, WindowView } from "../../dsp/views.ts";
import { windowLabel } from "../parts/axes.ts";
import { OBSERVED, snrGradient } from "../parts/colors.ts";
import { figure, layer, type PlotSpec, position } from "../parts/figure.ts";
import { meteorDaysSpec, meteorRateSpec, meteorTrailSpec } from "./meteor_plots.ts";
import { fitSpec } from "./fit_plot.ts";
import { mapFrame, mapLayers, mapPanel, mapSize, markerKey, rangeDopplerSpec, seriesSpec } from "./maps.ts";
import { checkPlot, type PlotRequest } from "../requests.ts";
import { iqSeriesSpec, snrSpec, spectrumSpec } from "./signal_plots.ts";
import { dopplerTimeSpec, rangeTimeSpec } from "./time_plots.ts";
import { widthVelocitySpec } from "./width_plot.ts";

export type { PlotSpec };

function highlightOf(run: RunView): number {
  if (run.details[run.highlight]) return run.highlight;
  throw new InputError(run.windows.length === 0 ? "the run has no windows" : "the run kept no window in full");
}

function highlighted(run: RunView): WindowView {
  return run.details[highlightOf(run)].view();
}

/** One plot of a run. Throws an {@link InputError} that names the cause if the run cannot give it. */
export function plotSpec(request: PlotRequest, run: RunView): PlotSpec {
  const checked = checkPlot("request", request);
  try {
    return specOf(checked, run);
  } catch (error) {
    throw error instanceof InputError ? new InputError(`Cannot plot ${checked.kind}: ${error.message}`) : error;
  }
}

function specOf(request: PlotRequest, run: RunView): PlotSpec {
  switch (request.kind) {
    case "iqSeries":
      return iqSeriesSpec(run);
    case "spectrum":
      return spectrumSpec(highlighted(run));
    case "snrAndConvolution":
      return snrSpec(run, highlighted(run));
    case "rangeDoppler":
      return rangeDopplerSpec(highlighted(run));
    case "rangeDopplerSeries":
      return seriesSpec(run.details, highlightOf(run), request.count);
    case "rangeTime":
      return rangeTimeSpec(run, request.color);
    case "dopplerTime":
      return dopplerTimeSpec(run, request.color);
    case "widthVelocity":
      return widthVelocitySpec(run);
    case "meteorRate":
      return meteorRateSpec(run);
    case "meteorDays":
      return meteorDaysSpec(run);
    case "meteorTrail":
      return meteorTrailSpec(run, request.trail);
    case "fitResiduals":
      return fitSpec(run, highlighted(run));
  }
}

/** How {@link mapSpec} draws a map. */
export interface MapOptions {
  /** By default, from the map's label. */
  title?: string;
  /** Echoes to mark. */
  echoes?: readonly Echo[];
  /** The ranges to show. By default, all. */
  rangeKm?: Span;
  /** The Doppler shifts to show. By default, all. */
  dopplerHz?: Span;
  /** The ends of the colour scale. By default, those of the cells shown. */
  snrDb?: Span;
}

/** One range-Doppler map, with the radar's velocities along its top. */
export function mapSpec(map: RangeDopplerMap, radar: Radar, options: MapOptions = {}): PlotSpec {
  if (!map?.snr || !map.rangeKm || !map.dopplerHz || !radar?.waveform) {
    throw new InputError("mapSpec takes one range-Doppler map, then the radar that it came from");
  }
  checkKeys("mapSpec", options, ["title", "echoes", "rangeKm", "dopplerHz", "snrDb"]);
  const { title = `Range-Doppler map: ${map.label}`, echoes = [] } = options;
  if (typeof title !== "string") throw new InputError("mapSpec.title must be text");
  if (!Array.isArray(echoes)) throw new InputError("mapSpec.echoes must be a list of echoes");
  const given = (field: "rangeKm" | "dopplerHz" | "snrDb", unit: string) =>
    options[field] === undefined ? undefined : checkSpan(`mapSpec.${field}`, options[field], { unit });

  const size = mapSize(1), whole = mapFrame(map, size);
  const frame = { ...size, x: given("dopplerHz", "Hz") ?? whole.x, y: given("rangeKm", "km") ?? whole.y };
  const panel = mapPanel(title, map, frame, echoes);
  const automatic = snrGradient(panel.db);
  const gradient = { ...automatic, domain: given("snrDb", "dB") ?? automatic.domain };
  const speeds: Span = [measuredVelocityMS(radar, frame.x[0]), measuredVelocityMS(radar, frame.x[1])];
  const x = position("velocity", "Velocity toward the radar (m/s)", speeds, { orient: "top", tickCount: 8 });
  return figure(title, [windowLabel(map), markerKey([panel])], {
    ...size,
    view: { fill: OBSERVED },
    layer: [{ layer: mapLayers(panel, gradient) }, layer([], { type: "point" }, { x })],
    resolve: { scale: { x: "independent" } },
  });
}
