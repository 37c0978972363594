// The steps from spectra to echoes, over a whole run.

import type { Spectra } from "../dsp/frames.ts";
import { InputError } from "../radar/checks.ts";
import type { Echo } from "../radar/echo.ts";
import { release } from "./memory.ts";
import type { Plan } from "./plan.ts";
import type { Pool } from "./pool.ts";
import { type AnyStep, type Frame, stageOf } from "./steps/step.ts";
import { messageWithPlace } from "./user_errors.ts";

/** One window, searched. `strengths` are the SNRs in dB of what it may hold. */
export interface Searched {
  readonly spectra: Spectra;
  /** What the finding step was given. */
  readonly frame: Frame;
  readonly strengths: readonly number[];
}

/** Windows go to a worker in batches of about this many values, and this many batches a worker may be under way. */
const BATCH_VALUES = 2 ** 16, BATCHES_PER_WORKER = 2;

const REQUIRED = ["timeS", "durationS", "rangeKm", "dopplerHz", "velocityMS", "snrDb"] as const;

/** The year 5138. Milliseconds in place of seconds lie beyond it. */
const LAST_TIME_S = 1e11;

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

/** Takes windows in order, searches them on the pool where that pays, and gives the run's echoes at the end. */
export class Finder {
  readonly #found: unknown[] = [];
  readonly #underWay: Promise<[Omit<Searched, "strengths">[], unknown[]]>[] = [];
  #batch: Omit<Searched, "strengths">[] = [];
  /** The index of the first step on echoes. With a user's own finding step, it is known once that has run. */
  #echoSteps: number;

  constructor(readonly plan: Plan, readonly pool: Pool | undefined, readonly each: (window: Searched) => void) {
    this.#echoSteps = plan.finder ? plan.finder.at + 1 : plan.steps.length;
    if (plan.finder?.detector.heavy) pool?.fill();
  }

  /** Runs the steps on one window up to the finding step, or through it if that is the user's own. */
  prepare(spectra: Spectra): { frame: Frame; echoes?: Echo[] } {
    const { steps, finder } = this.plan;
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
      else return this.#echoSteps = i + 1, { frame, echoes: output };
    }
    if (!finder) throw new InputError("The workflow's steps end before any of them finds echoes");
    const { takes } = steps[finder.at].step!;
    if (!takes.includes(frame.stage)) steps[finder.at](frame as never); // Throws the step's own message.
    return { frame };
  }

  async push(spectra: Spectra): Promise<void> {
    const { frame, echoes } = this.prepare(spectra);
    const detector = this.plan.finder?.detector;
    if (!this.pool || !detector?.heavy) return this.#accept({ spectra, frame }, echoes ?? detector!.find(frame));
    const size = spectra.values.length * spectra.values[0].length;
    if (this.#batch.push({ spectra, frame }) * size >= BATCH_VALUES) this.#send();
    while (this.#underWay.length > BATCHES_PER_WORKER * this.pool.size) await this.#collect();
  }

  #send(): void {
    const windows = this.#batch.splice(0);
    // A message that made the copies itself would leave garbage on this thread.
    const frames = windows.map(({ frame }) => ({ ...frame, values: frame.values.map((values) => values.slice()) }));
    const buffers = frames.flatMap(({ values }) => values.map(({ buffer }) => buffer));
    const task = this.pool!.start("find", { recipe: this.plan.finder!.recipe, frames }, 2, buffers);
    const result = task.next().then(({ value }): [typeof windows, unknown[]] => [windows, value as unknown[]]);
    result.catch(() => {}); // It is thrown when it is collected.
    this.#underWay.push(result);
  }

  async #collect(): Promise<void> {
    const [windows, found] = await this.#underWay.shift()!;
    windows.forEach((window, i) => this.#accept(window, found[i]));
  }

  #accept(window: Omit<Searched, "strengths">, found: unknown): void {
    this.#found.push(found);
    const strengths = this.plan.finder?.detector.strengths(found) ?? (found as Echo[]).map((echo) => echo.snrDb);
    this.each({ ...window, strengths });
  }

  /** Waits until every window so far has been searched. */
  async drain(): Promise<void> {
    if (this.#batch.length) this.#send();
    while (this.#underWay.length) await this.#collect();
  }

  async finish(warn: (message: string) => void): Promise<Echo[]> {
    await this.drain();
    const echoes = this.plan.finder?.detector.decide(this.#found, warn) ?? (this.#found as Echo[][]).flat();
    return this.plan.steps.slice(this.#echoSteps).reduce((rows, step) => apply(step, rows) as Echo[], echoes);
  }
}
