import { counted, InputError } from "./checks.ts";

/** How well the feed-through of a raw capture was followed. The figures are means over the sweeps that were kept. */
export interface Lock {
  /** How many sweeps were kept. */
  readonly sweeps: number;
  /** How many were lost between them. */
  readonly lostSweeps: number;
  /** Its power, relative to full scale. */
  readonly feedThroughDb: number;
  /** Its power over the noise in one bin of one sweep. */
  readonly overNoiseDb: number;
  /** How much higher the radio is tuned than it says. */
  readonly frequencyErrorHz: number;
  /** How much faster the radio samples than it says, if the waveform's slope is exact. */
  readonly rateErrorPpm: number;
  /** The standard deviation of the time from turn to turn. */
  readonly jitterS: number;
}

/** A lock in words. */
export function lockLabel(lock: Lock): string {
  if (!Number.isFinite(lock?.jitterS)) {
    throw new InputError("lockLabel needs a lock, as an inspection or a run gives it");
  }
  return `${counted(lock.sweeps, "sweep")}, ${counted(lock.lostSweeps)} lost; feed-through ${
    lock.feedThroughDb.toFixed(1)
  } dBFS, ` +
    `${lock.overNoiseDb.toFixed(0)} dB over a bin; radio ${lock.frequencyErrorHz.toFixed(0)} Hz and ` +
    `${lock.rateErrorPpm.toFixed(1)} ppm off; jitter ${(1e3 * lock.jitterS).toFixed(2)} ms`;
}
