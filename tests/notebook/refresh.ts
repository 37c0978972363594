// `deno task notebooks`: runs the notebooks and stores their outputs. To keep the files small, a plot is stored as a
// picture alone, at screen size and in 255 colours.

import { join } from "node:path";
import { pack, pngUrl } from "../../lib/plot/parts/png.ts";
import { Home } from "../install/home.ts";
import { decodePng } from "../plot/pictures.ts";
import { execute, installKernel, notebookNames, NOTEBOOKS } from "./jupyter.ts";

function shrunk(base64: string): string {
  const picture = decodePng(Uint8Array.fromBase64(base64));
  const width = picture.width >> 1, height = picture.height >> 1;
  const pixels = Array.from({ length: width * height }, (_, i) => {
    const x = 2 * (i % width), y = 2 * Math.floor(i / width);
    const four = [picture.at(x, y), picture.at(x + 1, y), picture.at(x, y + 1), picture.at(x + 1, y + 1)];
    return [0, 1, 2].map((c) => 15 * Math.round(four.reduce((sum, rgb) => sum + rgb[c], 0) / 4 / 15));
  });
  const alike = Map.groupBy(pixels, String);
  const palette = [...alike.values()].sort((a, b) => b.length - a.length).slice(0, 255).map(([rgb]) => rgb);
  const nearest = new Map([...alike].map(([key, [rgb]]) => {
    const distances = palette.map((other) => Math.hypot(...other.map((value, c) => value - rgb[c])));
    return [key, 1 + distances.indexOf(Math.min(...distances))];
  }));
  const levels = Uint8Array.from(pixels, (rgb) => nearest.get(String(rgb))!);
  return pngUrl(pack({ width, height, levels }), palette).split(",")[1];
}

using home = new Home();
await installKernel(home);
for (const name of notebookNames()) {
  const notebook = await execute(home, name);
  for (const cell of notebook.cells) {
    cell.metadata = {};
    for (const output of cell.outputs ?? []) {
      const { "image/png": png, "text/plain": text } = output.data ?? {};
      if (png) output.data = { "image/png": shrunk(String(png)), "text/plain": text };
    }
  }
  await Deno.writeTextFile(join(NOTEBOOKS, name), `${JSON.stringify(notebook, null, 1)}\n`);
  console.log(name);
}
