// A folder of results. A run is written into a hidden draft inside it, and moved into place when all of it is there.

import { dirname, join, resolve } from "node:path";
import { fileError } from "../format/files.ts";
import { checkPath, InputError } from "../radar/checks.ts";

/** It describes the other files, so it is the first to go and the last to come. */
export const RUN_FILE = "run.json";

const DRAFT_PREFIX = ".fmcw-draft-";
const WRITE_CHARACTERS = 2 ** 16;

/** Makes the folder, and checks that it can be written to. */
export async function prepareFolder(dir: string): Promise<void> {
  checkPath("The folder", dir);
  try {
    await Deno.mkdir(dir, { recursive: true });
    await Deno.remove(await Deno.makeTempFile({ dir }));
  } catch (error) {
    throw fileError("write to the folder", dir, error);
  }
}

function orNothing<T>(act: () => T): T | undefined {
  try {
    return act();
  } catch {
    return undefined;
  }
}

/** What makes two paths one file, through links and in any letter case. */
function identity(path: string): string | undefined {
  const info = orNothing(() => Deno.statSync(path));
  return info && (info.ino ? `${info.dev} ${info.ino} ${info.size}` : Deno.realPathSync(path));
}

/** Throws if writing `names` in `dir` would replace one of the `inputs`, or meet a folder. */
export function checkTargets(dir: string, names: readonly string[], inputs: readonly string[]): void {
  const read = new Map(inputs.map((path) => [identity(path), path]));
  read.delete(undefined);
  for (const target of names.map((name) => join(dir, name))) {
    if (orNothing(() => Deno.lstatSync(target).isDirectory)) {
      throw new InputError(`Cannot write ${target}: it is a folder`);
    }
    const input = read.get(identity(target));
    if (input) throw new InputError(`Cannot write ${target}: it is the input ${input}. Choose another folder`);
  }
}

/** The report, plots and optional tables that an earlier run lists as its own in this folder. */
function earlierPlots(dir: string): string[] {
  const isPlot = (name: string) =>
    /^(report\.html|(meteors|hours|winds)\.csv|echoes\.geojson|plots\/\w+\.(vl\.json|svg|png|pdf))$/.test(name);
  return orNothing(() => JSON.parse(Deno.readTextFileSync(join(dir, RUN_FILE))).outputs.filter(isPlot)) ?? [];
}

/** A run holds the lock in its draft for as long as it lives, so one that can be locked was left by a killed run. */
function removeDeadDrafts(dir: string): void {
  for (const { name } of [...Deno.readDirSync(dir)].filter(({ name }) => name.startsWith(DRAFT_PREFIX))) {
    orNothing(() => {
      using lock = Deno.openSync(join(dir, name, "lock"), { write: true });
      if (lock.statSync().size && lock.tryLockSync(true)) Deno.removeSync(join(dir, name), { recursive: true });
    });
  }
}

/** The files of one run, until they are all written. Disposing of it removes whatever was not published. */
export class Draft implements Disposable {
  /** Where to write. It is absolute. */
  readonly path: string;
  readonly #lock: Deno.FsFile;

  constructor(readonly dir: string) {
    try {
      Deno.mkdirSync(dir, { recursive: true });
      removeDeadDrafts(dir);
      this.path = resolve(Deno.makeTempDirSync({ dir, prefix: DRAFT_PREFIX }));
      this.#lock = Deno.openSync(join(this.path, "lock"), { write: true, create: true });
      // The byte says that the lock has been taken. Some file systems have no locks.
      orNothing(() => this.#lock.tryLockSync(true) && this.#lock.writeSync(new Uint8Array(1)));
    } catch (error) {
      throw fileError("write to the folder", dir, error);
    }
  }

  /** Writes one file from its pieces. */
  write(name: string, pieces: Iterable<string>): void {
    const append = (text: string) => Deno.writeTextFileSync(join(this.path, name), text, { append: true });
    try {
      let text = "";
      for (const piece of pieces) {
        if ((text += piece).length < WRITE_CHARACTERS) continue;
        append(text);
        text = "";
      }
      append(text);
    } catch (error) {
      throw fileError("write", join(this.dir, name), error);
    }
  }

  /** Moves the named files and run.json into the folder, in place of an earlier run's. No input is touched. */
  publish(names: readonly string[], inputs: readonly string[]): void {
    const { dir } = this, earlier = earlierPlots(dir);
    checkTargets(dir, [...names, RUN_FILE, ...earlier], inputs);
    let at = dir;
    try {
      for (const name of names) Deno.mkdirSync(at = dirname(join(dir, name)), { recursive: true });
      for (const name of [RUN_FILE, ...earlier, ...names]) orNothing(() => Deno.removeSync(join(dir, name)));
      for (const name of [...names, RUN_FILE]) Deno.renameSync(join(this.path, name), at = join(dir, name));
    } catch (error) {
      throw fileError("write", at, error);
    }
  }

  [Symbol.dispose](): void {
    this.#lock.close();
    orNothing(() => Deno.removeSync(this.path, { recursive: true }));
  }
}
