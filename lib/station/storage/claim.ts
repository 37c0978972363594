import { InputError } from "../../radar/checks.ts";

/**
 * Keeps other recorders out of a folder until it is disposed of, or the process ends in any way. Two would overwrite
 * each other's status. A folder that cannot be made or locked is left to the writers, whose errors name the cause.
 */
export function claimFolder(path: string): Disposable | undefined {
  let folder: Deno.FsFile | undefined;
  try {
    Deno.mkdirSync(path, { recursive: true });
    folder = Deno.openSync(path);
    if (folder.tryLockSync(true)) return folder;
  } catch {
    return void folder?.close();
  }
  folder.close();
  throw new InputError(`Another recorder is writing to ${path}: stop it, or choose another folder`);
}

/** Whether a recorder is writing to a folder. */
export function folderIsClaimed(path: string): boolean {
  using folder = Deno.openSync(path);
  return !folder.tryLockSync(false);
}
