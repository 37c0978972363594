// From what the user named to the inputs that can be analysed.

import type { FileSetup } from "../format/layout.ts";
import { counted, InputError } from "../radar/checks.ts";
import type { Recording } from "../radar/radar.ts";
import { simulate, unheardEchoes } from "../sim/simulate.ts";
import type { InputReport } from "../results/analysis.ts";
import { expand, type Input, probeFile, probeRecording } from "../input/campaign/inputs.ts";
import { type Plan, resolvedSteps } from "../workflow/plan.ts";
import { type Workflow, workflowRadar, workflowScene } from "../workflow/workflow.ts";

/** What can be analysed: files and folders, or sweeps from anywhere. */
export type Source = string | readonly string[] | Recording;

/** What a workflow analyses when nothing else is named. */
export function ownSource(workflow: Workflow | undefined, warn: (message: string) => void): Source {
  const scene = workflow && workflowScene(workflow);
  if (scene) {
    const radar = workflowRadar(workflow);
    unheardEchoes(radar, scene).forEach((message) => warn(message));
    return simulate(radar, scene);
  }
  if (workflow?.source && (workflow.source as string[]).length) return workflow.source as string[];
  throw new InputError("There is nothing to analyse: name a recording, or give the workflow a source");
}

/** Runs `act`. If that fails for the input's own reasons, the input is reported and left out. */
async function attempt<T>(path: string, failed: InputReport[], act: () => T | Promise<T>): Promise<T[]> {
  try {
    return [await act()];
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    failed.push({ path, sweeps: 0, windows: 0, fromCache: false, error: error.message });
    return [];
  }
}

/** Looks at the start of each recording, once. Those that cannot be read are added to `failed`. */
export async function probeAll(
  source: Source,
  setup: FileSetup,
  failed: InputReport[],
  warn: (message: string) => void,
): Promise<Input[]> {
  if (typeof source === "object" && "radar" in source) return [await probeRecording(source)];
  if ([source].flat().some((path) => typeof path !== "string")) {
    throw new InputError("The source must be a path, a list of paths or a recording. Await openRecording()");
  }
  const inputs: Input[] = [];
  const seen = new Set<string>();
  for (const given of [source].flat()) {
    for (const path of (await attempt(given, failed, () => expand(given, warn))).flat()) {
      for (const input of await attempt(path, failed, () => probeFile(path, setup))) {
        const real = Deno.realPathSync(path);
        if (!seen.has(real)) inputs.push(input);
        seen.add(real);
      }
    }
  }
  return inputs;
}

/** The error of a run whose every input failed. */
export function nothingRead(failed: readonly InputReport[]): InputError {
  const others = failed.length > 1 ? ` (nor any of ${counted(failed.length - 1, "other input")})` : "";
  return new InputError(failed[0].error + others);
}

/** The inputs that the plan's steps can work with. */
export async function suited(inputs: readonly Input[], plan: Plan, failed: InputReport[]): Promise<Input[]> {
  const kept = await Promise.all(inputs.map((input) =>
    attempt(input.name, failed, () => {
      try {
        return resolvedSteps(plan, input.radar), input;
      } catch (error) {
        throw error instanceof InputError ? new InputError(`Cannot analyse ${input.name}: ${error.message}`) : error;
      }
    })
  ));
  return kept.flat();
}
