// The samples in one file of Digital RF.

import h5wasm from "h5wasm/node";
import { InputError, messageOf } from "../../radar/checks.ts";
import { type Datatype, sampleReader } from "../datatype.ts";

const library = await h5wasm.ready;
library.activate_throwing_error_handler();

type File = InstanceType<typeof h5wasm.File>;

export function withFile<T>(path: string, use: (file: File) => T): T {
  let file: File | undefined;
  try {
    return use(file = new h5wasm.File(Deno.realPathSync(path), "r"));
  } catch (error) {
    throw new InputError(
      `Cannot read ${path}: ${/HDF5/.test(messageOf(error)) ? "it is no sound HDF5 file" : messageOf(error)}`,
    );
  } finally {
    file?.close();
  }
}

/** Fills one array for each channel, from a row on. The library's own reading of complex values is 20 times slower. */
export function readRows(path: string, row: number, type: Datatype, complex: boolean, out: Float32Array[]): void {
  const { sampleBytes, encoding } = type,
    frames = out[0].length,
    frameBytes = out.length * sampleBytes,
    parts = complex ? 2 : 1;
  const pointer = library._malloc(frames * frameBytes), read = sampleReader(type);
  try {
    const count = [frames, out.length / parts].map(BigInt);
    withFile(
      path,
      ({ file_id }) =>
        library.get_dataset_data(file_id, "/rf_data", count, [BigInt(row), 0n], [1n, 1n], BigInt(pointer)),
    );
    const view = new DataView(library.HEAPU8.buffer, pointer, frames * frameBytes);
    const usual = encoding === "integer" && sampleBytes === 2 && type.littleEndian;
    const counts = new Int16Array(view.buffer, pointer, usual ? frames * out.length : 0);
    out.forEach((samples, c) => {
      if (usual) { for (let n = 0, at = c; n < frames; n++, at += out.length) samples[n] = counts[at] / 32768; }
      else for (let n = 0; n < frames; n++) samples[n] = read(view, n * frameBytes + c * sampleBytes);
    });
  } finally {
    library._free(pointer);
  }
  // A signed integer's fill value is its least, in both parts.
  for (let c = 0; encoding === "integer" && c < out.length; c += parts) {
    const i = out[c], q = out[c + parts - 1];
    for (let n = i.indexOf(-1); n >= 0; n = i.indexOf(-1, n + 1)) if (q[n] === -1) i[n] = q[n] = NaN;
  }
}
