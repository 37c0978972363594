// Specs to SVG and PNG, with no browser and no network. Vega and resvg are loaded by the first call that needs them.

import type { TopLevelSpec } from "vega-lite";
import { InputError, messageOf } from "../../radar/checks.ts";
import type { Part, PlotSpec, Size } from "../parts/figure.ts";
import { panelsOf, stretched } from "../parts/layout.ts";
import { loadResvg, svgSize, svgToPng } from "./rasterise.ts";

/** The characters that XML cannot hold even when escaped. One in a title would make the whole file unreadable. */
const NOT_XML = /[^\t\n\r -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;

/** A character of the font is about this wide, in units of its size. Vega's own guess leaves wide margins. */
const CHARACTER = 0.62;

async function loadVega(): Promise<[typeof import("vega"), typeof import("vega-lite")]> {
  const [vega, lite] = await Promise.all([import("vega"), import("vega-lite")]);
  const { textMetrics } = vega as unknown as {
    textMetrics: { width(item: { fontSize?: number; limit?: number }, text: unknown): number };
  };
  textMetrics.width = ({ fontSize = 11 }, text) => Math.ceil(CHARACTER * fontSize * String(text ?? "").length);
  return [vega, lite];
}

/** Begins to load the libraries, for a caller that has other work meanwhile. */
export function loadRenderers(): void {
  // A failure shows again when they are needed.
  Promise.allSettled([loadVega(), loadResvg()]);
}

/** A mark of Vega's scene graph, or one of its items. */
type SceneItem = Partial<Record<"x" | "y" | "x2" | "y2" | "width" | "height", number>> & {
  items?: SceneItem[];
  clip?: unknown;
};

/** Takes the clipping off marks that lie inside their panel. It would be a third of a PNG's time, and cut markers in half. */
function unclip(mark: SceneItem, { width = 0, height = 0 }: SceneItem = {}): void {
  const within = (end: number, ...places: (number | undefined)[]) => places.every((at) => !(at! < -1 || at! > end + 1));
  if (
    mark.clip && mark.items?.every(({ x, x2, y, y2, items }) => !items && within(width, x, x2) && within(height, y, y2))
  ) mark.clip = false;
  for (const group of mark.items ?? []) for (const inner of group.items ?? []) unclip(inner, group);
}

async function drawn(spec: Part): Promise<string> {
  const [vega, { compile }] = await loadVega();
  let view;
  try {
    view = new vega.View(vega.parse(compile(spec as unknown as TopLevelSpec).spec), { renderer: "none" });
  } catch (error) {
    throw new InputError(`Cannot render this as a Vega-Lite spec: ${messageOf(error).slice(0, 200)}`, { cause: error });
  }
  try {
    await view.runAsync();
    unclip((view.scenegraph() as unknown as { root: SceneItem }).root);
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

/** Panels are laid out on whole pixels. A figure's padding takes up this much. */
const SLACK = 2;

/** An SVG on a white page of this size. What does not fit is shrunk, never cut off. */
function onPage(svg: string, { width, height }: Size): string {
  const size = svgSize(svg), shrunk = Math.max(1, (size.width - SLACK) / width, (size.height - SLACK) / height);
  const [across, down] = [width * shrunk, height * shrunk];
  const page =
    ` width="${width}" height="${height}" viewBox="0 0 ${across} ${down}"><rect width="${across}" height="${down}"`;
  return svg.replace(/ width="[^>]*><rect width="[\d.]+" height="[\d.]+"/, page);
}

/** A spec as SVG. If it states a size for the whole figure, its panels are stretched until it has that. */
export async function renderSvg(spec: PlotSpec): Promise<string> {
  if (typeof spec !== "object" || spec === null) {
    throw new InputError("A plot's spec is needed here: make one with plotSpec()");
  }
  // Vega-Lite itself has no size for a figure of several panels.
  const own = spec.concat || spec.vconcat ? { width: spec.width, height: spec.height } as Partial<Size> : {};
  const stated = (spec.usermeta as { figure?: Partial<Size> })?.figure,
    width = own.width ?? stated?.width,
    height = own.height ?? stated?.height;
  let view: Part = spec, svg = await drawn(view);
  if (!width && !height) return svg;
  for (let round = 0;; round++) {
    const size = svgSize(svg),
      panels = panelsOf(view),
      wanted = { width: width ?? size.width, height: height ?? size.height };
    const [across, down] = (["width", "height"] as const).map((key) => wanted[key] - size[key]);
    if (round === 3 || Math.max(Math.abs(across), Math.abs(down)) <= SLACK) return onPage(svg, wanted);
    svg = await drawn(view = stretched(view, 1 + across / panels.width, 1 + down / panels.height));
  }
}

/** A spec as PNG, at twice its size in CSS pixels. */
export async function renderPng(spec: PlotSpec): Promise<Uint8Array> {
  return await svgToPng(await renderSvg(spec));
}
