// Specs to SVG and PNG, with no browser and no network. Vega and resvg are loaded by the first call that needs them.

import type { TopLevelSpec } from "vega-lite";
import { InputError, messageOf } from "../radar/checks.ts";
import { FONT, type PlotSpec } from "./parts/figure.ts";
import { DENSITY } from "./parts/raster.ts";

/** A larger figure is drawn less densely, which bounds the memory that its PNG takes. */
const MOST_PIXELS = 8e6;

/** The characters that XML cannot hold even when escaped. One in a title would make the whole file unreadable. */
const NOT_XML = /[^\t\n\r -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;

/** A spec as SVG. */
export async function renderSvg(spec: PlotSpec): Promise<string> {
  const [vega, { compile }] = await Promise.all([import("vega"), import("vega-lite")]);
  const view = new vega.View(vega.parse(compile(spec as unknown as TopLevelSpec).spec), { renderer: "none" });
  try {
    return (await view.toSVG())
      .replace(NOT_XML, "\ufffd")
      // Antialiasing would draw a seam between two cells that touch.
      .replaceAll('<g class="mark-rect role-mark', '<g shape-rendering="crispEdges" class="mark-rect role-mark')
      // Vega asks for unsmoothed images in CSS, which resvg and some editors do not read.
      .replace(/<image (?=[^>]*pixelated)/g, '<image image-rendering="optimizeSpeed" ');
  } finally {
    view.finalize();
  }
}

type Rasteriser = (svg: string) => Uint8Array;

let rasteriser: Promise<Rasteriser> | undefined;

async function loadRasteriser(): Promise<Rasteriser> {
  const read = (specifier: string) => Deno.readFile(new URL(import.meta.resolve(specifier)));
  const [{ initWasm, Resvg }, wasm, font] = await Promise.all([
    import("@resvg/resvg-wasm"),
    read("@resvg/resvg-wasm/index_bg.wasm"),
    read("dejavu-fonts-ttf/ttf/DejaVuSans.ttf"),
  ]);
  await initWasm(wasm).catch((error) => {
    // The user's own script may have started resvg first.
    if (!/already initialized/i.test(messageOf(error))) throw error;
  });
  return (svg) => {
    const [, width, height] = / width="([\d.]+)" height="([\d.]+)"/.exec(svg)!;
    const zoom = Math.min(DENSITY, Math.sqrt(MOST_PIXELS / (Number(width) * Number(height))));
    const resvg = new Resvg(svg.replaceAll(" image-rendering: pixelated;", ""), {
      fitTo: { mode: "zoom", value: zoom },
      font: { fontBuffers: [font], defaultFontFamily: FONT, sansSerifFamily: FONT },
    });
    const image = resvg.render();
    try {
      return image.asPng();
    } finally {
      image.free();
      resvg.free();
    }
  };
}

async function svgToPng(svg: string): Promise<Uint8Array> {
  return (await (rasteriser ??= loadRasteriser()))(svg);
}

/** A spec as PNG, at twice its size in CSS pixels. */
export async function renderPng(spec: PlotSpec): Promise<Uint8Array> {
  return await svgToPng(await renderSvg(spec));
}

/** The endings of the files of one plot. */
export const EXTENSIONS = [".vl.json", ".svg", ".png"] as const;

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

/** As {@link savePlot}, for a spec whose SVG is already made. */
export async function saveRendered(spec: PlotSpec, svg: string, pathWithoutExtension: string): Promise<string[]> {
  const contents = [`${JSON.stringify(spec)}\n`, svg, await svgToPng(svg)];
  const paths = EXTENSIONS.map((extension) => pathWithoutExtension + extension);
  for (const [i, path] of paths.entries()) await writeOutput(path, contents[i]);
  return paths;
}

/** Writes a plot as `.vl.json`, `.svg` and `.png`, making its folder if need be. Returns the three paths. */
export async function savePlot(spec: PlotSpec, pathWithoutExtension: string): Promise<string[]> {
  if (typeof pathWithoutExtension !== "string" || pathWithoutExtension === "") {
    throw new InputError('savePlot takes a spec, then a path without an extension, such as "out/map"');
  }
  return await saveRendered(spec, await renderSvg(spec), pathWithoutExtension);
}
