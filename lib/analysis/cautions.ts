// Settings that run, but probably not as their author meant.

import type { SnrOptions } from "../dsp/convolution/chain.ts";
import type { SearchOptions } from "../dsp/search.ts";
import { counted } from "../format/files.ts";
import { type Layout, unusedLayout } from "../format/layout.ts";
import { maxRangeKm, steepestHzPerKm } from "../radar/beat.ts";
import type { Echo } from "../radar/echo.ts";
import type { Radar } from "../radar/radar.ts";
import { isoTime } from "../radar/time.ts";
import { sameWaveform, waveformKind } from "../radar/waveform.ts";
import { type Input, startS } from "../input/campaign/inputs.ts";
import { type Overrides, type Plan, resolvedSteps } from "../workflow/plan.ts";
import type { Workflow } from "../workflow/workflow.ts";

/** More than a synthesiser's rounding. */
const WAVEFORM_TOLERANCE = 0.01;

/** Where a run's settings and one of its recordings disagree. */
export function cautions(
  input: Input,
  plan: Plan,
  workflow: Workflow | undefined,
  overrides: Overrides & { layout?: Layout },
): string[] {
  const { radar, file, name } = input;
  const found: string[] = [];
  if (
    workflow && file && !file.setup?.waveform && !sameWaveform(workflow.waveform, radar.waveform, WAVEFORM_TOLERANCE)
  ) {
    found.push(`${name} states a ${waveformKind(radar.waveform)} waveform that is not the workflow's: used the file's`);
  }
  if (input.states) found.push(...unusedLayout(overrides.layout, input.states).map((text) => `${name} ${text}`));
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

/** A longer pause between two files parts two runs, and is no fault. */
const SEPARATE_S = 60;

/**
 * A warning if a file does not join the latest sweep before it. `lost` is the number of sweeps between them, or
 * nothing at a break.
 */
export function seamCaution(input: Input, latest: { timeS: number; name: string }, lost?: number): string[] {
  const { name } = input, pauseS = startS(input) - latest.timeS;
  if (pauseS <= 0) {
    return [
      `${name} begins at ${isoTime(startS(input))}, before ${latest.name} ends: any shared time is counted twice`,
    ];
  }
  if (!input.joins || pauseS > SEPARATE_S + input.periodS || lost === 0) return [];
  return [
    lost === undefined
      ? `${name} does not follow ${latest.name} in time or in its radar: windows begin again`
      : `${name} is missing ${counted(lost, "sweep")} after ${latest.name}: their window averages fewer`,
  ];
}

/** A warning if the windows' echoes mostly lie on the wrong side of 0 Hz. See orientation.ts for `sides`. */
export function orientationCaution(sides: readonly number[]): string[] {
  const [wrong, right] = [-1, 1].map((side) => sides.filter((s) => s === side).length);
  if (wrong <= 3 * right || wrong < Math.min(3, sides.length)) return [];
  return [
    `In ${wrong} of ${sides.length} windows the echoes lie on the wrong side of 0 Hz: I and Q look swapped. ` +
    "Add --swap-iq, or leave it out if it was given. An inverted sync channel (--invert-sync) looks the same",
  ];
}

/** The rate at which a track's range grows, over the speed that its Doppler shift gives: -1 for a solid target. */
function motionRatio(rows: readonly Echo[]): number {
  const mean = (value: (echo: Echo) => number) => rows.reduce((sum, echo) => sum + value(echo), 0) / rows.length;
  const middleS = mean((echo) => echo.timeS), middleKm = mean((echo) => echo.rangeKm);
  const rateKmS = mean((e) => (e.timeS - middleS) * (e.rangeKm - middleKm)) / mean((e) => (e.timeS - middleS) ** 2);
  return 1e3 * rateKmS / mean((echo) => echo.velocityMS);
}

/**
 * A warning if tracks move as fast as their Doppler shifts say, but the other way. A real signal has no wrong side
 * of 0 Hz, so this is the only sign that its up and down sweeps were exchanged.
 */
export function motionCaution(radar: Radar, echoes: readonly Echo[]): string[] {
  if (radar.signal !== "real") return [];
  const tracks = [...Map.groupBy(echoes.filter((echo) => echo.track), (echo) => echo.track).values()];
  const judged = tracks.filter((rows) => rows.length >= 4).map((rows) => ({ rows, ratio: motionRatio(rows) }));
  const [wrong, right] = [1, -1].map((sign) =>
    judged.reduce((sum, { rows, ratio }) => sign * ratio > 0.5 && sign * ratio < 2 ? sum + rows.length : sum, 0)
  );
  if (wrong < 6 || wrong <= 3 * right) return [];
  return [
    "The echoes' ranges change against their velocities: the sync looks inverted, which reverses every Doppler " +
    "shift. Add --invert-sync, or leave it out if it was given",
  ];
}
