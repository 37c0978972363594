import { InputError, messageOf } from "../radar/checks.ts";

/** Says in plain words why a path could not be used. */
export function fileError(action: string, path: string, error: unknown): InputError {
  if (error instanceof InputError) return error;
  const reason = error instanceof Deno.errors.NotFound
    ? "no such file or folder"
    : error instanceof Deno.errors.PermissionDenied
    ? "permission denied"
    : error instanceof Deno.errors.IsADirectory
    ? "it is a folder"
    : error instanceof Deno.errors.AlreadyExists
    ? "a file of that name exists already"
    : messageOf(error).replace(/ \(os error.*/, "");
  return new InputError(`Cannot ${action} ${path}: ${reason}`);
}

/** The size of a file. */
export function fileSize(path: string): number {
  try {
    const info = Deno.statSync(path);
    if (!info.isFile) throw new InputError(`Cannot read ${path}: it is ${info.isDirectory ? "a folder" : "no file"}`);
    return info.size;
  } catch (error) {
    throw fileError("read", path, error);
  }
}

/** A file that is in none of the formats, as opposed to a damaged recording. A folder may hold such files. */
export class NotARecording extends InputError {}

/** Puts the file in front of an error's message, unless that names one already. */
export function readError(path: string, error: unknown): unknown {
  if (error instanceof InputError && !error.message.startsWith("Cannot read")) {
    error.message = `Cannot read ${path}: ${error.message}`;
  }
  return error;
}

/** The bytes from `start` to `end`, or to the end of the file, in fresh chunks. */
export function* fileChunks(path: string, chunkBytes: number, start = 0, end = Infinity): Generator<Uint8Array> {
  try {
    using file = Deno.openSync(path);
    file.seekSync(start, Deno.SeekMode.Start);
    for (let at = start; at < end;) {
      const chunk = new Uint8Array(Math.min(chunkBytes, end - at));
      let filled = 0;
      for (let n; filled < chunk.length && (n = file.readSync(chunk.subarray(filled)));) filled += n;
      if (filled === 0) return;
      at += filled;
      yield chunk.subarray(0, filled);
    }
  } catch (error) {
    throw fileError("read", path, error);
  }
}

/** Up to `length` bytes from `start`. */
export function readBytes(path: string, start: number, length: number): Uint8Array {
  for (const chunk of fileChunks(path, length, start, start + length)) return chunk;
  return new Uint8Array();
}

/** Where the zeros begin that a file of `bytes` bytes ends in. */
export function zerosFrom(path: string, bytes: number): number {
  for (let end = bytes, step = 64; end > 0; end -= step, step = 2 ** 20) {
    const start = Math.max(0, end - step);
    const chunk = readBytes(path, start, end - start);
    for (let i = chunk.length; i > 0; i--) if (chunk[i - 1]) return start + i;
  }
  return 0;
}

/** A little-endian-capable view of the same memory. */
export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** The parts, end to end. */
export function concat(parts: readonly Uint8Array[]): Uint8Array {
  const whole = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  parts.reduce((at, part) => (whole.set(part, at), at + part.length), 0);
  return whole;
}

/** Four bytes as the letters that name a file's kind or a chunk. */
export function tag(bytes: Uint8Array, at = 0): string {
  return String.fromCharCode(...bytes.subarray(at, at + 4));
}

/** Text as editors save it: UTF-8 or UTF-16, with or without a byte-order mark, or else Windows-1252. */
export function decodeText(bytes: Uint8Array): string {
  const [a, b] = bytes;
  if ((a === 0xff && b === 0xfe) || (a && b === 0)) return new TextDecoder("utf-16le").decode(bytes);
  if ((a === 0xfe && b === 0xff) || (a === 0 && b)) return new TextDecoder("utf-16be").decode(bytes);
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder("windows-1252").decode(bytes);
  }
}

/** JSON with whatever a file may end in: DOS ends a text with Ctrl-Z, and a power cut with zeros. */
export function parseJson(text: string): unknown {
  let end = text.length;
  while (end && text.charCodeAt(end - 1) <= 32) end--;
  return JSON.parse(text.slice(0, end));
}
