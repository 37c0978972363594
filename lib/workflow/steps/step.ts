// What a step is, and which orders of steps make sense.

import type { Note } from "../../dsp/evidence/notes.ts";
import type { Amplitudes, Measure, SnrSpectra, Spectra, SweepWindow } from "../../dsp/frames.ts";
import type { Search } from "../../dsp/search.ts";
import { InputError } from "../../radar/checks.ts";
import type { Echo } from "../../radar/echo.ts";
import type { Radar } from "../../radar/radar.ts";

/** One window, after the sweeps are averaged and before echoes are found in it. */
export type Frame = Spectra | Amplitudes | SnrSpectra;

/** What flows between two steps. */
export type Stage = (SweepWindow | Frame)["stage"] | "echoes";

/** A way of finding echoes. */
export type Method = "fit" | "convolution" | "two-fft";

/**
 * A built-in step's name and options: enough to make it again, on any thread.
 * @internal
 */
export interface StepRecipe {
  readonly name: string;
  readonly options: object;
}

/**
 * What the runner knows about a built-in step. Its fields are not part of the public interface.
 * @internal
 */
export interface StepInfo extends StepRecipe {
  readonly takes: readonly Stage[];
  readonly gives: Stage;
  /** The options with their defaults for one radar. It throws if the step cannot work with that radar. */
  resolved?(radar: Radar): object;
  readonly detector?: Detector;
}

/** The step that turns frames into echoes, split so that windows can be searched apart and then judged together. */
export interface Detector<In extends Frame = Frame, Found = unknown> {
  readonly method: Method;
  /** What the spectra must be, and what is done to the sweeps before the workflow's own steps. */
  needs(
    radar: Radar,
  ): { readonly measure: Measure; readonly balance: boolean; readonly sweepSteps: readonly StepRecipe[] };
  /** Whether `find` is slow enough to be worth a worker. */
  readonly heavy: boolean;
  search(radar: Radar): Search;
  find(frame: In): Found;
  /** The SNR in dB of each echo that a window may hold. */
  strengths(found: Found): number[];
  decide(found: readonly Found[], warn: (message: string) => void, note?: Note): Echo[];
  /** If its rows are made at the end from lines: where those lie in each segment, in signed bins. */
  linesOf?(found: Found): number[][] | undefined;
  /** Present if trails are to have rows among its own: whether one is strong enough. */
  keeps?(echo: Echo): boolean;
}

/** A built-in step: a function that also works alone. */
export type Step<In, Out> = ((input: In) => Out) & { readonly step: StepInfo };

/**
 * A built-in step, or a function of the user's.
 * @internal
 */
export type AnyStep = ((input: never) => unknown) & { readonly step?: StepInfo };

/**
 * A step as it is written in a list. A function whose parameter has no type is taken to be a step on echoes.
 * @internal
 */
export type WrittenStep = ((echoes: Echo[]) => unknown) | CallableFunction;

/** Shows in the compiler's message. */
export type WrongOrder<Why extends string> = { readonly wrongOrder: Why };

/**
 * `unknown` if each step takes what the one before gives, and the last gives echoes. The sweeps are averaged for the first step that needs spectra.
 * @internal
 */
export type InOrder<Steps, Given = SweepWindow> = Steps extends readonly [infer First, ...infer Rest]
  ? First extends (input: infer In) => infer Out
    ? [Given, First] extends [SweepWindow, { step: StepInfo } & ((input: SweepWindow) => unknown)] ? InOrder<Rest, Out>
    : [Given extends SweepWindow ? Spectra : Given] extends [In] ? InOrder<Rest, Out>
    : WrongOrder<"a step cannot take what the step before it gives">
  : WrongOrder<"a step must be a function">
  : Steps extends readonly [] ? [Given] extends [Echo[]] ? unknown : WrongOrder<"the last step must give echoes">
  : unknown;

const STAGE_NAMES: Record<Stage, string> = {
  sweeps: "sweeps",
  spectra: "unaltered spectra",
  amplitudes: "smoothed or subtracted amplitudes",
  snr: "spectral SNR",
  echoes: "echoes",
};

/** The stage of a value, if it is one that steps pass on. */
export function stageOf(value: unknown): Stage | undefined {
  if (Array.isArray(value)) return "echoes";
  const stage = (value as Frame | undefined)?.stage;
  return stage && stage in STAGE_NAMES ? stage : undefined;
}

function wrongInput(info: StepInfo, given: Stage | undefined, place = ""): InputError {
  const takes = info.takes.map((stage) => STAGE_NAMES[stage]).join(" or ");
  return new InputError(
    `${place}${info.name}() takes ${takes}, but is given ${given ? STAGE_NAMES[given] : "something else"}`,
  );
}

/** Makes a function into a built-in step that checks what it is given. */
export function makeStep<In, Out>(info: StepInfo, run: (input: In) => Out): Step<In, Out> {
  const checked = (input: In): Out => {
    const stage = stageOf(input);
    if (!stage || !info.takes.includes(stage)) throw wrongInput(info, stage);
    return run(input);
  };
  return Object.assign(checked, { step: info });
}

/** Makes a detector into a step. Alone, it judges one window without the others. */
export function detectorStep<In extends Frame, Found>(
  info: Omit<StepInfo, "gives" | "detector">,
  detector: Detector<In, Found>,
): Step<In, Echo[]> {
  const whole = { ...info, gives: "echoes", detector: detector as Detector } as const;
  return makeStep(whole, (frame: In) => detector.decide([detector.find(frame)], console.warn));
}

/** The same check as {@link InOrder}, for scripts that are run without the type checker. */
export function checkSteps(steps: unknown): readonly AnyStep[] {
  if (!Array.isArray(steps)) throw new InputError("steps must be a list, such as [fitEchoes(), classify(), track()]");
  // What a user's function gives is known only when it runs.
  let given: Stage | undefined = "sweeps";
  let reached: Stage = "sweeps";
  steps.forEach((step: AnyStep, i) => {
    if (typeof step !== "function") throw new InputError(`steps[${i}] is not a function`);
    const info = step.step;
    if (!info) {
      if (reached === "sweeps") reached = "spectra";
      given = reached === "echoes" ? reached : undefined;
      return;
    }
    if (given === "sweeps" && !info.takes.includes(given)) given = "spectra";
    if (given ? !info.takes.includes(given) : info.takes.includes("sweeps")) {
      throw wrongInput(info, given ?? reached, `steps[${i}]: `);
    }
    given = reached = info.gives;
  });
  if (given !== undefined && given as Stage !== "echoes") {
    throw new InputError("steps must go on until echoes are found: end with fitEchoes(), convolve() or twoFft()");
  }
  return steps;
}
