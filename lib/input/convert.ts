// From any recording to the archive format, SigMF or WAV.

import { dirname } from "node:path";
import { siteFrom } from "../format/site.ts";
import { counted, InputError } from "../radar/checks.ts";
import { type Recording, signalsOf, type Sweep } from "../radar/radar.ts";
import { type Conversion, type ConvertOptions, targetOf, timeSpan } from "./convert_options.ts";
import { fileError } from "../format/files.ts";
import { unusedLayout } from "../format/layout.ts";
import { type AnyFile, openFile, originOf, recordingOf, statedBy } from "./open.ts";
import { writeArchive } from "../format/archive/writer.ts";
import { fileStartS } from "./cutting/sample_sweeps.ts";
import { type Annotation, type Frames, writeSigmfArchive, writeSigmfPair, writeWav } from "../format/sample_writer.ts";
import { fileWarnings, frameReader, type Origin, sampleBlocks, type SampleFile } from "../format/samples.ts";
import { markDelayS } from "../format/sigmf/timeline.ts";
import { findSync, isOneRadioSignal } from "./cutting/sync_search.ts";

/** What a conversion keeps track of. */
interface Job {
  readonly input: string;
  readonly span: readonly [number, number];
  readonly result: { frames: number; sweeps?: number };
  warn(message: string): void;
}

/** A 24-bit count, and the level under which a signal loses its noise to rounding. */
const COUNT = 2 ** -23, FAINT = 16 * COUNT;

function nothingKept({ input, span }: Job, noun: string): InputError {
  const where = span.some(Number.isFinite) ? " between the times asked for" : "";
  return new InputError(`Cannot convert ${input}: it holds no ${noun}${where}`);
}

async function* selected(recording: Recording, job: Job): AsyncGenerator<Sweep> {
  const { result, span } = job;
  result.sweeps = 0;
  for await (const sweep of recording.sweeps(job.warn)) {
    // Times are compared as they are printed, to the millisecond.
    const timeS = Math.round(sweep.timeS * 1e3) / 1e3;
    if (timeS < span[0] || timeS >= span[1]) continue;
    result.sweeps++;
    result.frames += sweep.iq.length / 2;
    yield sweep;
  }
  if (!result.sweeps) throw nothingKept(job, "sweeps");
}

/** Floats need not lie within full scale, nor use much of it. */
async function* fitting24Bits(sweeps: AsyncIterable<Sweep>, { input, warn }: Job): AsyncGenerator<Sweep> {
  let peak = 0, over = 0;
  for await (const sweep of sweeps) {
    for (const iq of signalsOf(sweep)) {
      for (let i = 0; i < iq.length; i++) {
        const size = Math.abs(iq[i]);
        if (size > peak) peak = size;
        if (size > 1) over++;
      }
    }
    if (peak > 1.5) break;
    yield sweep;
  }
  if (peak > 1.5 || (peak && peak < FAINT)) {
    throw new InputError(
      `Cannot convert ${input}: its samples reach ${Number(peak.toPrecision(3))}, which 24 bits with full scale at 1 ` +
        "cannot hold. SigMF and WAV keep floats",
    );
  }
  if (over) warn(`${input} has ${counted(over, "sample")} beyond full scale: clipped`);
}

/** A file's annotations in time, since a copy may have other frames. */
function annotationsOf({ annotations = [], runs, marks, sampleRateHz }: SampleFile): Annotation[] {
  const starts = marks?.sweeps.map(({ first, timeS }) => ({ first, offsetS: timeS - marks.sweeps[0].timeS })) ?? runs;
  function afterS(frame: number): number {
    const { first, offsetS } = starts.findLast(({ first }) => first <= frame) ?? runs[0];
    return offsetS + (frame - first) / sampleRateHz;
  }
  return annotations.map(({ first, fields }) => {
    const count = Number(fields["core:sample_count"]) || 0;
    return { fromS: afterS(first), toS: count ? afterS(first + count - 1) + 1 / sampleRateHz : afterS(first), fields };
  });
}

/** A site that is given takes the place of the file's own. */
function originWithSite(file: AnyFile, options: ConvertOptions): Origin {
  const origin = originOf(file), site = siteFrom(options.site);
  return site ? { ...origin, notes: { ...origin.notes, site } } : origin;
}

function sweepFrames(file: AnyFile, recording: Recording, options: ConvertOptions, job: Job): Frames {
  const { radar } = recording,
    complex = radar.signal === "iq",
    { samples } = file,
    channels = (complex ? 2 : 1) * (radar.antennas ?? 1);
  const startS = samples && fileStartS(samples, options.layout) || 0;
  // A carrier that has been moved to 0 Hz is no longer where the source was tuned.
  const frequencyHz = recording.carrierHz === 0
    ? radar.waveform.segments[0].startHz
    : samples?.frequencyHz ?? samples?.runs[0].frequencyHz;
  async function* blocks(): Frames["blocks"] {
    for await (const { timeS, segment, ...sweep } of selected(recording, job)) {
      const values = new Float32Array(channels * radar.samplesPerSweep);
      signalsOf(sweep).forEach((iq, m) => {
        for (let i = 0; i < iq.length; i += complex ? 1 : 2) {
          values[(i >> 1) * channels + (complex ? 2 * m + i % 2 : m)] = iq[i];
        }
      });
      const firstS = Math.round(timeS * 1e6) / 1e6 + markDelayS(radar);
      yield { values, capture: { timeS: firstS, segment, frequencyHz, afterS: firstS - startS } };
    }
  }
  const bits = file.rdat?.sampleBytes === 3 ? 24 : undefined;
  const { sampleRateHz } = radar;
  const annotations = samples && annotationsOf(samples);
  return {
    ...originWithSite(file, options),
    annotations,
    radar,
    sampleRateHz,
    channels,
    complex,
    bits,
    blocks: blocks(),
  };
}

/** The stretches of a block between its fill values. */
function* recordedIn(block: readonly Float32Array[]): Generator<[first: number, end: number]> {
  for (let first = 0, n = 0; n <= block[0].length; n++) {
    if (n < block[0].length && block.some((samples) => !Number.isNaN(samples[n]))) continue;
    if (n > first) yield [first, n];
    first = n + 1;
  }
}

/** A continuous capture as it is, with all its channels and gaps. */
function plainFrames(file: SampleFile, options: ConvertOptions, job: Job): Frames {
  const { sampleRateHz, channels, credits } = file,
    { encoding, sampleBytes } = file.filled ?? file,
    site = siteFrom(options.site);
  const notes = site ? { ...file.notes, site } : file.notes;
  const startS = fileStartS(file, options.layout), read = frameReader(file);
  async function* blocks(): Frames["blocks"] {
    for (const run of file.runs) {
      // A time stamp is good to a microsecond, so a frame that near to a limit lies on it.
      const [from, to] = job.span.map((timeS) =>
        Math.max(0, Math.min(run.frames, Math.ceil((timeS - (startS ?? 0) - run.offsetS - 5e-7) * sampleRateHz)))
      );
      let at = from, endAt = NaN;
      for (const block of sampleBlocks(file, { first: run.first + from, frames: to - from }, read)) {
        for (const [first, end] of file.filled ? recordedIn(block) : [[0, block[0].length]]) {
          const values = new Float32Array(channels * (end - first)),
            offsetS = run.offsetS + (at + first) / sampleRateHz;
          block.forEach((samples, c) =>
            samples.subarray(first, end).forEach((value, i) => values[i * channels + c] = value)
          );
          const time = startS === undefined
            ? { index: Math.max(0, Math.round(offsetS * sampleRateHz)) }
            : { timeS: startS + offsetS };
          const capture = { ...time, frequencyHz: run.frequencyHz ?? file.frequencyHz, afterS: offsetS };
          job.result.frames += end - first;
          yield { values, capture: at + first === endAt ? undefined : capture };
          endAt = at + end;
        }
        at += block[0].length;
      }
    }
    if (!job.result.frames) throw nothingKept(job, "samples");
    fileWarnings(file).forEach((message) => job.warn(message));
  }
  const bits = encoding === "float" || sampleBytes > 3 ? undefined : sampleBytes === 3 ? 24 : 16;
  if (sampleBytes > (encoding === "float" ? 4 : 3) && !file.low24) {
    job.warn(`${file.path} has ${8 * sampleBytes}-bit samples: rounded to 32-bit floats, which keep 24 bits`);
  }
  const complex = file.complex ?? (isOneRadioSignal(file) || (channels === 2 && !findSync(file, [0, 1])));
  return { sampleRateHz, channels, complex, bits, notes, credits, annotations: annotationsOf(file), blocks: blocks() };
}

/** Converts one recording. See `convertRecording`. */
export async function convert(input: string, output: string, options: ConvertOptions): Promise<Conversion> {
  const target = targetOf(output), warnings: string[] = [], result = { frames: 0 };
  const warn = (message: string) => void (warnings.push(message), (options.onWarning ?? console.warn)(message));
  const job: Job = { input, span: timeSpan(options), result, warn };
  const file = await openFile(input, undefined, options);
  for (const text of unusedLayout(options.layout, statedBy(file))) warn(`${input} ${text}`);
  const plain = file.samples && !file.samples.marks && !options.waveform && target !== "archive";
  const recording = plain ? undefined : recordingOf(file, options);
  await Deno.mkdir(dirname(output), { recursive: true }).catch((e) => Promise.reject(fileError("write", output, e)));
  let files = [output];
  if (target === "archive") {
    const sweeps = selected(recording!, job);
    const { credits = {}, ...origin } = originWithSite(file, options), { "core:extensions": _, ...fields } = credits;
    const sigmf = { ...fields, ...file.samples?.frequencyHz && { "core:frequency": file.samples.frequencyHz } };
    const theirs = !file.samples?.marks && Object.keys(sigmf).length, lost = file.samples?.annotations?.length;
    if (lost) {
      warn(`${input} has ${counted(lost, "annotation")}, which an archive cannot hold. SigMF and WAV keep them`);
    }
    const kept = { ...origin, ...theirs && { notes: { ...origin.notes, sigmf } } };
    await writeArchive(output, recording!.radar, file.rdat ? sweeps : fitting24Bits(sweeps, job), kept);
  } else {
    const frames = recording ? sweepFrames(file, recording, options, job) : plainFrames(file.samples!, options, job);
    const stem = output.replace(/\.sigmf-(meta|data)$/i, "");
    if (target === "sigmf") files = [`${stem}.sigmf-meta`, `${stem}.sigmf-data`], await writeSigmfPair(stem, frames);
    else await (target === "wav" ? writeWav : writeSigmfArchive)(output, frames);
  }
  return { files, ...result, warnings };
}
