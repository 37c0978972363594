// Echoes as cells over time: rectangles while they are few, an image when they are many.

import type { Span } from "../../radar/checks.ts";
import { type Echo, ECHO_TYPES, isSure } from "../../radar/echo.ts";
import {
  colorAt,
  drawnType,
  gradientChannel,
  legendLayer,
  rgb,
  snrGradient,
  TYPE_COLORS,
  typeChannel,
  velocityGradient,
} from "./colors.ts";
import { extent, type Frame, layer, type Part, short } from "./figure.ts";
import { pack, pngUrl } from "./png.ts";
import { DENSITY, imageLayer, LEAST_CELL, pixelSpan } from "./raster.ts";
import type { PlotColor } from "../requests.ts";
import { widened } from "./timeline.ts";

/** More cells than this are painted into an image, whose size does not grow with their number. */
const MOST_RECTANGLES = 1500;

/** In CSS pixels: the least height of any cell, and the least width of a meteor or other brief echo. */
const LEAST_VISIBLE = 3;

/** Rows in doubt get one marker in each square of this many pixels, or the markers would hide them. */
const MARKER_SPACING = 12;

/** Where echoes go in a panel. */
export interface Placement {
  readonly frame: Frame;
  /** The position channels, for the fields `start` and `low`. */
  readonly channels: Part;
  /** No cell is shorter than this. */
  readonly leastS: number;
  /** An echo's lower and upper edge, in the frame's units. */
  edgesOf(echo: Echo): Span;
}

/** An echo's edges as drawn. They are worked out when needed, since a night has tens of thousands of echoes. */
type CellOf = (echo: Echo) => { readonly x: Span; readonly y: Span };

/** One colour scale, as a channel for rectangles and as a palette for an image. */
interface Coloring {
  readonly channel: Part;
  readonly palette: number[][];
  value(echo: Echo): number | string;
  /** The index in the palette. */
  index(echo: Echo): number;
}

function coloring(color: PlotColor, echoes: readonly Echo[]): Coloring {
  if (color === "type") {
    const palette = ECHO_TYPES.map((type) => rgb(TYPE_COLORS[type]));
    return { channel: typeChannel(), palette, value: drawnType, index: (echo) => ECHO_TYPES.indexOf(drawnType(echo)) };
  }
  const raw = (echo: Echo) => color === "snr" ? echo.snrDb : echo.velocityMS;
  const gradient = (color === "snr" ? snrGradient : velocityGradient)(extent(echoes.map(raw)));
  const [low, high] = gradient.domain;
  const finite = (echo: Echo) => Number.isFinite(raw(echo)) ? raw(echo) : raw(echo) > 0 ? high : low;
  return {
    channel: gradientChannel(gradient),
    palette: Array.from({ length: 255 }, (_, i) => colorAt(gradient, low + (high - low) * i / 254)),
    value: (echo) => short(finite(echo), 4),
    index: (echo) => Math.round(254 * Math.min(1, Math.max(0, (finite(echo) - low) / (high - low)))),
  };
}

/** Lasting echoes, then tracks of one or two rows, then meteors: the order in which they are drawn. */
function byRarity(echoes: readonly Echo[]): Echo[][] {
  const rows = new Map<number | undefined, number>();
  for (const { track } of echoes) rows.set(track, (rows.get(track) ?? 0) + 1);
  const groups: Echo[][] = [[], [], []];
  for (const echo of echoes) {
    const brief = echo.track !== undefined && rows.get(echo.track)! <= 2;
    groups[echo.type === "meteor" ? 2 : brief ? 1 : 0].push(echo);
  }
  return groups;
}

function rectangles(echoes: readonly Echo[], cellOf: CellOf, colors: Coloring, { channels }: Placement): Part {
  const values = echoes.map((echo) => {
    const { x, y } = cellOf(echo);
    return { start: x[0], end: x[1], low: short(y[0], 8), high: short(y[1], 8), value: colors.value(echo) };
  });
  const encoding = { ...channels, x2: { field: "end" }, y2: { field: "high" }, color: colors.channel };
  return layer(values, { type: "rect" }, encoding);
}

function image(echoes: readonly Echo[], cellOf: CellOf, colors: Coloring, { frame }: Placement): Part {
  const width = frame.width * DENSITY, height = frame.height * DENSITY, downward: Span = [frame.y[1], frame.y[0]];
  const levels = new Uint8Array(width * height);
  for (const echo of echoes) {
    const cell = cellOf(echo);
    const [left, right] = pixelSpan(cell.x, frame.x, width, 1);
    const [top, bottom] = pixelSpan(cell.y, downward, height, 1);
    const level = 1 + colors.index(echo);
    for (let y = top; y < bottom; y++) levels.fill(level, y * width + left, y * width + right);
  }
  return imageLayer(pngUrl(pack({ width, height, levels }), colors.palette), frame);
}

function ambiguityMarkers(echoes: readonly Echo[], { frame, channels, edgesOf }: Placement): Part[] {
  const tile = (value: number, [low, high]: Span, pixels: number) =>
    Math.floor((value - low) / (high - low) * pixels / MARKER_SPACING);
  const markers = new Map<string, object>();
  for (const echo of echoes) {
    if (isSure(echo)) continue;
    const [bottom, top] = edgesOf(echo);
    const start = echo.timeS + echo.durationS / 2, low = short((bottom + top) / 2);
    markers.set(`${tile(start, frame.x, frame.width)} ${tile(low, frame.y, frame.height)}`, { start, low });
  }
  // Black over white shows on every colour.
  const diamonds = (stroke: string, strokeWidth: number) =>
    layer(
      [...markers.values()],
      { type: "point", shape: "diamond", size: 110, stroke, strokeWidth, opacity: 1 },
      channels,
    );
  return markers.size > 0 ? [diamonds("#fff", 1.8), diamonds("#000", 0.7)] : [];
}

/** The layers that draw the echoes. Where they overlap the strongest shows, except that brief ones lie on top. */
export function cellLayers(echoes: readonly Echo[], color: PlotColor, placement: Placement): Part[] {
  const { frame, edgesOf } = placement;
  const colors = coloring(color, echoes);
  const pixelX = (frame.x[1] - frame.x[0]) / frame.width, pixelY = (frame.y[1] - frame.y[0]) / frame.height;
  const layers = byRarity(echoes).flatMap((group, rarity) => {
    if (group.length === 0) return [];
    const leastS = Math.max(placement.leastS, (rarity > 0 ? LEAST_VISIBLE : LEAST_CELL) * pixelX);
    const cellOf: CellOf = (echo) => ({
      x: widened([echo.timeS, echo.timeS + echo.durationS], leastS, frame.x),
      y: widened(edgesOf(echo), LEAST_VISIBLE * pixelY, frame.y),
    });
    group.sort((a, b) => a.snrDb - b.snrDb);
    const draw = group.length > MOST_RECTANGLES ? image : rectangles;
    return [draw(group, cellOf, colors, placement), ...ambiguityMarkers(group, placement)];
  });
  return echoes.length > 0 ? [...layers, legendLayer(colors.channel)] : [];
}
