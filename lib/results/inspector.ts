// What results.h5 keeps for the plots beside its arrays and tables, as deflated lines of JSON.

import { deflateSync, inflateSync } from "node:zlib";
import type { WindowNotes } from "../dsp/evidence/notes.ts";
import type { PlotRequest } from "../plot/requests.ts";
import type { Sweep } from "../radar/radar.ts";
import type { Trail } from "../radar/trail.ts";
import { type Analysis, ARRAYS } from "./analysis.ts";

/** The parts of a run that its tables do not hold. */
export interface Extras extends Partial<Pick<Analysis, "parameters">> {
  readonly plots?: readonly PlotRequest[];
  readonly detailsS?: readonly number[];
  readonly firstSweep?: Sweep;
  readonly notes: Map<number, WindowNotes>;
  /** By the trail's number. */
  readonly curves: Map<number, Pick<Trail, "amplitude" | "peakAmplitude">>;
}

/** Times are keys, and the file holds whole microseconds. */
function storedTimeS(timeS: number): number {
  return Math.round(timeS * 1e6) / 1e6;
}

const LINES_AT_ONCE = 2000;
const line = (value: unknown) =>
  JSON.stringify(value, (_, field) => field instanceof Float32Array ? { float32: [...field] } : field);
const parsed = (text: string) =>
  JSON.parse(text, (_, field) => field?.float32 ? Float32Array.from(field.float32) : field);

/** The extras of a run, in pieces of bounded size. */
export function packExtras(run: Analysis): Uint8Array[] {
  const { parameters, plots, firstSweep } = run;
  const entries = [
    { run: { parameters, plots, firstSweep, detailsS: run.details.map(({ timeS }) => storedTimeS(timeS)) } },
    ...[...run[ARRAYS]?.notes() ?? []].map(([timeS, notes]) => ({ timeS: storedTimeS(timeS), notes })),
    ...(run.meteors ?? []).map(({ trail, amplitude, peakAmplitude }) => ({
      trail,
      curve: { amplitude, peakAmplitude },
    })),
  ];
  return Array.from({ length: Math.ceil(entries.length / LINES_AT_ONCE) }, (_, i) => {
    const lines = entries.slice(i * LINES_AT_ONCE, (i + 1) * LINES_AT_ONCE).map(line);
    return new Uint8Array(deflateSync(lines.join("\n"), { level: 1 }));
  });
}

/** The reverse. A file from before they were kept has no pieces. */
export function unpackExtras(pieces: readonly Uint8Array[]): Extras {
  const extras: Extras = { notes: new Map(), curves: new Map() };
  for (const piece of pieces) {
    for (const { run, timeS, notes, trail, curve } of inflateSync(piece).toString().split("\n").map(parsed)) {
      if (run) Object.assign(extras, run);
      else if (notes) extras.notes.set(timeS, notes);
      else if (curve) extras.curves.set(trail, curve);
    }
  }
  return extras;
}
