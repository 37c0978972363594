// Marks that many plots share: error bars, and the signs of doubt.

import type { Span } from "../../radar/checks.ts";
import { type Frame, layer, type Part, short } from "./figure.ts";

/** A point in a frame's units, with its standard errors. */
export interface Spot {
  readonly x: number;
  readonly y: number;
  readonly xErr?: number;
  readonly yErr?: number;
}

/** A panel's position channels. */
export type Channels = { readonly x: Part; readonly y: Part };

/** An error bar that reaches fewer pixels than this to each side would lie under its mark. */
const SHORTEST_BAR = 2;

/** The last spot in each square of this many pixels, of those inside the frame. */
export function spaced<T extends Spot>(spots: readonly T[], frame: Frame, pixels: number): T[] {
  const share = (value: number, [low, high]: Span) => (value - low) / (high - low), kept = new Map<number, T>();
  for (const spot of spots) {
    const x = share(spot.x, frame.x), y = share(spot.y, frame.y);
    if (x >= 0 && x <= 1 && y >= 0 && y <= 1) {
      kept.set(Math.floor(x * frame.width / pixels) * 1e4 + Math.floor(y * frame.height / pixels), spot);
    }
  }
  return [...kept.values()];
}

/** One mark at each spot, or no layer if there is none. */
export function spotLayer(spots: readonly Spot[], mark: Part, { x, y }: Channels): Part[] {
  const values = spots.map((spot) => ({ atX: short(spot.x, 13), atY: short(spot.y) }));
  const encoding = { x: { ...x, field: "atX" }, y: { ...y, field: "atY" } };
  return values.length ? [layer(values, { type: "point", opacity: 1, ...mark }, encoding)] : [];
}

/** The error bars that are long enough to be seen. */
export function errorBars(spots: readonly Spot[], frame: Frame, { x, y }: Channels, color = "#333"): Part[] {
  const least = (span: Span, pixels: number) => SHORTEST_BAR * Math.abs(span[1] - span[0]) / pixels;
  const bars = (long: (spot: Spot) => boolean) => spaced(spots.filter(long), frame, 6);
  const values = [
    ...bars(({ xErr }) => xErr! > least(frame.x, frame.width)).map(({ x, y, xErr }) => [x - xErr!, y, x + xErr!, y]),
    ...bars(({ yErr }) => yErr! > least(frame.y, frame.height)).map(({ x, y, yErr }) => [x, y - yErr!, x, y + yErr!]),
  ].map(([x0, y0, x1, y1]) => ({ x0: short(x0, 13), y0: short(y0), x1: short(x1, 13), y1: short(y1) }));
  const encoding = { x: { ...x, field: "x0" }, y: { ...y, field: "y0" }, x2: { field: "x1" }, y2: { field: "y1" } };
  return values.length ? [layer(values, { type: "rule", color, strokeWidth: 0.7 }, encoding)] : [];
}

/** Diamonds on rows in doubt, no closer than would hide them. Black over white shows on every colour. */
export function doubtMarks(spots: readonly Spot[], frame: Frame, channels: Channels): Part[] {
  const size = frame.height < 200 ? 50 : 110, shown = spaced(spots, frame, 12);
  return [{ stroke: "#fff", strokeWidth: 1.8 }, { stroke: "#000", strokeWidth: 0.7 }]
    .flatMap((pen) => spotLayer(shown, { shape: "diamond", size, ...pen }, channels));
}
