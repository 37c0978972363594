// A channel of Digital RF (Volz and others, MIT Haystack Observatory): a folder of HDF5 files, in which each sample has
// its number since 1970. Importing this module loads the HDF5 library, which is slow.

import { createHash } from "node:crypto";
import { dirname, join } from "node:path";
import type { Dataset, Group } from "h5wasm/node";
import { counted, InputError, messageOf } from "../../radar/checks.ts";
import { type Datatype, datatypeLabel } from "../datatype.ts";
import type { Run, SampleFile } from "../samples.ts";
import { readRows, withFile } from "./hdf5.ts";

/** Rows of one file that follow each other in time. `first` counts the channel's frames, without its gaps. */
interface Piece {
  readonly path: string;
  readonly row: number;
  readonly frames: number;
  readonly index: bigint;
  readonly first: number;
}

/** The files of a kind in a folder's subfolders, in order of time. */
function filesIn(folder: string, name: RegExp): string[] {
  const timeOf = (path: string) => parseFloat(path.slice(path.lastIndexOf("@") + 1));
  return [...Deno.readDirSync(folder)].filter(({ name, isFile }) => !isFile && /^\d{4}-\d\d-\d\dT/.test(name))
    .flatMap((day) =>
      [...Deno.readDirSync(join(folder, day.name))].filter((entry) => name.test(entry.name)).map((entry) =>
        join(folder, day.name, entry.name)
      )
    )
    .sort((a, b) => timeOf(a) - timeOf(b));
}

/** The tuning in the channel's first metadata, if it has any. */
function tunedHz(folder: string): number | undefined {
  try {
    return withFile(filesIn(join(folder, "metadata"), /^metadata@.*\.h5$/)[0], (file) => {
      const value = ((file.get(file.keys()[0]) as Group).get("center_frequencies") as Dataset).value;
      return Number(typeof value === "object" ? (value as Float64Array)[0] : value) || undefined;
    });
  } catch {
    return undefined;
  }
}

function piecesOf(paths: readonly string[], warnings: string[]): Piece[] {
  const pieces: Piece[] = [];
  for (const path of paths) {
    try {
      const { rows, table } = withFile(
        path,
        (file) => ({
          rows: (file.get("rf_data") as Dataset).shape![0],
          table: (file.get("rf_data_index") as Dataset).value as BigUint64Array,
        }),
      );
      for (let k = 0; k < table.length; k += 2) {
        const index = BigInt(table[k]),
          row = Number(table[k + 1]),
          frames = Number(table[k + 3] ?? rows) - row,
          last = pieces.at(-1);
        if (last && index < last.index + BigInt(last.frames)) throw new Error("it overlaps the file before it");
        if (frames > 0) pieces.push({ path, row, frames, index, first: last ? last.first + last.frames : 0 });
      }
    } catch (error) {
      warnings.push(`has a file that is left out, ${path}: ${messageOf(error).split("\n")[0]}`);
    }
  }
  return pieces;
}

function runsOf(pieces: readonly Piece[], sampleRateHz: number): Run[] {
  const runs: Run[] = [];
  pieces.forEach(({ index, first, frames }, k) => {
    const run = k && index === pieces[k - 1].index + BigInt(pieces[k - 1].frames) ? runs.pop() : undefined;
    runs.push(
      run
        ? { ...run, frames: run.frames + frames }
        : { first, frames, offsetS: Number(index - pieces[0].index) / sampleRateHz },
    );
  });
  return runs;
}

/** Opens a channel by its properties file. Samples that hold the fill value are read as NaN. */
export function openChannel(path: string): SampleFile {
  const folder = dirname(path), warnings: string[] = [];
  const stated: Record<string, number> = withFile(
    path,
    ({ attrs }) => Object.fromEntries(Object.entries(attrs).map(([name, { value }]) => [name, Number(value)])),
  );
  const { sample_rate_numerator: numerator, sample_rate_denominator: denominator, num_subchannels: signals } = stated;
  if (!(numerator > 0 && denominator > 0 && signals > 0)) {
    throw new InputError("it does not state the rate and the subchannels of Digital RF");
  }
  const paths = filesIn(folder, /^rf@[\d.]+\.h5$/), pieces = piecesOf(paths, warnings), last = pieces.at(-1);
  if (!last) throw new InputError(`its channel has no samples: ${counted(paths.length, "file")} found`);
  const signed = withFile(last.path, (file) => {
    const { metadata } = file.get("rf_data") as Dataset;
    return (metadata.compound_type?.members[0] ?? metadata).signed;
  });
  const type: Datatype = {
    encoding: stated.H5Tget_class === 1 ? "float" : signed ? "integer" : "unsigned",
    sampleBytes: stated.H5Tget_size,
    littleEndian: stated.H5Tget_order === 0,
  };
  const complex = stated.is_complex === 1, channels = signals * (complex ? 2 : 1), frames = last.first + last.frames;
  const ticks = pieces[0].index * BigInt(denominator), identity = createHash("sha256");
  for (const each of paths) {
    const { size, mtime, ctime } = Deno.statSync(each);
    identity.update(`${each} ${size} ${mtime?.getTime()} ${ctime?.getTime()}`);
  }
  let at = 0;
  function read(first: number, wanted: number): Float32Array[] {
    const count = Math.max(0, Math.min(wanted, frames - first)),
      out = Array.from({ length: channels }, () => new Float32Array(count));
    for (let done = 0; done < count;) {
      while (pieces[at].first > first + done) at--;
      while (pieces[at].first + pieces[at].frames <= first + done) at++;
      const piece = pieces[at],
        skipped = first + done - piece.first,
        some = Math.min(count - done, piece.frames - skipped);
      readRows(
        piece.path,
        piece.row + skipped,
        type,
        complex,
        out.map((samples) => samples.subarray(done, done + some)),
      );
      done += some;
    }
    return out;
  }
  return {
    path,
    format: `Digital RF, ${datatypeLabel(type)}`,
    // Only floats can hold what stands for a fill value.
    encoding: "float",
    sampleBytes: 4,
    littleEndian: true,
    filled: type,
    sampleRateHz: numerator / denominator,
    channels,
    complex,
    frames,
    extents: [],
    runs: runsOf(pieces, numerator / denominator),
    startS: Number(ticks / BigInt(numerator)) + Number(ticks % BigInt(numerator)) / numerator,
    frequencyHz: tunedHz(folder),
    identity: identity.digest("hex"),
    warnings,
    read,
  };
}
