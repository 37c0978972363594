// As much of the tar format (POSIX ustar and pax, and GNU long names) as a SigMF archive needs.

import { counted, InputError } from "../../radar/checks.ts";
import { readBytes } from "../files.ts";

export const BLOCK_BYTES = 512;
const MOST_ENTRIES = 10_000;
const MOST_NAME_BYTES = 2 ** 16;

/** A file in an archive. It has less than `size` bytes if the archive is cut. */
export interface TarEntry {
  readonly name: string;
  readonly at: number;
  readonly size: number;
}

function text(bytes: Uint8Array): string {
  return new TextDecoder().decode(bytes).split("\0")[0];
}

/** Octal digits, or for 8 GiB and more a big-endian integer with the top bit set. */
function numberIn(field: Uint8Array): number {
  return field[0] & 0x80 ? field.subarray(1).reduce((sum, byte) => 256 * sum + byte, 0) : parseInt(text(field), 8);
}

function checksum(block: Uint8Array): number {
  return block.reduce((sum, byte, i) => sum + (i >= 148 && i < 156 ? 32 : byte), 0);
}

/** The regular files in an archive of `bytes` bytes. */
export function tarEntries(path: string, bytes: number): TarEntry[] {
  const entries: TarEntry[] = [];
  let next: { name?: string; size?: number } = {};
  for (let at = 0, count = 0; at + BLOCK_BYTES <= bytes; count++) {
    if (count > MOST_ENTRIES) throw new InputError(`the archive has more than ${counted(MOST_ENTRIES)} entries`);
    const block = readBytes(path, at, BLOCK_BYTES);
    if (block.every((byte) => byte === 0)) break;
    const size = next.size ?? numberIn(block.subarray(124, 136)), kind = text(block.subarray(156, 157));
    if (numberIn(block.subarray(148, 156)) !== checksum(block) || !(size >= 0)) {
      throw new InputError(`the tar header at byte ${counted(at)} is damaged`);
    }
    at += BLOCK_BYTES;
    if (kind === "x" || kind === "L") {
      const body = text(readBytes(path, at, Math.min(size, MOST_NAME_BYTES)));
      const field = (key: string) => new RegExp(`^\\d+ ${key}=(.*)$`, "m").exec(body)?.[1];
      next = kind === "L" ? { name: body } : { name: field("path"), size: Number(field("size")) || undefined };
    } else {
      const prefix = text(block.subarray(257, 263)) === "ustar" ? text(block.subarray(345, 500)) : "";
      const name = next.name ?? (prefix && `${prefix}/`) + text(block.subarray(0, 100));
      if (kind === "0" || kind === "") entries.push({ name, at, size });
      next = {};
    }
    at += Math.ceil(size / BLOCK_BYTES) * BLOCK_BYTES;
  }
  return entries;
}

/** The header of a file whose name takes at most 100 bytes. */
export function tarHeader(name: string, size: number): Uint8Array {
  const block = new Uint8Array(BLOCK_BYTES);
  const put = (at: number, value: string) => block.set(new TextEncoder().encode(value), at);
  const octal = (at: number, value: number, digits: number) => put(at, value.toString(8).padStart(digits, "0"));
  put(0, name);
  [0o644, 0, 0].forEach((value, i) => octal(100 + 8 * i, value, 7));
  if (size < 8 ** 11) octal(124, size, 11);
  else block[124] = 0x80, new DataView(block.buffer).setBigUint64(128, BigInt(size));
  octal(136, Math.floor(Date.now() / 1000), 11);
  put(156, "0");
  put(257, "ustar\x0000");
  put(155, " ");
  octal(148, checksum(block), 6);
  return block;
}
