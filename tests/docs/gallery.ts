// Draws the pictures of docs/gallery.md from the lines that stand under them: `deno task gallery`.

import { renderSvg } from "../../mod.ts";
import { svgToPng } from "../../lib/plot/render/rasterise.ts";
import { ROOT } from "../support.ts";

const page = await Deno.readTextFile(`${ROOT}docs/gallery.md`), [setup] = /(?<=^```ts\n).*?(?=^```)/ms.exec(page);
const figures = [...page.matchAll(/\]\((gallery\/\w+\.png)\)\s+```js\n(.*?);\n```/gs)];

/** A module that gives each picture's spec by the name of its file. */
export const GALLERY = `${setup}\nexport const specs = {${
  figures.map(([, file, code]) => `"${file}": ${code}`).join(",\n")
}};`;

if (import.meta.main) {
  const script = await Deno.makeTempFile({ suffix: ".ts" });
  await Deno.writeTextFile(script, GALLERY);
  const { specs } = await import(script).finally(() => Deno.remove(script));
  for (const [file, spec] of Object.entries(specs)) {
    await Deno.writeFile(`${ROOT}docs/${file}`, await svgToPng(await renderSvg(spec), 1));
  }
}
