import { fileError } from "../../format/files.ts";
import { InputError, messageOf } from "../../radar/checks.ts";
import { type CacheOptions, resolveCache } from "./options.ts";
import { Store, storeFiles } from "./store.ts";

/** What the cache holds. */
export interface CacheInfo {
  /** The folder of the database. */
  dir: string;
  /** The size at which entries are evicted. */
  maxMb: number;
  /** The size of the database's files. Space that eviction frees is used again, not given back. */
  diskBytes: number;
  /** Most recently used first. */
  entries: { path: string; bytes: number; usedAtS: number }[];
}

async function diskBytes(dir: string): Promise<number> {
  const sizes = await Promise.all(storeFiles(dir).map((path) => Deno.stat(path).then(({ size }) => size, () => 0)));
  return sizes.reduce((sum, size) => sum + size);
}

/** Describes the cache, without making one. */
export async function cacheInfo(options: CacheOptions = {}): Promise<CacheInfo> {
  const { dir, maxMb } = resolveCache(options);
  const info: CacheInfo = { dir, maxMb, diskBytes: await diskBytes(dir), entries: [] };
  if (!info.diskBytes) return info;
  let store: Store | undefined;
  try {
    store = await Store.open(dir);
    const entries = [...(await store.entries()).values()].sort((a, b) => b.usedAtMs - a.usedAtMs);
    return { ...info, entries: entries.map((e) => ({ path: e.label, bytes: e.bytes, usedAtS: e.usedAtMs / 1000 })) };
  } catch (error) {
    throw new InputError(`Cannot read the cache in ${dir} (${messageOf(error)}): clear it`);
  } finally {
    await store?.close().catch(() => {});
  }
}

/** Removes the cache's own files, corrupt or not, and returns how many bytes they held. */
export async function clearCache(options: CacheOptions = {}): Promise<number> {
  const { dir } = resolveCache(options);
  const bytes = await diskBytes(dir);
  for (const path of storeFiles(dir)) {
    await Deno.remove(path).catch((error) => {
      if (!(error instanceof Deno.errors.NotFound)) throw fileError("remove", path, error);
    });
  }
  return bytes;
}
