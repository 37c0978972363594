// The colour scales. A raster and its legend are made from the same stops, so they cannot disagree.

import { checkChoice, InputError, type Span } from "../../radar/checks.ts";
import { ECHO_TYPES, type EchoType } from "../../radar/echo.ts";
import { layer, type Part } from "./figure.ts";

/** Observed, with nothing there. What was not observed stays white. */
export const OBSERVED = "#e2e2e2";

/** Colours from the set of Okabe and Ito, which stay distinct with any common colour blindness. */
export const TYPE_COLORS: Readonly<Record<EchoType, string>> = {
  meteor: "#000000",
  I: "#d55e00",
  II: "#0072b2",
  III: "#009e73",
  IV: "#cc79a7",
  aircraft: "#56b4e9",
  unknown: "#e69f00",
};

/** For lines: the first and second quantity in a panel. */
export const LINE_COLORS = ["#0072b2", "#d55e00"] as const;

/** Viridis (van der Walt and Smith, public domain) at every tenth. */
const POWER = "#440154 #482475 #414487 #355f8d #2a788e #21918c #22a884 #44bf70 #7ad151 #bddf26 #fde725".split(" ");

/** Red away and blue toward. The centre is dark, where a white one would hide slow echoes in the background. */
const VELOCITY = "#ff9445 #e5502a #9c2a24 #262626 #24509e #2585e0 #4cc3ff".split(" ");

const NAMED: Record<string, readonly string[]> = {
  viridis: POWER,
  // Magma, by the same authors.
  magma: "#000004 #140e36 #3b0f70 #641a80 #8c2981 #b73779 #de4968 #f7705c #fe9f6d #fecf92 #fcfdbf".split(" "),
  greys: ["#f7f7f7", "#000000"],
};

/** The colours that an option names or lists. */
export function colorStops(colors: string | readonly string[], field = "colors"): readonly string[] {
  if (!Array.isArray(colors)) return NAMED[checkChoice(field, colors, Object.keys(NAMED))];
  if (colors.length > 1 && colors.every((color) => /^#[\da-f]{6}$/i.test(color))) return colors;
  throw new InputError(`${field} must list two or more colours such as "#0072b2"`);
}

/** What a user has said of the colour scale. */
export type ColorChoice = { readonly colorLimits?: Span; readonly colors?: string | readonly string[] };

/** A gradient with the user's ends and colours in place of its own. */
export function chosen(
  gradient: Gradient,
  { colorLimits = gradient.domain, colors = gradient.stops }: ColorChoice,
): Gradient {
  return { ...gradient, domain: colorLimits, stops: colorStops(colors) };
}

/** The largest size among some values, unless a few lie far beyond the rest. */
export function usualLargest(values: readonly number[]): number {
  const sizes = Float64Array.from(values.filter(Number.isFinite), Math.abs).sort(), largest = sizes.at(-1) ?? 0;
  return Math.min(largest, 1.4 * sizes[Math.floor(0.9 * (sizes.length - 1))] || largest);
}

/** Evenly spaced colours over an interval. Values beyond it take the colour of its end. */
export interface Gradient {
  readonly title: string;
  readonly domain: Span;
  readonly stops: readonly string[];
}

/** The scale for SNRs that span `db`. Faint tails below 0 dB do not use up the colours. */
export function snrGradient(db: Span | undefined): Gradient {
  const [least, most] = db ?? [0, 10];
  const top = Math.ceil(most);
  const bottom = Math.min(Math.max(Math.floor(least), Math.min(0, top - 10)), top - 5);
  return { title: "SNR (dB)", domain: [bottom, top], stops: POWER };
}

/** The scale for some velocities, centred on zero. */
export function velocityGradient(ms: readonly number[]): Gradient {
  const most = usualLargest(ms) || 1;
  return { title: "Velocity (m/s)", domain: [-most, most], stops: VELOCITY };
}

/** The scale for some widths. */
export function widthGradient(ms: readonly number[]): Gradient {
  return { title: "Width (m/s)", domain: [0, usualLargest(ms) || 1], stops: NAMED.magma.slice(0, -1) };
}

/** Red, green and blue of "#rrggbb". */
export function rgb(color: string): number[] {
  return [1, 3, 5].map((i) => parseInt(color.slice(i, i + 2), 16));
}

/** Red, green and blue of a value. */
export function colorAt({ domain: [low, high], stops }: Gradient, value: number): number[] {
  const at = Math.min(1, Math.max(0, (value - low) / (high - low))) * (stops.length - 1);
  const i = Math.min(stops.length - 2, Math.floor(at));
  const to = rgb(stops[i + 1]);
  return rgb(stops[i]).map((from, c) => Math.round(from + (to[c] - from) * (at - i)));
}

/** The colour channel of a gradient, for the field `value`. */
export function gradientChannel({ title, domain: [low, high], stops }: Gradient): Part {
  const scale = { domain: [low, high], range: stops, interpolate: "rgb", clamp: true, nice: false, zero: false };
  return { field: "value", type: "quantitative", scale, legend: { title, format: "~r", tickCount: 5 } };
}

/** The type that an echo is drawn as. One that a user's step made up has no colour, and is drawn as unknown. */
export function drawnType({ type }: { readonly type?: EchoType }): EchoType {
  return type && ECHO_TYPES.includes(type) ? type : "unknown";
}

/** The colour channel for echo types in the field `value`. All are listed, so that every legend is the same. */
export function typeChannel(): Part {
  const scale = { domain: [...ECHO_TYPES], range: ECHO_TYPES.map((type) => TYPE_COLORS[type]) };
  return { field: "value", type: "nominal", scale, legend: { title: "Type", symbolType: "square", symbolOpacity: 1 } };
}

/** A layer that draws nothing but the legend of a channel: an image has none of its own. */
export function legendLayer(color: Part): Part {
  return layer([], { type: "rect" }, { color });
}
