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
  axis: {
    grid: false,
    domainColor: "#444",
    tickColor: "#444",
    titleFontWeight: "normal",
    labelFlush: false,
    labelSeparation: 6,
  },
  legend: { titleFontWeight: "normal", gradientThickness: 12, gradientLength: 200 },
};

/** The legends of a view's panels are no taller than they are. */
function shortestPanel(view: Part): number {
  const parts = (view.concat ?? view.vconcat) as Part[] | undefined;
  return parts ? Math.min(...parts.map(shortestPanel)) : Number(view.height) || Infinity;
}

/** States each axis of a layered panel once, so that a user who edits its domain moves all the layers. */
function withSharedAxes(view: Part): Part {
  const key = ["concat", "vconcat"].find((name) => view[name]) ?? (view.resolve && view.layer ? "layer" : undefined);
  if (key) return { ...view, [key]: (view[key] as Part[]).map(withSharedAxes) };
  if (!view.layer) return view;
  const shared: Record<string, Part> = {};
  const layer = (view.layer as Part[]).map((part) => {
    const encoding = { ...part.encoding as Record<string, Part> };
    for (const name of ["x", "y"].filter((name) => encoding[name]?.scale)) {
      const { scale, axis, ...rest } = encoding[name];
      shared[name] ??= { type: rest.type, scale, axis };
      encoding[name] = rest;
    }
    return { ...part, encoding };
  });
  return { ...view, encoding: shared, layer };
}

/** A whole spec: `body` under a title, in the common style. */
export function figure(title: string, subtitle: readonly string[], body: Part): PlotSpec {
  const lines = subtitle.filter(Boolean), config = structuredClone(CONFIG);
  const heading = { text: title, anchor: "start", frame: "group", fontSize: 14, offset: 10 };
  config.legend.gradientLength = Math.min(config.legend.gradientLength, shortestPanel(body) - 20);
  return {
    $schema: "https://vega.github.io/schema/vega-lite/v6.json",
    description: title,
    title: lines.length > 0 ? { ...heading, subtitle: lines } : heading,
    ...withSharedAxes(body),
    config,
  };
}

/** A position channel whose scale ends exactly at `domain`. A `title` of null leaves the axis untitled. */
export function position(field: string, title: string | null, domain: Span, axis: Part = {}): Part {
  const scale = { domain: [...domain], nice: false, zero: false };
  return { field, type: "quantitative", scale, axis: { title, format: "~r", ...axis } };
}

/** One mark for each row. What lies beyond the panel is cut off. */
export function layer(values: readonly object[], mark: Part, encoding: Part): Part {
  return { data: { values }, mark: { aria: false, clip: values.length > 0, ...mark }, encoding };
}

/** The outline of a panel whose marks would cover its own. */
export function outline(): Part {
  const corners = { x: { value: 0 }, y: { value: 0 }, x2: { value: "width" }, y2: { value: "height" } };
  return layer([{}], { type: "rect", filled: false, stroke: "#444", clip: false }, corners);
}

/** Words in the middle of a panel that would otherwise be empty. */
export function notice(text: string): Part {
  return layer([{}], { type: "text", text, fontSize: 13, color: "#555", clip: false }, {});
}

/** A panel's own title, at its left. */
export function panelTitle(text: string): Part {
  return { text, anchor: "start", frame: "group", fontSize: 11 };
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
