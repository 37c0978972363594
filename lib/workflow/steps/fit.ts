import { fitSpectra, type WindowFit } from "../../dsp/fit/fit.ts";
import { decideOverTime } from "../../dsp/fit/rows/over_time.ts";
import type { Spectra } from "../../dsp/frames.ts";
import { checkSearch, resolveSearch, type Search, type SearchOptions, seesHardTargets } from "../../dsp/search.ts";
import { findLines, type WindowLines } from "../../dsp/targets/lines.ts";
import { targetRows } from "../../dsp/targets/rows.ts";
import { checkChoice, checkOptions, InputError } from "../../radar/checks.ts";
import type { Echo } from "../../radar/echo.ts";
import type { Radar } from "../../radar/radar.ts";
import { waveformKind } from "../../radar/waveform.ts";
import { detectorStep, type Step } from "./step.ts";

/** Where to look, how sure to be, and what to clean. */
export interface FitOptions extends SearchOptions {
  /** The gain in log-likelihood that an echo seen in one window alone must bring. Its strongest line counts for at most 10. Default 15. */
  evidence?: number;
  /** Leaves out rows whose peak power over the noise, as a ratio, is below this. Default 0. */
  minSnr?: number;
  /** The frequency whose harmonics are hum. Default: 50 or 60 Hz, whichever the data shows. */
  mainsHz?: number;
  /** Takes out clicks, and stations inside the swept band, before the spectra are averaged. Default true. */
  blankImpulses?: boolean;
  /** Removes the images of an I/Q imbalance. Default true. */
  balanceIq?: boolean;
  /** Runs `findMeteors()` first. Default true. */
  meteors?: boolean;
}

/** Enough to keep hum from leaking far, at a cost of 3% in the standard errors. */
const TAPER = { name: "taper", options: { share: 0.1 } };

const HANN = { name: "taper", options: { share: 1 } };
const BLANKERS = ["blankImpulses", "blankStations"].map((name) => ({ name, options: {} }));
const METEORS = { name: "findMeteors", options: {} };

function search(radar: Radar, options: SearchOptions): Search {
  const slopes = new Set(radar.waveform.segments.map((segment) => segment.slopeHzPerS));
  if (slopes.size === 1 && waveformKind(radar.waveform) !== "cw") {
    throw new InputError("fitEchoes() cannot tell range from Doppler with one slope: use twoFft() for a sawtooth");
  }
  return resolveSearch(radar, options);
}

export function fitEchoes(options: FitOptions = {}): Step<Spectra, Echo[]> {
  checkOptions("fitEchoes", options, {
    evidence: { unit: "nats", min: 8, max: 1e6 },
    minSnr: { unit: "times the noise power", min: 0 },
    mainsHz: { unit: "Hz", min: 10, max: 1000 },
  }, ["rangeKm", "dopplerHz", "blankImpulses", "balanceIq", "meteors"]);
  checkSearch("fitEchoes", options);
  const { evidence = 15, minSnr = 0, mainsHz, blankImpulses = true, balanceIq = true, meteors = true } = options;
  checkChoice("fitEchoes.blankImpulses", blankImpulses, [true, false]);
  checkChoice("fitEchoes.balanceIq", balanceIq, [true, false]);
  checkChoice("fitEchoes.meteors", meteors, [true, false]);
  function settings(spectra: Spectra) {
    if (spectra.measure === "power") return { ...search(spectra.radar, options), evidence, mainsHz };
    throw new InputError(`fitEchoes() takes spectra with the measure "power", not "${spectra.measure}"`);
  }
  return detectorStep<Spectra, WindowFit | WindowLines>({
    name: "fitEchoes",
    options,
    takes: ["spectra"],
    resolved: (radar) => ({ ...search(radar, options), evidence, minSnr, mainsHz, blankImpulses, balanceIq, meteors }),
  }, {
    method: "fit",
    needs: (radar) => ({
      measure: "power",
      balance: balanceIq,
      sweepSteps: seesHardTargets(radar)
        ? [HANN]
        : [...blankImpulses ? BLANKERS : [], TAPER, ...meteors ? [METEORS] : []],
    }),
    heavy: true,
    search: (radar) => search(radar, options),
    find(spectra) {
      const chosen = settings(spectra);
      return seesHardTargets(spectra.radar) ? findLines(spectra) : fitSpectra(spectra, chosen);
    },
    strengths: (found) =>
      "lines" in found
        ? found.lines[0].map(({ snr }) => 10 * Math.log10(snr))
        : found.pairings[0].echoes.filter((e) => e.evidence >= evidence).map((e) => e.echo.snrDb),
    decide: (found, warn, note) =>
      [
        ...decideOverTime(found.filter((each) => "pairings" in each), evidence, warn, note),
        ...targetRows(found.filter((each) => "lines" in each), (radar) => search(radar, options)),
      ].filter((echo) => 10 ** (echo.snrDb / 10) >= minSnr),
    linesOf: (found) => "lines" in found ? found.lines.map((lines) => lines.map(({ bin }) => bin)) : undefined,
    keeps: (echo) => 10 ** (echo.snrDb / 10) >= minSnr,
  });
}
