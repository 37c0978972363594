import type { Echo } from "../../radar/echo.ts";
import { waveformKind } from "../../radar/waveform.ts";
import { rangeConvolution, rangeDopplerMaps } from "../convolution/map.ts";
import type { SnrSpectra, Spectra } from "../frames.ts";
import { summedOverDoppler, twoFftMap } from "../two_fft.ts";
import type { WindowView } from "../views.ts";
import { measure, type RunSettings } from "./measured.ts";
import { dense, type WindowNotes } from "./notes.ts";
import { pairedMap } from "./paired_map.ts";

/** A window's spectra, and the SNR that the steps made of them, if they did. */
export interface WindowArrays {
  readonly spectra: Spectra;
  readonly snr?: SnrSpectra;
}

/** Spectra with one array for each segment. */
export function bySegment(spectra: Spectra): Spectra {
  return spectra.measure === "doppler" ? summedOverDoppler(spectra) : spectra;
}

/** One window in full, as its method shows it. */
export function windowView(
  arrays: WindowArrays,
  echoes: readonly Echo[],
  notes: WindowNotes,
  settings: RunSettings,
): WindowView {
  const spectra = bySegment(arrays.spectra), { timeS, durationS, radar } = spectra, { snr } = arrays;
  const view = { timeS, durationS, spectra, echoes, maps: [] }, { rangeKm, dopplerHz, method } = settings;
  const search = { rangeKm, dopplerHz };
  if (method === "convolution" && snr) {
    return { ...view, snr, maps: rangeDopplerMaps(snr, search), convolution: rangeConvolution(snr, search) };
  }
  if (method === "two-fft") {
    const whole = arrays.spectra.measure === "doppler";
    return { ...view, maps: whole ? [twoFftMap(arrays.spectra, search)] : notes.map ? [dense(notes.map)] : [] };
  }
  if (method !== "fit") return view;
  const measured = measure(spectra, echoes, notes, settings, true), fit = measured.fit!;
  if (waveformKind(radar.waveform) === "cw") return { ...view, fit };
  return { ...view, fit, maps: [pairedMap(spectra, measured, fit.background, notes.components ?? [], echoes, search)] };
}
