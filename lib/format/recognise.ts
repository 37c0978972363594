// Which reader a file needs. Its content decides, but for the two files of a SigMF pair, which are tied by name.

import { existsSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { decodeText, readBytes, tag } from "./files.ts";
import { refuseForeign } from "./foreign.ts";

/** "other" is the 2004 layout, which has no magic number, or headerless samples, or no recording. */
export type Container = "wav" | "tar" | "sigmf-meta" | "flac" | "npy" | "text" | "digital-rf" | "other";

/** The file by which a Digital RF channel's folder is known. */
export const DRF_PROPERTIES = "drf_properties.h5";

/** Enough to hold the start of the global object, even after many annotations. */
const METADATA_PEEK_BYTES = 2 ** 18;

export function containerOf(path: string): Container {
  if (basename(path) === DRF_PROPERTIES) return "digital-rf";
  const lead = readBytes(path, 0, 264);
  if (["RIFF", "RIFX", "RF64", "BW64"].includes(tag(lead)) && tag(lead, 8) === "WAVE") return "wav";
  if (tag(lead, 257) + tag(lead, 261)[0] === "ustar") return "tar";
  if (flacStart(path) !== undefined) return "flac";
  if (lead[0] === 0x93 && tag(lead, 1) === "NUMP") return "npy";
  const isMetadata = /\.sigmf-meta$/i.test(path) ||
    (/^\s*\{/.test(decodeText(lead)) &&
      /"core:datatype"\s*:\s*"/.test(decodeText(readBytes(path, 0, METADATA_PEEK_BYTES))));
  if (isMetadata) return "sigmf-meta";
  refuseForeign(path);
  return isText(readBytes(path, 0, 4096)) ? "text" : "other";
}

/** Where a FLAC stream begins, after any ID3 tag. Nothing for another file. */
export function flacStart(path: string): number | undefined {
  const lead = readBytes(path, 0, 10);
  const at = tag(lead).startsWith("ID3") ? 10 + lead.subarray(6).reduce((size, byte) => size << 7 | byte & 127, 0) : 0;
  return tag(readBytes(path, at, 4)) === "fLaC" ? at : undefined;
}

/** Quiet 8-bit samples can all be printable, but they are not in lines, and not mostly digits and spaces. */
function isText(lead: Uint8Array): boolean {
  const text = decodeText(lead).trimEnd(), share = (kind: RegExp) => (text.match(kind)?.length ?? 0) / text.length;
  return !/[^\P{Cc}\s]/u.test(text.slice(0, -1)) && share(/[\s -~]/g) > 0.7 &&
    (/[\n\r]/.test(text) || share(/[\d\s.,;-]/g) > 0.8 && share(/[\s,;]/g) > 0.03 && share(/[\d]/g) > 0.4);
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

/** The path by which a recording is known: for either file of a SigMF pair, or their common stem, the metadata; for a Digital RF channel, its properties. */
export function mainPath(path: string): string {
  if (existsSync(`${path}/${DRF_PROPERTIES}`)) return join(path, DRF_PROPERTIES);
  if (/\.sigmf-data$/i.test(path)) return sibling(path.replace(/data$/i, "meta")) ?? path;
  return sibling(path) === path ? path : sibling(`${path}.sigmf-meta`) ?? path;
}
