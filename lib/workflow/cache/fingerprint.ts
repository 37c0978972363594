import { concat, fileChunks } from "../../format/files.ts";

/** What a file held when it was read. */
export interface Fingerprint {
  readonly hash: string;
  /** Whether the same bytes are still there. */
  holds(): Promise<boolean>;
}

const CHUNK_BYTES = 2 ** 21, AT_ONCE = 4;

/** File times can be this coarse, so a file changed this recently can change again without their showing it. */
const SETTLED_MS = 2500;

/** SHA-256 in hexadecimal. */
export async function sha256(bytes: Uint8Array): Promise<string> {
  return new Uint8Array(await crypto.subtle.digest("SHA-256", bytes as BufferSource)).toHex();
}

/** The hash of the hashes of a file's chunks, which unlike one long hash can use every core. */
async function contentHash(path: string, bytes: number): Promise<string> {
  const hashes: Promise<ArrayBuffer>[] = [];
  for (const chunk of fileChunks(path, CHUNK_BYTES, 0, bytes)) {
    hashes.push(crypto.subtle.digest("SHA-256", chunk as BufferSource));
    await hashes[hashes.length - AT_ONCE];
  }
  return sha256(concat((await Promise.all(hashes)).map((hash) => new Uint8Array(hash))));
}

/** Hashes the first `bytes` bytes of a file: all of them, since names, sizes and times prove nothing. */
export async function fingerprint(path: string, bytes: number): Promise<Fingerprint> {
  async function stamp(): Promise<string | undefined> {
    const info = await Deno.stat(path).catch(() => undefined);
    if (!info?.ctime || Date.now() - info.ctime.getTime() < SETTLED_MS) return undefined;
    return [info.dev, info.ino, info.size, info.mtime?.getTime(), info.ctime.getTime()].join();
  }
  const before = await stamp();
  const hash = await contentHash(path, bytes);
  return {
    hash,
    holds: async () => (before !== undefined && before === await stamp()) || hash === await contentHash(path, bytes),
  };
}
