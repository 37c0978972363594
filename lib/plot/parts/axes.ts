// Units and time axes. No label depends on the local time zone.

import type { Span } from "../../radar/checks.ts";
import { hasClock, isoTime } from "../../radar/time.ts";
import type { Axis, WindowTime } from "../../dsp/frames.ts";
import { type Part, position, short } from "./figure.ts";

/** How a quantity is shown: times `scale`, in the unit `name`. */
export interface Unit {
  readonly name: string;
  readonly scale: number;
}

/** Metres for a radar that sees less than 5 km. */
export function rangeUnit([, farthestKm]: Span): Unit {
  return farthestKm < 5 ? { name: "m", scale: 1e3 } : { name: "km", scale: 1 };
}

/** Hz, unless the labels would run to five digits. */
export function frequencyUnit([low, high]: Span): Unit {
  return Math.max(-low, high) >= 1e4 ? { name: "kHz", scale: 1e-3 } : { name: "Hz", scale: 1 };
}

/** An interval in a unit. */
export function scaled([low, high]: Span, { scale }: Unit): Span {
  return [short(low * scale, 12), short(high * scale, 12)];
}

/** From the outer edge of an axis's first cell to that of its last. */
export function edges({ first, step, count }: Axis): Span {
  return [first - step / 2, first + (count - 0.5) * step];
}

const DAY_S = 86_400;

/** An instant in words: "2004-07-23 02:47:12.5 UTC", or "12.5 s" without a clock. */
export function timeLabel(timeS: number): string {
  if (!hasClock(timeS)) return `${Number(timeS.toFixed(3))} s`;
  return isoTime(timeS).replace("T", " ").replace(/\.?0*Z$/, " UTC");
}

/** When a window began and how long it lasted. */
export function windowLabel({ timeS, durationS }: WindowTime): string {
  const length = durationS < 0.1 ? `${short(durationS * 1e3, 3)} ms` : `${short(durationS, 3)} s`;
  return `${length} from ${timeLabel(timeS)}${hasClock(timeS) ? "" : " after the start"}`;
}

const TICK_STEPS_S = [
  ...[0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30],
  ...[1, 2, 5, 10, 15, 30].map((minutes) => minutes * 60),
  ...[1, 2, 3, 6, 12].map((hours) => hours * 3600),
  ...[1, 2, 5, 10, 20, 50, 100].map((days) => days * DAY_S),
];

/** The position channel for a field of Unix seconds, with ticks at round times that fit in `width` pixels. */
export function timePosition(field: string, [start, end]: Span, width: number): Part {
  if (!hasClock(start)) {
    return position(field, "Time from the start (s)", [start, end], { tickCount: Math.max(2, Math.round(width / 76)) });
  }
  const least = (end - start) * Math.min(85, 0.3 * width + 10) / width;
  const step = TICK_STEPS_S.find((s) => s >= least) ?? Math.ceil(least / DAY_S) * DAY_S;
  const values: number[] = [];
  for (let i = Math.ceil(start / step); i * step <= end; i++) values.push(Math.round(i * step * 1e3) / 1e3);

  const utc = (format: string) => `utcFormat(round(datum.value * 1000), '${format}')`;
  const [first, last] = [start, end].map((timeS) => isoTime(timeS).slice(0, 10));
  let labelExpr = utc(step >= DAY_S ? "%Y-%m-%d" : step >= 60 ? "%H:%M" : "%H:%M:%S");
  if (step < 1) labelExpr = `slice(${utc("%H:%M:%S.%L")}, 0, ${step >= 0.1 ? 10 : step >= 0.01 ? 11 : 12})`;
  if (step < DAY_S && first !== last) {
    labelExpr = `datum.value % ${DAY_S} == 0 ? [${labelExpr}, ${utc("%Y-%m-%d")}] : ${labelExpr}`;
  }
  const title = `Time (UTC), ${first === last ? first : `${first} to ${last}`}`;
  return position(field, title, [start, end], { values, labelExpr });
}
