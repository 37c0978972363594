// Plots as files.

import { InputError, messageOf } from "../../radar/checks.ts";
import type { PlotSpec } from "../parts/figure.ts";
import { DENSITY } from "../parts/raster.ts";
import { svgToPng } from "./rasterise.ts";
import { renderSvg } from "./render.ts";

/** The endings of the files of one plot, unless one is asked for. */
export const EXTENSIONS: readonly string[] = [".vl.json", ".svg", ".png"];

/** A run's own PNG files are for a quick look. At this density they take half the time. */
const PREVIEW_DENSITY = 1.5;

const WRITERS: Record<string, (spec: PlotSpec, svg: string, density: number) => string | Promise<Uint8Array>> = {
  ".vl.json": (spec) => `${JSON.stringify(spec)}\n`,
  ".svg": (_, svg) => svg,
  ".png": (_, svg, density) => svgToPng(svg, density),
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
async function saveRendered(spec: PlotSpec, svg: string, paths: readonly string[], density: number): Promise<void> {
  const writerOf = (path: string) =>
    WRITERS[Object.keys(WRITERS).find((ending) => path.toLowerCase().endsWith(ending))!];
  const contents = await Promise.all(paths.map((path) => writerOf(path)(spec, svg, density)));
  for (const [i, path] of paths.entries()) await writeOutput(path, contents[i]);
}

/** Writes a spec to each path, as its ending says, and gives its SVG. It may be called again before that is done. */
export type Renderer = (spec: PlotSpec, paths: readonly string[]) => Promise<string>;

/** A renderer on this thread. It draws one plot while the files of the last are being made, and no more, to bound the memory. */
export function renderer(density = PREVIEW_DENSITY): Renderer {
  const lanes: Promise<unknown>[] = [Promise.resolve(), Promise.resolve()];
  return (spec, paths) => {
    const done = lanes.shift()!.then(async () => {
      const svg = await renderSvg(spec);
      await saveRendered(spec, svg, paths, density);
      return svg;
    });
    lanes.push(done.catch(() => {}));
    return done;
  };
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
  await renderer(DENSITY)(spec, paths);
  return paths;
}
