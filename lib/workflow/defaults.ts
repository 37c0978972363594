import { reachesERegion } from "../dsp/search.ts";
import { rangeBinKm, velocityMS } from "../radar/beat.ts";
import { COOPER_RAMP, COOPER_RECEIVER } from "../radar/cooper.ts";
import { binHz, type Radar } from "../radar/radar.ts";
import { triangle, waveformKind } from "../radar/waveform.ts";
import { convolve, smooth, spectralSnr, subtractMirror } from "./steps/convolution.ts";
import { classify, track } from "./steps/echoes.ts";
import { fitEchoes } from "./steps/fit.ts";
import type { AnyStep, Method } from "./steps/step.ts";
import { taper } from "./steps/sweeps.ts";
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

/** A method's steps on sweeps. The echoes of a CW segment lie among the strongest hum, and need a full taper. */
export function conditioningSteps(method: Method, radar: Radar): AnyStep[] {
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
  const velocityGateMS = velocityMS(radar.waveform, binHz(radar));
  return [track({ velocityGateMS, rangeGateKm: Math.min(5 * rangeBinKm(radar), 1e6) })];
}
