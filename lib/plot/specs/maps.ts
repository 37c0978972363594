// Range-Doppler maps: Doppler across, range up.

import { InputError, type Span } from "../../radar/checks.ts";
import { type Echo, isSure } from "../../radar/echo.ts";
import type { RangeDopplerMap } from "../../dsp/frames.ts";
import type { RunView, WindowView } from "../../dsp/views.ts";
import { hasClock } from "../../radar/time.ts";
import { edges, frequencyUnit, rangeUnit, scaled, timeLabel, windowLabel } from "../parts/axes.ts";
import { type Gradient, gradientChannel, legendLayer, OBSERVED, snrGradient } from "../parts/colors.ts";
import {
  extent,
  figure,
  type Frame,
  layer,
  outline,
  type Part,
  type PlotSpec,
  position,
  short,
  type Size,
} from "../parts/figure.ts";
import { pack, type PackedRaster, pngUrl } from "../parts/png.ts";
import { cellsOf, imageLayer, paintPower, powerPalette, type PowerRaster } from "../parts/raster.ts";

/** What is drawn of a map, without its megabytes of cells. The frame is in Hz and km. */
export interface MapPanel {
  readonly title: string;
  readonly frame: Frame;
  readonly image: PackedRaster;
  readonly db?: Span;
  readonly echoes: readonly Echo[];
}

/** How a found echo is marked: hollow, and wide enough to leave the echo in view. */
export const MARKER = { color: "#e4003a", radius: 8 } as const;

/** The size of each of `count` maps in a row. */
export function mapSize(count: number): Size {
  return count === 1 ? { width: 480, height: 416 } : { width: 288, height: 384 };
}

/** The frame that shows a whole map. */
export function mapFrame(map: RangeDopplerMap, size: Size): Frame {
  return { ...size, x: edges(map.dopplerHz), y: edges(map.rangeKm) };
}

/** Paints the part of a map that lies in a frame. */
export function paintMap(map: RangeDopplerMap, frame: Frame, density?: number): PowerRaster {
  const { rangeKm, dopplerHz, snr } = map;
  if (snr.length === 0 || snr.length !== rangeKm.count * dopplerHz.count) {
    throw new InputError(
      `the map "${map.label}" has ${snr.length} cells for ${rangeKm.count} ranges and ${dopplerHz.count} Doppler shifts`,
    );
  }
  const strip = (i: number) => snr.subarray(i * dopplerHz.count, (i + 1) * dopplerHz.count);
  return paintPower({ strips: "rows", across: cellsOf(rangeKm), along: cellsOf(dopplerHz), strip }, frame, density);
}

/** The echoes that lie in a frame. */
export function echoesIn({ x, y }: Frame, echoes: readonly Echo[]): Echo[] {
  return echoes.filter((e) => e.dopplerHz >= x[0] && e.dopplerHz <= x[1] && e.rangeKm >= y[0] && e.rangeKm <= y[1]);
}

/** Paints and packs a map. */
export function mapPanel(title: string, map: RangeDopplerMap, frame: Frame, echoes: readonly Echo[]): MapPanel {
  const raster = paintMap(map, frame);
  return { title, frame, image: pack(raster), db: raster.db, echoes: echoesIn(frame, echoes) };
}

/** One colour scale for all the panels. */
export function commonGradient(panels: readonly MapPanel[]): Gradient {
  return snrGradient(extent(panels.flatMap((panel) => panel.db ?? [])));
}

/** What the markers mean, if there are any. */
export function markerKey(panels: readonly MapPanel[]): string {
  const echoes = panels.flatMap((panel) => panel.echoes);
  if (echoes.length === 0) return "";
  return `Rings: echoes found${echoes.every(isSure) ? "" : ". Diamonds: in doubt"}`;
}

/** The layers of one map. */
export function mapLayers({ frame, image, echoes }: MapPanel, gradient: Gradient, rangeTitle = true): Part[] {
  const range = rangeUnit(frame.y), doppler = frequencyUnit(frame.x);
  const tickCount = Math.round(frame.width / 55);
  const x = position("doppler", `Doppler shift (${doppler.name})`, scaled(frame.x, doppler), { tickCount });
  const y = position("range", rangeTitle ? `Range (${range.name})` : null, scaled(frame.y, range));
  const markers = (shape: string, ambiguous: boolean) =>
    layer(
      echoes.filter((echo) => isSure(echo) !== ambiguous)
        .map((echo) => ({ doppler: short(echo.dopplerHz * doppler.scale), range: short(echo.rangeKm * range.scale) })),
      { type: "point", shape, size: (2 * MARKER.radius) ** 2, stroke: MARKER.color, strokeWidth: 1, opacity: 1 },
      { x, y },
    );
  return [
    imageLayer(pngUrl(image, powerPalette(gradient)), frame),
    legendLayer(gradientChannel(gradient)),
    outline(frame),
    markers("circle", false),
    markers("diamond", true),
  ];
}

/** Maps in rows of `columns`, on one colour scale. */
export function mapGrid(panels: readonly MapPanel[], gradient: Gradient, columns: number): Part {
  const concat = panels.map((panel, i) => ({
    title: panel.title,
    width: panel.frame.width,
    height: panel.frame.height,
    view: { fill: OBSERVED },
    layer: mapLayers(panel, gradient, i % columns === 0),
  }));
  return { columns, spacing: 14, concat };
}

/** Every map of one window. */
export function rangeDopplerSpec(view: WindowView): PlotSpec {
  if (view.maps.length === 0) throw new InputError("this method makes no range-Doppler map");
  const size = mapSize(view.maps.length);
  const panels = view.maps.map((map) => mapPanel(map.label, map, mapFrame(map, size), view.echoes));
  const grid = mapGrid(panels, commonGradient(panels), 3);
  return figure("Range-Doppler map", [windowLabel(view), markerKey(panels)], grid);
}

/** Up to `count` indices spread evenly over `total`, with the nearest of them moved to `highlight`. */
function spread(total: number, count: number, highlight: number): number[] {
  const n = Math.min(total, count);
  const picks = Array.from({ length: n }, (_, i) => Math.round(i * (total - 1) / Math.max(1, n - 1)));
  const distances = picks.map((pick) => Math.abs(pick - highlight));
  picks[distances.indexOf(Math.min(...distances))] = highlight;
  return picks;
}

/** The final maps of several windows. */
export function seriesSpec(details: RunView["details"], highlight: number, count: number): PlotSpec {
  const picks = spread(details.length, count, highlight);
  const [first, last] = [details[picks[0]], details[picks[picks.length - 1]]];
  const day = (timeS: number) => timeLabel(timeS).slice(0, 10);
  const oneDay = hasClock(first.timeS) && day(first.timeS) === day(last.timeS);
  let label = "";
  const panels = picks.map((pick) => {
    const view = details[pick].view();
    const map = view.maps.at(-1);
    if (!map) throw new InputError("this method makes no range-Doppler map");
    label = map.label;
    const title = timeLabel(view.timeS).slice(oneDay ? 11 : 0);
    return mapPanel(title, map, mapFrame(map, { width: 208, height: 240 }), view.echoes);
  });
  const columns = Math.ceil(panels.length / Math.ceil(panels.length / (panels.length > 16 ? 6 : 4)));
  const subtitle = [oneDay ? `${day(first.timeS)}, ${label}` : label, markerKey(panels)];
  return figure("Range-Doppler maps over time", subtitle, mapGrid(panels, commonGradient(panels), columns));
}
