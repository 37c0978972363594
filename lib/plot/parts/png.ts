// PNG (ISO/IEC 15948). The pixels of an indexed one are compressed first and the palette is added later, so that many
// maps can be packed one at a time and still share a colour scale that depends on all of them.

import { release } from "../../dsp/numerics/memory.ts";

/** A grid of palette indices, top row first. Index 0 is transparent. */
export interface Raster {
  readonly width: number;
  readonly height: number;
  readonly levels: Uint8Array;
}

/** A raster with its pixels compressed. */
export interface PackedRaster {
  readonly width: number;
  readonly height: number;
  readonly deflated: Uint8Array;
}

/** Loaded on first use: a static import would slow the start of every command. */
function zlib(): typeof import("node:zlib") {
  return globalThis.process.getBuiltinModule("node:zlib");
}

/** Compresses a raster. */
export function pack({ width, height, levels }: Raster): PackedRaster {
  // Each row begins with its filter type, which stays 0: none.
  const rows = new Uint8Array((width + 1) * height);
  for (let y = 0; y < height; y++) rows.set(levels.subarray(y * width, (y + 1) * width), y * (width + 1) + 1);
  return { width, height, deflated: new Uint8Array(zlib().deflateSync(rows, { level: 2 })) };
}

function bigEndian(value: number): number[] {
  return [24, 16, 8, 0].map((shift) => value >>> shift & 255);
}

/** The image as a `data:` URL. `palette` holds red, green and blue for the indices from 1 up. */
export function pngUrl({ width, height, deflated }: PackedRaster, palette: readonly (readonly number[])[]): string {
  const colors: Chunk[] = [["PLTE", [255, 255, 255, ...palette.flat()]], ["tRNS", [0]]];
  return `data:image/png;base64,${pngFile(width, height, INDEXED, [...colors, ["IDAT", deflated]]).toBase64()}`;
}

/** Pixels of red, green, blue and alpha as a file. They are freed, and it is compressed on another thread. */
export async function rgbaPng(width: number, height: number, pixels: Uint8Array): Promise<Uint8Array> {
  const stride = 4 * width, rows = new Uint8Array((stride + 1) * height);
  for (let y = 0; y < height; y++) rows.set(pixels.subarray(y * stride, (y + 1) * stride), y * (stride + 1) + 1);
  release(pixels);
  const deflated = await new Promise<Uint8Array>((resolve, reject) =>
    zlib().deflate(rows, { level: 1, chunkSize: 2 ** 19 }, (error, bytes) => error ? reject(error) : resolve(bytes))
  );
  release(rows);
  return pngFile(width, height, RGBA, [["IDAT", deflated]]);
}

type Chunk = readonly [name: string, data: ArrayLike<number>];
const INDEXED = 3, RGBA = 6;

function pngFile(width: number, height: number, colorType: number, body: readonly Chunk[]): Uint8Array {
  const chunks: Chunk[] = [["IHDR", [...bigEndian(width), ...bigEndian(height), 8, colorType, 0, 0, 0]], ...body, [
    "IEND",
    [],
  ]];
  const file = new Uint8Array(chunks.reduce((sum, [, data]) => sum + data.length + 12, 8));
  file.set([0x89, 0x50, 0x4e, 0x47, 0x0d, 0x0a, 0x1a, 0x0a]);
  let at = 8;
  for (const [name, data] of chunks) {
    const end = at + 8 + data.length;
    file.set([...bigEndian(data.length), ...new TextEncoder().encode(name)], at);
    file.set(data, at + 8);
    file.set(bigEndian(zlib().crc32(file.subarray(at + 4, end))), end);
    at = end + 4;
  }
  return file;
}
