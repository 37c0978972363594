import { fileError } from "../format/files.ts";
import type { Block, BlockSink } from "./blocks.ts";

/** One full file of the 2004 radar stays in memory. */
const MOST_IN_MEMORY_BYTES = 20e6;

/** Closes the file of a spool that nothing refers to any more. */
const forgotten = new FinalizationRegistry((file: Deno.FsFile) => file.close());

/** Where an array lies in the file. */
type Place = { readonly at: number; readonly length: number };

/** A file without a name, so that the system removes it however the process ends. */
function namelessFile(): Deno.FsFile {
  const path = Deno.makeTempFileSync({ prefix: "fmcw-" });
  const file = Deno.openSync(path, { read: true, write: true });
  Deno.removeSync(path);
  return file;
}

/**
 * Keeps a run's blocks until they are saved: the first in memory, and the rest in a temporary file.
 * @internal
 */
export class Spool implements BlockSink {
  readonly #kept: (() => Block)[] = [];
  #file?: Deno.FsFile;
  #memoryBytes = 0;
  #fileBytes = 0;
  #failure?: Error;

  constructor(readonly mostInMemoryBytes: number = MOST_IN_MEMORY_BYTES) {}

  add(block: Block): void {
    if (this.#failure) return;
    try {
      this.#memoryBytes += block.spectra.byteLength + (block.snr?.byteLength ?? 0);
      this.#kept.push(this.#memoryBytes <= this.mostInMemoryBytes ? held(block) : this.#spill(block));
    } catch (error) {
      // The echoes are still good, so only saving fails.
      this.#failure = fileError("keep the spectra for results.h5 in", "the temporary folder", error);
    }
  }

  #spill({ spectra, snr, ...rest }: Block): () => Block {
    const spectraPlace = this.#write(spectra), snrPlace = snr && this.#write(snr);
    return () => ({ ...rest, spectra: this.#read(spectraPlace), snr: snrPlace && this.#read(snrPlace) });
  }

  #write(values: Float32Array): Place {
    if (!this.#file) forgotten.register(this, this.#file = namelessFile());
    const bytes = new Uint8Array(values.buffer, values.byteOffset, values.byteLength), at = this.#fileBytes;
    this.#file.seekSync(at, Deno.SeekMode.Start);
    for (let done = 0; done < bytes.length;) done += this.#file.writeSync(bytes.subarray(done));
    this.#fileBytes += bytes.length;
    return { at, length: values.length };
  }

  #read({ at, length }: Place): Float32Array<ArrayBuffer> {
    const values = new Float32Array(length), bytes = new Uint8Array(values.buffer);
    this.#file!.seekSync(at, Deno.SeekMode.Start);
    for (let done = 0; done < bytes.length;) {
      const count = this.#file!.readSync(bytes.subarray(done));
      if (!count) throw new Error("The temporary file of spectra is shorter than it was written");
      done += count;
    }
    return values;
  }

  /** The blocks in order, as often as they are asked for. */
  *blocks(): Generator<Block> {
    if (this.#failure) throw this.#failure;
    for (const block of this.#kept) yield block();
  }
}

function held(block: Block): () => Block {
  return () => block;
}
