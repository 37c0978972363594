// Grids of power as images. A pixel takes the maximum of the cells that it covers, so no peak is lost.

import type { Span } from "../../radar/checks.ts";
import type { Axis } from "../../dsp/frames.ts";
import { colorAt, type Gradient } from "./colors.ts";
import { decibels, type Frame, layer, type Part, type Size } from "./figure.ts";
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
export function cellsOf({ first, step, count }: Axis): Span[] {
  return Array.from({ length: count }, (_, i) => [first + (i - 0.5) * step, first + (i + 0.5) * step]);
}

// Levels are half a dB apart whatever the colour scale, which is not yet known when a map is painted.
const LEVEL_DB = 0.5;
const LOWEST_DB = -20;
const LEVELS = 255;

/** The colours of the levels of {@link paintPower}. */
export function powerPalette(gradient: Gradient): number[][] {
  return Array.from({ length: LEVELS }, (_, i) => colorAt(gradient, LOWEST_DB + i * LEVEL_DB));
}

/** Linear power ratios in strips: the rows of a map, or the columns of a spectrogram. */
export interface PowerGrid {
  readonly strips: "rows" | "columns";
  /** The edges of each strip, and of the cells along every strip. */
  readonly across: readonly Span[];
  readonly along: readonly Span[];
  strip(index: number): Float32Array;
}

/** A painted grid, and the interval of dB that its pixels span, unless it is empty. */
export interface PowerRaster extends Raster {
  readonly db?: Span;
}

/** Paints the cells above zero, at `density` pixels for each CSS pixel of the frame. */
export function paintPower(grid: PowerGrid, frame: Frame, density = DENSITY): PowerRaster {
  const width = frame.width * density, height = frame.height * density, least = LEAST_CELL * density;
  const toX = (cell: Span) => pixelSpan(cell, frame.x, width, least);
  const toY = (cell: Span) => pixelSpan(cell, [frame.y[1], frame.y[0]], height, least);
  const rows = grid.strips === "rows";
  const along = Int32Array.from(grid.along.flatMap(rows ? toX : toY));
  const [alongStride, acrossStride] = rows ? [1, width] : [width, 1];
  const line = new Float32Array(rows ? width : height);
  const power = new Float32Array(width * height);

  for (let s = 0; s < grid.across.length; s++) {
    const [first, last] = poolStrip(grid.strip(s), along, line);
    if (first >= last) continue;
    const [from, to] = (rows ? toY : toX)(grid.across[s]);
    for (let q = from; q < to; q++) {
      for (let p = first, at = q * acrossStride + first * alongStride; p < last; p++, at += alongStride) {
        if (line[p] > power[at]) power[at] = line[p];
      }
    }
    line.fill(0, first, last);
  }
  return { width, height, ...quantise(power) };
}

/** Pools one strip into a line of pixels, and returns the part of the line that it touched. */
function poolStrip(values: Float32Array, spans: Int32Array, line: Float32Array): Span {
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

function quantise(power: Float32Array): { levels: Uint8Array; db?: Span } {
  const levels = new Uint8Array(power.length);
  const highestDb = LOWEST_DB + (LEVELS - 1) * LEVEL_DB;
  let low = Infinity, high = -Infinity, previous = 0, level = 0;
  for (let i = 0; i < power.length; i++) {
    if (power[i] === 0) continue;
    if (power[i] !== previous) {
      previous = power[i];
      const db = Math.min(highestDb, Math.max(LOWEST_DB, decibels(previous)));
      level = 1 + Math.round((db - LOWEST_DB) / LEVEL_DB);
      if (db < low) low = db;
      if (db > high) high = db;
    }
    levels[i] = level;
  }
  return { levels, db: low <= high ? [low, high] : undefined };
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

/** A layer that fills its panel with an image. */
export function imageLayer(url: string, { width, height }: Size): Part {
  const mark = { type: "image", x: 0, y: 0, width, height, align: "left", baseline: "top", aspect: false };
  return layer([{ url }], { ...mark, smooth: false }, { url: { field: "url", type: "nominal" } });
}
