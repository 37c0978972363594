// NumPy's .npy files, read in place so that their size does not matter.

import { counted, InputError } from "../../radar/checks.ts";
import { type Datatype, datatypeLabel } from "../datatype.ts";
import { decodeText, readBytes, viewOf } from "../files.ts";
import { rateOf } from "../headerless.ts";
import type { FileSetup } from "../layout.ts";
import { frameReader, type SampleFile, unbroken } from "../samples.ts";
import { arrangement } from "./shape.ts";

const KINDS = { i: ["integer", 1, 2, 4], u: ["unsigned", 1, 2, 4], f: ["float", 4, 8], c: ["float", 8, 16] } as const;

function headerOf(path: string): { at: number; shape: number[]; type: Datatype; complex: boolean; byColumns: boolean } {
  const lead = readBytes(path, 0, 12);
  if (lead.length < 12) throw new InputError("its .npy header is cut short");
  const [from, size] = lead[6] === 1 ? [10, viewOf(lead).getUint16(8, true)] : [12, viewOf(lead).getUint32(8, true)];
  const text = decodeText(readBytes(path, from, Math.min(size, 2 ** 16)));
  const [, order, kind, bytes] = /'descr':\s*'([<>|=])([iufc])(\d+)'/.exec(text) ?? [];
  const [encoding, ...sizes] = KINDS[kind as keyof typeof KINDS] ?? [];
  const shape = /'shape':\s*\(([\d,\sL]*)\)/.exec(text)?.[1].match(/\d+/g)?.map(Number);
  if (!shape) throw new InputError("its .npy header gives no shape of an array");
  if (!encoding || !(sizes as number[]).includes(Number(bytes))) {
    const named = /'descr':\s*('[^']*')/.exec(text)?.[1] ?? "a record";
    throw new InputError(`its type is ${named}. Save it as int16, int32, float32, float64, complex64 or complex128`);
  }
  const type = { encoding, sampleBytes: Number(bytes) / (kind === "c" ? 2 : 1), littleEndian: order !== ">" };
  return { at: from + size, shape, type, complex: kind === "c", byColumns: /'fortran_order':\s*True/.test(text) };
}

/** An array of one or two dimensions, in a file of `bytes` bytes. */
export function openNpy(path: string, bytes: number, setup: FileSetup): SampleFile {
  const { at, shape, type, complex, byColumns } = headerOf(path),
    [rows = 1, columns = 1, ...more] = shape.filter((n) => n !== 1);
  if (more.length) {
    throw new InputError(`its array has the shape (${shape.join(", ")}). Reshape it to (samples, channels)`);
  }
  const { channelsIn, warnings } = arrangement(rows, columns),
    parts = complex ? 2 : 1,
    valueBytes = parts * type.sampleBytes;
  if (channelsIn === "neither" && byColumns) {
    throw new InputError("its array is in Fortran order. Save numpy.ascontiguousarray of it");
  }
  const signals = { columns, rows, neither: 1 }[channelsIn], stated = rows * columns / signals;
  const planar = signals > 1 && (channelsIn === "rows") !== byColumns, present = Math.floor((bytes - at) / valueBytes);
  const frames = Math.max(
    0,
    Math.min(stated, planar ? present - (signals - 1) * stated : Math.floor(present / signals)),
  );
  if (frames < stated) warnings.push(`ends before its header says: kept the ${counted(frames, "whole frame")}`);
  const file: SampleFile = {
    ...{ path, format: `NumPy array, ${datatypeLabel(type)}`, ...type, ...complex && { complex } },
    ...{ channels: parts * signals, ...rateOf(undefined, setup), ...unbroken([{ at, frames }]), warnings },
  };
  if (!planar) return file;
  const readers = Array.from(
    { length: signals },
    (_, s) => frameReader({ ...file, channels: parts, extents: [{ at: at + s * stated * valueBytes, frames }] }),
  );
  return { ...file, read: (first, count) => readers.flatMap((read) => read(first, count)) };
}
