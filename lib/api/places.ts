// What users get of directions and geography.

import { type Calibration, fromCommonSignal, fromEchoes, type KnownDirection } from "../dsp/angles/calibration.ts";
import * as figures from "../dsp/angles/figures.ts";
import type { ArrayFigures } from "../dsp/angles/figures.ts";
import { windsOf } from "../dsp/angles/winds.ts";
import type { RunView, Wind } from "../dsp/views.ts";
import { siteFrom } from "../format/site.ts";
import { decimalYear, fieldAt } from "../geo/field.ts";
import { checkNumber, checkOptions, checkShape, InputError } from "../radar/checks.ts";
import { checkRadar, checkRecording, type Radar, type Recording } from "../radar/radar.ts";
import type { SiteDescription } from "../radar/site.ts";
import { parseUtc, type Time } from "../radar/time.ts";

export type { ArrayFigures, Calibration, KnownDirection };

/** Reads and checks a site file. */
export { readSite } from "../format/site.ts";

/** What a site's antennas resolve for this radar, and which directions they confuse. */
export function arrayFigures(radar: Radar, given: SiteDescription | string): ArrayFigures {
  const site = siteFrom(given);
  if (!(site?.antennas?.length! > 1)) throw new InputError("arrayFigures needs a site with several antennas");
  return figures.arrayFigures(checkRadar(radar), site!);
}

/**
 * Each antenna's phase, from a run whose echoes come from one known direction; the site is the run's. If the run has
 * trails and no other rows, as from a transponder's bursts, those are used.
 */
export function calibrate(run: RunView, direction: KnownDirection): Calibration {
  checkShape("calibrate", run, "a run, as analyse() gives", "echoes", "radar");
  const limits = { elevationDeg: { unit: "degrees", min: -90, max: 90 }, heightKm: { unit: "km", min: 0 } };
  checkOptions("direction", direction, limits, ["azimuthDeg"]);
  checkNumber("direction.azimuthDeg", direction.azimuthDeg, { unit: "degrees", min: -360, max: 360 });
  if (direction.elevationDeg !== undefined && direction.heightKm !== undefined) {
    throw new InputError("Give the direction's elevation or its height, not both");
  }
  const steady = run.echoes.filter(({ type }) => type !== "meteor");
  return fromEchoes(run.site, run.radar, steady.length ? steady : run.meteors ?? [], direction);
}

/** Each antenna's phase, from a recording of one signal that was fed to all. The site defaults to the recording's. */
export async function calibrateCommon(recording: Recording, site?: SiteDescription | string): Promise<Calibration> {
  checkRecording("calibrateCommon", recording);
  return await fromCommonSignal(siteFrom(site) ?? recording.site, recording);
}

/** The winds of a run in other bins than those of `run.winds`, which are 3600 s long and 4 km deep. */
export function meteorWinds(run: RunView, bins: { durationS?: number; depthKm?: number } = {}): Wind[] {
  checkShape("meteorWinds", run, "a run, as analyse() gives", "echoes", "windows");
  checkOptions("bins", bins, { durationS: { unit: "s", min: 10 }, depthKm: { unit: "km", min: 0.5, max: 32 } });
  if (!run.winds) {
    throw new InputError("Winds need meteors, a swept radar, and a site whose antennas are not in a line");
  }
  return windsOf(run.meteors!, run.windows, bins.durationS, bins.depthKm);
}

/** The geomagnetic field of IGRF-14 at a point on WGS84, from 1900 to 2030. */
export function magneticField(
  at: { latitudeDeg: number; longitudeDeg: number; heightKm: number },
  time: Time,
): { eastNT: number; northNT: number; downNT: number } {
  checkNumber("latitudeDeg", at?.latitudeDeg, { unit: "degrees", min: -90, max: 90 });
  checkNumber("longitudeDeg", at.longitudeDeg, { unit: "degrees" });
  checkNumber("heightKm", at.heightKm, { unit: "km", min: -10 });
  const [eastNT, northNT, up] = fieldAt(at, decimalYear(parseUtc("time", time)));
  if (Number.isNaN(up)) throw new InputError("IGRF-14 covers the years 1900 to 2030");
  return { eastNT, northNT, downNT: -up };
}
