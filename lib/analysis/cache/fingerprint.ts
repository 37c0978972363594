// What a file holds, as a hash of all its bytes.

import { concat, fileError } from "../../format/files.ts";

/** What a file held when it was read. */
export interface Fingerprint {
  readonly hash: string;
  /** Stands for this state of this file, so that the hash can be recalled. A file that has just changed has none. */
  readonly stamp?: string;
  /** Whether those bytes have been there ever since. Others may have been added after them. */
  holds(): Promise<boolean>;
}

const CHUNK_BYTES = 2 ** 18, AT_ONCE = 4;

/** A stamp covers this many pieces of the content. The last holds a gzip file's checksum. */
const SAMPLES = 16, SAMPLE_BYTES = 4096;

/** File times can be this coarse, so a file changed this recently can change again without their showing it. */
const SETTLED_MS = 2500;

/** SHA-256 in hexadecimal. */
export async function sha256(bytes: Uint8Array): Promise<string> {
  return new Uint8Array(await crypto.subtle.digest("SHA-256", bytes as BufferSource)).toHex();
}

function readAt(file: Deno.FsFile, at: number, buffer: Uint8Array): Uint8Array {
  file.seekSync(at, Deno.SeekMode.Start);
  let filled = 0;
  for (let n; filled < buffer.length && (n = file.readSync(buffer.subarray(filled)));) filled += n;
  return buffer.subarray(0, filled);
}

/** The hash of the hashes of a file's chunks, which unlike one long hash can use every core. */
async function contentHash(path: string, bytes: number): Promise<string> {
  using file = Deno.openSync(path);
  const buffer = new Uint8Array(CHUNK_BYTES);
  const hashes: Promise<ArrayBuffer>[] = [];
  for (let at = 0; at < bytes; at += CHUNK_BYTES) {
    // A digest copies its input at once.
    hashes.push(crypto.subtle.digest("SHA-256", readAt(file, at, buffer.subarray(0, bytes - at)) as BufferSource));
    await hashes[hashes.length - AT_ONCE];
  }
  return sha256(concat((await Promise.all(hashes)).map((hash) => new Uint8Array(hash))));
}

/** The system sets `ctime` at every change to a file, and unlike `mtime` no program can put it back. */
function stateOf({ dev, ino, size, mtime, ctime }: Deno.FileInfo): string {
  return [dev, ino, size, mtime?.getTime(), ctime?.getTime()].join();
}

function settled({ ino, ctime }: Deno.FileInfo): boolean {
  return !!ino && !!ctime && Date.now() - ctime.getTime() >= SETTLED_MS;
}

async function stampOf(path: string, bytes: number, info: Deno.FileInfo): Promise<string> {
  using file = Deno.openSync(path);
  const room = Math.max(0, bytes - SAMPLE_BYTES);
  const samples = Array.from(
    { length: SAMPLES },
    (_, i) => readAt(file, Math.round(i * room / (SAMPLES - 1)), new Uint8Array(SAMPLE_BYTES)),
  );
  return await sha256(concat([new TextEncoder().encode(`${stateOf(info)} ${bytes}`), ...samples]));
}

/** For a raw capture, which would take as long to hash as to dechirp: its stamp stands for its content. */
export async function quickFingerprint(path: string, bytes: number): Promise<Fingerprint> {
  const stamp = async () => await stampOf(path, bytes, Deno.statSync(path));
  const hash = await stamp().catch((error) => Promise.reject(fileError("read", path, error)));
  return { hash, holds: async () => hash === await stamp().catch(() => undefined) };
}

/** Hashes the first `bytes` bytes of a file, unless `recall` knows the hash that goes with the file's stamp. */
export async function fingerprint(
  path: string,
  bytes: number,
  recall: (stamp: string) => Promise<string | undefined>,
): Promise<Fingerprint> {
  try {
    const before = Deno.statSync(path);
    const early = settled(before) ? await stampOf(path, bytes, before) : undefined;
    const hash = (early && await recall(early)) || await contentHash(path, bytes);
    const stamp = stateOf(Deno.statSync(path)) === stateOf(before) ? early : undefined;
    const holds = async () => {
      const now = Deno.statSync(path), untouched = stateOf(now) === stateOf(before);
      if (untouched && stamp) return true;
      const grown = now.ino === before.ino && now.size > before.size;
      return (untouched || grown) && hash === await contentHash(path, bytes);
    };
    return { hash, stamp, holds: () => holds().catch(() => false) };
  } catch (error) {
    throw fileError("read", path, error);
  }
}
