// Plots as files.

import { InputError, messageOf } from "../../radar/checks.ts";
import type { PlotSpec } from "../parts/figure.ts";
import { svgToPng } from "./rasterise.ts";
import { renderSvg } from "./render.ts";

/** The endings of the files of one plot, unless one is asked for. */
export const EXTENSIONS: readonly string[] = [".vl.json", ".svg", ".png"];

const WRITERS: Record<string, (spec: PlotSpec, svg: string) => string | Promise<Uint8Array>> = {
  ".vl.json": (spec) => `${JSON.stringify(spec)}\n`,
  ".svg": (_, svg) => svg,
  ".png": (_, svg) => svgToPng(svg),
  ".pdf": async (spec, svg) => await (await import("./pdf.ts")).svgToPdf(svg, String(spec.description ?? "")),
};

/** Writes a file whole or not at all, and the folders above it. */
export async function writeOutput(path: string, content: string | Uint8Array): Promise<void> {
  const draft = `${path}.${crypto.randomUUID().slice(0, 8)}.part`;
  try {
    const folder = /^(.+)[\\/]/.exec(path)?.[1];
    if (folder) await Deno.mkdir(folder, { recursive: true });
    await Deno.writeFile(draft, typeof content === "string" ? new TextEncoder().encode(content) : content);
    await Deno.rename(draft, path);
  } catch (error) {
    await Deno.remove(draft).catch(() => {});
    throw new InputError(`Cannot write ${path}: ${messageOf(error).replace(/ \(os error.*/, "")}`);
  }
}

/** Writes a spec whose SVG is already made to each path, as its ending says. */
export async function saveRendered(spec: PlotSpec, svg: string, paths: readonly string[]): Promise<void> {
  const writerOf = (path: string) =>
    WRITERS[Object.keys(WRITERS).find((ending) => path.toLowerCase().endsWith(ending))!];
  const contents = await Promise.all(paths.map((path) => writerOf(path)(spec, svg)));
  for (const [i, path] of paths.entries()) await writeOutput(path, contents[i]);
}

/**
 * Writes a plot, making its folder if need be, and returns the paths. One that ends in `.pdf`, `.svg`, `.png` or
 * `.vl.json` is the only file written. Any other is given each of the last three endings.
 */
export async function savePlot(spec: PlotSpec, path: string): Promise<string[]> {
  if (typeof path !== "string" || path === "") {
    throw new InputError('savePlot takes a spec, then a path such as "out/map.pdf"');
  }
  const named = Object.keys(WRITERS).some((ending) => path.toLowerCase().endsWith(ending));
  const paths = named ? [path] : EXTENSIONS.map((ending) => path + ending);
  await saveRendered(spec, await renderSvg(spec), paths);
  return paths;
}
