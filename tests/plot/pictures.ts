// Reads rendered plots back, so that tests assert what a reader would see.

import assert from "node:assert/strict";
import { unzlibSync } from "fflate";
import { type PlotSpec, renderPng, renderSvg } from "../../lib/api/plots.ts";

export const GREY = [226, 226, 226];
export const WHITE = [255, 255, 255];
/** The top of viridis. */
export const YELLOW = [253, 231, 37];

export interface Picture {
  width: number;
  height: number;
  at(x: number, y: number): number[];
}

function paeth(a: number, b: number, c: number): number {
  const da = Math.abs(b - c), db = Math.abs(a - c), dc = Math.abs(a + b - 2 * c);
  return da <= db && da <= dc ? a : db <= dc ? b : c;
}

/** Decodes an 8-bit RGBA or indexed PNG. */
export function decodePng(file: Uint8Array): Picture {
  const view = new DataView(file.buffer, file.byteOffset);
  const data: Uint8Array[] = [];
  let palette: Uint8Array | undefined;
  for (let at = 8; at < file.length; at += view.getUint32(at) + 12) {
    const name = new TextDecoder().decode(file.subarray(at + 4, at + 8));
    const body = file.subarray(at + 8, at + 8 + view.getUint32(at));
    if (name === "IDAT") data.push(body);
    if (name === "PLTE") palette = body;
  }
  const joined = new Uint8Array(data.reduce((sum, part) => sum + part.length, 0));
  data.reduce((at, part) => (joined.set(part, at), at + part.length), 0);
  const width = view.getUint32(16), height = view.getUint32(20), bytes = palette ? 1 : 4, stride = width * bytes + 1;
  const raw = unzlibSync(joined);
  for (let y = 0; y < height; y++) {
    const filter = raw[y * stride];
    for (let x = 0, i = y * stride + 1; filter > 0 && x < stride - 1; x++, i++) {
      const a = x >= bytes ? raw[i - bytes] : 0, b = y > 0 ? raw[i - stride] : 0;
      const c = x >= bytes && y > 0 ? raw[i - stride - bytes] : 0;
      raw[i] += filter === 1 ? a : filter === 2 ? b : filter === 3 ? (a + b) >> 1 : paeth(a, b, c);
    }
  }
  return {
    width,
    height,
    at(x: number, y: number): number[] {
      const i = Math.floor(y) * stride + 1 + Math.floor(x) * bytes;
      return [...palette ? palette.subarray(3 * raw[i], 3 * raw[i] + 3) : raw.subarray(i, i + 3)];
    },
  };
}

/** The colour in the PNG of a one-panel plot, by value, given the values that its axes should span. */
export async function colorsOf(spec: PlotSpec, x: number[], y: number[]): Promise<(x: number, y: number) => number[]> {
  const [left, top] = /translate\(([\d.]+),([\d.]+)\)/.exec(await renderSvg(spec))!.slice(1).map(Number);
  const picture = decodePng(await renderPng(spec));
  return (atX, atY) =>
    picture.at(
      2 * (left + (atX - x[0]) / (x[1] - x[0]) * Number(spec.width)),
      2 * (top + (y[1] - atY) / (y[1] - y[0]) * Number(spec.height)),
    );
}

export function assertColor(actual: number[], expected: number[], tolerance = 6): void {
  assert.ok(actual.every((value, i) => Math.abs(value - expected[i]) <= tolerance), `${actual} is not ${expected}`);
}

/** Every piece of text in a plot. */
export async function textsOf(spec: PlotSpec): Promise<string[]> {
  return [...(await renderSvg(spec)).matchAll(/>([^<>]+)<\/(?:text|tspan)>/g)].map((match) => match[1]);
}

/** The rows of each layer of a spec that has this field, in the order of the spec. */
export function rowsWith(part: unknown, field: string): Record<string, number>[][] {
  if (typeof part !== "object" || part === null) return [];
  if (Array.isArray(part) && typeof part[0] === "object" && field in part[0] && !("mark" in part[0])) return [part];
  return Object.values(part).flatMap((value) => rowsWith(value, field));
}
