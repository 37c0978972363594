// Settings that run, but probably not as their author meant.

import type { SnrOptions } from "../dsp/convolution/chain.ts";
import type { SearchOptions } from "../dsp/search.ts";
import { maxRangeKm, steepestHzPerKm } from "../radar/beat.ts";
import { sameWaveform, waveformKind } from "../radar/waveform.ts";
import type { Input } from "./inputs.ts";
import { type Overrides, type Plan, resolvedSteps } from "./plan.ts";
import type { Workflow } from "./workflow.ts";

/** More than a synthesiser's rounding. */
const WAVEFORM_TOLERANCE = 0.01;

/** Where a run's settings and one of its recordings disagree. */
export function cautions(input: Input, plan: Plan, workflow: Workflow | undefined, overrides: Overrides): string[] {
  const { radar, file, name } = input;
  const found: string[] = [];
  if (workflow && file && !file.setup && !sameWaveform(workflow.waveform, radar.waveform, WAVEFORM_TOLERANCE)) {
    found.push(`${name} states a ${waveformKind(radar.waveform)} waveform that is not the workflow's: used the file's`);
  }
  const asked = overrides.rangeKm ?? (plan.finder?.recipe.options as SearchOptions | undefined)?.rangeKm;
  const km = (value: number) => `${Number(value.toPrecision(3))} km`;
  if (asked && asked[1] > 1.02 * maxRangeKm(radar)) {
    found.push(`Ranges beyond ${km(maxRangeKm(radar))} lie above Nyquist, and are not searched`);
  }
  const snr = resolvedSteps(plan, radar).find((step) => step.name === "spectralSnr")?.options as SnrOptions | undefined;
  const nearestKm = (snr?.practicalHz?.[0] ?? 0) / steepestHzPerKm(radar.waveform);
  if (asked && asked[0] < 0.95 * nearestKm) {
    found.push(
      `Ranges under ${km(nearestKm)} lie below the practical band: set practicalHz and the noise in spectralSnr()`,
    );
  }
  return found;
}

/** A warning if the windows' echoes mostly lie on the wrong side of 0 Hz. See orientation.ts for `sides`. */
export function orientationCaution(sides: readonly number[]): string[] {
  const [wrong, right] = [-1, 1].map((side) => sides.filter((s) => s === side).length);
  return wrong > 3 * right && wrong >= Math.min(3, sides.length)
    ? [
      `In ${wrong} of ${sides.length} windows the echoes lie on the wrong side of 0 Hz: I and Q look swapped (--swap-iq)`,
    ]
    : [];
}
