// The monitor's plots. They are drawn on the server, so that the page needs no plotting library.

import { frequencyAxis, type RangeDopplerMap, type WindowTime } from "../dsp/frames.ts";
import type { WindowView } from "../dsp/views.ts";
import { hourlyRate } from "../dsp/echoes/counts.ts";
import { rangeBinKm } from "../radar/beat.ts";
import type { Span } from "../radar/checks.ts";
import type { Trail } from "../radar/trail.ts";
import type { Echo } from "../radar/echo.ts";
import { binHz } from "../radar/radar.ts";
import { frequencyUnit, rangeUnit, scaled, timePosition, windowLabel } from "../plot/parts/axes.ts";
import { LINE_COLORS, OBSERVED, snrGradient } from "../plot/parts/colors.ts";
import { echoTable, type Table, trailTable } from "../plot/report/text_tables.ts";
import { cellLayers } from "../plot/parts/echo_cells.ts";
import {
  decibels,
  extent,
  figure,
  layer,
  outline,
  type Part,
  type PlotSpec,
  position,
  type Size,
} from "../plot/parts/figure.ts";
import { curve, decibelLimits, wholeBand } from "../plot/parts/lines.ts";
import { echoesIn, mapFrame, mapLayers, paintMap } from "../plot/specs/maps.ts";
import { pack } from "../plot/parts/png.ts";
import { halve } from "../plot/parts/raster.ts";
import { renderSvg } from "../plot/render.ts";
import { powerOf } from "../plot/specs/signal_plots.ts";
import { timeline } from "../plot/parts/timeline.ts";
import type { Pictures } from "./state.ts";

/** The latest window in full, and the stretch before it. */
export interface Recent {
  readonly latest: WindowView;
  readonly windows: readonly WindowTime[];
  readonly echoes: readonly Echo[];
  /** Absent unless meteors are sought. */
  readonly meteors?: readonly Trail[];
  /** Where echoes were sought. Plain CW has no range. */
  readonly rangeKm?: Span;
  readonly dopplerHz: Span;
}

const SIZES = {
  wide: { latest: { width: 360, height: 340 }, history: { width: 520, height: 340 } },
  narrow: { latest: { width: 290, height: 260 }, history: { width: 290, height: 200 } },
};

/** For a desktop or for a phone. */
export type PageSize = keyof typeof SIZES;

/** A denser map is pooled by maximum until it fits. */
const MAP_BYTES = 6000;

const MOST_ROWS = 20;

/** The time axis spans at least this many windows. */
const LEAST_WINDOWS = 20;

function mapPart(map: RangeDopplerMap, echoes: readonly Echo[], size: Size): Part {
  const frame = mapFrame(map, size);
  const painted = paintMap(map, frame, 1);
  let raster = painted, image = pack(raster);
  while (image.deflated.length > MAP_BYTES) image = pack(raster = halve(raster));
  const panel = { title: map.label, frame, image, echoes: echoesIn(frame, echoes) };
  return { ...size, view: { fill: OBSERVED }, layer: mapLayers(panel, snrGradient(painted.db)) };
}

function spectrumPart({ spectra }: WindowView, size: Size): Part {
  const { radar, values: [first] } = spectra, band = wholeBand(radar), unit = frequencyUnit(band);
  const points = curve(frequencyAxis(radar), (i) => decibels(powerOf(spectra, first[i])), band, unit, size.width);
  const x = position("x", `Beat frequency (${unit.name})`, scaled(band, unit), { tickCount: 5 });
  const y = position("y", "Power (dBFS)", decibelLimits([points]));
  return { ...size, ...layer(points, { type: "line", strokeWidth: 0.8, clip: true, color: LINE_COLORS[0] }, { x, y }) };
}

/** Range against time, or Doppler shift if there is no range. The newest window is at the right edge. */
function historyPart({ latest, windows, echoes, rangeKm, dopplerHz }: Recent, size: Size): Part {
  const { radar } = latest.spectra;
  const unit = rangeKm ? rangeUnit(rangeKm) : frequencyUnit(dopplerHz);
  const centre = (echo: Echo) => rangeKm ? echo.rangeKm : echo.dopplerHz;
  const half = (echo: Echo) =>
    rangeKm ? Math.max(rangeBinKm(radar) / 2, echo.extentKm || 0) : Math.max(binHz(radar) / 2, echo.widthHz || 0);
  const placed = echoes.filter((echo) => Number.isFinite(centre(echo)));
  const { span: [startS, endS], observed, pitchS } = timeline(windows, size.width);
  const frame = {
    ...size,
    x: [Math.min(startS, endS - LEAST_WINDOWS * latest.durationS), endS] as const,
    y: scaled(extent([...rangeKm ?? dopplerHz, ...placed.map(centre)])!, unit),
  };
  const x = timePosition("start", frame.x, size.width);
  const y = position("low", `${rangeKm ? "Range" : "Doppler shift"} (${unit.name})`, frame.y);
  const edgesOf = (echo: Echo) => scaled([centre(echo) - half(echo), centre(echo) + half(echo)], unit);
  const stretches = observed.map(([start, end]) => ({ start, end }));
  const layers = [
    layer(stretches, { type: "rect", fill: OBSERVED }, { x, x2: { field: "end" } }),
    layer([], { type: "point" }, { x, y }),
    ...cellLayers(placed, "snr", { frame, channels: { x, y }, leastS: pitchS, edgesOf }),
    outline(size),
  ];
  return { ...size, layer: layers };
}

async function svgOf(spec: PlotSpec, size: PageSize): Promise<string> {
  const config = spec.config as { legend: Part };
  // On a phone the legend goes underneath, which leaves the width to the plot.
  const legend = { ...config.legend, ...size === "narrow" && { orient: "bottom", offset: 8 } };
  const svg = await renderSvg({ ...spec, config: { ...config, legend, aria: false } });
  // Digits beyond a hundredth of a pixel would only load the link.
  return svg.replace(/ d="[^"]*"/g, (path) => path.replace(/(\.\d\d)\d+/g, "$1"));
}

const MOST_TRAILS = 8;

function latestTrails({ meteors, windows }: Recent): Table | undefined {
  if (!meteors) return undefined;
  const observedS = windows.reduce((sum, { durationS }) => sum + durationS, 0),
    { rate, error } = hourlyRate(meteors.length, observedS);
  const note = `${meteors.length} in the last ${(observedS / 60).toFixed(1)} min: ${rate.toFixed(0)} ± ${
    error.toFixed(0)
  } an hour`;
  return { ...trailTable(meteors.slice(-MOST_TRAILS).reverse()), note };
}

/** All that the page shows of the echoes. */
export async function picturesOf(recent: Recent, size: PageSize): Promise<Pictures> {
  const { latest } = recent, sizes = SIZES[size], map = latest.maps.at(-1);
  const when = windowLabel(latest);
  const latestSpec = map
    ? figure(`Latest map: ${map.label}`, [when], mapPart(map, latest.echoes, sizes.latest))
    : figure("Latest spectrum", [when], spectrumPart(latest, sizes.latest));
  const historySpec = figure(
    `${recent.rangeKm ? "Range" : "Doppler shift"} against time`,
    ["Grey: observed, no echo. White: no data"],
    historyPart(recent, sizes.history),
  );
  // Track numbers change as old windows leave, so they are not shown.
  const strongest = latest.echoes.toSorted((a, b) => b.snrDb - a.snrDb).slice(0, MOST_ROWS);
  const { head, rows } = echoTable(strongest.map((echo) => ({ ...echo, track: undefined })));
  const count = latest.echoes.length;
  const note = count > MOST_ROWS ? `The strongest ${MOST_ROWS} of ${count}` : count ? undefined : "No echoes";
  return {
    when,
    latest: await svgOf(latestSpec, size),
    history: await svgOf(historySpec, size),
    // The first column is the time, which all the rows share.
    echoes: { head: head.slice(1), rows: rows.map((cells) => cells.slice(1)), note },
    trails: latestTrails(recent),
  };
}
