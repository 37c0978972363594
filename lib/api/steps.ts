// The built-in steps, and what each does. Their work is in lib/workflow/steps.

import type { SnrOptions } from "../dsp/convolution/chain.ts";
import type { TypeRules } from "../dsp/echoes/classify.ts";
import type { TrackRules } from "../dsp/echoes/tracks.ts";
import type { Amplitudes, Region, SnrSpectra, Spectra } from "../dsp/frames.ts";
import { show } from "../notebook/show.ts";
import type { Echo } from "../radar/echo.ts";
import type { Radar, Sweep } from "../radar/radar.ts";
import * as convolution from "../workflow/steps/convolution.ts";
import type { ConvolveOptions } from "../workflow/steps/convolution.ts";
import * as echoes from "../workflow/steps/echoes.ts";
import * as fit from "../workflow/steps/fit.ts";
import type { FitOptions } from "../workflow/steps/fit.ts";
import type { Step } from "../workflow/steps/step.ts";
import * as sweeps from "../workflow/steps/sweeps.ts";
import type { SweepStep } from "../workflow/steps/sweeps.ts";
import * as sawtooth from "../workflow/steps/two_fft.ts";
import type { TwoFftOptions } from "../workflow/steps/two_fft.ts";

/** The same step, with a result that draws itself. */
function shown<In, Out extends object>(step: Step<In, Out>): Step<In, Out> {
  return Object.assign((input: In) => show(step(input)), { step: step.step });
}

/** Exchanges I and Q, for a receiver that is wired the other way round. */
export function swapIq(options: Record<string, never> = {}): SweepStep {
  return shown(sweeps.swapIq(options));
}

/** Estimates each window's I/Q imbalance from its samples, and removes it. */
export function balanceIq(options: Record<string, never> = {}): SweepStep {
  return shown(sweeps.balanceIq(options));
}

/** Tapers each sweep with a Tukey window whose ends take up `share` of it. The default, 1, is the Hann window. */
export function taper(options: { share?: number } = {}): SweepStep {
  return shown(sweeps.taper(options));
}

/** Subtracts from each sweep the same sweep of the cycle before, which cancels clutter that stands still. */
export function subtractPreviousCycle(options: Record<string, never> = {}): SweepStep {
  return shown(sweeps.subtractPreviousCycle(options));
}

/** Fills in clicks whose second difference is `threshold` times the sweep's median. Default 6.5. */
export function blankImpulses(options: { threshold?: number } = {}): SweepStep {
  return shown(sweeps.blankImpulses(options));
}

/**
 * Makes a step from a function of one sweep, which returns new samples and leaves the given ones as they are.
 * With several antennas it is called for each.
 * Nothing can tell when such a function changes, so its spectra are not cached.
 */
export function eachSweep(change: (sweep: Sweep, radar: Radar) => Float32Array): SweepStep {
  return shown(sweeps.eachSweep(change));
}

/** A moving average over `points` bins, 5 by default. It broadens meteors. */
export function smooth(options: { points?: number } = {}): Step<Spectra | Amplitudes, Amplitudes> {
  return shown(convolution.smooth(options));
}

/** Subtracts the side of the spectrum that has no echoes from the side that has, which removes hum. */
export function subtractMirror(options: Record<string, never> = {}): Step<Spectra | Amplitudes, Amplitudes> {
  return shown(convolution.subtractMirror(options));
}

/** Amplitude SNR against frequency, with what is below the threshold set to zero. */
export function spectralSnr(options: SnrOptions = {}): Step<Spectra | Amplitudes, SnrSpectra> {
  return shown(convolution.spectralSnr(options));
}

/** Convolves region by region (section 5.5.1), so that ghosts cannot form. Regions not given are found in each window. */
export function byRegion(options: { regions?: readonly Region[] } = {}): Step<SnrSpectra, SnrSpectra> {
  return shown(convolution.byRegion(options));
}

/** Pairs two bins only if their SNRs, each over its sweep's peak, differ by at most `max` percent (section 6.1). Default 50. */
export function percentDifference(options: { max?: number } = {}): Step<SnrSpectra, SnrSpectra> {
  return shown(convolution.percentDifference(options));
}

/** Convolves the up and down SNR into a range-Doppler map, and gives one echo for each of its peaks. */
export function convolve(options: ConvolveOptions = {}): Step<SnrSpectra, Echo[]> {
  return shown(convolution.convolve(options));
}

/** Fits all of a window's spectra at once with one peak for each echo, and settles doubtful pairings over time. */
export function fitEchoes(options: FitOptions = {}): Step<Spectra, Echo[]> {
  return shown(fit.fitEchoes(options));
}

/** Finds a sawtooth radar's echoes with one FFT along each sweep and another across them (Cooper 2006, section 2.1.2). */
export function twoFft(options: TwoFftOptions = {}): Step<Spectra, Echo[]> {
  return shown(sawtooth.twoFft(options));
}

/** Gives each echo a type, from its speed and width. */
export function classify(rules: TypeRules = {}): Step<readonly Echo[], Echo[]> {
  return shown(echoes.classify(rules));
}

/** Links the rows of one echo over time, and gives them one track number. */
export function track(rules: TrackRules = {}): Step<readonly Echo[], Echo[]> {
  return shown(echoes.track(rules));
}

/**
 * Finds meteor trails in single sweeps, for `meteors.csv`, and keeps them out of the averaged powers. `threshold` is the
 * least energy of a trail over the noise, 21 by default. `fitEchoes()` adds this step unless the list has it.
 */
export function findMeteors(options: { threshold?: number } = {}): SweepStep {
  return shown(sweeps.findMeteors(options));
}
