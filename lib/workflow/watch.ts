import type { SweepWindow } from "../dsp/frames.ts";
import type { Radar } from "../radar/radar.ts";
import { spectraOf } from "./file_spectra.ts";
import { Finder } from "./finder.ts";
import { makePlan } from "./plan.ts";
import type { Workflow } from "./workflow.ts";

/** A test of whether the workflow's method finds an echo in one window, judged without the others. */
export function echoWatcher(workflow: Workflow, radar: Radar): (window: SweepWindow) => boolean {
  const plan = makePlan(workflow, {}, radar, () => {});
  const finder = new Finder(plan, undefined, () => {});
  return (window) => {
    const spectra = spectraOf(window, plan.sweepSteps, plan.upstream);
    if (!spectra) return false;
    const { frame, echoes } = finder.prepare(spectra);
    const detector = plan.finder?.detector;
    return (echoes ?? detector!.decide([detector!.find(frame)], () => {})).length > 0;
  };
}
