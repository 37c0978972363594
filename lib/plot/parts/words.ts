// Rows, trails and their doubts in words.

import type { Measured, Rival } from "../../dsp/views.ts";
import { measuredVelocityMS, type PointEcho, steepestHzPerKm } from "../../radar/beat.ts";
import type { Echo, EchoFlag } from "../../radar/echo.ts";
import type { Place } from "../../radar/place.ts";
import { binHz, type Radar } from "../../radar/radar.ts";
import type { Trail, TrailFlag } from "../../radar/trail.ts";
import { rangeUnit } from "./axes.ts";

const DOUBTS: Record<EchoFlag | TrailFlag, string> = {
  ambiguous: "another pairing of the lines is nearly as likely",
  blend: "it may be two echoes, or part of another",
  edge: "a line reaches the edge of the receiver's band",
  interference: "a tone or a strong trail lies under it",
  poor_fit: "the model does not follow the spectra",
  floor: "an error in the noise floor could make it",
  marginal: "noise sometimes gives as much",
  lobe: "another direction fits the antennas' phases nearly as well",
  direction: "its lines or its antennas do not agree on one direction",
  one_direction: "it was seen in one direction of sweep only",
  truncated: "the recording begins or ends within it",
};

/** A value with its error, if it has one, to the error's second digit. */
export function withError(value: number, error = NaN): string {
  if (!(error > 0)) return String(Number(value.toPrecision(4)));
  const digits = Math.max(0, Math.min(6, 1 - Math.floor(Math.log10(error))));
  return `${value.toFixed(digits)} ± ${error.toFixed(digits)}`;
}

function rangeWords(rangeKm: number, errorKm = NaN): string {
  const { name, scale } = rangeUnit([0, rangeKm]);
  return Number.isFinite(rangeKm) ? `${withError(rangeKm * scale, errorKm * scale)} ${name}` : "";
}

const listed = (...parts: unknown[]) => parts.filter(Boolean).join(", ");

/** A line for each of the flags. */
function doubtLines(
  { ambiguous, flags = [] }: { ambiguous?: boolean; flags?: readonly (EchoFlag | TrailFlag)[] },
): string[] {
  return [...ambiguous ? ["ambiguous" as const] : [], ...flags].map((flag) =>
    `In doubt (${flag}): ${DOUBTS[flag] ?? "a step's own flag"}`
  );
}

/** Where a row or a trail is, as far as that is known. */
function placeLine(
  { azimuthDeg, azimuthErrDeg, elevationDeg, elevationErrDeg, heightKm, heightErrKm, coherence, assumed }: Place,
): string {
  return listed(
    azimuthDeg !== undefined && `azimuth ${withError(azimuthDeg, azimuthErrDeg)}°`,
    elevationDeg !== undefined && `elevation ${withError(elevationDeg, elevationErrDeg)}°`,
    heightKm && `height ${withError(heightKm, heightErrKm)} km`,
    coherence && `coherence ${coherence.toFixed(2)}`,
    assumed && `assumed: ${assumed}`,
  );
}

/** A trail's values and doubts, a line for each. */
export function trailLines(trail: Trail): string[] {
  return [
    trailLabel({ ...trail, flags: [] }),
    `SNR ${trail.snrDb.toFixed(1)} dB in its best sweep`,
    placeLine(trail),
    ...doubtLines(trail),
  ].filter(Boolean);
}

/** A trail in a line. */
export function trailLabel(
  { kind, rangeKm, rangeErrKm, dopplerHz, dopplerErrHz, decayS, decayErrS, flags }: Trail,
): string {
  return listed(
    kind !== "unknown" && kind,
    rangeWords(rangeKm, rangeErrKm),
    dopplerHz !== undefined && `${withError(dopplerHz, dopplerErrHz)} Hz`,
    decayS && `decay ${withError(decayS, decayErrS)} s`,
    flags.length && `in doubt: ${flags.join(", ")}`,
  );
}

/** The likeliest pairing of a window's lines that has nothing at a row's place. */
export function rivalOf(row: Echo, { radar, rivals = [] }: Pick<Measured, "radar" | "rivals">): Rival | undefined {
  const gateHz = 2 * binHz(radar) + (row.widthHz || 0), hzPerKm = steepestHzPerKm(radar.waveform);
  const near = (echo: PointEcho) =>
    Math.abs(echo.dopplerHz - row.dopplerHz) + hzPerKm * Math.abs(echo.rangeKm - row.rangeKm) < gateHz;
  return rivals.find(({ echoes }) => !echoes.some(near));
}

function rivalLine(row: Echo, window: Pick<Measured, "radar" | "rivals">): string {
  const rival = rivalOf(row, window);
  if (!rival) return window.rivals && !row.trail && row.rangeKm ? "No other pairing of its lines comes near" : "";
  const chance = rival.probability < 1e-3 ? "under 0.001" : `of ${Number(rival.probability.toPrecision(1))}`;
  const place = (echo: PointEcho) =>
    `${rangeWords(echo.rangeKm)} at ${withError(measuredVelocityMS(window.radar, echo.dopplerHz))} m/s`;
  return `Rival pairing, with a probability ${chance}: ${rival.echoes.map(place).join("; ") || "no echo"}`;
}

/** A row's values, its evidence, its doubts and its rival, a line for each. */
export function rowLines(row: Echo, window: Pick<Measured, "radar" | "rivals">): string[] {
  const speed = (radar: Radar, hz = NaN) => Math.abs(measuredVelocityMS(radar, hz)), { radar } = window;
  const { type, evidence, reducedChiSquare, widthMS } = row;
  return [
    listed(
      type && (/^I/.test(type) ? `Type ${type}` : type),
      rangeWords(row.rangeKm, row.rangeErrKm),
      `${withError(row.velocityMS, speed(radar, row.dopplerErrHz))} m/s`,
      widthMS &&
        `width ${row.widthIsUpperBound ? "at most " : ""}${withError(widthMS, speed(radar, row.widthErrHz))} m/s`,
    ),
    listed(
      `SNR ${row.snrDb.toFixed(1)} dB`,
      evidence && `evidence ${evidence.toFixed(0)} nats`,
      reducedChiSquare && `reduced chi-square ${reducedChiSquare.toFixed(2)}`,
      row.track && `track ${row.track}`,
    ),
    placeLine(row),
    ...doubtLines(row),
    rivalLine(row, window),
  ].filter(Boolean);
}
