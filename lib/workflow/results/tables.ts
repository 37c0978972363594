// The columns of the result tables, for CSV and HDF5 alike. docs/results.md explains them.

import type { EchoEvent } from "../../dsp/views.ts";
import type { Echo } from "../../radar/echo.ts";
import { isoTime } from "../../radar/time.ts";

/** One column. A unit of "time" is Unix seconds, and of "text" is not a number. */
export interface Column<Row> {
  readonly name: string;
  readonly unit: string;
  readonly key: keyof Row;
}

const column = <Row>([name, unit, key]: readonly [string, string, keyof Row]): Column<Row> => ({ name, unit, key });

const ALWAYS = ([
  ["time", "time", "timeS"],
  ["range_km", "km", "rangeKm"],
  ["doppler_hz", "Hz", "dopplerHz"],
  ["velocity_m_s", "m/s", "velocityMS"],
  ["snr_db", "dB", "snrDb"],
  ["duration_s", "s", "durationS"],
] as const).map(column<Echo>);

const FROM_THE_FIT = ([
  ["range_err_km", "km", "rangeErrKm"],
  ["doppler_err_hz", "Hz", "dopplerErrHz"],
  ["width_hz", "Hz", "widthHz"],
  ["width_m_s", "m/s", "widthMS"],
  ["width_is_upper_bound", "1", "widthIsUpperBound"],
  ["extent_km", "km", "extentKm"],
  ["line_width_m_s", "m/s", "lineWidthMS"],
  ["ambiguous", "1", "ambiguous"],
  ["type", "text", "type"],
  ["track", "1", "track"],
] as const).map(column<Echo>);

/** The columns of events.csv. */
export const EVENT_COLUMNS: readonly Column<EchoEvent>[] = ([
  ["track", "1", "track"],
  ["type", "text", "type"],
  ["start", "time", "startS"],
  ["end", "time", "endS"],
  ["rows", "1", "rows"],
  ["range_km", "km", "rangeKm"],
  ["velocity_m_s", "m/s", "velocityMS"],
  ["peak_snr_db", "dB", "peakSnrDb"],
] as const).map(column<EchoEvent>);

/** The columns of echoes.csv: all of them for the fit, and for another method those that it fills. */
export function echoColumns(echoes: readonly Echo[], all: boolean): Column<Echo>[] {
  return [...ALWAYS, ...FROM_THE_FIT.filter(({ key }) => all || echoes.some((echo) => echo[key] !== undefined))];
}

function cell(value: unknown, unit: string): string {
  if (value === undefined || Number.isNaN(value)) return "";
  if (typeof value !== "number") {
    return /[",\n]/.test(`${value}`) ? `"${`${value}`.replaceAll('"', '""')}"` : `${value}`;
  }
  return unit === "time" ? isoTime(value) : String(Number.isInteger(value) ? value : Number(value.toPrecision(7)));
}

/** A table as CSV, with a header even when it is empty. */
export function csv<Row>(columns: readonly Column<Row>[], rows: readonly Row[]): string {
  const lines = rows.map((row) => columns.map(({ key, unit }) => cell(row[key], unit)).join());
  return [columns.map(({ name }) => name).join(), ...lines, ""].join("\n");
}
