// Which reader a file needs. Its content decides, but for the two files of a SigMF pair, which are tied by name.

import { basename, dirname, join } from "node:path";
import { decodeText, readBytes, tag } from "./files.ts";

/** "other" is the 2004 layout, which has no magic number, or headerless samples, or no recording. */
export type Container = "wav" | "tar" | "sigmf-meta" | "other";

/** Enough to hold the start of the global object, even after many annotations. */
const METADATA_PEEK_BYTES = 2 ** 18;

export function containerOf(path: string): Container {
  const lead = readBytes(path, 0, 264);
  if (["RIFF", "RIFX", "RF64", "BW64"].includes(tag(lead)) && tag(lead, 8) === "WAVE") return "wav";
  if (tag(lead, 257) + tag(lead, 261)[0] === "ustar") return "tar";
  const isMetadata = /\.sigmf-meta$/i.test(path) ||
    (/^\s*\{/.test(decodeText(lead)) &&
      /"core:datatype"\s*:\s*"/.test(decodeText(readBytes(path, 0, METADATA_PEEK_BYTES))));
  return isMetadata ? "sigmf-meta" : "other";
}

/** The file at `path`, or beside it with the same name in other letter case, if there is one. */
export function sibling(path: string): string | undefined {
  const folded = (name: string) => name.normalize().toLowerCase();
  try {
    return Deno.statSync(path) && path;
  } catch {
    try {
      const entry = [...Deno.readDirSync(dirname(path))].find(({ name }) => folded(name) === folded(basename(path)));
      return entry && join(dirname(path), entry.name);
    } catch {
      return undefined;
    }
  }
}

/** The path by which a recording is known: for either file of a SigMF pair, or their common stem, the metadata. */
export function mainPath(path: string): string {
  if (/\.sigmf-data$/i.test(path)) return sibling(path.replace(/data$/i, "meta")) ?? path;
  return sibling(path) === path ? path : sibling(`${path}.sigmf-meta`) ?? path;
}
