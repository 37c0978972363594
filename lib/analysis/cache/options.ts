import { join } from "node:path";
import { checkKeys, checkOptions, InputError } from "../../radar/checks.ts";

/** Where the cache is, and how large it may grow. */
export interface CacheOptions {
  /** Default: $FMCW_CACHE_DIR, or else `fmcw-workbench` in the user's cache folder. */
  dir?: string;
  /** Beyond this, the entries unused for longest are removed. Default: $FMCW_CACHE_MAX_MB, or else 2000. */
  maxMb?: number;
}

/** Checks the fields that are given. */
export function checkCacheOptions(options: CacheOptions): void {
  checkOptions("cache", options, { maxMb: { unit: "MB", above: 0 } }, ["dir"]);
  if (options.dir !== undefined && (typeof options.dir !== "string" || !options.dir)) {
    throw new InputError("cache.dir must be the path of a folder");
  }
}

function userCacheFolder(): string {
  const { get } = Deno.env;
  const home = get("HOME") ?? get("USERPROFILE");
  const own = get("XDG_CACHE_HOME") || (Deno.build.os === "windows" ? get("LOCALAPPDATA") : undefined);
  if (own) return own;
  if (!home) throw new InputError("there is no home folder to keep it in: give a cache folder");
  return join(home, Deno.build.os === "darwin" ? "Library/Caches" : ".cache");
}

/** The options with their defaults. */
export function resolveCache(options: CacheOptions): Required<CacheOptions> {
  checkKeys("cache", options, ["dir", "maxMb"]);
  const resolved = {
    dir: options.dir ?? (Deno.env.get("FMCW_CACHE_DIR") || join(userCacheFolder(), "fmcw-workbench")),
    maxMb: options.maxMb ?? Number(Deno.env.get("FMCW_CACHE_MAX_MB") || 2000),
  };
  checkCacheOptions(resolved);
  return resolved;
}
