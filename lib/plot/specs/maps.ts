// Range-Doppler maps: Doppler across, range up.

import { InputError, type Span } from "../../radar/checks.ts";
import { type Echo, isSure } from "../../radar/echo.ts";
import type { RangeDopplerMap } from "../../dsp/frames.ts";
import type { RunView, WindowView } from "../../dsp/views.ts";
import { hasClock } from "../../radar/time.ts";
import type { Look } from "../options.ts";
import { edges, frequencyUnit, rangeUnit, scaled, timeLabel, windowLabel } from "../parts/axes.ts";
import { chosen, type Gradient, gradientChannel, legendLayer, OBSERVED, snrGradient } from "../parts/colors.ts";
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
import { sized } from "../parts/layout.ts";
import { errorBars } from "../parts/marks.ts";
import { pack, type PackedRaster, pngUrl } from "../parts/png.ts";
import { imageLayer, paintPower, powerPalette, type PowerRaster } from "../parts/raster.ts";

/** What is drawn of a map, without its megabytes of cells. The frame is in Hz and km. */
export interface MapPanel {
  readonly title: string;
  readonly frame: Frame;
  readonly image: PackedRaster;
  readonly db?: Span;
  readonly echoes: readonly Echo[];
  readonly contours?: RangeDopplerMap["contours"];
}

/** How a found echo is marked: hollow, and wide enough to leave the echo in view. */
export const MARKER = { color: "#e4003a", radius: 8 } as const;

/** The size of each of `count` maps in a row. */
export function mapSize(count: number): Size {
  return count === 1 ? { width: 480, height: 416 } : { width: 288, height: 384 };
}

/** The frame that shows a map, within any limits. */
export function mapFrame(map: RangeDopplerMap, size: Size, look: Look = {}): Frame {
  return { ...sized(look, size), x: look.dopplerHz ?? edges(map.dopplerHz), y: look.rangeKm ?? edges(map.rangeKm) };
}

/** Paints the part of a map that lies in a frame. */
export function paintMap(map: RangeDopplerMap, frame: Frame, density?: number): PowerRaster {
  const { rangeKm, dopplerHz, snr } = map;
  if (snr.length === 0 || snr.length !== rangeKm.count * dopplerHz.count) {
    throw new InputError(
      `the map "${map.label}" has ${snr.length} cells for ${rangeKm.count} ranges and ${dopplerHz.count} Doppler shifts`,
    );
  }
  const strips = Array.from({ length: rangeKm.count }, (_, r) => ({
    across: edges({ first: rangeKm.first + r * rangeKm.step, step: rangeKm.step, count: 1 }),
    along: dopplerHz,
    values: snr.subarray(r * dopplerHz.count, (r + 1) * dopplerHz.count),
  }));
  return paintPower("rows", strips, frame, density);
}

/** The echoes that lie in a frame. */
export function echoesIn({ x, y }: Frame, echoes: readonly Echo[]): Echo[] {
  return echoes.filter((e) => e.dopplerHz >= x[0] && e.dopplerHz <= x[1] && e.rangeKm >= y[0] && e.rangeKm <= y[1]);
}

/** Paints and packs a map. */
export function mapPanel(title: string, map: RangeDopplerMap, frame: Frame, echoes: readonly Echo[]): MapPanel {
  const raster = paintMap(map, frame);
  return { title, frame, image: pack(raster), db: raster.db, echoes: echoesIn(frame, echoes), contours: map.contours };
}

/** One colour scale for all the panels. */
export function commonGradient(panels: readonly MapPanel[], look: Look = {}): Gradient {
  return chosen(snrGradient(extent(panels.flatMap((panel) => panel.db ?? []))), look);
}

/** What the markers mean, if there are any. */
export function markerKey(panels: readonly MapPanel[]): string {
  const echoes = panels.flatMap((panel) => panel.echoes);
  if (echoes.length === 0) return "";
  const contours = panels.some((panel) => panel.contours?.length)
    ? ". Contours: the model at half its peak, and at 0 dB"
    : "";
  return `Rings: echoes found${echoes.every(isSure) ? "" : ". Diamonds: in doubt"}${contours}`;
}

/** The layers of one map. */
export function mapLayers(
  { frame, image, echoes, contours = [] }: MapPanel,
  gradient: Gradient,
  rangeTitle = true,
): Part[] {
  const range = rangeUnit(frame.y), doppler = frequencyUnit(frame.x);
  const tickCount = Math.max(2, Math.round(frame.width / 55));
  const x = position("doppler", `Doppler shift (${doppler.name})`, scaled(frame.x, doppler), { tickCount });
  const y = position("range", rangeTitle ? `Range (${range.name})` : null, scaled(frame.y, range));
  const markers = (shape: string, ambiguous: boolean) =>
    layer(
      echoes.filter((echo) => isSure(echo) !== ambiguous)
        .map((echo) => ({ doppler: short(echo.dopplerHz * doppler.scale), range: short(echo.rangeKm * range.scale) })),
      { type: "point", shape, size: (2 * MARKER.radius) ** 2, stroke: MARKER.color, strokeWidth: 1, opacity: 1 },
      { x, y },
    );
  const shown = { ...frame, x: scaled(frame.x, doppler), y: scaled(frame.y, range) };
  const corners = contours.flatMap((points, curve) =>
    points.map(({ rangeKm, dopplerHz }, n) => ({
      doppler: short(dopplerHz * doppler.scale, 5),
      range: short(rangeKm * range.scale, 5),
      curve,
      n,
    }))
  );
  const spots = echoes.map((echo) => ({
    x: echo.dopplerHz * doppler.scale,
    y: echo.rangeKm * range.scale,
    xErr: echo.dopplerErrHz! * doppler.scale,
    yErr: echo.rangeErrKm! * range.scale,
  }));
  return [
    imageLayer(pngUrl(image, powerPalette(gradient)), shown, { x, y }),
    legendLayer(gradientChannel(gradient)),
    outline(),
    ...corners.length
      ? [
        layer(corners, { type: "line", color: "black", strokeWidth: 0.6 }, {
          x,
          y,
          detail: { field: "curve" },
          order: { field: "n" },
        }),
      ]
      : [],
    ...errorBars(spots, shown, { x, y }, MARKER.color),
    ...[markers("circle", false), markers("diamond", true)].filter(({ data }) =>
      (data as { values: [] }).values.length
    ),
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
export function rangeDopplerSpec(view: WindowView, look: Look = {}): PlotSpec {
  if (view.maps.length === 0) throw new InputError("this method makes no range-Doppler map");
  const size = mapSize(view.maps.length);
  const panels = view.maps.map((map) => mapPanel(map.label, map, mapFrame(map, size, look), view.echoes));
  const grid = mapGrid(panels, commonGradient(panels, look), 3);
  return figure("Range-Doppler map", [windowLabel(view), markerKey(panels)], grid);
}

/** Up to `count` indices spread evenly over `total`, with the nearest of them moved to `highlight`. */
export function spread(total: number, count: number, highlight: number): number[] {
  const n = Math.min(total, count);
  const picks = Array.from({ length: n }, (_, i) => Math.round(i * (total - 1) / Math.max(1, n - 1)));
  const distances = picks.map((pick) => Math.abs(pick - highlight));
  picks[distances.indexOf(Math.min(...distances))] = highlight;
  return picks;
}

/** The final maps of several windows. */
export function seriesSpec(details: RunView["details"], highlight: number, count: number, look: Look = {}): PlotSpec {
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
    return mapPanel(title, map, mapFrame(map, { width: 208, height: 240 }, look), view.echoes);
  });
  const columns = Math.ceil(panels.length / Math.ceil(panels.length / (panels.length > 16 ? 6 : 4)));
  const subtitle = [oneDay ? `${day(first.timeS)}, ${label}` : label, markerKey(panels)];
  return figure("Range-Doppler maps over time", subtitle, mapGrid(panels, commonGradient(panels, look), columns));
}
