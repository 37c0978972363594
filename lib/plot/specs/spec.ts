// From a request to a Vega-Lite spec. Nothing here loads Vega.

import type { Comparison } from "../../dsp/echoes/compare.ts";
import { maxRangeKm, measuredVelocityMS } from "../../radar/beat.ts";
import { checkSpan, InputError, type Span } from "../../radar/checks.ts";
import type { Echo } from "../../radar/echo.ts";
import { checkRadar, type Radar } from "../../radar/radar.ts";
import type { RangeDopplerMap } from "../../dsp/frames.ts";
import type { RunView, WindowView } from "../../dsp/views.ts";
import { checkPlotOptions, checkRun, type Look, lookOf, narrowed, type PlotOptions } from "../options.ts";
import { edges, windowLabel } from "../parts/axes.ts";
import { OBSERVED } from "../parts/colors.ts";
import { figure, layer, type PlotSpec, position } from "../parts/figure.ts";
import { stretchFor, styled } from "../parts/layout.ts";
import { comparisonFigure } from "./comparison.ts";
import { echoMapSpec } from "./echo_map.ts";
import { inspectorSpec } from "./inspector.ts";
import { meteorDaysSpec, meteorRateSpec, meteorTrailSpec } from "./meteor_plots.ts";
import { fitSpec } from "./fit_plot.ts";
import {
  commonGradient,
  mapFrame,
  mapLayers,
  mapPanel,
  mapSize,
  markerKey,
  rangeDopplerSpec,
  seriesSpec,
} from "./maps.ts";
import { checkPlot, type PlotRequest } from "../requests.ts";
import { powerTimeSpec } from "./power_time.ts";
import { iqSeriesSpec, snrSpec, spectrumSpec } from "./signal_plots.ts";
import { meteorHeightsSpec, rayFigure, skyMapSpec, windSpec } from "./sky_plots.ts";
import { dopplerTimeSpec, rangeTimeSpec, summarySpec } from "./time_plots.ts";
import { histogramsSpec, widthVelocitySpec } from "./width_plot.ts";

export type { PlotSpec };

function highlightOf(run: RunView): number {
  if (run.details[run.highlight]) return run.highlight;
  throw new InputError(run.windows.length === 0 ? "the run has no windows" : "the run kept no window in full");
}

function highlighted(run: RunView): WindowView {
  return run.details[highlightOf(run)].view();
}

/** A spec in the size and the style asked for. With a size it is made twice, so that its images and ticks suit it. */
function made(look: Look, make: (look: Look) => PlotSpec): PlotSpec {
  const spec = make(look);
  return styled(look.width || look.height ? make({ ...look, stretch: stretchFor(spec, look) }) : spec, look);
}

/** One plot of a run. Throws an {@link InputError} that names the cause if the run cannot give it. */
export function plotSpec(request: PlotRequest, run: RunView, options: PlotOptions = {}): PlotSpec {
  const checked = checkPlot("request", {
    ...checkPlot("request", request),
    ...checkPlotOptions("plotSpec's options", options),
  });
  checkRun("plotSpec", run);
  try {
    const look = lookOf(checked, run), shown = narrowed(run, look);
    return made(
      look,
      (look) => checked.kind === "inspector" ? inspectorSpec(run, shown, look) : specOf(checked, shown, look),
    );
  } catch (error) {
    throw error instanceof InputError ? new InputError(`Cannot plot ${checked.kind}: ${error.message}`) : error;
  }
}

function specOf(request: Exclude<PlotRequest, { kind: "inspector" }>, run: RunView, look: Look): PlotSpec {
  switch (request.kind) {
    case "powerTime":
      return powerTimeSpec(run, look);
    case "summary":
      return summarySpec(run, look);
    case "histograms":
      return histogramsSpec(run, look);
    case "iqSeries":
      return iqSeriesSpec(run);
    case "spectrum":
      return spectrumSpec(highlighted(run), look.rangeKm || look.dopplerHz ? run : undefined);
    case "snrAndConvolution":
      return snrSpec(run, highlighted(run));
    case "rangeDoppler":
      return rangeDopplerSpec(highlighted(run), look);
    case "rangeDopplerSeries":
      return seriesSpec(run.details, highlightOf(run), request.count, look);
    case "rangeTime":
      return rangeTimeSpec(run, request.color, look);
    case "dopplerTime":
      return run.spectrogram
        ? powerTimeSpec(run, { ...look, dopplerHz: look.dopplerHz ?? edges(run.spectrogram.dopplerHz), rows: false })
        : dopplerTimeSpec(run, request.color, look);
    case "widthVelocity":
      return widthVelocitySpec(run, look);
    case "meteorRate":
      return meteorRateSpec(run, look);
    case "meteorDays":
      return meteorDaysSpec(run, look);
    case "meteorTrail":
      return meteorTrailSpec(run, request.trail);
    case "echoMap":
      return echoMapSpec(run, look);
    case "skyMap":
      return skyMapSpec(run, look);
    case "meteorHeights":
      return meteorHeightsSpec(run, look);
    case "windTime":
      return windSpec(run, look);
    case "fitResiduals":
      return fitSpec(run, highlighted(run), look);
  }
}

/** How {@link comparisonSpec} draws a comparison. */
export interface ComparisonOptions extends PlotOptions {
  /** What to call the two. Default: "this run" and "the reference". */
  names?: readonly [run: string, reference: string];
}

/** The rows of a comparison against time, and the differences of those that match. */
export function comparisonSpec(comparison: Comparison, options: ComparisonOptions = {}): PlotSpec {
  if (!comparison?.matched) throw new InputError("comparisonSpec needs a comparison: await compare(run, reference)");
  const { names = ["this run", "the reference"], ...rest } = checkPlotOptions("comparisonSpec", options, ["names"]);
  if (!Array.isArray(names) || names.length !== 2) throw new InputError("comparisonSpec.names must be two names");
  return made(lookOf(rest, comparison.run), (look) => comparisonFigure(comparison, look, [names[0], names[1]]));
}

/** How {@link mapSpec} draws a map. */
export interface MapOptions extends PlotOptions {
  /** Echoes to mark. */
  echoes?: readonly Echo[];
  /** Another name for `colorLimits`. */
  snrDb?: Span;
}

/** One range-Doppler map, with the radar's velocities along its top. */
export function mapSpec(map: RangeDopplerMap, radar: Radar, options: MapOptions = {}): PlotSpec {
  if (!map?.snr || !map.rangeKm || !map.dopplerHz || !radar?.waveform) {
    throw new InputError("mapSpec takes one range-Doppler map, then the radar that it came from");
  }
  const { echoes = [], snrDb, ...rest } = checkPlotOptions("mapSpec", options, ["echoes", "snrDb"]);
  if (!Array.isArray(echoes)) throw new InputError("mapSpec.echoes must be a list of echoes");
  if (snrDb !== undefined) rest.colorLimits = checkSpan("mapSpec.snrDb", snrDb, { unit: "dB" });
  return made(lookOf(rest, { radar, windows: [] }), (look) => {
    const frame = mapFrame(map, mapSize(1), look), panel = mapPanel(map.label, map, frame, echoes);
    const speeds: Span = [measuredVelocityMS(radar, frame.x[0]), measuredVelocityMS(radar, frame.x[1])];
    const x = position("velocity", "Velocity toward the radar (m/s)", speeds, { orient: "top", tickCount: 8 });
    return figure(`Range-Doppler map: ${map.label}`, [windowLabel(map), markerKey([panel])], {
      width: frame.width,
      height: frame.height,
      view: { fill: OBSERVED },
      layer: [{ layer: mapLayers(panel, commonGradient([panel], look)) }, layer([], { type: "point" }, { x })],
      resolve: { scale: { x: "independent" } },
    });
  });
}

/** Height against range for several elevations, as far as the radar sees or to where the horizon is 150 km up. */
export function raysSpec(radar: Radar, options: PlotOptions = {}): PlotSpec {
  const look = lookOf(checkPlotOptions("raysSpec", options), { radar: checkRadar(radar), windows: [] });
  return made(look, (look) => rayFigure(look.rangeKm?.[1] ?? Math.min(1400, maxRangeKm(radar) || Infinity), look));
}
