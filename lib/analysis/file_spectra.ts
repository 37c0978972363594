// One recording's spectra, computed without the recordings before it.

import type { Spectra } from "../dsp/frames.ts";
import { Windower, type WindowerState } from "../dsp/spectra/windows.ts";
import { hasCarrier, withoutCarrier } from "../input/carrier.ts";
import { type Helpers, openFile, recordingOf } from "../input/open.ts";
import type { FileSetup } from "../format/layout.ts";
import { InputError } from "../radar/checks.ts";
import type { Lock } from "../radar/lock.ts";
import { type Radar, type Recording, sameRadar, type Sweep } from "../radar/radar.ts";
import { sweepReleaser } from "../dsp/numerics/memory.ts";
import { spectraOf } from "../workflow/apply.ts";
import type { Integration } from "../workflow/plan.ts";
import { fromRecipe } from "../workflow/steps/recipes.ts";
import type { AnyStep } from "../workflow/steps/step.ts";

/** All that decides a file's spectra, apart from its content. It is plain data, and it keys the cache. */
export interface Recipe {
  readonly integration: Integration;
  readonly radar: Radar;
  readonly periodS: number;
  /** The place of the first sweep in its window: above zero when the file finishes the last one's window. */
  readonly firstPlace: number;
  readonly setup?: FileSetup;
}

/** A file to integrate. */
export interface FileJob extends Recipe {
  readonly path: string;
  readonly bytes: number;
}

/**
 * A recording gives one "head", any number of "spectra" and one "end". The windows at both ends may belong with
 * another file's sweeps, so they are passed on as sweeps. Warnings lack the path that they begin with.
 */
export type Part =
  | { readonly kind: "head"; readonly sweeps: Sweep[] }
  | { readonly kind: "spectra"; readonly spectra: Spectra[]; readonly sweeps: number }
  | {
    readonly kind: "end";
    readonly tail?: WindowerState;
    readonly sweeps: number;
    readonly warnings: string[];
    readonly lock?: Lock;
  };

/** About how many values go into one part. */
const PART_VALUES = 2 ** 17;

/** A cached warning may be shown for the same content under another name. */
function withoutName(message: string, name: string): string {
  return message.startsWith(name) ? message.slice(name.length) : `: ${message}`;
}

/**
 * The parts of a recording. `sweeps` in a "spectra" part counts those that its windows used. With `owned`, nothing
 * else has the recording's sweeps, and they are freed once they have been used.
 */
export async function* recordingParts(
  recording: Recording,
  recipe: Recipe,
  steps: readonly AnyStep[],
  name: string,
  owned = false,
): AsyncGenerator<Part> {
  const { integration, periodS, firstPlace } = recipe;
  const windower = new Windower(recording.radar, { integrationS: integration.integrationS, periodS }, firstPlace);
  // The windower holds a window and the cycle before it.
  const retire = owned && !hasCarrier(recording.radar)
    ? sweepReleaser(windower.places + 2 * recording.radar.waveform.segments.length)
    : undefined;
  const warnings: string[] = [];
  let head: Sweep[] | undefined = [];
  let spectra: Spectra[] = [];
  let sweeps = 0, used = 0;
  for await (
    const sweep of withoutCarrier(recording, name).sweeps((message) => warnings.push(withoutName(message, name)))
  ) {
    sweeps++;
    const { ended } = windower, windows = windower.push(sweep);
    if (head) {
      head.push(sweep);
      // It ends with a window, and holds the whole cycle that the next window looks back on.
      if (windower.ended === ended || head.length <= recording.radar.waveform.segments.length) continue;
      yield { kind: "head", sweeps: head };
      head = undefined;
      continue;
    }
    for (const window of windows) {
      const made = spectraOf(window, steps, integration);
      if (!made) continue;
      used += window.sweeps.length;
      if (spectra.push(made) * made.values.length * made.values[0].length < PART_VALUES) continue;
      yield { kind: "spectra", spectra, sweeps: used };
      [spectra, used] = [[], 0];
    }
    retire?.(sweep);
  }
  if (head) yield { kind: "head", sweeps: head };
  if (spectra.length) yield { kind: "spectra", spectra, sweeps: used };
  yield { kind: "end", tail: head ? undefined : windower.state, sweeps, warnings, lock: recording.lock?.() };
}

/** The parts of a file. Without `steps`, they are made from the job's recipes. */
export async function* fileParts(
  job: FileJob,
  steps: readonly AnyStep[] = job.integration.sweepSteps.map((recipe) => fromRecipe(recipe)),
  helpers?: Helpers,
): AsyncGenerator<Part> {
  const file = await openFile(job.path, job.bytes, job.setup);
  const recording = recordingOf(file, job.setup ?? {}, helpers);
  if (!sameRadar(recording.radar, job.radar)) throw new InputError(`${job.path} was replaced during the run`);
  yield* recordingParts(recording, job, steps, job.path, file.rdat !== undefined);
}
