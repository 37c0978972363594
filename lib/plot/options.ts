// The options that every plot takes, and the part of a run that they select.

import type { RunView } from "../dsp/views.ts";
import { measuredVelocityMS } from "../radar/beat.ts";
import { checkOptions, checkSpan, InputError, type Span } from "../radar/checks.ts";
import { isoTime, parseUtc, type Time } from "../radar/time.ts";
import { colorStops } from "./parts/colors.ts";

/** What a plot shows, and how. A limit that a plot has no use for, such as a range for plain CW, is ignored. */
export interface PlotOptions {
  /** The start of the time that is shown. */
  from?: Time;
  /** Its end. */
  to?: Time;
  /** The ranges that are shown. */
  rangeKm?: Span;
  /** The velocities that are shown, toward the radar. */
  velocityMS?: Span;
  /** The same limits as Doppler shifts. Give one of the two. */
  dopplerHz?: Span;
  /** The ends of the colour scale, in the units of its legend. */
  colorLimits?: Span;
  /** "viridis", "magma", "greys", or two or more colours such as "#0072b2" from the low end to the high. */
  colors?: string | readonly string[];
  /** Replaces the title. An empty one also removes the key under it, for a figure with a caption. */
  title?: string;
  /** The width of the whole figure: points in a PDF, pixels in an SVG, and half of the pixels in a PNG. */
  width?: number;
  /** Its height. Given only the width, it follows. */
  height?: number;
  /** The size of all text, in the same unit. Default 10 to 14. */
  fontSize?: number;
}

/** Options that have been checked, as a plot's maker wants them. */
export interface Look extends PlotOptions {
  readonly timeS?: Span;
  /** How many times their usual size the panels will be. */
  readonly stretch?: readonly [across: number, down: number];
}

const SIZE = { unit: "points", min: 100, max: 5000 };

/** The options that are given, as plain JSON. `own` names the further ones that the caller will check. */
export function checkPlotOptions<T extends PlotOptions>(owner: string, options: T, own: readonly string[] = []): T {
  const spans = { rangeKm: "km", velocityMS: "m/s", dopplerHz: "Hz", colorLimits: "" } as const;
  const limits = { width: SIZE, height: { ...SIZE, min: 60 }, fontSize: { unit: "points", min: 3, max: 72 } };
  checkOptions(owner, options, limits, [...own, "from", "to", ...Object.keys(spans), "colors", "title"]);
  const given: T = Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined)) as T;
  for (const key of Object.keys(spans) as (keyof typeof spans)[]) {
    if (key in given) checkSpan(`${owner}.${key}`, given[key], { unit: spans[key] });
  }
  for (const key of ["from", "to"] as const) if (key in given) given[key] = parseUtc(`${owner}.${key}`, given[key]!);
  if (given.from! >= given.to!) throw new InputError(`${owner}.from must be before ${owner}.to`);
  if (given.velocityMS && given.dopplerHz) throw new InputError(`${owner} takes velocityMS or dopplerHz, not both`);
  if ("title" in given && typeof given.title !== "string") throw new InputError(`${owner}.title must be text`);
  if ("colors" in given) colorStops(given.colors!, `${owner}.colors`);
  return given;
}

/** Returns `run`, unless it is something else. */
export function checkRun<T extends RunView>(owner: string, run: T): T {
  if (Array.isArray(run?.windows) && Array.isArray(run.echoes) && run.radar?.waveform) return run;
  throw new InputError(`${owner} needs a run: await analyse() or openResults()`);
}

/** Checked options, with the velocities and the Doppler shifts both stated, and the times as a span. */
export function lookOf(options: PlotOptions, { radar, windows }: Pick<RunView, "radar" | "windows">): Look {
  const perHz = measuredVelocityMS(radar, 1),
    times = (span: Span | undefined, factor: number) => span && [span[0] * factor, span[1] * factor] as const;
  const speeds = {
    velocityMS: options.velocityMS ?? times(options.dopplerHz, perHz),
    dopplerHz: options.dopplerHz ?? times(options.velocityMS, 1 / perHz),
  };
  if (!windows.length || (options.from ?? options.to) === undefined) return { ...options, ...speeds };
  const startS = windows.reduce((least, { timeS }) => Math.min(least, timeS), Infinity);
  const endS = windows.reduce((most, { timeS, durationS }) => Math.max(most, timeS + durationS), -Infinity);
  const timeS = [options.from ?? startS, options.to ?? endS] as Span;
  if (windows.some((window) => overlaps(window, timeS))) return { ...options, ...speeds, timeS };
  throw new InputError(`no window lies in the time asked for: the run is from ${isoTime(startS)} to ${isoTime(endS)}`);
}

function overlaps({ timeS, durationS }: { timeS: number; durationS: number }, [fromS, toS]: Span): boolean {
  return timeS < toS && timeS + durationS > fromS;
}

/** Whether a row, a trail or a window lies within the limits. What it did not measure is no reason to leave it out. */
export function isShown(
  look: Look,
  item: { timeS: number; durationS: number; rangeKm?: number; dopplerHz?: number },
): boolean {
  const outside = (span: Span | undefined, value = NaN) => span && (value < span[0] || value > span[1]);
  return (!look.timeS || overlaps(item, look.timeS)) && !outside(look.rangeKm, item.rangeKm) &&
    !outside(look.dopplerHz, item.dopplerHz);
}

/** The part of a run within the limits. Its details are then all the windows in them, and the highlight is the strongest. */
export function narrowed(run: RunView, look: Look): RunView {
  if (!look.timeS && !look.rangeKm && !look.dopplerHz) return run;
  const shown = <T extends Parameters<typeof isShown>[1]>(items: readonly T[]) =>
    items.filter((item) => isShown(look, item));
  const windows = shown(run.windows), echoes = shown(run.echoes), { viewAt } = run, kept = shown(run.details);
  // With two FFTs only the kept windows have maps.
  const every = viewAt && (!kept.length || run.radar.waveform.segments.length > 1);
  const details = every ? windows.map((window) => ({ ...window, view: () => viewAt(window.timeS) })) : kept;
  const rows = Map.groupBy(echoes, ({ timeS }) => timeS);
  const interest = details.map(({ timeS }) =>
    (rows.get(timeS) ?? []).reduce((sum, e) => sum + 10 ** (e.snrDb / 10), 0)
  );
  return {
    ...run,
    ...{ windows, echoes, details, meteors: run.meteors && shown(run.meteors) },
    highlight: interest.reduce((best, value, i) => value > interest[best] ? i : best, 0),
    rangeKm: run.rangeKm && (look.rangeKm ?? run.rangeKm),
    dopplerHz: look.dopplerHz ?? run.dopplerHz,
  };
}
