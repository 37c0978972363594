// The first two stages of the runner, for scripts that apply steps themselves.

import type { Measure, Spectra, SweepWindow } from "../dsp/frames.ts";
import { integrate } from "../dsp/spectra/integrate.ts";
import { Windower } from "../dsp/spectra/windows.ts";
import { cadenceS } from "../radar/cadence.ts";
import { checkChoice, checkOptions, InputError } from "../radar/checks.ts";
import type { Recording } from "../radar/radar.ts";
import { INTEGRATION_LIMITS } from "../workflow/workflow.ts";

/** The windows of a recording: whole cycles, as near as they come to `integrationS`, 4.5 s by default. */
export async function* windowsOf(
  recording: Recording,
  options: { integrationS?: number } = {},
): AsyncGenerator<SweepWindow> {
  checkOptions("windowsOf", options, { integrationS: INTEGRATION_LIMITS });
  const periodS = await cadenceS(recording.radar, recording.sweeps(() => {}));
  const windower = new Windower(recording.radar, { ...options, periodS });
  for await (const sweep of recording.sweeps()) yield* windower.push(sweep);
}

/** A window's spectra: "magnitude" for the convolution's steps, "power" for the fit, "doppler" for two FFTs. */
export function averageSpectra(window: SweepWindow, measure: Measure): Spectra {
  const spectra = integrate(window, checkChoice("measure", measure, ["magnitude", "power", "doppler"]));
  if (!spectra) {
    throw new InputError(`A window of ${window.sweeps.length} sweeps is too short for "${measure}" spectra`);
  }
  return spectra;
}
