// SigMF metadata (version 1.2), and our `fmcw` extension of it. docs/formats.md specifies the extension.

import { checkNumber, InputError, messageOf } from "../../radar/checks.ts";
import type { Radar } from "../../radar/radar.ts";
import { parseUtc } from "../../radar/time.ts";
import { counted, decodeText, readBytes } from "../files.ts";
import { headerOfFields, storedRadar } from "../archive/layout.ts";
import type { Description, Marks, Run } from "../samples.ts";

/** The extension as this release writes it. Another major version is not read. */
export const EXTENSION = { name: "fmcw", version: "1.0.0", optional: true } as const;

/** Room for 700,000 sweeps. */
export const MOST_METADATA_BYTES = 64e6;

type Fields = Record<string, unknown>;

/** The parts of the metadata that bear on the samples. `first` is a capture's first frame in the dataset. */
export interface Metadata {
  readonly global: Fields;
  readonly captures: readonly { readonly first: number; readonly fields: Fields }[];
}

function isObject(value: unknown): value is Fields {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** A field that counts something, or `absent`. */
export function countField(fields: Fields, key: string, absent?: number, owner = ""): number {
  return checkNumber(owner + key, fields[key] ?? absent, { unit: "", min: 0, max: 2 ** 63, integer: true });
}

function checkExtensions(extensions: unknown): void {
  for (const extension of Array.isArray(extensions) ? extensions.filter(isObject) : []) {
    const { name, version, optional } = extension;
    if (name === EXTENSION.name ? !/^1\./.test(String(version)) : optional === false) {
      const named = `${JSON.stringify(name)}, version ${JSON.stringify(version)}`;
      throw new InputError(`it needs the SigMF extension ${named}, which this release does not read`);
    }
  }
}

/** Our own metadata, cut short, closed after its last whole capture. Each capture is one line. */
function closed(text: string): string {
  const last = [...text.matchAll(/^\{"core:sample_start".*\}/gm)].at(-1);
  if (!last) throw new InputError("it is cut short, and the chunk that held its times and sweeps is lost");
  return `${text.slice(0, last.index + last[0].length)}]}`;
}

/** Reads and checks the metadata in `size` bytes of a file. With `cut`, the file is ours and ends inside it. */
export function readMetadata(path: string, at: number, size: number, cut = false): Metadata {
  if (size > MOST_METADATA_BYTES) {
    throw new InputError(`its metadata is ${counted(size, "byte")}, and the limit is ${MOST_METADATA_BYTES / 1e6} MB`);
  }
  let parsed: unknown;
  try {
    const text = decodeText(readBytes(path, at, size));
    // DOS ends a text with Ctrl-Z, and a power cut with zeros.
    let end = text.length;
    while (end && text.charCodeAt(end - 1) <= 32) end--;
    parsed = JSON.parse(cut ? closed(text) : text.slice(0, end));
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    throw new InputError(`its SigMF metadata is not JSON: ${messageOf(error).replace(/\p{C}/gu, " ")}`);
  }
  if (!isObject(parsed) || !isObject(parsed.global)) throw new InputError(`its SigMF metadata has no "global" object`);
  const { global, captures = [] } = parsed;
  if (!Array.isArray(captures) || !captures.every(isObject)) {
    throw new InputError(`"captures" in its SigMF metadata must be a list of objects`);
  }
  if (Number(/^\D?(\d+)/.exec(String(global["core:version"]))?.[1]) > 1) {
    throw new InputError(`it is SigMF ${JSON.stringify(global["core:version"])}, and this release reads version 1`);
  }
  checkExtensions(global["core:extensions"]);
  const starts = captures.map((fields, i) => countField(fields, "core:sample_start", undefined, `captures[${i}].`));
  const disorder = starts.findIndex((start, i) => start < starts[i - 1]);
  if (disorder > 0) throw new InputError(`captures[${disorder}] starts before the one above it: they must be in order`);
  // The parts of a split recording count their samples either from the first part's start or from their own.
  const offset = countField(global, "core:offset", 0), base = starts[0] >= offset ? offset : 0;
  return { global, captures: captures.map((fields, i) => ({ first: starts[i] - base, fields })) };
}

function captureTimeS(fields: Fields, index: number): number | undefined {
  const text = fields["core:datetime"] ?? undefined;
  return text === undefined ? undefined : parseUtc(`captures[${index}].core:datetime`, text as string);
}

/** Joins the captures that follow each other without a gap. `rounded` says that a stamp was too coarse to tell. */
function continuousRuns(
  { captures }: Metadata,
  frames: number,
  rateHz: number,
): Pick<Description, "runs" | "startS"> & { rounded: boolean } {
  const wholeSeconds = !captures.some(({ fields }) => /[.,]\d/.test(String(fields["core:datetime"])));
  let rounded = false;
  const starts = [{ first: 0, offsetS: 0 }];
  let startS: number | undefined, frequency: unknown, lost: number | undefined;
  for (const [i, { first, fields }] of captures.entries()) {
    if (first >= frames && i) break;
    const run = starts[starts.length - 1], timeS = captureTimeS(fields, i);
    const expectedS = run.offsetS + (first - run.first) / rateHz;
    const counts = "core:global_index" in fields;
    const nowLost = counts ? countField(fields, "core:global_index", 0, `captures[${i}].`) - first : lost ?? 0;
    let offsetS = expectedS + (nowLost - (lost ?? nowLost)) / rateHz;
    if (timeS !== undefined) {
      startS ??= timeS - offsetS;
      // A count of samples is exact, and outranks a stamp unless that shows a restart. A stamp is good to its digits.
      const digits = /[.,](\d+)/.exec(String(fields["core:datetime"]))?.[1].length ?? 0;
      const slackS = counts ? 0.1 : Math.max(1.5 / rateHz, 10 ** -Math.max(3, Math.min(6, digits)));
      const offS = Math.abs(timeS - startS - offsetS);
      if (offS > slackS && wholeSeconds && offS < 1) rounded ||= !counts;
      else if (offS > slackS) offsetS = timeS - startS;
    }
    const tuned = fields["core:frequency"] ?? frequency;
    if (offsetS !== expectedS || tuned !== (frequency ?? tuned)) {
      if (first === run.first) starts.pop();
      starts.push({ first, offsetS });
    }
    [lost, frequency] = [nowLost, tuned];
  }
  const runs = starts.map((run, i): Run => ({ ...run, frames: (starts[i + 1]?.first ?? frames) - run.first }));
  if (runs.some(({ offsetS }) => Math.abs(offsetS) > 1e11)) throw new InputError("its captures lie millennia apart");
  return { runs, startS, rounded };
}

function markedRadar(global: Fields, sampleRateHz: number, channels: number): Radar {
  const segments = global["fmcw:segments"];
  if (!Array.isArray(segments) || !segments.every(isObject) || channels > 2) {
    throw new InputError("fmcw:segments must be a list of objects, for one real or complex signal");
  }
  return storedRadar(
    segments.map((s) => ({ startHz: s.start_hz, slopeHzPerS: s.slope_hz_per_s, durationS: s.duration_s } as never)),
    {
      sampleRateHz,
      samplesPerSweep: global["fmcw:samples_per_sweep"] as number,
      delayS: global["fmcw:delay_s"] as number,
      signal: channels === 2 ? "iq" : "real",
    },
  );
}

/** The delay as it is added to a turn's time to give that of the first sample: in whole microseconds, so exactly. */
export function markDelayS({ delayS }: Radar): number {
  return Math.round(delayS * 1e6) / 1e6;
}

function sweepMarks({ captures }: Metadata, radar: Radar): Marks["sweeps"] {
  const limits = { unit: "", min: 0, max: radar.waveform.segments.length - 1, integer: true };
  return captures.map(({ first, fields }, i) => {
    const timeS = captureTimeS(fields, i);
    if (timeS === undefined) throw new InputError(`captures[${i}] marks a sweep, but has no core:datetime`);
    if (first + radar.samplesPerSweep > captures[i + 1]?.first) {
      throw new InputError(`captures[${i}] is shorter than fmcw:samples_per_sweep`);
    }
    const segment = checkNumber(`captures[${i}].fmcw:segment`, fields["fmcw:segment"], limits);
    const micros = Math.round((timeS - markDelayS(radar)) * 1e6), seconds = Math.floor(micros / 1e6);
    return { first, segment, timeS: seconds + (micros - 1e6 * seconds) / 1e6 };
  });
}

/** What the metadata says of the times of a file's frames, and of its sweeps. */
export function timeline(
  metadata: Metadata,
  { frames, sampleRateHz, channels }: Pick<Description, "frames" | "sampleRateHz" | "channels">,
): Pick<Description, "runs" | "startS" | "marks" | "notes" | "header" | "warnings" | "frequencyHz"> {
  const { global, captures } = metadata;
  const notes = isObject(global["fmcw:notes"]) ? global["fmcw:notes"] : undefined;
  if (global["fmcw:segments"] === undefined) {
    const beyond = captures.filter(({ first }) => first > frames).length;
    const tunings = new Set(captures.map(({ fields }) => fields["core:frequency"]).filter(Number.isFinite)).size;
    const { rounded, ...runs } = continuousRuns(metadata, frames, sampleRateHz);
    const warnings = [
      ...rounded
        ? ["has times in whole seconds, which cannot show a shorter gap: its samples are counted instead"]
        : [],
      ...beyond ? [`ends before ${counted(beyond, "capture")} that its metadata lists`] : [],
      ...tunings > 1 ? [`was tuned to ${tunings} centre frequencies: all are read with one waveform`] : [],
    ];
    const frequencyHz = captures.map(({ fields }) => fields["core:frequency"]).find(Number.isFinite) as
      | number
      | undefined;
    return { ...runs, notes, warnings, frequencyHz };
  }
  const radar = markedRadar(global, sampleRateHz, channels);
  const listed = sweepMarks(metadata, radar);
  const sweeps = listed.filter(({ first }) => first + radar.samplesPerSweep <= frames);
  const spare = frames - sweeps.length * radar.samplesPerSweep;
  const warnings = sweeps.length < listed.length
    ? [`ends inside sweep ${counted(sweeps.length + 1)} of ${counted(listed.length)}: kept the whole sweeps`]
    : spare
    ? [`has ${counted(spare, "frame")} in no marked sweep: left out`]
    : [];
  const startS = listed.length ? listed[0].timeS + markDelayS(radar) : undefined;
  const header = headerOfFields(global["fmcw:archive_header"]);
  return { runs: [{ first: 0, frames, offsetS: 0 }], startS, marks: { radar, sweeps }, notes, header, warnings };
}
