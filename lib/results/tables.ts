// The columns of the result tables, for CSV and HDF5 alike. docs/results.md explains them.

import type { EchoEvent, HourCount, RunView, Wind } from "../dsp/views.ts";
import type { Echo } from "../radar/echo.ts";
import type { Place } from "../radar/place.ts";
import type { Trail } from "../radar/trail.ts";
import { snakeName } from "./cells.ts";
import type { Meaning } from "./hdf5/variables.ts";

/** One column, and the field of a row that it holds. */
export interface Column<Row> extends Meaning {
  readonly key: keyof Row;
}

function column<Row>([name, unit, key, about]: readonly [string, string, keyof Row, string]): Column<Row> {
  return { name, unit, key, about };
}

const ALWAYS = ([
  ["time", "time", "timeS", "start of the window"],
  ["range_km", "km", "rangeKm", "range"],
  ["doppler_hz", "Hz", "dopplerHz", "Doppler shift, positive toward the radar"],
  ["velocity_m_s", "m/s", "velocityMS", "velocity toward the radar"],
  ["snr_db", "dB", "snrDb", "signal-to-noise ratio, as the method defines it"],
  ["duration_s", "s", "durationS", "length of the window"],
] as const).map(column<Echo>);

const FROM_THE_FIT = ([
  ["range_err_km", "km", "rangeErrKm", "standard error of the range"],
  ["doppler_err_hz", "Hz", "dopplerErrHz", "standard error of the Doppler shift"],
  ["width_hz", "Hz", "widthHz", "Doppler width, as a standard deviation"],
  ["width_err_hz", "Hz", "widthErrHz", "standard error of the width"],
  ["width_m_s", "m/s", "widthMS", "Doppler width as a velocity"],
  ["width_is_upper_bound", "1", "widthIsUpperBound", "1 if the range extent is mixed into the width"],
  ["extent_km", "km", "extentKm", "range extent, as a standard deviation"],
  ["extent_err_km", "km", "extentErrKm", "standard error of the extent"],
  ["line_width_m_s", "m/s", "lineWidthMS", "width of the line in the steepest sweep, as a velocity"],
  ["ambiguous", "1", "ambiguous", "1 if another pairing of the lines is nearly as likely"],
  ["type", "text", "type", "type of echo"],
  ["track", "1", "track", "number shared by the rows of one echo"],
  ["flags", "text", "flags", "why the row cannot be trusted as it stands"],
  ["evidence", "nats", "evidence", "log-likelihood that speaks for an echo at this place"],
  ["reduced_chi_square", "1", "reducedChiSquare", "scatter about the model under the echo; noise gives 1"],
  ["peak_velocity_m_s", "m/s", "peakVelocityMS", "velocity at the peak of the Doppler spectrum"],
  ["noise_db", "dB", "noiseDb", "noise floor under the echo, against full scale"],
  ["extent_bound_km", "km", "extentBoundKm", "upper bound of the range extent, where it is not measured"],
  ["trail", "1", "trail", "number of its trail in meteors.csv"],
] as const).map(column<Echo>);

const DIRECTION = [
  ["azimuth_deg", "degree", "azimuthDeg", "azimuth, clockwise from true north"],
  ["azimuth_err_deg", "degree", "azimuthErrDeg", "standard error of the azimuth"],
  ["elevation_deg", "degree", "elevationDeg", "elevation above the horizontal"],
  ["elevation_err_deg", "degree", "elevationErrDeg", "standard error of the elevation"],
  ["coherence", "1", "coherence", "mean coherence between two antennas"],
  ["phases_deg", "text", "phasesDeg", "measured phase of each antenna less the first's, before calibration"],
] as const;

const POSITION = [
  ["latitude_deg", "degree", "latitudeDeg", "geodetic latitude on WGS84"],
  ["longitude_deg", "degree", "longitudeDeg", "longitude east"],
  ["height_km", "km", "heightKm", "height above the ellipsoid"],
  ["aspect_deg", "degree", "aspectDeg", "angle between the ray and the geomagnetic field, less 90 degrees"],
] as const;

const IF_FILLED = [
  ["height_err_km", "km", "heightErrKm", "standard error of the height"],
  ["cone_deg", "degree", "coneDeg", "angle from the line of antennas"],
  ["assumed", "text", "assumed", "what was assumed for the direction and the position"],
] as const;

/** Every column that a place may add to a table. */
export const PLACE_COLUMNS: readonly Column<Place>[] = [...DIRECTION, ...POSITION, ...IF_FILLED].map(column<Place>);

/** Those that a run's radar and site promise, and those that its rows fill. */
export function placeColumns(rows: readonly Place[], run?: Pick<RunView, "radar" | "site">): Column<Place>[] {
  const promised = [...run?.radar.antennas ? DIRECTION : [], ...run?.site?.latitudeDeg === undefined ? [] : POSITION];
  return PLACE_COLUMNS.filter(({ name, key }) =>
    promised.some(([own]) => own === name) || rows.some((row) => row[key] !== undefined)
  );
}

/** The columns of winds.csv. */
export const WIND_COLUMNS: readonly Column<Wind>[] = ([
  ["time", "time", "timeS", "start of the bin"],
  ["duration_s", "s", "durationS", "length of the bin"],
  ["height_km", "km", "heightKm", "middle of the bin"],
  ["depth_km", "km", "depthKm", "depth of the bin"],
  ["east_m_s", "m/s", "eastMS", "wind toward the east"],
  ["north_m_s", "m/s", "northMS", "wind toward the north"],
  ["east_err_m_s", "m/s", "eastErrMS", "standard error of the eastward wind"],
  ["north_err_m_s", "m/s", "northErrMS", "standard error of the northward wind"],
  ["trails", "1", "trails", "trails that were used"],
] as const).map(column<Wind>);

/** The columns of meteors.csv, before those of their places. */
export const TRAIL_COLUMNS: readonly Column<Trail>[] = ([
  ["time", "time", "timeS", "onset of the trail"],
  ["duration_s", "s", "durationS", "from the onset until it was last seen"],
  ["range_km", "km", "rangeKm", "range"],
  ["range_err_km", "km", "rangeErrKm", "standard error of the range"],
  ["doppler_hz", "Hz", "dopplerHz", "Doppler shift, positive toward the radar"],
  ["doppler_err_hz", "Hz", "dopplerErrHz", "standard error of the Doppler shift"],
  ["velocity_m_s", "m/s", "velocityMS", "velocity toward the radar"],
  ["decay_s", "s", "decayS", "time in which the amplitude falls to 1/e"],
  ["decay_err_s", "s", "decayErrS", "standard error of the decay time"],
  ["diffusion_m2_s", "m2/s", "diffusionM2S", "ambipolar diffusion coefficient"],
  ["diffusion_err_m2_s", "m2/s", "diffusionErrM2S", "standard error of the diffusion coefficient"],
  ["kind", "text", "kind", "underdense, overdense or unknown"],
  ["snr_db", "dB", "snrDb", "energy over the noise in its best sweep"],
  ["flags", "text", "flags", "why the row cannot be trusted as it stands"],
  ["trail", "1", "trail", "number of the trail"],
] as const).map(column<Trail>);

/** The columns of hours.csv. */
export const HOUR_COLUMNS: readonly Column<HourCount>[] = ([
  ["time", "time", "hourS", "start of the hour"],
  ["observed_s", "s", "observedS", "time within it that was analysed"],
  ["trails", "1", "trails", "meteor trails that began in it"],
  ["trails_per_hour", "1/h", "trailsPerHour", "trails over the time observed"],
  ["trails_per_hour_err", "1/h", "trailsPerHourErr", "Poisson error of that rate"],
] as const).map(column<HourCount>);

/** The columns of events.csv. */
export const EVENT_COLUMNS: readonly Column<EchoEvent>[] = ([
  ["track", "1", "track", "number of the track"],
  ["type", "text", "type", "type of most of its rows"],
  ["start", "time", "startS", "start of its first window"],
  ["end", "time", "endS", "end of its last window"],
  ["rows", "1", "rows", "its rows in echoes.csv"],
  ["range_km", "km", "rangeKm", "range of its strongest row"],
  ["velocity_m_s", "m/s", "velocityMS", "velocity of its strongest row"],
  ["peak_snr_db", "dB", "peakSnrDb", "SNR of its strongest row"],
  ["sure_rows", "1", "sureRows", "its rows that are neither ambiguous nor flagged"],
  ["ambiguous", "1", "ambiguous", "1 if half or more of its rows are in doubt, and some are ambiguous"],
  ["flags", "text", "flags", "the flags of its rows, if half or more of them are in doubt"],
] as const).map(column<EchoEvent>);

/** A column for each field that a user's step has added. */
function ownColumns(echoes: readonly Echo[]): Column<Echo>[] {
  const columns: Column<Echo>[] = [...ALWAYS, ...FROM_THE_FIT, ...PLACE_COLUMNS], builtIn = columns.length;
  const keys = new Set<string>();
  for (const echo of echoes) for (const key in echo) keys.add(key);
  for (const key of keys as Set<keyof Echo>) {
    if (columns.some((column) => column.key === key)) continue;
    let name = snakeName(key).replace(/[^\p{L}\p{N}_]/gu, "_");
    while (!name || columns.some((column) => column.name === name)) name += "_own";
    const numeric = echoes.every((echo) => ["number", "boolean"].includes(typeof (echo[key] ?? 0)));
    columns.push({ name, unit: numeric ? "" : "text", key, about: "added by a step of the workflow's own" });
  }
  return columns.slice(builtIn);
}

/** The columns of echoes.csv: all of them for the fit, for another method those that it fills, and then the user's. */
export function echoColumns(
  echoes: readonly Echo[],
  all: boolean,
  run?: Pick<RunView, "radar" | "site">,
): Column<Echo>[] {
  const filled = FROM_THE_FIT.filter(({ key }) => all || echoes.some((echo) => echo[key] !== undefined));
  return [...ALWAYS, ...filled, ...placeColumns(echoes, run), ...ownColumns(echoes)];
}
