// SigMF recordings: a pair of files, or both in a tar archive.

import { basename, dirname, join } from "node:path";
import { checkNumber, counted, InputError } from "../../radar/checks.ts";
import { datatypeLabel, parseDatatype } from "../datatype.ts";
import { fileSize, NotARecording } from "../files.ts";
import { rateOf } from "../headerless.ts";
import { type FileSetup, MOST_CHANNELS } from "../layout.ts";
import { sibling } from "../recognise.ts";
import { type Description, type Extent, type SampleFile, unbroken } from "../samples.ts";
import { countField, type Metadata, readMetadata } from "./meta.ts";
import { tarEntries } from "./tar.ts";
import { timeline } from "./timeline.ts";

/** Where the samples of each capture lie in a dataset that ends at `end`, between any headers. */
function extentsOf({ captures }: Metadata, at: number, end: number, frameBytes: number) {
  const extents: Extent[] = [];
  let frame = 0;
  function take(wanted: number): void {
    const frames = Math.max(0, Math.min(wanted, Math.floor((end - at) / frameBytes)));
    if (frames) extents.push({ at, frames });
    at += frames * frameBytes;
  }
  for (const [i, { first, fields }] of captures.entries()) {
    const headerBytes = countField(fields, "core:header_bytes", 0, `captures[${i}].`);
    if (!headerBytes) continue;
    take(first - frame);
    [frame, at] = [first, at + headerBytes];
  }
  take(Infinity);
  return { extents, partial: at < end };
}

/** The dataset that fills `size` bytes from `at` of its file. */
function describe(metadata: Metadata, at: number, size: number, setup: FileSetup, format: string): Description {
  const { global } = metadata;
  const { complex, ...datatype } = parseDatatype("core:datatype", global["core:datatype"]);
  const limits = { unit: "", min: 1, max: MOST_CHANNELS / 2, integer: true };
  const channels = (complex ? 2 : 1) * checkNumber("core:num_channels", global["core:num_channels"] ?? 1, limits);
  const rate = rateOf(global["core:sample_rate"], global["fmcw:segments"] ? {} : setup, "core:sample_rate");
  const { sampleRateHz } = rate;
  const end = at + size - countField(global, "core:trailing_bytes", 0);
  const { extents, partial } = extentsOf(metadata, at, end, channels * datatype.sampleBytes);
  const samples = { ...datatype, complex, channels, sampleRateHz, ...unbroken(extents) };
  const { warnings, ...times } = timeline(metadata, samples);
  const sha512 = global["core:sha512"];
  return {
    format: `${format}, ${datatypeLabel(datatype)}`,
    ...{ ...samples, ...times },
    checksum: typeof sha512 === "string" ? { sha512: sha512.trim().toLowerCase(), from: at, to: at + size } : undefined,
    warnings: [
      ...partial ? [`ends inside a frame: kept the ${counted(samples.frames, "whole frame")}`] : [],
      ...rate.warnings,
      ...warnings,
    ],
  };
}

/** The name that the metadata gives its dataset, if any. It never leads out of the metadata's folder. */
function datasetName({ global }: Metadata): string | undefined {
  const name = global["core:dataset"] ?? undefined;
  if (name === undefined || (typeof name === "string" && /^[^/\\\p{C}]+$/u.test(name))) return name;
  throw new InputError(`core:dataset is ${JSON.stringify(name)}: it must be a file's name, without a folder`);
}

function noDataset({ global }: Metadata, name: string): InputError {
  return new InputError(
    global["core:metadata_only"] === true ? "it is SigMF metadata without samples" : `its dataset ${name} is missing`,
  );
}

/** The recording that a metadata file describes. Its path is the dataset's. */
export function openSigmfPair(metaPath: string, setup: FileSetup): SampleFile {
  const metadata = readMetadata(metaPath, 0, fileSize(metaPath));
  const name = datasetName(metadata) ?? `${basename(metaPath).replace(/\.[^.]*$/, "")}.sigmf-data`;
  const path = sibling(join(dirname(metaPath), name));
  if (!path) throw noDataset(metadata, name);
  return { path, ...describe(metadata, 0, fileSize(path), setup, "SigMF") };
}

/** The one recording in a tar archive of `bytes` bytes. */
export function describeSigmfArchive(path: string, bytes: number, setup: FileSetup): Description {
  // macOS adds a "._" file of attributes beside each file.
  const entries = tarEntries(path, bytes).filter(({ name }) => !basename(name).startsWith("._"));
  const metas = entries.filter(({ name }) => /\.sigmf-meta$/i.test(name));
  if (metas.length > 1) {
    throw new InputError(`the archive holds ${metas.length} recordings. Unpack it with tar, and give the folder`);
  }
  if (!metas.length) {
    if (entries.some(({ name }) => /\.sigmf-data$/i.test(name))) {
      throw new InputError("the archive has samples, but lacks or ends before their .sigmf-meta");
    }
    throw new NotARecording("it is a tar archive without a SigMF recording. Unpack it first");
  }
  const metadata = readMetadata(path, metas[0].at, metas[0].size);
  const name = datasetName(metadata) ?? basename(metas[0].name).replace(/meta$/i, "data");
  const data = entries.find((entry) => basename(entry.name).toLowerCase() === name.toLowerCase());
  if (!data) throw noDataset(metadata, JSON.stringify(name));
  const described = describe(metadata, data.at, Math.min(data.size, bytes - data.at), setup, "SigMF archive");
  if (data.at + data.size <= bytes) return described;
  const cut = `ends inside its dataset: kept the ${counted(described.frames, "whole frame")}`;
  return { ...described, checksum: undefined, warnings: [cut] };
}
