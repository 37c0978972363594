// What each antenna's cable adds to the phase, relative to the first antenna's.

import { arrayOf, elevationFor } from "../../geo/array.ts";
import { dot, RADIAN, toward, wrapped } from "../../geo/wgs84.ts";
import { counted, InputError } from "../../radar/checks.ts";
import type { Place } from "../../radar/place.ts";
import { type Radar, type Recording, signalsOf } from "../../radar/radar.ts";
import type { SiteDescription } from "../../radar/site.ts";
import { medianInPlace, square } from "../numerics/statistics.ts";
import { meanAngle, principalVector } from "./bearing.ts";
import { addProducts } from "./cross.ts";

/** The direction of the echoes that are used. */
export interface KnownDirection {
  /** Clockwise from true north. */
  azimuthDeg: number;
  /** Above the horizontal. Default: that of `heightKm`, or else 0. */
  elevationDeg?: number;
  /** Gives each echo the elevation that suits its range. */
  heightKm?: number;
}

/** A site with its antennas' phases, and how well they were found. */
export interface Calibration {
  /** Each antenna has `phaseDeg` and `phaseErrDeg`. The first one's phase is 0. */
  site: SiteDescription;
  /** How many echoes or sweeps were used. */
  used: number;
  /** How many were left out, because they disagree with most. */
  rejected: number;
  /** The root mean square by which the phases of one of those used depart from the result. */
  scatterDeg: number;
}

/** Samples that scatter more than this share no direction. */
const WIDEST_SCATTER_DEG = 25;
/** The error that is given to a lone sample. */
const LONE_DEG = 5;
/** The medoid is sought among this many. */
const CANDIDATES = 60;

/** Each antenna's phase less the common one that best takes `phases` onto `centre`. */
function departures(phases: readonly number[], centre: readonly number[]): number[] {
  const apart = phases.map((phase, m) => phase - centre[m]), common = meanAngle(apart, apart.map(() => 1));
  return apart.map((angle) => wrapped(angle - common));
}

/** The mean of the samples that lie near the most typical one. */
function calibrationOf(site: SiteDescription, samples: readonly number[][], what: string): Calibration {
  const distance = (a: number[], b: number[]) => Math.hypot(...departures(a, b)) / Math.sqrt(a.length - 1);
  const spread = (centre: number[]) => medianInPlace(Float64Array.from(samples, (each) => distance(each, centre)));
  const [[typical, usual]] = samples.filter((_, i) => i % Math.ceil(samples.length / CANDIDATES) === 0)
    .map((each) => [each, spread(each)] as const).sort((a, b) => a[1] - b[1]);
  const near = samples.filter((each) => distance(each, typical) <= Math.max(3 * usual, 0.05));
  const offsets = near.map((each) => departures(each, typical)), count = near.length;
  const means = typical.map((_, m) => offsets.reduce((sum, each) => sum + each[m], 0) / count);
  const variances = means.map((mean, m) =>
    count > 1 ? offsets.reduce((sum, each) => sum + square(each[m] - mean), 0) / (count - 1) : square(LONE_DEG / RADIAN)
  );
  const scatterDeg = RADIAN * Math.sqrt(variances.reduce((a, b) => a + b) / (means.length - 1));
  if (scatterDeg > WIDEST_SCATTER_DEG || count < 0.6 * samples.length) {
    throw new InputError(
      `Cannot calibrate: the phases of ${
        counted(samples.length, what)
      } do not agree, so they have no one direction. Choose by range or by time`,
    );
  }
  const degrees = (angle: number) => Number((angle * RADIAN).toFixed(2)) + 0;
  const antennas = site.antennas!.map((antenna, m) => ({
    ...antenna,
    phaseDeg: degrees(wrapped(typical[m] + means[m] - typical[0] - means[0])),
    phaseErrDeg: degrees(Math.sqrt(variances[m] / count)),
  }));
  return { site: { ...site, antennas }, used: count, rejected: samples.length - count, scatterDeg };
}

function checkAntennas(site: SiteDescription | undefined, { antennas = 1 }: Radar): SiteDescription {
  if (antennas === 1) throw new InputError("Cannot calibrate: the recording has one antenna");
  if (site?.antennas?.length === antennas) return site;
  throw new InputError(`Cannot calibrate: a site must say where each of the recording's ${antennas} antennas stands`);
}

/** From rows that all come from one known direction. */
export function fromEchoes(
  given: SiteDescription | undefined,
  radar: Radar,
  rows: readonly (Place & { rangeKm: number })[],
  { azimuthDeg, elevationDeg, heightKm }: KnownDirection,
): Calibration {
  const site = checkAntennas(given, radar), { places } = arrayOf(site, radar), azimuth = azimuthDeg / RADIAN;
  const samples = rows.flatMap(({ phasesDeg, rangeKm }) => {
    const elevation = heightKm === undefined
      ? (elevationDeg ?? 0) / RADIAN
      : elevationFor(site, azimuth, rangeKm, heightKm);
    if (!phasesDeg || Number.isNaN(elevation)) return [];
    return [places.map((place, m) => phasesDeg[m] / RADIAN - dot(place, toward(azimuth, elevation)))];
  });
  if (!samples.length) throw new InputError("Cannot calibrate: no echo was found that could come from there");
  return calibrationOf(site, samples, "echo");
}

/** A common signal has at least this share of a sweep's power. A real voltage has more than this of it in one axis. */
const COMMON = 0.5, ONE_AXIS = 0.2;
const MOST_SWEEPS = 2000;

/**
 * From a tone or noise that a splitter feeds to every channel. Differences of consecutive samples are used, which
 * weakens each channel's offset, its flicker noise and the mains.
 */
export async function fromCommonSignal(given: SiteDescription | undefined, recording: Recording): Promise<Calibration> {
  const { radar } = recording, site = checkAntennas(given, radar), n = radar.antennas!, samples: number[][] = [];
  if (radar.signal === "real") {
    throw new InputError("Cannot calibrate a real signal by a common one, whose sideband is unknown: use echoes");
  }
  let sweeps = 0, hummed = 0;
  for await (const sweep of recording.sweeps()) {
    const steps = signalsOf(sweep).map((iq) => iq.subarray(2).map((x, i) => x - iq[i])),
      matrix = new Float64Array(n * n);
    let re = 0, im = 0;
    for (let k = 0; k < steps[0].length / 2; k++) {
      addProducts(matrix, 0, steps, k, 1);
      re += square(steps[0][2 * k]) - square(steps[0][2 * k + 1]), im += 2 * steps[0][2 * k] * steps[0][2 * k + 1];
    }
    const coherence = (j: number) => Math.hypot(matrix[j], matrix[j * n]) / Math.sqrt(matrix[0] * matrix[j * n + j]);
    if (Math.hypot(re, im) > ONE_AXIS * matrix[0]) hummed++;
    else if (steps.every((_, j) => !j || coherence(j) > COMMON)) {
      const vector = principalVector(matrix, n);
      samples.push(steps.map((_, m) => Math.atan2(vector[2 * m + 1], vector[2 * m])));
    }
    if (++sweeps === MOST_SWEEPS) break;
  }
  if (samples.length > sweeps / 2) return calibrationOf(site, samples, "sweep");
  throw new InputError(
    `Cannot calibrate: ${
      hummed > sweeps / 2
        ? "hum or another audio signal outweighs what came in at the antennas"
        : "no strong signal is common to all the channels"
    }. Feed them all from one source, well above the noise`,
  );
}
