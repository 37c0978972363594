import { reachesERegion, seesHardTargets, usualIntegrationS } from "../dsp/search.ts";
import { defaultPlots, type PlotRequest } from "../plot/requests.ts";
import { rangeBinKm, velocityMS } from "../radar/beat.ts";
import { COOPER_RAMP, COOPER_RECEIVER } from "../radar/cooper.ts";
import { binHz, type Radar } from "../radar/radar.ts";
import { cycleS, triangle, waveformKind } from "../radar/waveform.ts";
import { convolve, smooth, spectralSnr, subtractMirror } from "./steps/convolution.ts";
import { classify, track } from "./steps/echoes.ts";
import { fitEchoes } from "./steps/fit.ts";
import type { AnyStep, Method } from "./steps/step.ts";
import { subtractPreviousCycle, taper } from "./steps/sweeps.ts";
import { twoFft } from "./steps/two_fft.ts";
import type { Workflow } from "./workflow.ts";

/** The 2004 radar with its triangle, for commands that are given no workflow. */
export function defaultWorkflow(): Workflow {
  return { name: "The 2004 triangle", waveform: triangle(COOPER_RAMP), receiver: COOPER_RECEIVER };
}

/** The method for a radar when none is named. */
export function defaultMethod(radar: Radar): Method {
  return waveformKind(radar.waveform) === "sawtooth" ? "two-fft" : "fit";
}

/** A method's steps on sweeps. */
export function conditioningSteps(method: Method, radar: Radar): AnyStep[] {
  // A small radar without Q watches what moves, under far stronger returns from the ground.
  if (seesHardTargets(radar) && radar.signal === "real") {
    return [subtractPreviousCycle(), ...method === "convolution" ? [taper()] : []];
  }
  // The echoes of a CW segment lie among the strongest hum, and need a full taper.
  return method === "fit" && radar.waveform.segments.some((segment) => !segment.slopeHzPerS) ? [taper()] : [];
}

/** A method's steps from spectra to echoes. */
export function findingSteps(method: Method, radar: Radar): AnyStep[] {
  if (method !== "convolution") return [method === "fit" ? fitEchoes() : twoFft()];
  return [smooth(), ...radar.signal === "iq" ? [subtractMirror()] : [], spectralSnr(), convolve()];
}

/** What follows them. The rules for types and the gates for tracks are those of the E region. */
export function echoSteps(method: Method, radar: Radar): AnyStep[] {
  if (reachesERegion(radar)) return method === "fit" ? [classify(), track()] : [track()];
  // The fit finds solid targets by their tracks.
  if (method === "fit" && seesHardTargets(radar)) return [];
  const cycle = cycleS(radar.waveform),
    binS = method === "two-fft" ? usualIntegrationS(radar, cycle) / 4 : 1 / binHz(radar);
  const velocityGateMS = velocityMS(radar.waveform, 1 / binS);
  return [track({ velocityGateMS, rangeGateKm: Math.min(5 * rangeBinKm(radar), 1e6), rigid: seesHardTargets(radar) })];
}

/** The plots that suit a method and a radar. */
export function usualPlots(method: Method | "custom", radar: Radar): PlotRequest[] {
  if (waveformKind(radar.waveform) === "cw") return defaultPlots("cw");
  if (method === "custom") return defaultPlots("two-fft").filter(({ kind }) => !kind.startsWith("rangeDoppler"));
  return defaultPlots(method === "fit" && seesHardTargets(radar) ? "two-fft" : method);
}
