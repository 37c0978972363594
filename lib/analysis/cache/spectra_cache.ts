import { resolve } from "node:path";
import { deserialize, serialize } from "node:v8";
import { keptBins } from "../../dsp/angles/cross.ts";
import { InputError, messageOf } from "../../radar/checks.ts";
import { VERSION } from "../../radar/version.ts";
import type { Part, Recipe } from "../file_spectra.ts";
import { release } from "../../dsp/numerics/memory.ts";
import type { Running } from "../workers/pool.ts";
import { type Fingerprint, fingerprint, quickFingerprint, sha256 } from "./fingerprint.ts";
import { type CacheOptions, resolveCache } from "./options.ts";
import { type Entry, Store, storeFiles } from "./store.ts";

/** Raise it with any change to what a file's parts hold: reading, windows, sweep steps or integration. */
export const SPECTRA_VERSION = 7;

/** Failures that say nothing against the database. Damage shows in too many ways to list. */
const CIRCUMSTANCE = /os error|read-?only|permission|access|locked|busy|disk is full|i\/o error|unable to open|napi/i;

/** How many parts are read before they are needed. */
const READ_AHEAD = 3;

/** The bytes of a file that a run reads. */
type CachedFile = { readonly path: string; readonly bytes: number; readonly setup?: Recipe["setup"] };

/** Where one file's parts for one recipe belong. */
type Slot = { readonly name: string; readonly path: string; readonly content: Fingerprint };

/** Deserialised arrays are views of the blob, and one window that is kept for the plots would keep all of it. */
function partOf(blob: Uint8Array): Part {
  const part = deserialize(blob) as Part;
  if (part.kind !== "spectra") return part;
  const spectra = part.spectra.map((window) => ({
    ...window,
    values: window.values.map((values) => values.slice()),
    ...window.cross && { cross: window.cross.map((each) => keptBins(each)) },
  }));
  release(new Uint8Array(blob.buffer));
  return { ...part, spectra };
}

/** The parts of files, kept between runs. No failure of the cache stops a run: it is a warning. */
export class SpectraCache implements AsyncDisposable {
  readonly #fingerprints = new Map<string, Promise<Fingerprint>>();
  readonly #store: Promise<Store | undefined>;
  #options?: Required<CacheOptions>;
  #broken = false;
  #readOnly = false;
  #corrupt = false;
  #untrimmedBytes = 0;

  constructor(options: CacheOptions, readonly warn: (message: string) => void) {
    this.#store = (async () => await Store.open((this.#options = resolveCache(options)).dir))()
      .catch((error) => this.#fail(error));
  }

  #fail(error: unknown, writing = false): undefined {
    const reason = /napi/i.test(messageOf(error))
      ? "its native library did not load: run with --allow-ffi and --allow-sys"
      : messageOf(error).replace(/ \(os error.*/, "");
    const where = this.#options ? ` in ${this.#options.dir}` : "";
    const corrupt = !(error instanceof InputError || CIRCUMSTANCE.test(messageOf(error)));
    if (writing && !corrupt) {
      if (!this.#readOnly) this.warn(`Cannot write to the cache${where} (${reason}): new spectra are not kept`);
      this.#readOnly = true;
    } else if (!this.#broken) {
      this.warn(`Cannot use the cache${where} (${reason}): going on without it`);
      this.#broken = true;
    }
    this.#corrupt ||= corrupt;
  }

  async #read<T>(act: (store: Store) => Promise<T>): Promise<T | undefined> {
    const store = await this.#store;
    return store && !this.#broken ? act(store).catch((error) => this.#fail(error)) : undefined;
  }

  async #write(act: (store: Store) => Promise<void>): Promise<void> {
    await this.#read((store) => this.#readOnly ? Promise.resolve() : act(store).catch((e) => this.#fail(e, true)));
  }

  #fingerprint({ path, bytes, setup }: CachedFile): Promise<Fingerprint> {
    const recall = (stamp: string) => this.#read((store) => store.recall(stamp));
    if (!this.#fingerprints.has(path)) {
      this.#fingerprints.set(
        path,
        setup?.layout?.dechirp ? quickFingerprint(path, bytes) : fingerprint(path, bytes, recall),
      );
    }
    return this.#fingerprints.get(path)!;
  }

  /** A file's parts from the cache, or else from `compute`, and then kept. */
  async through(
    file: CachedFile,
    recipe: Recipe,
    compute: () => Running<Part>,
  ): Promise<{ parts: Running<Part>; fromCache: boolean }> {
    if (!await this.#store || this.#broken) return { parts: compute(), fromCache: false };
    const content = await this.#fingerprint(file);
    const key = JSON.stringify([SPECTRA_VERSION, VERSION, content.hash, recipe]);
    const slot = { name: await sha256(new TextEncoder().encode(key)), path: file.path, content };
    const entry = await this.#read((store) => store.find(slot.name));
    if (entry) return { parts: this.#replay(slot, entry, compute), fromCache: true };
    const source = compute();
    const parts = this.#keep(slot, source);
    const stop = async () => (await source.return(undefined), parts.return(undefined));
    return { parts: { next: () => parts.next(), return: stop }, fromCache: false };
  }

  async *#replay(slot: Slot, entry: Entry, compute: () => Running<Part>): AsyncGenerator<Part> {
    const { name, path, content } = slot;
    const fetch = (blob: number) => this.#read((store) => store.read(entry.id, blob));
    const coming = Array.from({ length: READ_AHEAD }, (_, blob) => fetch(blob));
    const touched = this.#write(async (store) => {
      await store.touch(name);
      if (content.stamp) await store.note(content.stamp, content.hash);
    });
    let given = 0;
    try {
      for (let bytes; (bytes = await coming.shift()); given++) {
        const part = partOf(bytes);
        if (part.kind !== "end") coming.push(fetch(given + READ_AHEAD));
        yield part;
        if (part.kind === "end") return;
      }
    } finally {
      await Promise.all([touched, ...coming]);
    }
    // The entry is damaged, or another run has just evicted it. The parts come out the same again.
    if (!this.#broken) this.warn(`The cached spectra of ${path} are damaged or gone: computing them again`);
    await this.#write((store) => store.remove(name, entry.id));
    for await (const part of this.#keep(slot, compute())) if (given-- <= 0) yield part;
  }

  async *#keep({ name, path, content }: Slot, source: Running<Part>): AsyncGenerator<Part> {
    const id = crypto.randomUUID(), maxBytes = this.#options!.maxMb * 1e6;
    let writing = Promise.resolve(), bytes = 0, whole = false;
    try {
      for (let blob = 0, next; !(next = await source.next()).done; blob++) {
        const body = serialize(next.value);
        await writing;
        if ((bytes += body.length) <= maxBytes) {
          writing = this.#write((store) => store.write(id, blob, body)).then(() => release(body));
        }
        yield next.value;
      }
      whole = await content.holds();
      if (!whole) this.warn(`${path} changed while it was being read: analyse it again when it is at rest`);
    } finally {
      await source.return(undefined);
      await writing;
      await this.#write(async (store) => {
        if (whole && bytes <= maxBytes) {
          await store.publish(name, { id, bytes, content: content.hash, label: resolve(path), usedAtMs: Date.now() });
          if (content.stamp) await store.note(content.stamp, content.hash);
        } else await store.discard(id);
        // Trimming reads every entry, so it waits until enough has been added to matter.
        if ((this.#untrimmedBytes += bytes) > maxBytes / 10) await this.#trim(store);
      });
    }
  }

  #trim(store: Store): Promise<void> {
    this.#untrimmedBytes = 0;
    return store.trim(this.#options!.maxMb * 1e6);
  }

  /** Closes the database. A corrupt one is removed, so that the next run starts afresh. */
  async [Symbol.asyncDispose](): Promise<void> {
    if (this.#untrimmedBytes) await this.#write((store) => this.#trim(store));
    await (await this.#store)?.close().catch((error) => this.#fail(error));
    if (this.#corrupt && this.#options) {
      await Promise.allSettled(storeFiles(this.#options.dir).map((path) => Deno.remove(path)));
    }
  }
}
