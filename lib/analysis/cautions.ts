// Settings that run, but probably not as their author meant.

import type { SnrOptions } from "../dsp/convolution/chain.ts";
import { type SearchOptions, seesHardTargets } from "../dsp/search.ts";
import { type Layout, unusedLayout } from "../format/layout.ts";
import { maxRangeKm, rangeBinKm, steepestHzPerKm } from "../radar/beat.ts";
import { counted } from "../radar/checks.ts";
import type { Echo } from "../radar/echo.ts";
import type { Radar } from "../radar/radar.ts";
import { isoTime } from "../radar/time.ts";
import { bandHz, frequencyLabel, sameWaveform, waveformKind } from "../radar/waveform.ts";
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

/** A track's ranges against the approach that its velocities add up to: the slope is 1 for a solid target. */
function motionOf(rows: readonly Echo[]): { factor: number; error: number } {
  let sumKm = 0;
  const x = rows.map((row, i) =>
    sumKm -= i && (row.velocityMS + rows[i - 1].velocityMS) / 2e3 * (row.timeS - rows[i - 1].timeS)
  );
  const [dx, dy] = [x, rows.map((row) => row.rangeKm)].map((values) => {
    const mean = values.reduce((a, b) => a + b) / values.length;
    return values.map((value) => value - mean);
  });
  const sum = (term: (i: number) => number) => rows.reduce((total, _, i) => total + term(i), 0),
    xx = sum((i) => dx[i] ** 2);
  const factor = sum((i) => dx[i] * dy[i]) / xx;
  return { factor, error: Math.sqrt(sum((i) => (dy[i] - factor * dx[i]) ** 2) / (rows.length - 2) / xx) };
}

/** Ranges that change this much too fast or too slowly are worth a word. */
const WRONG_SCALE = 1.15;

/** A warning if the tracks of solid targets do not move as their Doppler shifts say. */
export function motionCaution(radar: Radar, echoes: readonly Echo[]): string[] {
  if (!seesHardTargets(radar) && radar.signal !== "real") return [];
  const tracks = [...Map.groupBy(echoes.filter((echo) => echo.track), (echo) => echo.track).values()];
  const travels = (rows: Echo[]) =>
    rows.some(({ rangeKm }) => Math.abs(rangeKm - rows[0].rangeKm) > 3 * rangeBinKm(radar));
  const factors = tracks.filter((rows) => rows.length >= 4 && travels(rows)).flatMap((rows) => {
    const { factor, error } = motionOf(rows);
    return error < 0.08 * Math.abs(factor) ? rows.map(() => factor) : [];
  }).sort((a, b) => a - b);
  if (factors.length < 6) return [];
  const [low, factor, high] = [0.25, 0.5, 0.75].map((share) => factors[Math.floor(share * factors.length)]);
  if (high < 0) {
    const [cause, flag] = radar.signal === "real"
      ? ["the sync looks inverted", "--invert-sync"]
      : ["I and Q look swapped", "--swap-iq"];
    return [
      `The echoes' ranges change against their velocities: ${cause}, which reverses every Doppler shift. ` +
      `Add ${flag}, or leave it out if it was given`,
    ];
  }
  if (!seesHardTargets(radar) || (low < WRONG_SCALE && high > 1 / WRONG_SCALE)) return [];
  const [bottomHz, topHz] = bandHz(radar.waveform), times = Number(factor.toPrecision(2));
  return [
    `Ranges change ${times} times as fast as the Doppler shifts say, so they are probably ${times} times the true ones: ` +
    `the bandwidth seems to be ${times} times the stated one, or ${
      frequencyLabel(Number((factor * (topHz - bottomHz)).toPrecision(2)))
    }. ` +
    "A wrong carrier frequency looks the same",
  ];
}
