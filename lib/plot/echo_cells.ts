// Echoes as cells over time: rectangles while they are few, an image when they are many.

import type { Span } from "../radar/checks.ts";
import { type Echo, ECHO_TYPES } from "../radar/echo.ts";
import {
  colorAt,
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
import type { PlotColor } from "./requests.ts";
import { widened } from "./timeline.ts";

/** More cells than this are painted into an image, whose size does not grow with their number. */
const MOST_RECTANGLES = 1500;

/** The least size of a meteor or other brief echo, in CSS pixels. */
const LEAST_RARE_CELL = 3;

/** Ambiguous rows get one marker in each square of this many pixels, or the markers would hide them. */
const MARKER_SPACING = 12;

/** An echo, and its edges in the frame's units. */
export interface Cell {
  readonly echo: Echo;
  readonly x: Span;
  readonly y: Span;
}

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
    const value = (echo: Echo) => echo.type ?? "unknown";
    const palette = ECHO_TYPES.map((type) => rgb(TYPE_COLORS[type]));
    return { channel: typeChannel(), palette, value, index: (echo) => ECHO_TYPES.indexOf(value(echo)) };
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
function byRarity(cells: readonly Cell[]): Cell[][] {
  const rows = new Map<number | undefined, number>();
  for (const { echo } of cells) rows.set(echo.track, (rows.get(echo.track) ?? 0) + 1);
  const groups: Cell[][] = [[], [], []];
  for (const cell of cells) {
    const { type, track } = cell.echo;
    groups[type === "meteor" ? 2 : track !== undefined && rows.get(track)! <= 2 ? 1 : 0].push(cell);
  }
  return groups;
}

function rectangles(cells: readonly Cell[], colors: Coloring, channels: Part): Part {
  const values = cells.map(({ echo, x, y }) => (
    { start: x[0], end: x[1], low: short(y[0], 8), high: short(y[1], 8), value: colors.value(echo) }
  ));
  const encoding = { ...channels, x2: { field: "end" }, y2: { field: "high" }, color: colors.channel };
  return layer(values, { type: "rect" }, encoding);
}

function image(cells: readonly Cell[], colors: Coloring, frame: Frame): Part {
  const width = frame.width * DENSITY, height = frame.height * DENSITY;
  const levels = new Uint8Array(width * height);
  for (const cell of cells) {
    const [left, right] = pixelSpan(cell.x, frame.x, width, 1);
    const [top, bottom] = pixelSpan(cell.y, [frame.y[1], frame.y[0]], height, 1);
    const level = 1 + colors.index(cell.echo);
    for (let y = top; y < bottom; y++) levels.fill(level, y * width + left, y * width + right);
  }
  return imageLayer(pngUrl(pack({ width, height, levels }), colors.palette), frame);
}

function ambiguityMarkers(cells: readonly Cell[], frame: Frame, channels: Part): Part[] {
  const tile = (value: number, [low, high]: Span, pixels: number) =>
    Math.floor((value - low) / (high - low) * pixels / MARKER_SPACING);
  const markers = new Map<string, object>();
  for (const { echo, x, y } of cells) {
    if (!echo.ambiguous) continue;
    const start = (x[0] + x[1]) / 2, low = short((y[0] + y[1]) / 2);
    markers.set(`${tile(start, frame.x, frame.width)} ${tile(low, frame.y, frame.height)}`, { start, low });
  }
  const mark = { type: "point", shape: "diamond", size: 90, fill: null, stroke: "#000", strokeWidth: 0.7, opacity: 1 };
  return markers.size > 0 ? [layer([...markers.values()], mark, channels)] : [];
}

/**
 * The layers that draw the cells. Where cells overlap the strongest shows, except that brief echoes lie on top.
 * `channels` places the fields `start` and `low`; no cell is narrower than `leastS`.
 */
export function cellLayers(
  cells: readonly Cell[],
  color: PlotColor,
  frame: Frame,
  channels: Part,
  leastS: number,
): Part[] {
  const colors = coloring(color, cells.map((cell) => cell.echo));
  const pixelX = (frame.x[1] - frame.x[0]) / frame.width, pixelY = (frame.y[1] - frame.y[0]) / frame.height;
  const layers = byRarity(cells).flatMap((group, rarity) => {
    if (group.length === 0) return [];
    const least = rarity > 0 ? LEAST_RARE_CELL : LEAST_CELL;
    const drawn = group.sort((a, b) => a.echo.snrDb - b.echo.snrDb).map(({ echo, x, y }) => (
      { echo, x: widened(x, Math.max(leastS, least * pixelX), frame.x), y: widened(y, least * pixelY, frame.y) }
    ));
    const marks = drawn.length > MOST_RECTANGLES ? image(drawn, colors, frame) : rectangles(drawn, colors, channels);
    return [marks, ...ambiguityMarkers(drawn, frame, channels)];
  });
  return cells.length > 0 ? [...layers, legendLayer(colors.channel)] : [];
}
