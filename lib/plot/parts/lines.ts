// Curves over evenly spaced values, and the part of a spectrum that they show.

import { beatHzPerKm } from "../../radar/beat.ts";
import type { Span } from "../../radar/checks.ts";
import type { Radar } from "../../radar/radar.ts";
import type { Axis } from "../../dsp/frames.ts";
import type { RunView } from "../../dsp/views.ts";
import type { Unit } from "./axes.ts";
import { extent, short } from "./figure.ts";

/** A point of a curve. A `y` of null breaks the line. */
export interface Point {
  readonly x: number;
  readonly y: number | null;
}

/** The points that lie in `span`. If they outnumber the pixels, each pixel keeps its lowest and its highest. */
export function curve(axis: Axis, value: (i: number) => number, span: Span, unit: Unit, pixels: number): Point[] {
  const first = Math.max(0, Math.ceil((span[0] - axis.first) / axis.step - 1e-9));
  const end = Math.min(axis.count, Math.floor((span[1] - axis.first) / axis.step + 1e-9) + 1);
  const group = Math.max(1, Math.ceil((end - first) / pixels));
  const points: Point[] = [];
  const add = (i: number, y: number) =>
    points.push({ x: short((axis.first + i * axis.step) * unit.scale, 7), y: Number.isFinite(y) ? short(y, 5) : null });
  for (let from = first; from < end; from += group) {
    let lowest = from, highest = from, low = Infinity, high = -Infinity;
    for (let i = from; i < Math.min(end, from + group); i++) {
      const y = value(i);
      if (!Number.isFinite(y)) continue;
      if (y < low) [lowest, low] = [i, y];
      if (y > high) [highest, high] = [i, y];
    }
    add(Math.min(lowest, highest), lowest < highest ? low : high);
    if (lowest !== highest) add(Math.max(lowest, highest), lowest < highest ? high : low);
  }
  return points;
}

/** The lowest and highest point of some curves. */
export function heights(curves: readonly (readonly Point[])[]): Span | undefined {
  return extent(curves.flatMap((points) => points.map((point) => point.y ?? NaN)));
}

/** Round limits for levels in dB. A few bins near zero power do not squash the rest. */
export function decibelLimits(curves: readonly (readonly Point[])[]): Span {
  const levels = Float64Array.from(curves.flatMap((points) => points.flatMap((point) => point.y ?? []))).sort();
  if (levels.length === 0) return [-100, 0];
  const low = Math.max(levels[0], levels[Math.floor(levels.length / 50)] - 10);
  return [5 * Math.floor(low / 5), 5 * Math.ceil((levels[levels.length - 1] + 1) / 5)];
}

/** All the frequencies that a radar tells apart: a real signal has no negative ones. */
export function wholeBand({ signal, sampleRateHz }: Radar): Span {
  return [signal === "real" ? 0 : -sampleRateHz / 2, sampleRateHz / 2];
}

/** Signed beat frequencies as the radar sees them: folded if its signal is real, and cut off at Nyquist. */
export function visibleBand(radar: Radar, [low, high]: Span): Span {
  const whole = wholeBand(radar);
  const [from, to] = radar.signal === "real" ? [Math.max(0, low, -high), Math.max(-low, high)] : [low, high];
  const band: Span = [Math.max(whole[0], from), Math.min(whole[1], to)];
  return band[0] < band[1] ? band : whole;
}

/** The beat frequencies in one segment at which the run sought echoes. */
export function searchedBand({ rangeKm = [0, 0], dopplerHz }: RunView, radar: Radar, segment: number): Span {
  const beats = rangeKm.map((km) => km * beatHzPerKm(radar.waveform.segments[segment]));
  return visibleBand(radar, [Math.min(...beats) + dopplerHz[0], Math.max(...beats) + dopplerHz[1]]);
}
