// The time axis of a run: where it was observing, and how narrow a cell may be.

import { InputError, type Span } from "../../radar/checks.ts";
import type { WindowTime } from "../../dsp/frames.ts";
import { extent } from "./figure.ts";

/** A run's time, as `width` pixels can show it. */
export interface Timeline {
  readonly span: Span;
  /** The stretches with data, in order, each at least a pixel wide. */
  readonly observed: readonly Span[];
  /** The usual time from one window to the next, if that is only a few pixels. Otherwise 0. */
  readonly pitchS: number;
}

/** Regular pauses between windows closer than this many pixels would only draw moire stripes. */
const FINE_PITCH = 5;

/** An interval widened about its centre to at least `least`, and kept within `bounds`. */
export function widened([low, high]: Span, least: number, [start, end]: Span): Span {
  const from = Math.max(start, low), to = Math.min(end, high);
  if (to - from >= least) return [from, to];
  const shifted = Math.max(start, Math.min(end - least, (from + to - least) / 2));
  return [shifted, Math.min(end, shifted + least)];
}

/** Joins the windows into stretches. A gap stays if it is a pixel wide and is not the radar's regular pause. */
export function timeline(windows: readonly WindowTime[], width: number, limits?: Span): Timeline {
  const spans = windows.map(({ timeS, durationS }): Span => [timeS, timeS + durationS]).sort((a, b) => a[0] - b[0]);
  const span = limits ?? extent(spans.flat());
  if (!span || span[0] === span[1]) throw new InputError("the run has no windows");
  const pixelS = (span[1] - span[0]) / width;
  const steps = spans.slice(1).map(([start], i) => start - spans[i][0]).sort((a, b) => a - b);
  const median = steps[steps.length >> 1] ?? 0;
  const pitchS = median < FINE_PITCH * pixelS ? median : 0;

  const joined: [number, number][] = [];
  spans.forEach(([start, end], i) => {
    const last = joined.at(-1);
    if (last && (start - last[1] < pixelS || start - spans[i - 1][0] < 1.5 * pitchS)) last[1] = Math.max(last[1], end);
    else joined.push([start, end]);
  });
  return { span, pitchS, observed: joined.map((stretch) => widened(stretch, pixelS, span)) };
}
