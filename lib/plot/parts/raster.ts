// Grids of power as images. A pixel takes the maximum of the cells that it covers, so no peak is lost.

import type { Span } from "../../radar/checks.ts";
import type { Axis } from "../../dsp/frames.ts";
import { colorAt, type Gradient } from "./colors.ts";
import { decibels, type Frame, layer, type Part } from "./figure.ts";
import type { Raster } from "./png.ts";

/** Pixels of a PNG, and of a raster within a plot, for each CSS pixel. */
export const DENSITY = 2;

/** No cell is drawn smaller than this, in CSS pixels. */
export const LEAST_CELL = 2;

/** The pixels `[from, to)` that a cell covers: its edges rounded, and at least `least` wide about its centre. */
export function pixelSpan(cell: Span, [start, end]: Span, pixels: number, least: number): Span {
  const a = (cell[0] - start) / (end - start) * pixels, b = (cell[1] - start) / (end - start) * pixels;
  const low = Math.min(a, b), high = Math.max(a, b);
  if (high <= 0 || low >= pixels) return [0, 0];
  if (high - low >= least) return [Math.max(0, Math.round(low)), Math.min(pixels, Math.round(high))];
  const from = Math.max(0, Math.min(pixels - least, Math.round((low + high - least) / 2)));
  return [from, Math.min(pixels, from + least)];
}

/** The edges of each cell of an axis. */
function cellsOf({ first, step, count }: Axis): Span[] {
  return Array.from({ length: count }, (_, i) => [first + (i - 0.5) * step, first + (i + 0.5) * step]);
}

// Levels are half a dB apart whatever the colour scale, which is not yet known when a map is painted.
const LEVEL_DB = 0.5;
const LOWEST_DB = -20;
const LEVELS = 255, HIGHEST_DB = LOWEST_DB + (LEVELS - 1) * LEVEL_DB;

/** The colours of the levels of {@link paintPower}. */
export function powerPalette(gradient: Gradient): number[][] {
  return Array.from({ length: LEVELS }, (_, i) => colorAt(gradient, LOWEST_DB + i * LEVEL_DB));
}

/** Linear power ratios in one row of a map, or one column of a spectrogram. */
export interface Strip {
  /** Its edges, and the cells along it. */
  readonly across: Span;
  readonly along: Axis;
  readonly values: ArrayLike<number>;
}

/** A painted grid, and the interval of dB that its pixels span, unless it is empty. */
export interface PowerRaster extends Raster {
  readonly db?: Span;
}

/** Paints the cells above zero, at `density` pixels for each CSS pixel of the frame, and none under `leastCell` of those. */
export function paintPower(
  kind: "rows" | "columns",
  strips: Iterable<Strip>,
  frame: Frame,
  density = DENSITY,
  leastCell = LEAST_CELL,
): PowerRaster {
  const width = Math.round(frame.width * density),
    height = Math.round(frame.height * density),
    least = Math.ceil(leastCell * density);
  const toX = (cell: Span) => pixelSpan(cell, frame.x, width, least);
  const toY = (cell: Span) => pixelSpan(cell, [frame.y[1], frame.y[0]], height, least);
  const rows = kind === "rows";
  const [alongStride, acrossStride] = rows ? [1, width] : [width, 1];
  const line = new Float32Array(rows ? width : height), levels = new Uint8Array(width * height);
  let axis: Axis | undefined, spans = new Int32Array(), low = Infinity, high = -Infinity;
  for (const { across, along, values } of strips) {
    const [from, to] = (rows ? toY : toX)(across);
    if (from >= to) continue;
    if (along.first !== axis?.first || along.step !== axis.step || along.count !== axis.count) {
      spans = Int32Array.from(cellsOf(axis = along).flatMap(rows ? toX : toY));
    }
    const [first, last] = poolStrip(values, spans, line);
    for (let p = first, previous = 0, level = 0; p < last; p++) {
      if (!line[p]) continue;
      if (line[p] !== previous) {
        const db = Math.min(HIGHEST_DB, Math.max(LOWEST_DB, decibels(previous = line[p])));
        level = 1 + Math.round((db - LOWEST_DB) / LEVEL_DB);
        low = Math.min(low, db), high = Math.max(high, db);
      }
      for (let q = from, at = from * acrossStride + p * alongStride; q < to; q++, at += acrossStride) {
        if (level > levels[at]) levels[at] = level;
      }
    }
    line.fill(0, first, last);
  }
  return { width, height, levels, db: low <= high ? [low, high] : undefined };
}

/** Pools one strip into a line of pixels, and returns the part of the line that it touched. */
function poolStrip(values: ArrayLike<number>, spans: Int32Array, line: Float32Array): Span {
  let first = line.length, last = 0;
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (!(value > 0)) continue;
    const from = spans[2 * i], to = spans[2 * i + 1];
    for (let p = from; p < to; p++) if (value > line[p]) line[p] = value;
    if (from < first) first = from;
    if (to > last) last = to;
  }
  return [first, last];
}

/** Half as many pixels each way, each the greatest of four. */
export function halve({ width, height, levels }: Raster): Raster {
  const w = Math.ceil(width / 2), h = Math.ceil(height / 2);
  const pooled = new Uint8Array(w * h);
  for (let y = 0; y < height; y++) {
    const row = Math.floor((y + 0.5) * h / height) * w;
    for (let x = 0; x < width; x++) {
      const at = row + Math.floor((x + 0.5) * w / width);
      if (levels[y * width + x] > pooled[at]) pooled[at] = levels[y * width + x];
    }
  }
  return { width: w, height: h, levels: pooled };
}

/** A layer with an image over a frame's values. `x` and `y` are the panel's channels. */
export function imageLayer(url: string, frame: Pick<Frame, "x" | "y">, { x, y }: Part): Part {
  const corners = { url, left: frame.x[0], right: frame.x[1], bottom: frame.y[0], top: frame.y[1] };
  return layer([corners], { type: "image", aspect: false, smooth: false }, {
    url: { field: "url", type: "nominal" },
    x: { ...x as Part, field: "left" },
    y: { ...y as Part, field: "top" },
    x2: { field: "right" },
    y2: { field: "bottom" },
  });
}
