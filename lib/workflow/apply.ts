// Running a plan's steps: on each window up to its echoes, and then on the echoes of all the windows together.

import { withBearing } from "../dsp/angles/bearing.ts";
import { keptBins } from "../dsp/angles/cross.ts";
import { flashesOf, type Note, type WindowNotes } from "../dsp/evidence/notes.ts";
import type { WindowArrays } from "../dsp/evidence/window_view.ts";
import type { SnrSpectra, Spectra, SweepWindow } from "../dsp/frames.ts";
import { withTrailRows } from "../dsp/meteors/rows.ts";
import { type SightedWindow, trailsOf } from "../dsp/meteors/trails.ts";
import { inSearch } from "../dsp/search.ts";
import { release } from "../dsp/numerics/memory.ts";
import { integrate } from "../dsp/spectra/integrate.ts";
import { InputError } from "../radar/checks.ts";
import type { Echo } from "../radar/echo.ts";
import { type Radar, sameRadar } from "../radar/radar.ts";
import { LAST_TIME_S } from "../radar/time.ts";
import type { Trail } from "../radar/trail.ts";
import { located } from "./places.ts";
import { type Integration, type Plan, searchOf } from "./plan.ts";
import { type AnyStep, type Frame, stageOf } from "./steps/step.ts";
import { messageWithPlace } from "./user_errors.ts";

/** One window, ready for the step that finds echoes. */
export interface Prepared {
  readonly spectra: Spectra;
  /** What that step is given. */
  readonly frame: Frame;
  /** Present if that step is the user's own, and so has been run. */
  readonly own?: OwnEchoes;
}

/** What is kept of a window for {@link decide}. */
export interface Found extends SightedWindow {
  readonly radar: Radar;
  /** What the finding step made of it. */
  readonly answer: unknown;
  /** How the convolution was told to pair its frequencies, if it was. */
  readonly rules?: WindowNotes;
  /** For a step that makes its rows only at the end: the cross-spectra of the lines that they are made from. */
  readonly cross?: Spectra["cross"];
}

/** One window, searched. */
export interface Searched extends Prepared {
  readonly found: Found;
  /** The SNRs in dB of what it may hold. */
  readonly strengths: readonly number[];
}

/** What a user's own step found in one window, and the index of the step after it. */
interface OwnEchoes {
  readonly echoes: Echo[];
  readonly next: number;
}

const REQUIRED = ["timeS", "durationS", "rangeKm", "dopplerHz", "velocityMS", "snrDb"] as const;

/** Runs a step. What a user's own function returns is checked, and a failure in it is reported under its name. */
function apply(step: AnyStep, input: Frame | Echo[]): Frame | Echo[] {
  if (step.step) return step(input as never) as Frame | Echo[];
  const name = step.name ? `The step ${step.name}` : "A step of the workflow's own";
  // NaN is allowed for what was not measured, such as range by CW, but not in place of what was.
  const known = new Set<string>(
    REQUIRED.filter((key) => Array.isArray(input) && !input.some((e) => Number.isNaN(e[key]))),
  );
  let output: Frame | Echo[];
  try {
    output = step(input as never) as Frame | Echo[];
  } catch (error) {
    throw new InputError(`${name} failed: ${messageWithPlace(error)}`, { cause: error });
  }
  if (typeof output === "function") throw new InputError(`${name} must be called in the list: write ${step.name}()`);
  if (!stageOf(output) || (Array.isArray(input) && !Array.isArray(output))) {
    throw new InputError(
      `${name} must return ${Array.isArray(input) ? "" : "its window, changed, or "}a list of echoes`,
    );
  }
  const isNumber = (value: unknown, key: string) =>
    typeof value === "number" && !(Number.isNaN(value) && known.has(key));
  const lacking = Array.isArray(output) && REQUIRED.find((key) => output.some((e: Echo) => !isNumber(e?.[key], key)));
  if (lacking) throw new InputError(`${name} returned an echo without a number for ${lacking}`);
  if (Array.isArray(output) && !output.every((echo) => Math.abs(echo.timeS) < LAST_TIME_S)) {
    throw new InputError(`${name} returned an echo whose timeS is no Unix time in seconds`);
  }
  return output;
}

/** Frees the arrays of a frame, except those that a step passed on as they were. */
function releaseOwn(frame: Frame, others: readonly Frame[]): void {
  for (const values of frame.values) if (!others.some((other) => other.values.includes(values))) release(values);
}

/** Runs the sweep steps on a window and takes its spectra. */
export function spectraOf(window: SweepWindow, steps: readonly AnyStep[], how: Integration): Spectra | undefined {
  return integrate(steps.reduce((w, step) => step(w as never) as SweepWindow, window), how.measure, how.balance);
}

/** Runs the steps on one window up to the finding step, or through it if that is the user's own. */
export function prepare({ steps, finder }: Plan, spectra: Spectra): Prepared {
  let frame: Frame = spectra;
  // Until a user's function has had one, the frames between two steps are ours alone.
  let unseen = true;
  for (const [i, step] of steps.slice(0, finder?.at).entries()) {
    // A user's function may change its input in place, and the spectra are also cached and plotted.
    const output = apply(step, step.step || frame !== spectra ? frame : structuredClone(frame));
    if (!Array.isArray(output)) {
      if (step.step && unseen && frame !== spectra) releaseOwn(frame, [spectra, output]);
      unseen &&= step.step !== undefined;
      frame = output;
    } else if (finder) throw new InputError(`${finder.recipe.name}() is given echoes by the step before it`);
    else return { spectra, frame, own: { echoes: output, next: i + 1 } };
  }
  if (!finder) throw new InputError("The workflow's steps end before any of them finds echoes");
  const { takes } = steps[finder.at].step!;
  if (!takes.includes(frame.stage)) steps[finder.at](frame as never); // Throws the step's own message.
  return { spectra, frame };
}

/** What the plots show of a window: the spectra that were searched, and their SNR if the steps made one. */
export function arraysOf({ spectra, frame }: Prepared): WindowArrays {
  return { spectra, snr: frame.stage === "snr" ? frame : undefined };
}

/** Searches one window, unless a worker has, and `answer` is what it found. */
export function search({ finder }: Plan, window: Prepared, answer?: unknown): Searched {
  const { timeS, durationS, radar, sightings } = window.spectra;
  answer ??= finder ? finder.detector.find(window.frame) : window.own;
  const { spectra } = window, aimed = (rows: Echo[]) => rows.map((row) => withBearing(row, spectra));
  if (spectra.cross && Array.isArray(answer)) answer = aimed(answer);
  if (spectra.cross && window.own) answer = { ...window.own, echoes: aimed(window.own.echoes) };
  const cross = spectra.cross &&
    finder?.detector.linesOf?.(answer)?.map((bins, s) =>
      keptBins(spectra.cross![s], (k) => bins.some((bin) => Math.abs(k - (radar.samplesPerSweep >> 1) - bin) < 1.5))
    );
  const strengths = finder?.detector.strengths(answer) ?? window.own!.echoes.map((echo) => echo.snrDb);
  const { regions, maxPercentDifference } = window.frame as SnrSpectra;
  const rules = regions || maxPercentDifference !== undefined ? { regions, maxPercentDifference } : undefined;
  return { ...window, found: { timeS, durationS, radar, sightings, answer, rules, cross }, strengths };
}

/** The windows in stretches that have one radar each. */
function byRadar(found: readonly Found[]): Found[][] {
  const stretches: Found[][] = [];
  for (const window of found) {
    const last = stretches.at(-1);
    if (last && sameRadar(last[0].radar, window.radar)) last.push(window);
    else stretches.push([window]);
  }
  return stretches;
}

/** The trails in the search, and the finding step's rows with theirs. */
function withTrails(plan: Plan, found: readonly Found[], echoes: Echo[]): { echoes: Echo[]; meteors: Trail[] } {
  const meteors: Trail[] = [], keeps = plan.finder?.detector.keeps;
  const rows = byRadar(found).flatMap((windows) => {
    const { radar } = windows[0], { rangeKm = [0, 0], dopplerHz } = searchOf(plan, radar);
    const all = trailsOf(radar, windows).map(({ trail, seen }) => {
      const wanted = inSearch(
        { rangeKm, dopplerHz },
        trail.rangeKm || 0,
        trail.dopplerHz ?? (dopplerHz[0] + dopplerHz[1]) / 2,
      );
      const numbered = { trail: wanted ? meteors.length + 1 : -1, ...trail };
      if (wanted) meteors.push(numbered);
      return { trail: numbered, seen };
    });
    return keeps ? withTrailRows(radar, windows, echoes, all).filter((echo) => echo.trail !== -1 && keeps(echo)) : [];
  });
  return { echoes: keeps ? rows : echoes, meteors };
}

/** The echoes of a run after the steps on echoes, its trails if they were sought, and the notes on its windows. */
export function decide(
  plan: Plan,
  found: readonly Found[],
  warn: (message: string) => void,
): { echoes: Echo[]; meteors?: Trail[]; notes: Map<number, WindowNotes> } {
  const { steps, finder } = plan, answers = found.map(({ answer }) => answer), own = answers as OwnEchoes[];
  const notes = new Map<number, WindowNotes>();
  const note: Note = (timeS, more) => void notes.set(timeS, { ...notes.get(timeS), ...more });
  for (const { timeS, sightings, rules } of found) {
    if (sightings?.length) note(timeS, { flashes: flashesOf(timeS, sightings) });
    if (rules) note(timeS, rules);
  }
  const first = finder ? finder.detector.decide(answers, warn, note) : own.flatMap(({ echoes }) => echoes);
  const sought = found.length
    ? found.some(({ sightings }) => sightings)
    : plan.integration.sweepSteps.some(({ name }) => name === "findMeteors");
  const { echoes, ...rest } = located(plan, found, sought ? withTrails(plan, found, first) : { echoes: first }, warn);
  const next = finder ? finder.at + 1 : own.at(-1)?.next ?? steps.length;
  return { echoes: steps.slice(next).reduce((rows, step) => apply(step, rows) as Echo[], echoes), ...rest, notes };
}
