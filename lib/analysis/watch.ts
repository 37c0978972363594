import type { SweepWindow } from "../dsp/frames.ts";
import type { Radar } from "../radar/radar.ts";
import { prepare, spectraOf } from "../workflow/apply.ts";
import { makePlan } from "../workflow/plan.ts";
import type { Workflow } from "../workflow/workflow.ts";

/** A test of whether the workflow's method finds an echo or a meteor in one window, judged without the others. */
export function echoWatcher(workflow: Workflow, radar: Radar): (window: SweepWindow) => boolean {
  const plan = makePlan(workflow, {}, radar, () => {});
  return (window) => {
    const spectra = spectraOf(window, plan.sweepSteps, plan.integration);
    if (!spectra) return false;
    // The end of a trail may be all that one window holds of it.
    if (spectra.sightings?.some(({ kind }) => kind === "ping")) return true;
    const { frame, own } = prepare(plan, spectra), detector = plan.finder?.detector;
    return (own?.echoes ?? detector!.decide([detector!.find(frame)], () => {})).length > 0;
  };
}
