import { resolve } from "node:path";
import { deserialize, serialize } from "node:v8";
import { InputError, messageOf } from "../../radar/checks.ts";
import { VERSION } from "../../radar/version.ts";
import type { Part, Recipe } from "../file_spectra.ts";
import type { Running } from "../pool.ts";
import { type Fingerprint, fingerprint, sha256 } from "./fingerprint.ts";
import { type CacheOptions, resolveCache } from "./options.ts";
import { type Entry, Store, storeFiles } from "./store.ts";

/** Raise it with any change to what a file's parts hold: reading, windows, sweep steps or integration. */
export const SPECTRA_VERSION = 1;

/** The parts of files, kept between runs. No failure of the cache stops a run: it is a warning. */
export class SpectraCache implements AsyncDisposable {
  readonly #fingerprints = new Map<string, Promise<Fingerprint>>();
  readonly #store: Promise<Store | undefined>;
  #options?: Required<CacheOptions>;
  #broken = false;
  #readOnly = false;
  #corrupt = false;

  constructor(options: CacheOptions, readonly warn: (message: string) => void) {
    this.#store = (async () => await Store.open((this.#options = resolveCache(options)).dir))()
      .catch((error) => this.#fail(error));
  }

  #fail(error: unknown, writing = false): undefined {
    const reason = messageOf(error).replace(/ \(os error.*/, "");
    const where = this.#options ? ` in ${this.#options.dir}` : "";
    const corrupt = /malformed|not a database|corrupt|deserialize|decode/i.test(reason);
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

  /** A file's parts from the cache, or else from `compute`, and then kept. */
  async through(
    { path, bytes }: { path: string; bytes: number },
    recipe: Recipe,
    compute: () => Running<Part>,
  ): Promise<{ parts: Running<Part>; fromCache: boolean }> {
    if (!this.#fingerprints.has(path)) this.#fingerprints.set(path, fingerprint(path, bytes));
    const content = await this.#fingerprints.get(path)!;
    const name = await sha256(
      new TextEncoder().encode(JSON.stringify([SPECTRA_VERSION, VERSION, content.hash, recipe])),
    );
    const entry = await this.#read((store) => store.find(name));
    const computed = (source: Running<Part>) => this.#keep(name, resolve(path), content, source);
    if (entry) return { parts: this.#replay(name, entry, () => computed(compute())), fromCache: true };
    const source = compute();
    const parts = computed(source);
    const stop = async () => (await source.return(undefined), parts.return(undefined));
    return { parts: { next: () => parts.next(), return: stop }, fromCache: false };
  }

  async *#replay(name: string, entry: Entry, recompute: () => AsyncGenerator<Part>): AsyncGenerator<Part> {
    const fetch = (blob: number) => blob < entry.blobs ? this.#read((store) => store.read(entry.id, blob)) : undefined;
    await this.#write((store) => store.touch(name));
    for (let blob = 0, coming = fetch(0); blob < entry.blobs; blob++) {
      const bytes = await coming;
      if (bytes) {
        coming = fetch(blob + 1);
        yield deserialize(bytes) as Part;
        continue;
      }
      // The entry is damaged, or another run has just evicted it. The parts come out the same again.
      if (!this.#broken) this.warn(`The cached spectra of ${entry.label} are damaged or gone: computing them again`);
      await this.#write((store) => store.remove(name, entry.id));
      let skip = blob;
      for await (const part of recompute()) if (skip-- <= 0) yield part;
      return;
    }
  }

  async *#keep(name: string, label: string, content: Fingerprint, source: Running<Part>): AsyncGenerator<Part> {
    const entry: Entry = { id: crypto.randomUUID(), blobs: 0, bytes: 0, label, usedAtMs: 0 };
    const fits = () => entry.bytes <= (this.#options?.maxMb ?? 0) * 1e6;
    let writing = Promise.resolve(), whole = false;
    try {
      for (let next; !(next = await source.next()).done;) {
        const bytes = serialize(next.value), blob = entry.blobs++;
        entry.bytes += bytes.length;
        await writing;
        if (fits()) writing = this.#write((store) => store.write(entry.id, blob, bytes));
        yield next.value;
      }
      whole = await content.holds();
      if (!whole) throw new InputError(`${label} changed while it was being read: its results cannot be trusted`);
    } finally {
      await source.return(undefined);
      await writing;
      await this.#write(async (store) => {
        if (whole && fits()) await store.publish(name, { ...entry, usedAtMs: Date.now() });
        else await store.discard(entry.id);
        await store.trim(this.#options!.maxMb * 1e6);
      });
    }
  }

  /** Closes the database. A corrupt one is removed, so that the next run starts afresh. */
  async [Symbol.asyncDispose](): Promise<void> {
    (await this.#store)?.kv.close();
    if (this.#corrupt) await Promise.allSettled(storeFiles(this.#options!.dir).map((path) => Deno.remove(path)));
  }
}
