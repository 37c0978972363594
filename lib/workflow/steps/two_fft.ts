import type { Spectra } from "../../dsp/frames.ts";
import { checkSearch, resolveSearch, type Search, type SearchOptions } from "../../dsp/search.ts";
import { twoFftEchoes } from "../../dsp/two_fft.ts";
import { checkOptions, InputError } from "../../radar/checks.ts";
import type { Echo } from "../../radar/echo.ts";
import type { Radar } from "../../radar/radar.ts";
import { cycleS, waveformKind } from "../../radar/waveform.ts";
import { detectorStep, type Step } from "./step.ts";

/** Where to look, and for what. Doppler shifts are cut to half the sweep rate, beyond which they fold. */
export interface TwoFftOptions extends SearchOptions {
  /** The least power SNR of a cell. Default: what noise exceeds in under one window in a thousand. */
  threshold?: number;
}

function search(radar: Radar, options: SearchOptions): Search {
  const kind = waveformKind(radar.waveform);
  if (kind !== "sawtooth") throw new InputError(`twoFft() needs a sawtooth, but the waveform is ${kind}`);
  const limit = 0.5 / cycleS(radar.waveform);
  const [min, max] = options.dopplerHz ?? [-limit, limit];
  if (min >= limit || max <= -limit) {
    throw new InputError(`dopplerHz is [${min}, ${max}], but this sawtooth folds at ${limit.toPrecision(4)} Hz`);
  }
  return resolveSearch(radar, { ...options, dopplerHz: [Math.max(min, -limit), Math.min(max, limit)] });
}

export function twoFft(options: TwoFftOptions = {}): Step<Spectra, Echo[]> {
  checkOptions("twoFft", options, { threshold: { unit: "times the noise power", min: 0 } }, ["rangeKm", "dopplerHz"]);
  checkSearch("twoFft", options);
  return detectorStep<Spectra, Echo[]>({
    name: "twoFft",
    options,
    takes: ["spectra"],
    resolved: (radar) => ({ ...options, ...search(radar, options) }),
  }, {
    method: "two-fft",
    needs: () => ({ measure: "doppler", balance: false, sweepSteps: [{ name: "taper", options: { share: 1 } }] }),
    heavy: false,
    search: (radar) => search(radar, options),
    find(spectra) {
      if (spectra.measure !== "doppler" || spectra.taper !== 1) {
        throw new InputError(`twoFft() takes spectra with the measure "doppler" and a Hann taper (share 1)`);
      }
      return twoFftEchoes(spectra, search(spectra.radar, options), options.threshold);
    },
    strengths: (echoes) => echoes.map((echo) => echo.snrDb),
    decide: (windows) => windows.flat(),
  });
}
