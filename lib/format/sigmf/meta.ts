// SigMF metadata (version 1.2), and our `fmcw` extension of it. docs/formats.md specifies the extension.

import { checkNumber, counted, InputError, messageOf } from "../../radar/checks.ts";
import { decodeText, parseJson, readBytes } from "../files.ts";

/** Our extension, as it is declared. A later major version than 2 is not read. */
export function extensionOf(major: 1 | 2): { name: string; version: string; optional: true } {
  return { name: "fmcw", version: `${major}.0.0`, optional: true };
}

/** Room for 700,000 sweeps. */
export const MOST_METADATA_BYTES = 64e6;

/** A JSON object. */
export type Fields = Record<string, unknown>;

/** The parts of the metadata that bear on the samples. `first` is a capture's first frame in the dataset. */
export interface Metadata {
  readonly global: Fields;
  readonly captures: readonly { readonly first: number; readonly fields: Fields }[];
  readonly annotations: readonly { readonly first: number; readonly fields: Fields }[];
}

/** Whether a value is a JSON object. */
export function isObject(value: unknown): value is Fields {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** A field that counts something, or `absent`. */
export function countField(fields: Fields, key: string, absent?: number, owner = ""): number {
  return checkNumber(owner + key, fields[key] ?? absent, { unit: "", min: 0, max: 2 ** 63, integer: true });
}

function checkExtensions(extensions: unknown): void {
  for (const extension of Array.isArray(extensions) ? extensions.filter(isObject) : []) {
    const { name, version, optional } = extension;
    if (name === "fmcw" ? !/^[12]\./.test(String(version)) : optional === false) {
      const named = `${JSON.stringify(name)}, version ${JSON.stringify(version)}`;
      throw new InputError(`it needs the SigMF extension ${named}, which this release does not read`);
    }
  }
}

/** Our own metadata, cut short, closed after its last whole capture. Each capture is one line. */
function closed(text: string): string {
  const last = [...text.matchAll(/^\{"core:sample_start".*\}/gm)].at(-1);
  if (!last) throw new InputError("it is cut short, and the chunk that held its times and sweeps is lost");
  return `${text.slice(0, last.index + last[0].length)}]}`;
}

/** Reads and checks the metadata in `size` bytes of a file. With `cut`, the file is ours and ends inside it. */
export function readMetadata(path: string, at: number, size: number, cut = false): Metadata {
  if (size > MOST_METADATA_BYTES) {
    throw new InputError(`its metadata is ${counted(size, "byte")}, and the limit is ${MOST_METADATA_BYTES / 1e6} MB`);
  }
  let parsed: unknown;
  try {
    const text = decodeText(readBytes(path, at, size));
    parsed = parseJson(cut ? closed(text) : text);
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    throw new InputError(`its SigMF metadata is not JSON: ${messageOf(error).replace(/\p{C}/gu, " ")}`);
  }
  if (!isObject(parsed) || !isObject(parsed.global)) throw new InputError(`its SigMF metadata has no "global" object`);
  const { global, captures = [] } = parsed;
  if (!Array.isArray(captures) || !captures.every(isObject)) {
    throw new InputError(`"captures" in its SigMF metadata must be a list of objects`);
  }
  if (Number(/^\D?(\d+)/.exec(String(global["core:version"]))?.[1]) > 1) {
    throw new InputError(`it is SigMF ${JSON.stringify(global["core:version"])}, and this release reads version 1`);
  }
  checkExtensions(global["core:extensions"]);
  const starts = captures.map((fields, i) => countField(fields, "core:sample_start", undefined, `captures[${i}].`));
  const disorder = starts.findIndex((start, i) => start < starts[i - 1]);
  if (disorder > 0) throw new InputError(`captures[${disorder}] starts before the one above it: they must be in order`);
  // The parts of a split recording count their samples either from the first part's start or from their own.
  const offset = countField(global, "core:offset", 0), base = starts[0] >= offset ? offset : 0;
  const annotations = (Array.isArray(parsed.annotations) ? parsed.annotations : []).filter(isObject)
    .map((fields) => ({ first: Number(fields["core:sample_start"]) - base, fields })).filter(({ first }) => first >= 0);
  return { global, captures: captures.map((fields, i) => ({ first: starts[i] - base, fields })), annotations };
}
