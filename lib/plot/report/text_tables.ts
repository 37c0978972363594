// Lists and figures as tables of text.

import { counted } from "../../radar/checks.ts";
import type { DesignFigures } from "../../radar/design.ts";
import { doubtsOf, type Echo } from "../../radar/echo.ts";
import type { Place } from "../../radar/place.ts";
import type { Trail } from "../../radar/trail.ts";
import { frequencyLabel } from "../../radar/waveform.ts";
import { hasClock } from "../../radar/time.ts";
import { rangeUnit, timeLabel } from "../parts/axes.ts";
import { extent, short } from "../parts/figure.ts";
import { withError } from "../parts/words.ts";

/** Cells as text, not yet escaped, and a line to go under them. */
export interface Table {
  readonly head: readonly string[];
  readonly rows: readonly (readonly string[])[];
  readonly note?: string;
}

type Row = Record<string, unknown>;

const MOST_ROWS = 24;

/** Fields that hold Unix time, if the recording has a clock. */
const INSTANTS = ["timeS", "startS", "endS", "hourS"];

/** Any other field of an echo was added by a user's step. */
const ECHO_FIELDS: Record<keyof Echo, true> = {
  timeS: true,
  durationS: true,
  rangeKm: true,
  dopplerHz: true,
  velocityMS: true,
  snrDb: true,
  rangeErrKm: true,
  dopplerErrHz: true,
  widthHz: true,
  widthErrHz: true,
  widthMS: true,
  lineWidthMS: true,
  widthIsUpperBound: true,
  extentKm: true,
  extentErrKm: true,
  ambiguous: true,
  type: true,
  track: true,
  flags: true,
  evidence: true,
  reducedChiSquare: true,
  peakVelocityMS: true,
  noiseDb: true,
  trail: true,
  extentBoundKm: true,
  azimuthDeg: true,
  azimuthErrDeg: true,
  elevationDeg: true,
  elevationErrDeg: true,
  coneDeg: true,
  coherence: true,
  phasesDeg: true,
  latitudeDeg: true,
  longitudeDeg: true,
  heightKm: true,
  heightErrKm: true,
  aspectDeg: true,
  assumed: true,
  bearing: true,
};

const angle = (value?: number, error?: number) => value === undefined ? "" : withError(value, error);

const PLACE_CELLS: [string, (place: Place) => string][] = [
  ["Azimuth (°)", (p) => angle(p.azimuthDeg, p.azimuthErrDeg)],
  ["Elevation (°)", (p) => angle(p.elevationDeg, p.elevationErrDeg)],
  ["Height (km)", (p) => angle(p.heightKm, p.heightErrKm)],
  ["Aspect (°)", (p) => p.aspectDeg?.toFixed(1) ?? ""],
  ["Assumed", (p) => p.assumed ?? ""],
];

/** One row for each trail. */
export function trailTable(trails: readonly Trail[]): Table {
  const measured = (value = NaN, error = NaN, digits = 1) =>
    [value, error].filter(Number.isFinite).map((x) => x.toFixed(digits)).join(" ± ");
  const columns: [string, (trail: Trail) => string][] = [
    ["Onset", (t) => timeLabel(t.timeS)],
    ["Duration (s)", (t) => t.durationS.toFixed(2)],
    ["Range (km)", (t) => measured(t.rangeKm, t.rangeErrKm)],
    ["Doppler (Hz)", (t) => measured(t.dopplerHz, t.dopplerErrHz)],
    ["Decay (s)", (t) => measured(t.decayS, t.decayErrS, 3)],
    ["SNR (dB)", (t) => t.snrDb.toFixed(1)],
    ...PLACE_CELLS,
    ["Kind", (t) => t.kind],
    ["Note", doubtsOf],
  ];
  const filled = columns.filter(([, cell]) => trails.some(cell));
  return { head: filled.map(([name]) => name), rows: trails.map((trail) => filled.map(([, cell]) => cell(trail))) };
}

/** One row for each echo, without the columns that are empty throughout. */
export function echoTable(echoes: readonly Echo[]): Table {
  const unit = rangeUnit(extent(echoes.map((echo) => echo.rangeKm)) ?? [0, Infinity]);
  const fixed = (value: number | undefined, digits: number) => Number.isFinite(value) ? value!.toFixed(digits) : "";
  const measured = (value = NaN, error = NaN, scale = 1) => {
    const digits = error * scale < 0.095 ? 2 : 1;
    return [fixed(value * scale, digits), fixed(error * scale, digits)].filter(Boolean).join(" ± ");
  };
  const columns: [string, (echo: Echo) => string][] = [
    ["Time", (e) => timeLabel(e.timeS)],
    [`Range (${unit.name})`, (e) => measured(e.rangeKm, e.rangeErrKm, unit.scale)],
    ["Doppler (Hz)", (e) => measured(e.dopplerHz, e.dopplerErrHz)],
    ["Velocity (m/s)", (e) => fixed(e.velocityMS, unit.scale === 1 ? 0 : 2)],
    ["SNR (dB)", (e) => fixed(e.snrDb, 1)],
    ["Width (Hz)", (e) => (e.widthIsUpperBound ? "≤ " : "") + measured(e.widthHz, e.widthErrHz)],
    [`Extent (${unit.name})`, (e) => measured(e.extentKm, e.extentErrKm, unit.scale)],
    ...PLACE_CELLS,
    ["Type", (e) => e.type ?? ""],
    ["Track", (e) => fixed(e.track, 0)],
    ["Note", doubtsOf],
  ];
  for (const key of new Set(echoes.flatMap(Object.keys))) {
    if (!(key in ECHO_FIELDS)) columns.push([key, (e) => cellOf(key, e[key as keyof Echo])]);
  }
  const filled = columns.filter(([, cell]) => echoes.some(cell));
  return { head: filled.map(([name]) => name), rows: echoes.map((echo) => filled.map(([, cell]) => cell(echo))) };
}

function cellOf(key: string, value: unknown): string {
  if (typeof value !== "number") return typeof value === "object" ? JSON.stringify(value) : String(value ?? "");
  if (INSTANTS.includes(key) && hasClock(value)) return timeLabel(value);
  return String(Math.abs(value) >= 1e4 ? Math.round(value) : short(value, 4));
}

function plainTable(rows: readonly Row[]): Table {
  const head = [...new Set(rows.flatMap(Object.keys))];
  return { head, rows: rows.map((row) => head.map((key) => cellOf(key, row[key]))) };
}

/** The first rows of a list: of echoes, or of anything else with its own field names. */
export function rowsTable(rows: readonly Row[]): Table {
  if (rows.length === 0) return { head: [], rows: [], note: "No rows" };
  const first = rows.slice(0, MOST_ROWS);
  const areEchoes = first.every((row) =>
    ["timeS", "rangeKm", "dopplerHz", "velocityMS", "snrDb"].every((key) => typeof row[key] === "number")
  );
  const note = rows.length > first.length ? `The first ${first.length} of ${counted(rows.length)} rows` : undefined;
  return { ...areEchoes ? echoTable(first as unknown as Echo[]) : plainTable(first), note };
}

/** What a radar resolves, and how far it sees. */
export function designTable(f: DesignFigures): Table {
  const distance = (km: number) => km < 1 ? `${short(km * 1e3, 3)} m` : `${short(km, 3)} km`;
  const ranges = [
    ["Range resolution", distance(f.rangeResolutionKm)],
    ["Range at Nyquist", distance(f.maxRangeKm)],
    ["Settled out to", distance(f.settledRangeKm)],
  ];
  const rows = [
    ["Band", f.bandHz.map(frequencyLabel).join(" to ")],
    ["Sweep time", `${short(f.sweepS, 4)} s`],
    ["Frequency resolution", `${short(f.frequencyResolutionHz, 3)} Hz`],
    ["Velocity resolution", `${short(f.velocityResolutionMS, 3)} m/s`],
    ...f.kind === "cw" ? [] : ranges,
    ["Greatest Doppler", `${short(f.maxDopplerHz, 4)} Hz`],
  ];
  return { head: ["Waveform", f.kind], rows, note: "problem" in f.dds ? f.dds.problem : undefined };
}
