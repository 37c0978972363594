// Sequences of blobs in Deno KV. Each is written under a random id and gets its name only when it is whole:
//
//   ["draft", id]              -> time of its last write
//   ["piece", id, blob, piece] -> up to 64 KiB of one blob, which ends in a CRC-32 of its place and its bytes
//   ["entry", name]            -> Entry
//   ["stamp", stamp]           -> the hash of the content of the file that has this stamp

import { join, resolve } from "node:path";
import { crc32 } from "node:zlib";
import type { AtomicOperation, Kv, KvKey } from "@deno/kv";
import { concat, viewOf } from "../../format/files.ts";
import { InputError, messageOf } from "../../radar/checks.ts";
import { release } from "../../dsp/numerics/memory.ts";

/** A whole sequence. */
export interface Entry {
  id: string;
  bytes: number;
  /** The hash of the content that it was made from. */
  content: string;
  /** The file that it was made from, for people to read. */
  label: string;
  usedAtMs: number;
}

const PIECE_BYTES = 65_000;

/** A transaction holds at most 800 KiB and 1,000 changes. */
const PIECES_PER_COMMIT = 12, DELETES_PER_COMMIT = 500;

/** A draft that has not grown for this long was left by a killed run. */
const ABANDONED_MS = 10 * 60_000;

/** The files of the database in a folder. */
export function storeFiles(dir: string): string[] {
  return ["", "-wal", "-shm"].map((ending) => resolve(join(dir, `spectra.kv${ending}`)));
}

/** Tries again while another process has the database locked. */
async function patiently<T>(act: () => Promise<T>): Promise<T> {
  for (let attempt = 1;; attempt++) {
    try {
      return await act();
    } catch (error) {
      if (attempt === 20 || !/locked|busy/i.test(messageOf(error))) throw error;
      await new Promise((done) => setTimeout(done, 10 * attempt));
    }
  }
}

function checksum(id: string, blob: number, body: Uint8Array): number {
  return crc32(body, crc32(`${id} ${blob}`));
}

/** The database of one cache folder. Any number of processes may have it open. */
export class Store {
  private constructor(readonly kv: Kv) {}

  static async open(dir: string): Promise<Store> {
    const { openKv } = await import("@deno/kv").catch((error) => Promise.reject(new InputError(messageOf(error))));
    await Deno.mkdir(dir, { recursive: true });
    return new Store(await patiently(() => openKv(storeFiles(dir)[0])));
  }

  /** Damage can kill the database's own thread, and to close it then would abort the process. It is left open. */
  async close(): Promise<void> {
    await this.kv.get(["alive"]).catch((error) => {
      if (/is closed/.test(messageOf(error))) throw error;
    });
    this.kv.close();
  }

  async #commit(build: (transaction: AtomicOperation) => void): Promise<boolean> {
    const result = await patiently(() => {
      const transaction = this.kv.atomic();
      build(transaction);
      return transaction.commit();
    });
    return result.ok;
  }

  #list<T>(prefix: (string | number)[]) {
    return patiently(() => Array.fromAsync(this.kv.list<T>({ prefix }, { batchSize: 500 })));
  }

  /** Every whole sequence, by name. */
  async entries(): Promise<Map<string, Entry>> {
    return new Map((await this.#list<Entry>(["entry"])).map(({ key, value }) => [String(key[1]), value]));
  }

  async find(name: string): Promise<Entry | undefined> {
    return (await patiently(() => this.kv.get<Entry>(["entry", name]))).value ?? undefined;
  }

  /** The hash that was noted for a file's stamp. */
  async recall(stamp: string): Promise<string | undefined> {
    return (await patiently(() => this.kv.get<string>(["stamp", stamp]))).value ?? undefined;
  }

  /** Notes a hash, for as long as an entry was made from that content. */
  async note(stamp: string, hash: string): Promise<void> {
    if (await this.recall(stamp) !== hash) await this.#commit((t) => t.set(["stamp", stamp], hash));
  }

  /** Marks an entry as just used. */
  async touch(name: string): Promise<void> {
    const found = await patiently(() => this.kv.get<Entry>(["entry", name]));
    if (found.value) await this.#commit((t) => t.check(found).set(found.key, { ...found.value, usedAtMs: Date.now() }));
  }

  /** One blob, in a buffer of its own, or nothing if it has gone or does not match its checksum. */
  async read(id: string, blob: number): Promise<Uint8Array | undefined> {
    const pieces = (await this.#list<Uint8Array>(["piece", id, blob])).map(({ value }) => value);
    const bytes = concat(pieces);
    // The pieces are views of the database's reply. A small reply may share its buffer with others.
    if (pieces.length > 1) release(new Uint8Array(pieces[0].buffer));
    const body = bytes.subarray(0, -4);
    return body.length && checksum(id, blob, body) === viewOf(bytes).getUint32(body.length) ? body : undefined;
  }

  /** Adds a blob to a draft. */
  async write(id: string, blob: number, body: Uint8Array): Promise<void> {
    const bytes = concat([body, new Uint8Array(4)]);
    viewOf(bytes).setUint32(body.length, checksum(id, blob, body));
    const pieces = Math.ceil(bytes.length / PIECE_BYTES);
    for (let first = 0; first < pieces; first += PIECES_PER_COMMIT) {
      await this.#commit((t) => {
        t.set(["draft", id], Date.now());
        for (let i = first; i < Math.min(pieces, first + PIECES_PER_COMMIT); i++) {
          t.set(["piece", id, blob, i], bytes.subarray(i * PIECE_BYTES, (i + 1) * PIECE_BYTES));
        }
      });
    }
    release(bytes);
  }

  /** Names a whole draft, unless another run got there first. */
  async publish(name: string, entry: Entry): Promise<void> {
    const key = ["entry", name];
    const won = await this.#commit((t) =>
      t.check({ key, versionstamp: null }).set(key, entry).delete(["draft", entry.id])
    );
    if (!won) await this.discard(entry.id);
  }

  /** Removes a draft. Its marker goes last, so that a killed removal is taken up again. */
  async discard(id: string): Promise<void> {
    let keys: KvKey[] = [];
    const flush = () => this.#commit((t) => keys.forEach((key) => t.delete(key))).then(() => keys = []);
    for await (const { key } of this.kv.list({ prefix: ["piece", id] }, { batchSize: 50 })) {
      if (keys.push(key) === DELETES_PER_COMMIT) await flush();
    }
    keys.push(["draft", id]);
    await flush();
  }

  /** Removes an entry: its name at once, and then its pieces. */
  async remove(name: string, id: string): Promise<void> {
    const found = await patiently(() => this.kv.get<Entry>(["entry", name]));
    if (found.value?.id !== id) return;
    if (await this.#commit((t) => t.check(found).delete(found.key).set(["draft", id], 0))) await this.discard(id);
  }

  /** Removes abandoned drafts, then the entries unused for longest until the rest fit. */
  async trim(maxBytes: number): Promise<void> {
    for (const { key, value } of await this.#list<number>(["draft"])) {
      if (Date.now() - value > ABANDONED_MS) await this.discard(String(key[1]));
    }
    let bytes = 0;
    const kept = new Set<string>();
    for (const [name, entry] of [...await this.entries()].sort((a, b) => b[1].usedAtMs - a[1].usedAtMs)) {
      if ((bytes += entry.bytes) > maxBytes) await this.remove(name, entry.id);
      else kept.add(entry.content);
    }
    for (const { key, value } of await this.#list<string>(["stamp"])) {
      if (!kept.has(value)) await this.#commit((t) => t.delete(key));
    }
  }
}
