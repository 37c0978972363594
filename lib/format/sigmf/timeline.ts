// The times of a SigMF recording's frames, and its sweeps if it marks them.

import { checkNumber, counted, InputError } from "../../radar/checks.ts";
import type { Radar } from "../../radar/radar.ts";
import { parseUtc } from "../../radar/time.ts";
import { headerOfFields, storedRadar } from "../archive/layout.ts";
import type { Description, Marks, Run } from "../samples.ts";
import { countField, type Fields, isObject, type Metadata } from "./meta.ts";

/** Before version 1, the stamp was named `core:time`. */
function stampOf(fields: Fields): unknown {
  return fields["core:datetime"] ?? fields["core:time"] ?? undefined;
}

function captureTimeS(fields: Fields, index: number): number | undefined {
  const text = stampOf(fields);
  return text === undefined ? undefined : parseUtc(`captures[${index}].core:datetime`, text as string);
}

/** Joins the captures that follow each other without a gap. `rounded` says that a stamp was too coarse to tell. */
function continuousRuns(
  { captures }: Metadata,
  frames: number,
  rateHz: number,
): Pick<Description, "runs" | "startS"> & { rounded: boolean } {
  const wholeSeconds = !captures.some(({ fields }) => /[.,]\d/.test(String(stampOf(fields))));
  let rounded = false;
  const starts: Omit<Run, "frames">[] = [{ first: 0, offsetS: 0 }];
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
      const digits = /[.,](\d+)/.exec(String(stampOf(fields)))?.[1].length ?? 0;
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
    if (typeof tuned === "number") starts.push({ ...starts.pop()!, frequencyHz: tuned });
    [lost, frequency] = [nowLost, tuned];
  }
  const runs = starts.map((run, i): Run => ({ ...run, frames: (starts[i + 1]?.first ?? frames) - run.first }));
  if (runs.some(({ offsetS }) => Math.abs(offsetS) > 1e11)) throw new InputError("its captures lie millennia apart");
  return { runs, startS, rounded };
}

function markedRadar(global: Fields, sampleRateHz: number, channels: number, complex?: boolean): Radar {
  const segments = global["fmcw:segments"];
  if (!Array.isArray(segments) || !segments.every(isObject)) {
    throw new InputError("fmcw:segments must be a list of objects");
  }
  const antennas = Number(global["fmcw:antennas"] ?? (complex || channels === 2 ? channels / 2 : channels));
  if (channels !== antennas && channels !== 2 * antennas) {
    throw new InputError(`fmcw:antennas does not fit its ${channels} channels`);
  }
  return storedRadar(
    segments.map((s) => ({
      ...{ startHz: s.start_hz, slopeHzPerS: s.slope_hz_per_s, durationS: s.duration_s },
      ...{ pauseS: s.pause_s, waveSpeedMS: s.wave_speed_m_s },
    } as never)),
    {
      sampleRateHz,
      samplesPerSweep: global["fmcw:samples_per_sweep"] as number,
      delayS: global["fmcw:delay_s"] as number,
      signal: channels === antennas ? "real" : "iq",
      antennas,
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

/** The global fields that describe how one file stores its samples. */
const STORAGE =
  /^fmcw:|^core:(datatype|sample_rate|num_channels|version|recorder|sha512|offset|dataset|trailing_bytes|metadata_only|collection)$/;

/** The global fields that stay true of a copy: who made the recording, where, with what, and under which licence. */
function creditsOf(global: Fields): Fields {
  return Object.fromEntries(Object.entries(global).filter(([key]) => !STORAGE.test(key)));
}

/** What the metadata says of the times of a file's frames, and of its sweeps. */
export function timeline(
  metadata: Metadata,
  { frames, sampleRateHz, channels, complex }: Pick<Description, "frames" | "sampleRateHz" | "channels" | "complex">,
): Pick<
  Description,
  "runs" | "startS" | "marks" | "notes" | "header" | "warnings" | "frequencyHz" | "credits" | "annotations"
> {
  const { global, captures } = metadata;
  const notes = isObject(global["fmcw:notes"]) ? global["fmcw:notes"] : undefined;
  const frequencyHz = captures.map(({ fields }) => fields["core:frequency"] as number).find(Number.isFinite);
  const kept = { notes, credits: creditsOf(global), annotations: metadata.annotations };
  if (global["fmcw:segments"] === undefined) {
    const untimed = captures.filter(({ first, fields }, i) =>
      i && first > captures[i - 1].first && first < frames && !stampOf(fields) && !("core:global_index" in fields)
    );
    const beyond = captures.filter(({ first }) => first > frames).length;
    const tunings = new Set(captures.map(({ fields }) => fields["core:frequency"]).filter(Number.isFinite)).size;
    const { rounded, ...runs } = continuousRuns(metadata, frames, sampleRateHz);
    const warnings = [
      ...rounded
        ? ["has times in whole seconds, which cannot show a shorter gap: its samples are counted instead"]
        : [],
      ...untimed.length
        ? [
          `has ${counted(untimed.length, "later capture")} with neither a time nor an index, the first at sample ` +
          `${counted(untimed[0].first)}: if samples were lost there, the sweeps after it are cut wrongly`,
        ]
        : [],
      ...beyond ? [`ends before ${counted(beyond, "capture")} that its metadata lists`] : [],
      ...tunings > 1 ? [`was tuned to ${tunings} centre frequencies: all are read with one waveform`] : [],
    ];
    return { ...runs, ...kept, warnings, frequencyHz };
  }
  const radar = markedRadar(global, sampleRateHz, channels, complex);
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
  const runs = [{ first: 0, frames, offsetS: 0, frequencyHz }];
  return { runs, startS, marks: { radar, sweeps }, ...kept, header, warnings };
}
