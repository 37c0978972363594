import { InputError } from "../radar/checks.ts";
import type { bundleOf } from "./bundle.ts";

/** Deno's Jupyter kernel calls this method of a cell's last value. */
const DISPLAY = Symbol.for("Jupyter.display");

/** Not enumerable, so that copies, JSON and comparisons see the same plain data as before. */
const METHOD: PropertyDescriptor = {
  configurable: true,
  async value(this: object) {
    // Deno reads ahead, at every start, the modules that an import names literally.
    const url = import.meta.resolve("./bundle.ts");
    const loaded: { bundleOf: typeof bundleOf } = await import(url);
    return await loaded.bundleOf(this);
  },
};

/**
 * Makes a value draw itself as the last value of a notebook cell, and returns it. What the library returns does so
 * already. This is for what you make from it: a filtered list of echoes, an edited spectrum or plot, any list of rows,
 * or a Vega-Lite spec of your own.
 *
 * ```ts
 * import { show } from "@fmcw/workbench";
 *
 * show([40, 80, 160].map((bandwidthKHz) => ({ bandwidthKHz, rangeBinKm: 150 / bandwidthKHz })));
 * ```
 */
export function show<T extends object>(value: T): T {
  if (typeof value !== "object" || value === null) {
    throw new InputError(`show() is given ${value === null ? "null" : typeof value}: it takes an object or a list`);
  }
  const target = Object.isExtensible(value) ? value : Object.assign(Array.isArray(value) ? [] : {}, value);
  return Object.defineProperty(target, DISPLAY, METHOD);
}
