// Where a radar stands, and where its antennas do. It is kept apart from the experiments that run there.

import { checkNumber, checkOptions, checkSpan, InputError, type Span } from "./checks.ts";

/** The most antennas that a recording may have. */
export const MOST_ANTENNAS = 16;

/** One receiving antenna, from any common point. */
export interface Antenna {
  /** Toward true east. */
  eastM: number;
  /** Toward true north. */
  northM: number;
  /** Upward. Default 0. */
  upM?: number;
  /** What its cable and its channel add to a signal's phase. Default 0. */
  phaseDeg?: number;
  /** The standard error of that, which goes into the error of every direction. Default 0. */
  phaseErrDeg?: number;
}

/** What a site file holds. */
export interface SiteDescription {
  /** It is stored in each recording. */
  name: string;
  /** The lowest and highest frequency that the licence allows. Only transmitting needs it. */
  licenceHz?: Span;
  /** On WGS84. */
  latitudeDeg?: number;
  /** East of Greenwich. */
  longitudeDeg?: number;
  /** Above the ellipsoid. Default 0. */
  heightM?: number;
  /** The middle of the beam, clockwise from true north. Without it, echoes are expected from all round. */
  boresightDeg?: number;
  /** The beam's full width at half power. Default 60. */
  beamWidthDeg?: number;
  /** Where echoes are taken to be if their elevation is not measured. Default 105, and 92 for meteors. */
  assumedHeightKm?: number;
  /** In the order of the signals. */
  antennas?: readonly Antenna[];
}

/** A site that may transmit. */
export interface Site extends SiteDescription {
  /** The lowest and highest frequency that the licence allows. */
  licenceHz: Span;
}

const DEGREES = { unit: "degrees", min: -360, max: 360 }, METRES = { unit: "m", min: -1e5, max: 1e5 };

/** Returns the site, or throws an error that names the wrong field. */
export function checkSite<T extends SiteDescription>(site: T): T {
  checkOptions("site", site, {
    latitudeDeg: { unit: "degrees", min: -90, max: 90 },
    longitudeDeg: DEGREES,
    heightM: { unit: "m", min: -500, max: 9000 },
    boresightDeg: DEGREES,
    beamWidthDeg: { unit: "degrees", min: 1, max: 360 },
    assumedHeightKm: { unit: "km", min: 0, max: 2000 },
  }, ["name", "licenceHz", "antennas"]);
  const { name, licenceHz, latitudeDeg, longitudeDeg, antennas } = site;
  if (typeof name !== "string" || !name.trim()) throw new InputError("site.name must be the site's name");
  if (licenceHz !== undefined) checkSpan("site.licenceHz", licenceHz, { unit: "Hz", above: 0 });
  if ((latitudeDeg === undefined) !== (longitudeDeg === undefined)) {
    throw new InputError("site.latitudeDeg and site.longitudeDeg go together");
  }
  if (antennas === undefined) return site;
  if (!Array.isArray(antennas) || !antennas.length || antennas.length > MOST_ANTENNAS) {
    throw new InputError(`site.antennas must be a list of 1 to ${MOST_ANTENNAS} antennas, each with eastM and northM`);
  }
  antennas.forEach((antenna, i) => {
    const limits = { upM: METRES, phaseDeg: { unit: "degrees" }, phaseErrDeg: { unit: "degrees", min: 0, max: 180 } };
    checkOptions(`site.antennas[${i}]`, antenna, limits, ["eastM", "northM"]);
    for (const key of ["eastM", "northM"]) checkNumber(`site.antennas[${i}].${key}`, antenna[key], METRES);
  });
  if (
    antennas.length > 1 && new Set(antennas.map(({ eastM, northM, upM = 0 }) => `${eastM} ${northM} ${upM}`)).size === 1
  ) {
    throw new InputError("site.antennas all stand at one place");
  }
  return site;
}
