// The columns of the result tables, for CSV and HDF5 alike. docs/results.md explains them.

import type { EchoEvent, HourCount } from "../dsp/views.ts";
import type { Echo } from "../radar/echo.ts";
import { isoTime } from "../radar/time.ts";
import type { Trail } from "../radar/trail.ts";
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

/** The columns of meteors.csv. */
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

/** A field's name as it is in files: `rangeKm` becomes `range_km`, and `typeIVFrom` `type_iv_from`. */
export function snakeName(key: string): string {
  return key.replace(/I{2,3}|IV|[A-Z]/g, (start) => `_${start.toLowerCase()}`);
}

/** A column for each field that a user's step has added. */
function ownColumns(echoes: readonly Echo[]): Column<Echo>[] {
  const columns = [...ALWAYS, ...FROM_THE_FIT], builtIn = columns.length;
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
export function echoColumns(echoes: readonly Echo[], all: boolean): Column<Echo>[] {
  const filled = FROM_THE_FIT.filter(({ key }) => all || echoes.some((echo) => echo[key] !== undefined));
  return [...ALWAYS, ...filled, ...ownColumns(echoes)];
}

function textOf(value: unknown, key: PropertyKey): string {
  if (key === "flags" && Array.isArray(value)) return value.join(" ");
  return typeof value === "object" ? JSON.stringify(value) : String(value);
}

/** One column of a table. What is missing is NaN, or in a column of text the empty string. */
export function columnValues<Row>({ key, unit }: Column<Row>, rows: readonly Row[]): Float64Array | string[] {
  if (unit === "text") return rows.map((row) => textOf(row[key] ?? "", key));
  return new Float64Array(rows.map((row) => Number(row[key] ?? NaN)));
}

/** Text that a spreadsheet reads as text: it would run what begins like a formula, even in quotes. */
function textCell(text: string): string {
  const inert = /^\s*[=+\-@]|^[\t\r]/.test(text) ? `'${text}` : text;
  return /[",;\t\r\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

function cell(value: unknown, unit: string, key: PropertyKey): string {
  if (value === undefined || value === null || Number.isNaN(value)) return "";
  if (typeof value !== "number") return textCell(textOf(value, key));
  return unit === "time" ? isoTime(value) : String(Number.isInteger(value) ? value : Number(value.toPrecision(7)));
}

/** The lines of a table as CSV, each with its ending. There is a header even when there are no rows. */
export function* csvLines<Row>(columns: readonly Column<Row>[], rows: readonly Row[]): Generator<string> {
  yield `${columns.map(({ name }) => name).join()}\n`;
  // The rows of a window share its time and its length, which are slow to print.
  const values: unknown[] = columns.map(() => undefined), cells = columns.map(() => "");
  for (const row of rows) {
    columns.forEach(({ key, unit }, i) => {
      if (row[key] !== values[i]) cells[i] = cell(values[i] = row[key], unit, key);
    });
    yield `${cells.join()}\n`;
  }
}

/** The reverse of {@link snakeName}, for names without Roman numerals. */
export function camelName(name: string): string {
  return name.replace(/_([a-z])/g, (_, letter) => letter.toUpperCase());
}

/** Columns whose 1 is `true`, and those that a row has even when they are empty. */
const TRUTHS = ["ambiguous", "widthIsUpperBound"], NEVER_ABSENT = ["rangeKm", "flags"];

/** The rows of a table, from its columns by name. */
export function rowsOf<Row>(
  known: readonly Column<Row>[],
  table: ReadonlyMap<string, readonly (number | string)[]>,
): Row[] {
  const rows: Record<string, unknown>[] = Array.from(table.get("time") ?? [], () => ({}));
  const order = (name: string) => known.findIndex((column) => column.name === name) >>> 0;
  for (const [name, values] of [...table].sort(([a], [b]) => order(a) - order(b))) {
    const key = String(known[order(name)]?.key ?? camelName(name));
    values.forEach((value, i) => {
      if ((value === "" || Number.isNaN(value)) && !NEVER_ABSENT.includes(key)) return;
      rows[i][key] = key === "flags"
        ? String(value).split(" ").filter(Boolean)
        : TRUTHS.includes(key)
        ? value === 1
        : value;
    });
  }
  return rows as Row[];
}

function renamed(value: unknown, name: (key: string) => string): unknown {
  if (Array.isArray(value)) return value.map((item) => renamed(item, name));
  if (typeof value !== "object" || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([key, field]) => [name(key), renamed(field, name)]));
}

/** The value with its fields named as they are in files. */
export const snakeCase = (value: unknown): unknown => renamed(value, snakeName);

/** The value with its fields named as they are in the code. */
export const camelCase = (value: unknown): unknown => renamed(value, camelName);
