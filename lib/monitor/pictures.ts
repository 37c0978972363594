// The monitor's plots. They are drawn on the server, so that the page needs no plotting library.

import { frequencyAxis, type RangeDopplerMap } from "../dsp/frames.ts";
import type { WindowView } from "../dsp/views.ts";
import { hourlyRate } from "../dsp/echoes/counts.ts";
import { styled } from "../plot/parts/layout.ts";
import { type MeasuredRun, powerTimeSpec, shownSegments } from "../plot/specs/power_time.ts";
import type { Echo } from "../radar/echo.ts";
import { frequencyUnit, scaled, windowLabel } from "../plot/parts/axes.ts";
import { LINE_COLORS, OBSERVED, snrGradient } from "../plot/parts/colors.ts";
import { echoTable, type Table, trailTable } from "../plot/report/text_tables.ts";
import { decibels, figure, layer, type Part, type PlotSpec, position, type Size } from "../plot/parts/figure.ts";
import { curve, decibelLimits, wholeBand } from "../plot/parts/lines.ts";
import { echoesIn, mapFrame, mapLayers, paintMap } from "../plot/specs/maps.ts";
import { pack } from "../plot/parts/png.ts";
import { halve } from "../plot/parts/raster.ts";
import { renderSvg } from "../plot/render/render.ts";
import { powerOf } from "../plot/specs/signal_plots.ts";
import type { Pictures } from "./state.ts";

/** The latest window in full, and the stretch before it. */
export interface Recent extends MeasuredRun {
  readonly latest: WindowView;
}

const SIZES = {
  wide: { latest: { width: 360, height: 340 }, history: { width: 520, height: 310 } },
  narrow: { latest: { width: 290, height: 260 }, history: { width: 290, height: 260 } },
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
  const panel = { title: map.label, frame, image, echoes: echoesIn(frame, echoes), contours: map.contours };
  return { ...size, view: { fill: OBSERVED }, layer: mapLayers(panel, snrGradient(painted.db)) };
}

function spectrumPart({ spectra }: WindowView, size: Size): Part {
  const { radar, values: [first] } = spectra, band = wholeBand(radar), unit = frequencyUnit(band);
  const points = curve(frequencyAxis(radar), (i) => decibels(powerOf(spectra, first[i])), band, unit, size.width);
  const x = position("x", `Beat frequency (${unit.name})`, scaled(band, unit), { tickCount: 5 });
  const y = position("y", "Power (dBFS)", decibelLimits([points]));
  return { ...size, ...layer(points, { type: "line", strokeWidth: 0.8, clip: true, color: LINE_COLORS[0] }, { x, y }) };
}

/** What was measured lately. The newest window is at the right edge. */
function historySpec(recent: Recent, { width, height }: Size): PlotSpec {
  const { latest, windows, radar } = recent, endS = latest.timeS + latest.durationS;
  const timeS = [Math.min(windows[0].timeS, endS - LEAST_WINDOWS * latest.durationS), endS] as const;
  const panel = { width, height: Math.round(height / shownSegments(radar).length), density: 1 };
  return styled(powerTimeSpec(recent, { timeS, panel }), { title: "Measured power" });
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
    ? figure("Latest map", [map.label, when], mapPart(map, latest.echoes, sizes.latest))
    : figure("Latest spectrum", [when], spectrumPart(latest, sizes.latest));
  // Track numbers change as old windows leave, so they are not shown.
  const strongest = latest.echoes.toSorted((a, b) => b.snrDb - a.snrDb).slice(0, MOST_ROWS);
  const { head, rows } = echoTable(strongest.map((echo) => ({ ...echo, track: undefined })));
  const count = latest.echoes.length;
  const note = count > MOST_ROWS ? `The strongest ${MOST_ROWS} of ${count}` : count ? undefined : "No echoes";
  return {
    when,
    latest: await svgOf(latestSpec, size),
    history: await svgOf(historySpec(recent, sizes.history), size),
    // The first column is the time, which all the rows share.
    echoes: { head: head.slice(1), rows: rows.map((cells) => cells.slice(1)), note },
    trails: latestTrails(recent),
  };
}
