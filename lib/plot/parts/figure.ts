// The parts that every Vega-Lite spec here is made of.

import type { Span } from "../../radar/checks.ts";

/** A Vega-Lite spec that holds its own data. It is plain JSON: spread it into a new object to restyle it. */
export interface PlotSpec {
  /** The version of Vega-Lite. */
  readonly $schema: string;
  /** The rest of the spec. */
  readonly [property: string]: unknown;
}

/** A piece of a spec: a layer, a panel or a channel. */
export type Part = Record<string, unknown>;

/** The size of a panel inside its axes, in CSS pixels. */
export interface Size {
  readonly width: number;
  readonly height: number;
}

/** A panel's size, and the values at its edges. */
export interface Frame extends Size {
  readonly x: Span;
  readonly y: Span;
}

/** The font that is measured for the layout, and drawn in a PNG. */
export const FONT = "DejaVu Sans";

const CONFIG = {
  font: `${FONT}, Verdana, sans-serif`,
  background: "white",
  padding: 10,
  view: { stroke: "#444" },
  title: { fontSize: 12, fontWeight: "normal", subtitleFontSize: 10, subtitleColor: "#555" },
  axis: { grid: false, domainColor: "#444", tickColor: "#444", titleFontWeight: "normal", labelFlush: false },
  legend: { titleFontWeight: "normal", gradientThickness: 12, gradientLength: 200 },
};

/** A whole spec: `body` under a title, in the common style. */
export function figure(title: string, subtitle: readonly string[], body: Part): PlotSpec {
  const lines = subtitle.filter(Boolean);
  const heading = { text: title, anchor: "start", frame: "group", fontSize: 14, offset: 10 };
  return {
    $schema: "https://vega.github.io/schema/vega-lite/v6.json",
    description: title,
    title: lines.length > 0 ? { ...heading, subtitle: lines } : heading,
    ...body,
    config: structuredClone(CONFIG),
  };
}

/** A position channel whose scale ends exactly at `domain`. A `title` of null leaves the axis untitled. */
export function position(field: string, title: string | null, domain: Span, axis: Part = {}): Part {
  const scale = { domain: [...domain], nice: false, zero: false };
  return { field, type: "quantitative", scale, axis: { title, format: "~r", ...axis } };
}

/** One mark for each row. */
export function layer(values: readonly object[], mark: Part, encoding: Part): Part {
  return { data: { values }, mark: { aria: false, ...mark }, encoding };
}

/** The outline of a panel whose marks would cover its own. */
export function outline({ width, height }: Size): Part {
  const corners = { x: 0.5, y: 0.5, x2: width + 0.5, y2: height + 0.5 };
  return layer([{}], { type: "rect", ...corners, filled: false, stroke: "#444" }, {});
}

/** Words in the middle of a panel that would otherwise be empty. */
export function notice(text: string, { width, height }: Size): Part {
  return layer([{}], { type: "text", text, x: width / 2, y: height / 2, fontSize: 13, color: "#555" }, {});
}

/** The least and greatest finite value, or undefined if there is none. */
export function extent(values: Iterable<number>): Span | undefined {
  let low = Infinity, high = -Infinity;
  for (const value of values) {
    if (!Number.isFinite(value)) continue;
    if (value < low) low = value;
    if (value > high) high = value;
  }
  return low <= high ? [low, high] : undefined;
}

/** Drops the digits that no plot can show, which would double the size of a spec. */
export function short(value: number, digits = 6): number {
  return Number(value.toPrecision(digits));
}

/** A ratio of powers in dB. */
export function decibels(ratio: number): number {
  return 10 * Math.log10(ratio);
}
