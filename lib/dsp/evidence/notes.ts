// What a run keeps of each window beside its spectra and rows, so that a row can be questioned later. It is plain data.

import type { PointEcho } from "../../radar/beat.ts";
import type { Line } from "../fit/model/shape.ts";
import type { RangeDopplerMap, SnrSpectra } from "../frames.ts";
import type { Sighting } from "../meteors/sighting.ts";
import type { Flash, Rival } from "../views.ts";

/** One component of a window's model. */
export interface ModelComponent {
  readonly lines: readonly (Line & { readonly segment: number })[];
  /** Where its row lies. The components of one row share it, and one that gave no row has none. */
  readonly row?: PointEcho;
}

/** A map's cells that are not empty. */
export interface SparseMap extends Omit<RangeDopplerMap, "snr"> {
  readonly cells: readonly (readonly [index: number, snr: number])[];
}

/** The notes on one window. Which are present depends on the method. */
export interface WindowNotes extends Pick<SnrSpectra, "regions" | "maxPercentDifference"> {
  /** From the fit: the chosen pairing, and the others, likeliest first. */
  readonly components?: readonly ModelComponent[];
  readonly rivals?: readonly Rival[];
  readonly flashes?: readonly Flash[];
  /** From two FFTs, whose map cannot be made again from the stored spectra. */
  readonly map?: SparseMap;
}

/** Adds to the notes on the window that begins at `timeS`. */
export type Note = (timeS: number, notes: WindowNotes) => void;

/** The sightings of a window that were taken out of its averages. */
export function flashesOf(timeS: number, sightings: readonly Sighting[] = []): Flash[] {
  return sightings.flatMap(({ segment, sweepS, hz, snr, power, halfWidth }) =>
    power ? [{ timeS: timeS + sweepS, segment, hz, snr, power, halfWidth: halfWidth! }] : []
  );
}

export function sparse({ snr, ...map }: RangeDopplerMap): SparseMap {
  const cells: [number, number][] = [];
  snr.forEach((value, index) => value && cells.push([index, value]));
  return { ...map, cells };
}

export function dense({ cells, ...map }: SparseMap): RangeDopplerMap {
  const snr = new Float32Array(map.rangeKm.count * map.dopplerHz.count);
  for (const [index, value] of cells) snr[index] = value;
  return { ...map, snr };
}
