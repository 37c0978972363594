import type { SweepWindow } from "../dsp/frames.ts";
import type { Radar } from "../radar/radar.ts";
import { prepare, spectraOf } from "../workflow/apply.ts";
import { makePlan } from "../workflow/plan.ts";
import type { Workflow } from "../workflow/workflow.ts";

/** A test of whether the workflow's method finds an echo in one window, judged without the others. */
export function echoWatcher(workflow: Workflow, radar: Radar): (window: SweepWindow) => boolean {
  const plan = makePlan(workflow, {}, radar, () => {});
  return (window) => {
    const spectra = spectraOf(window, plan.sweepSteps, plan.integration);
    if (!spectra) return false;
    const { frame, own } = prepare(plan, spectra), detector = plan.finder?.detector;
    return (own?.echoes ?? detector!.decide([detector!.find(frame)], () => {})).length > 0;
  };
}
