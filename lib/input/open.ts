import { type Named, readName } from "../format/names.ts";
import { siteFrom, siteInNotes } from "../format/site.ts";
import { InputError } from "../radar/checks.ts";
import type { Recording } from "../radar/radar.ts";
import { waveformKind } from "../radar/waveform.ts";
import { fileSize, NotARecording, readBytes, readError } from "../format/files.ts";
import { type Storage, watched } from "./health.ts";
import { checkLayout, type FileSetup, type Stated } from "../format/layout.ts";
import { openRdat } from "../format/archive/open.ts";
import { type Chunks, type RdatFile, rdatSweeps } from "../format/archive/reader.ts";
import { containerOf, mainPath } from "../format/recognise.ts";
import type { Spread } from "./raw/dechirped.ts";
import { repaired } from "./repair.ts";
import type { Description, Origin, SampleFile } from "../format/samples.ts";
import { withQInTime } from "./skew.ts";

export { fileSize };

/** A setup that also holds what the metadata of a SigMF pair said, so that the dataset alone can be opened again. */
export interface KnownSetup extends FileSetup {
  described?: Description;
  /** What the file's name says. It is here to key the cache, which knows a file by its content. */
  named?: Named;
  /** For samples that lie in other files: the state of those. It too keys the cache. */
  identity?: string;
}

/** An opened file. For a SigMF pair, `path` and `bytes` are the dataset's. */
export type AnyFile =
  & { readonly path: string; readonly bytes: number }
  & (
    | { readonly rdat: RdatFile; readonly samples?: never }
    | {
      readonly samples: SampleFile;
      readonly cut: (setup: FileSetup, spread?: Spread) => Recording;
      readonly rdat?: never;
    }
  );

/** The readers of samples are loaded only when needed, since most runs read archives. */
async function sampleFile(samples: SampleFile, bytes: number): Promise<AnyFile> {
  const { sampleRecording } = await import("./cutting/sample_sweeps.ts");
  return { path: samples.path, bytes, samples, cut: (setup, spread) => sampleRecording(samples, setup, spread) };
}

/** An archive, or nothing for a file that is to be read as headerless samples. */
async function archiveOrNot(path: string, bytes: number, setup: FileSetup): Promise<RdatFile | undefined> {
  try {
    return await openRdat(path, bytes, setup);
  } catch (error) {
    if (!(error instanceof NotARecording)) throw error;
    const typed = setup.layout?.datatype ?? readName(path)?.layout;
    if (typed && readBytes(path, 0, 3).join() !== "31,139,8") return undefined;
    if (!/\.sigmf-data$/i.test(path)) throw error;
    throw new InputError("its .sigmf-meta is missing. Without it, give --datatype and --sample-rate-hz");
  }
}

/** Reads a file's header or metadata. With `bytes`, nothing beyond that size is read. */
export async function openFile(given: string, bytes?: number, setup: KnownSetup = {}): Promise<AnyFile> {
  if (setup.described) return sampleFile({ ...setup.described, path: given }, bytes ?? fileSize(given));
  if (setup.layout !== undefined) checkLayout(setup.layout);
  const path = mainPath(given);
  bytes ??= fileSize(path);
  try {
    const container = containerOf(path);
    const rdat = container === "other" ? await archiveOrNot(path, bytes, setup) : undefined;
    if (rdat) return { path, bytes, rdat };
    const { describe } = await import("../format/describe.ts"), samples = await describe(container, path, bytes, setup);
    return await sampleFile(samples, samples.path === path ? bytes : fileSize(samples.path));
  } catch (error) {
    throw readError(path, error);
  }
}

/** An archive's records, repaired and checked. */
export function archiveSweeps(
  file: RdatFile,
  records: ReturnType<Recording["sweeps"]>,
  warn: (message: string) => void,
  storage?: Storage,
): ReturnType<Recording["sweeps"]> {
  return watched(file.path, file.radar, repaired(file, records, warn), warn, storage);
}

/** What an opened file says about itself. */
export function statedBy({ rdat, samples }: AnyFile): Stated {
  if (rdat) return { marked: true, dated: true, sampleRateHz: rdat.radar.sampleRateHz };
  return { marked: !!samples.marks, dated: samples.startS !== undefined, sampleRateHz: samples.sampleRateHz };
}

/** What an opened file keeps of its origin. */
export function originOf({ rdat, samples }: AnyFile): Origin {
  return { notes: (rdat?.extension ?? samples)?.notes, header: (rdat ?? samples).header, credits: samples?.credits };
}

/** Whether a file's notes say that the simulator or the emulated station made it. */
export function isSimulated(file: AnyFile): boolean {
  const { notes } = originOf(file);
  return notes?.simulated === true || notes?.emulated === true;
}

/** What other threads may do for a file: unpack an archive, and dechirp a raw capture. */
export interface Helpers {
  readonly unpack?: (file: RdatFile) => Chunks;
  readonly spread?: Spread;
}

/** The sweeps of an opened file. */
export function recordingOf(file: AnyFile, setup: FileSetup, { unpack, spread }: Helpers = {}): Recording {
  if (file.samples && !file.samples.marks) return file.cut(setup, spread);
  const { rdat } = file, carrierHz = setup.layout?.carrierHz;
  const stored: Recording = rdat
    ? {
      radar: rdat.radar,
      sweeps: (warn = () => {}) => archiveSweeps(rdat, rdatSweeps(rdat, warn, unpack?.(rdat)), warn),
    }
    : file.cut(setup);
  const marked = withQInTime(stored, file.path, setup.layout);
  if (carrierHz === undefined) return marked;
  if (waveformKind(marked.radar.waveform) === "cw" && marked.radar.signal === "iq") return { ...marked, carrierHz };
  throw new InputError(
    `Cannot use --carrier-hz with ${file.path}: its sweeps are marked, and are not I and Q of plain CW`,
  );
}

/** A file as a recording. */
export async function openRecording(path: string, setup: FileSetup = {}): Promise<Recording> {
  const file = await openFile(path, undefined, setup), recording = recordingOf(file, setup);
  const site = siteFrom(setup.site) ?? siteInNotes(originOf(file).notes);
  return {
    ...recording,
    simulated: isSimulated(file),
    ...site && { site },
    sweeps: (warn = console.warn) => recording.sweeps(warn),
  };
}
