// The baseband signal of a scene's targets, in units of the sky's RMS.

import { beatHz, beatHzPerKm, steepestHzPerKm, wavelengthM, waveSpeedMS } from "../radar/beat.ts";
import { binHz, type Radar } from "../radar/radar.ts";
import type { Segment } from "../radar/waveform.ts";
import type { Random } from "./random.ts";
import { envelope, rangeAtKm, type SceneEcho } from "./scene.ts";

/** A stretch of samples within one segment. */
export interface Block {
  readonly segment: Segment;
  /** The time of the first sample: in the scene, and since the turn. */
  readonly sceneS: number;
  readonly sinceTurnS: number;
  readonly frames: number;
}

/** A point of a target, relative to its centre. */
export interface Scatterer {
  readonly offsetKm: number;
  readonly offsetHz: number;
  readonly turns: number;
}

/** An echo's total power. A line narrower than a bin has its SNR in the bin that it is centred on. */
export function echoPower(radar: Radar, echo: SceneEcho): number {
  const sigmaHz = Math.hypot(echo.widthHz ?? 0, steepestHzPerKm(radar.waveform) * (echo.extentKm ?? 0));
  const area = echo.shape === "lorentzian" ? Math.PI * HALF_WIDTH * sigmaHz : Math.sqrt(2 * Math.PI) * sigmaHz;
  return 10 ** (echo.snrDb / 10) * Math.hypot(area, binHz(radar)) / radar.sampleRateHz;
}

/** A Gaussian's half-width at half maximum, in standard deviations. */
const HALF_WIDTH = Math.sqrt(2 * Math.LN2);

/**
 * The points of a target that stays coherent from one sweep to the next. A target whose Doppler width makes it
 * forget its phase within a sweep has none, and is drawn as coloured noise instead.
 */
export function scatterers(radar: Radar, echo: SceneEcho, random: Random): Scatterer[] | undefined {
  const { widthHz = 0, extentKm = 0 } = echo;
  if (widthHz * radar.waveform.segments[0].durationS > 0.2 || echo.shape === "lorentzian") return undefined;
  if (!widthHz && !extentKm) return [{ offsetKm: 0, offsetHz: 0, turns: random.uniform() }];
  const extentBins = extentKm * steepestHzPerKm(radar.waveform) / binHz(radar);
  return Array.from({ length: Math.min(256, 24 + Math.ceil(16 * extentBins)) }, () => ({
    offsetKm: extentKm * random.normal(),
    offsetHz: widthHz * random.normal(),
    turns: random.uniform(),
  }));
}

/** Adds `amplitude * exp(2 pi i (turns + turnsPerSample * n))` to interleaved samples. */
export function addTone(iq: Float64Array, amplitude: number, turns: number, turnsPerSample: number): void {
  const c = Math.cos(2 * Math.PI * turnsPerSample), s = Math.sin(2 * Math.PI * turnsPerSample);
  let re = amplitude * Math.cos(2 * Math.PI * turns), im = amplitude * Math.sin(2 * Math.PI * turns);
  for (let i = 0; i < iq.length; i += 2) {
    iq[i] += re;
    iq[i + 1] += im;
    const next = re * c - im * s;
    im = re * s + im * c;
    re = next;
  }
}

/**
 * A coherent target at unit power. The mixer compares what was sent `delay` ago with what is sent now, which leaves
 * a phase of -frequency * delay. Its part at the middle of the band is the Doppler shift, and is added as such.
 */
export function coherentSignal(
  radar: Radar,
  echo: SceneEcho,
  points: readonly Scatterer[],
  block: Block,
): Float64Array {
  const iq = new Float64Array(2 * block.frames);
  const { segment, sceneS, sinceTurnS } = block;
  const fromCentreHz = segment.startHz + segment.slopeHzPerS * sinceTurnS -
    waveSpeedMS(segment) / wavelengthM(radar.waveform);
  for (const { offsetKm, offsetHz, turns } of points) {
    const delayS = 2e3 * (rangeAtKm(echo, sceneS) + offsetKm) / waveSpeedMS(segment);
    const dopplerHz = echo.dopplerHz + offsetHz;
    const hz = dopplerHz - segment.slopeHzPerS * delayS;
    if (Math.abs(hz) > radar.sampleRateHz / 2) continue; // The sound card's filter removes it.
    addTone(iq, points.length ** -0.5, turns + dopplerHz * sceneS - fromCentreHz * delayS, hz / radar.sampleRateHz);
  }
  return iq;
}

/** A soft target's share of its power in each of `size` FFT bins. */
export function lineShares(radar: Radar, echo: SceneEcho, block: Block, size: number): Float64Array {
  const stepHz = radar.sampleRateHz / size;
  const rangeKm = rangeAtKm(echo, block.sceneS + block.frames / 2 / radar.sampleRateHz);
  const centre = beatHz(block.segment, { rangeKm, dopplerHz: echo.dopplerHz }) / stepHz;
  const sigmaHz = Math.hypot(echo.widthHz ?? 0, beatHzPerKm(block.segment) * (echo.extentKm ?? 0));
  // The grid cannot hold a narrower line than this.
  const sigma = Math.max(0.6, sigmaHz / stepHz);
  const lorentzian = echo.shape === "lorentzian";
  const reach = lorentzian ? Infinity : 8 * sigma;
  const shares = new Float64Array(size);
  for (let k = Math.ceil(Math.max(-size / 2, centre - reach)); k < Math.min(size / 2, centre + reach); k++) {
    const u = (k - centre) / sigma;
    shares[(k + size) % size] = lorentzian
      ? HALF_WIDTH / (Math.PI * sigma * (u * u + HALF_WIDTH ** 2))
      : Math.exp(-u * u / 2) / (Math.sqrt(2 * Math.PI) * sigma);
  }
  return shares;
}

/** The least and greatest amplitude of an echo during a block. */
export function envelopeSpan(radar: Radar, echo: SceneEcho, block: Block): [number, number] {
  const from = block.sceneS, to = from + block.frames / radar.sampleRateHz;
  const within = (t = 0) => Math.max(from, Math.min(to - 1e-9, t));
  const levels = [from, to, echo.startS, (echo.startS ?? 0) + (echo.riseS ?? 0)].map((t) => envelope(echo, within(t)));
  return [Math.min(...levels), Math.max(...levels)];
}
