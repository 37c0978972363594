// SVG to PNG, by resvg. Its native build is three times as fast and has threads of its own, but needs --allow-ffi.

import { fileURLToPath } from "node:url";
import { messageOf } from "../../radar/checks.ts";
import { FONT, type Size } from "../parts/figure.ts";
import { rgbaPng } from "../parts/png.ts";
import { DENSITY } from "../parts/raster.ts";

/** A larger figure is drawn less densely, which bounds the memory that its PNG takes. */
const MOST_PIXELS = 8e6;

type Rasteriser = (svg: string, zoom: number) => Promise<Size & { readonly pixels: Uint8Array }>;

const fileOf = (specifier: string) => fileURLToPath(import.meta.resolve(specifier));

/** The file of the one font. */
export const fontFile = (): string => fileOf("dejavu-fonts-ttf/ttf/DejaVuSans.ttf");

const FAMILIES = { defaultFontFamily: FONT, sansSerifFamily: FONT };

async function native(): Promise<Rasteriser> {
  const { renderAsync } = await import("@resvg/resvg-js");
  const font = { ...FAMILIES, loadSystemFonts: false, fontFiles: [fontFile()] };
  return (svg, value) => renderAsync(svg, { fitTo: { mode: "zoom", value }, font, logLevel: "off" });
}

async function portable(): Promise<Rasteriser> {
  const [{ initWasm, Resvg }, wasm, font] = await Promise.all([
    import("@resvg/resvg-wasm"),
    Deno.readFile(fileOf("@resvg/resvg-wasm/index_bg.wasm")),
    Deno.readFile(fontFile()),
  ]);
  await initWasm(wasm).catch((error) => {
    // The user's own script may have started resvg first.
    if (!/already initialized/i.test(messageOf(error))) throw error;
  });
  return (svg, value) => {
    const resvg = new Resvg(svg, { fitTo: { mode: "zoom", value }, font: { ...FAMILIES, fontBuffers: [font] } });
    const image = resvg.render(), { width, height, pixels } = image;
    image.free();
    resvg.free();
    return Promise.resolve({ width, height, pixels });
  };
}

let loading: Promise<Rasteriser> | undefined;

/** Loads the build that this program may use. */
export function loadResvg(): Promise<Rasteriser> {
  const allowed = Deno.permissions.querySync({ name: "ffi" }).state === "granted";
  return loading ??= allowed ? native().catch(portable) : portable();
}

/** The size that an SVG of Vega's states. */
export function svgSize(svg: string): Size {
  const [, width, height] = / width="([\d.]+)" height="([\d.]+)"/.exec(svg)!;
  return { width: Number(width), height: Number(height) };
}

/** `density` is the pixels for each of the SVG's. */
export async function svgToPng(svg: string, density: number = DENSITY): Promise<Uint8Array> {
  const size = svgSize(svg), zoom = Math.min(density, Math.sqrt(MOST_PIXELS / (size.width * size.height)));
  const { width, height, pixels } = await (await loadResvg())(svg.replaceAll(" image-rendering: pixelated;", ""), zoom);
  return await rgbaPng(width, height, pixels);
}
