// The published analysis, step by step (Cooper 2006, chapters 4 and 5).

import { mirrorSubtracted, resolveSnr, smoothed, snrOf, type SnrOptions } from "../../dsp/convolution/chain.ts";
import { mapPeaks } from "../../dsp/convolution/map.ts";
import { findRegions, mainPair } from "../../dsp/convolution/pairs.ts";
import type { Amplitudes, Region, SnrSpectra, Spectra } from "../../dsp/frames.ts";
import { checkSearch, resolveSearch, type SearchOptions } from "../../dsp/search.ts";
import { checkChoice, checkKeys, checkOptions, checkSpan, InputError } from "../../radar/checks.ts";
import type { Echo } from "../../radar/echo.ts";
import { detectorStep, makeStep, type Step } from "./step.ts";

const TAKES = ["spectra", "amplitudes"] as const;
const HZ = { unit: "Hz", min: 0 };

function magnitudes<T extends Spectra | Amplitudes>(name: string, frame: T): T {
  if (frame.stage === "spectra" && frame.measure !== "magnitude") {
    throw new InputError(`${name}() takes spectra with the measure "magnitude", not "${frame.measure}"`);
  }
  return frame;
}

export function smooth(options: { points?: number } = {}): Step<Spectra | Amplitudes, Amplitudes> {
  checkOptions("smooth", options, { points: { unit: "bins", min: 1, max: 1001, integer: true } });
  const { points = 5 } = options;
  if (points % 2 === 0) throw new InputError(`smooth.points is ${points}: it must be an odd number of bins, 1 to 1001`);
  return makeStep(
    { name: "smooth", options: { points }, takes: TAKES, gives: "amplitudes" },
    (frame) => smoothed(magnitudes("smooth", frame), points),
  );
}

export function subtractMirror(options: Record<string, never> = {}): Step<Spectra | Amplitudes, Amplitudes> {
  checkKeys("subtractMirror", options, []);
  return makeStep(
    { name: "subtractMirror", options, takes: TAKES, gives: "amplitudes" },
    (frame) => mirrorSubtracted(magnitudes("subtractMirror", frame)),
  );
}

export function spectralSnr(options: SnrOptions = {}): Step<Spectra | Amplitudes, SnrSpectra> {
  const limits = { medianHz: { unit: "Hz", above: 0 }, threshold: { unit: "times the noise amplitude", min: 0 } };
  checkOptions("spectralSnr", options, limits, ["noise", "noiseBandHz", "practicalHz"]);
  checkChoice("spectralSnr.noise", options.noise ?? "band", ["band", "median"]);
  for (const field of ["noiseBandHz", "practicalHz"] as const) {
    if (options[field] !== undefined) checkSpan(`spectralSnr.${field}`, options[field], HZ);
  }
  return makeStep(
    { name: "spectralSnr", options, takes: TAKES, gives: "snr", resolved: (radar) => resolveSnr(radar, options) },
    (frame) => snrOf(magnitudes("spectralSnr", frame), options),
  );
}

export function byRegion(options: { regions?: readonly Region[] } = {}): Step<SnrSpectra, SnrSpectra> {
  checkKeys("byRegion", options, ["regions"]);
  if (!Array.isArray(options.regions ?? [])) {
    throw new InputError("byRegion.regions must be a list of { upHz, downHz }");
  }
  options.regions?.forEach((region, i) => {
    checkKeys(`byRegion.regions[${i}]`, region, ["upHz", "downHz"]);
    for (const field of ["upHz", "downHz"] as const) checkSpan(`byRegion.regions[${i}].${field}`, region[field], HZ);
  });
  return makeStep(
    { name: "byRegion", options, takes: ["snr"], gives: "snr" },
    (snr) => ({ ...snr, regions: options.regions ?? findRegions(snr) }),
  );
}

export function percentDifference(options: { max?: number } = {}): Step<SnrSpectra, SnrSpectra> {
  checkOptions("percentDifference", options, { max: { unit: "percent", above: 0, max: 200 } });
  const { max = 50 } = options;
  return makeStep(
    { name: "percentDifference", options: { max }, takes: ["snr"], gives: "snr" },
    (snr) => ({ ...snr, maxPercentDifference: max }),
  );
}

/** Where to look, and how many of a window's peaks to keep. */
export interface ConvolveOptions extends SearchOptions {
  /** Keeps only this many of each window's strongest peaks. Default: all, ghosts included. */
  strongest?: number;
  /** A peak is placed by what stands above this share of it. The default, 0, is the most precise; 0.4 resists a one-sided tail. */
  summit?: number;
}

export function convolve(options: ConvolveOptions = {}): Step<SnrSpectra, Echo[]> {
  checkOptions("convolve", options, {
    strongest: { unit: "peaks", min: 1, integer: true },
    summit: { unit: "peak heights", min: 0, max: 0.99 },
  }, ["rangeKm", "dopplerHz"]);
  checkSearch("convolve", options);
  return detectorStep<SnrSpectra, Echo[]>({
    name: "convolve",
    options,
    takes: ["snr"],
    resolved: (radar) => (mainPair(radar), { ...options, ...resolveSearch(radar, options) }),
  }, {
    method: "convolution",
    needs: () => ({ measure: "magnitude", balance: false, sweepSteps: [] }),
    heavy: false,
    search: (radar) => resolveSearch(radar, options),
    find: (snr) => mapPeaks(snr, options, options.summit).slice(0, options.strongest),
    strengths: (echoes) => echoes.map((echo) => echo.snrDb),
    decide: (windows) => windows.flat(),
  });
}
