// Files that appear whole or not at all, and never in the place of another.

import { rmSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { fileError } from "./files.ts";

/** A file being written. Bytes go on at its end, or with `at` over earlier ones. */
export interface Output {
  write(bytes: Uint8Array, at?: number): void;
  readonly bytes: number;
  /** Lets a signal be handled, now and then. A loop that only computes and writes never would. */
  breathe(): Promise<void> | undefined;
}

function refuseExisting(path: string): void {
  try {
    Deno.lstatSync(path);
  } catch {
    return;
  }
  throw fileError("write", path, new Deno.errors.AlreadyExists());
}

/** A link cannot replace a file, as a rename could. Some file systems have no links. */
function publish(draft: string, path: string): void {
  try {
    Deno.linkSync(draft, path);
  } catch {
    refuseExisting(path);
    Deno.renameSync(draft, path);
  }
}

/** Lets `fill` write hidden drafts of some new files, and then gives them their names in order. */
export async function writeNew<T>(paths: readonly string[], fill: (outputs: Output[]) => Promise<T>): Promise<T> {
  paths.forEach(refuseExisting);
  const drafts = paths.map((path) =>
    join(dirname(path), `.${basename(path).slice(0, 40)}.${crypto.randomUUID()}.part`)
  );
  const files: Deno.FsFile[] = [], published: string[] = [];
  const guarded = <R>(i: number, act: () => R): R => {
    try {
      return act();
    } catch (error) {
      throw fileError("write", paths[i], error);
    }
  };
  let breathedMs = Date.now();
  function breathe(): Promise<void> | undefined {
    if (Date.now() - breathedMs < 100) return undefined;
    breathedMs = Date.now();
    return new Promise((done) => setTimeout(done));
  }
  // A program that exits at a signal runs no `finally`.
  const discard = () => drafts.forEach((draft) => rmSync(draft, { force: true }));
  addEventListener("unload", discard);
  try {
    drafts.forEach((draft, i) => files.push(guarded(i, () => Deno.openSync(draft, { write: true, createNew: true }))));
    const result = await fill(files.map((file, i) => {
      const output: { bytes: number } & Omit<Output, "bytes"> = {
        bytes: 0,
        breathe,
        write: (bytes: Uint8Array, at: number = output.bytes) =>
          guarded(i, () => {
            file.seekSync(at, Deno.SeekMode.Start);
            for (let done = 0; done < bytes.length;) done += file.writeSync(bytes.subarray(done));
            output.bytes = Math.max(output.bytes, at + bytes.length);
          }),
      };
      return output;
    }));
    files.forEach((file, i) => guarded(i, () => file.syncDataSync()));
    files.splice(0).forEach((file) => file.close());
    paths.forEach((path, i) => (guarded(i, () => publish(drafts[i], path)), published.push(path)));
    published.length = 0;
    return result;
  } finally {
    removeEventListener("unload", discard);
    files.forEach((file) => file.close());
    await Promise.allSettled([...drafts, ...published].map((path) => Deno.remove(path)));
  }
}
