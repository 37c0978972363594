import { statfs } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { isoTime } from "../../radar/time.ts";

/** An open file. */
export type DiskFile = Pick<Deno.FsFile, "write" | "truncate" | "syncData" | "close">;

/** All that the recorder asks of a disk. Nothing here blocks the caller's thread. */
export interface Disk {
  /** Makes the folder and a new file in it, or fails with `AlreadyExists`. */
  create(path: string): Promise<DiskFile>;
  /** Adds text to a file, which is made if need be. */
  append(path: string, text: string): Promise<void>;
  /** Replaces a file's text in one step. */
  replace(path: string, text: string): Promise<void>;
  remove(path: string): Promise<void>;
  freeBytes(folder: string): Promise<number>;
}

async function makeFolder(path: string): Promise<void> {
  try {
    await Deno.mkdir(dirname(path), { recursive: true });
  } catch (error) {
    throw error instanceof Deno.errors.AlreadyExists ? new Error("a file has its folder's name") : error;
  }
}

/** The computer's own. */
export const REAL_DISK: Disk = {
  create: (path) => makeFolder(path).then(() => Deno.open(path, { write: true, createNew: true })),
  append: (path, text) => makeFolder(path).then(() => Deno.writeTextFile(path, text, { append: true })),
  async replace(path, text) {
    const draft = join(dirname(path), `.${basename(path)}.new`);
    await Deno.writeTextFile(draft, text);
    await Deno.rename(draft, path);
  },
  remove: (path) => Deno.remove(path),
  freeBytes: (folder) => statfs(folder).then(({ bavail, bsize }) => bavail * bsize),
};

/** The UTC day of a time, as its folder is named: 2004-07-23. */
export function utcDay(timeS: number): string {
  return isoTime(Math.floor(timeS)).slice(0, 10);
}
