import type { Bearing } from "../../radar/place.ts";

/**
 * A narrow line in one sweep. A "ping" stands out alone from the other sweeps, a "faint" one was sought because of a
 * ping beside it, and a "steady" one belongs to a line that many sweeps of the window share. It is plain data.
 * @internal
 */
export interface Sighting {
  readonly kind: "ping" | "faint" | "steady";
  readonly segment: number;
  /** The time of the sweep's first sample, from the start of its window. */
  readonly sweepS: number;
  /** The signed beat frequency, and its standard error. */
  readonly hz: number;
  readonly hzErr: number;
  /** Its energy over the noise at its place. */
  readonly snr: number;
  /** The amplitude in equal parts of the sweep, such that a steady tone's square is its SNR over the floor. */
  readonly envelope: readonly number[];
  /** The standard error of each of those. */
  readonly noise: number;
  /** Unless it is steady: the sweep's power over the background in an odd number of bins about it, and its line's half-width in bins. */
  readonly power?: readonly number[];
  readonly halfWidth?: number;
  /** With several antennas. */
  readonly bearing?: Bearing;
}
