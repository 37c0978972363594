import { binHz, type Radar } from "./radar.ts";
import { bandHz, type Segment, type Waveform } from "./waveform.ts";

/** The speed of light. */
const LIGHT_M_S = 299_792_458;

/** An echo without width or extent. Doppler is positive toward the radar. */
export interface PointEcho {
  /** From the radar. */
  readonly rangeKm: number;
  /** Positive toward the radar. */
  readonly dopplerHz: number;
}

/** The speed of a segment's wave. */
export function waveSpeedMS(segment: Segment): number {
  return segment.waveSpeedMS ?? LIGHT_M_S;
}

/** Signed beat frequency per km of range: negative in an up sweep, positive in a down sweep, zero in CW. */
export function beatHzPerKm(segment: Segment): number {
  return 0 - 2e3 * segment.slopeHzPerS / waveSpeedMS(segment);
}

/** Signed beat frequency of a point echo in one segment (Cooper 2006, eqs. 2.5 and 2.6, and section 4.3.3). */
export function beatHz(segment: Segment, echo: PointEcho): number {
  return beatHzPerKm(segment) * echo.rangeKm + echo.dopplerHz;
}

/** The size of {@link beatHzPerKm} in the steepest segment. */
export function steepestHzPerKm({ segments }: Waveform): number {
  return segments.reduce((most, segment) => Math.max(most, Math.abs(beatHzPerKm(segment))), 0);
}

/** The wavelength at the middle of the band. */
export function wavelengthM(waveform: Waveform): number {
  const [low, high] = bandHz(waveform);
  return 2 * waveSpeedMS(waveform.segments[0]) / (low + high);
}

/** Line-of-sight velocity, positive toward the radar (eq. 2.2). */
export function velocityMS(waveform: Waveform, dopplerHz: number): number {
  return dopplerHz * wavelengthM(waveform) / 2;
}

/**
 * The velocity that a radar measures. The phase of a sweep is that of the middle of its samples, which for a sawtooth
 * need not be the middle of the band. Up and down sweeps err to opposite sides, and cancel.
 */
export function measuredVelocityMS(radar: Radar, dopplerHz: number): number {
  const [only, ...others] = radar.waveform.segments;
  if (others.length) return velocityMS(radar.waveform, dopplerHz);
  const middleS = radar.delayS + (radar.samplesPerSweep - 1) / 2 / radar.sampleRateHz;
  return dopplerHz * waveSpeedMS(only) / (only.startHz + only.slopeHzPerS * middleS) / 2;
}

/** The range that one bin spans in the steepest segment (eq. 3.1). Infinite for CW. */
export function rangeBinKm(radar: Radar): number {
  return binHz(radar) / steepestHzPerKm(radar.waveform);
}

/** The greatest range at which an echo with this Doppler shift stays below Nyquist in every segment. */
export function maxRangeKm(radar: Radar, dopplerHz = 0): number {
  return (radar.sampleRateHz / 2 - Math.abs(dopplerHz)) / steepestHzPerKm(radar.waveform);
}
