import { fileError } from "../format/files.ts";
import type { Block, BlockSink, BlockStore } from "./blocks.ts";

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

/** Keeps a run's blocks for its plots and until they are saved: the first in memory, and the rest in a temporary file. */
export class Spool implements BlockSink {
  readonly blocks: BlockStore[number][] = [];
  #file?: Deno.FsFile;
  #memoryBytes = 0;
  #fileBytes = 0;
  #failure?: Error;

  constructor(readonly mostInMemoryBytes: number = MOST_IN_MEMORY_BYTES) {}

  add(block: Block): void {
    this.#memoryBytes += block.spectra.byteLength + (block.snr?.byteLength ?? 0);
    const read = this.#memoryBytes <= this.mostInMemoryBytes ? held(block) : this.#spillOrFail(block);
    this.blocks.push({ timeS: block.timeS, read });
  }

  /** The echoes are still good without the file, so only what needs these spectra fails. */
  #spillOrFail(block: Block): () => Block {
    try {
      if (!this.#failure) return this.#spill(block);
    } catch (error) {
      this.#failure = fileError("keep the spectra for results.h5 in", "the temporary folder", error);
    }
    return this.#fail;
  }

  #fail = (): never => {
    throw this.#failure;
  };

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
}

function held(block: Block): () => Block {
  return () => block;
}
