// The import rules of docs/architecture.md.

import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { ROOT } from "../support.ts";

const MAY_IMPORT = {
  "lib/radar": [],
  "lib/dsp": ["lib/radar"],
  "lib/sim": ["lib/radar", "lib/dsp"],
  "lib/format": ["lib/radar"],
  "lib/hardware": ["lib/radar", "lib/sim"],
  "lib/plot": ["lib/radar", "lib/dsp"],
  "lib/workflow": ["lib/radar", "lib/dsp", "lib/sim", "lib/format", "lib/hardware", "lib/plot"],
  tasks: ["mod.ts"],
  workflows: ["mod.ts"],
};

function sourcesIn(place) {
  return readdirSync(ROOT + place, { recursive: true }).filter((name) => name.endsWith(".ts"))
    .map((name) => [join(place, name), Deno.readTextFileSync(join(ROOT, place, name))]);
}

Deno.test("each layer imports only from those below it", () => {
  for (const [place, allowed] of Object.entries(MAY_IMPORT)) {
    const imports = sourcesIn(place).flatMap(([path, text]) =>
      [...text.matchAll(/"(\.\.?\/[^"]+\.ts)"/g)].map(([, target]) => [path, join(dirname(path), target)])
    );
    assert.ok(imports.length > 0, place);
    assert.deepEqual(imports.filter(([, to]) => ![place, ...allowed].some((layer) => to.startsWith(layer))), []);
  }
});

Deno.test("the arithmetic does no input or output", () => {
  const sources = ["lib/radar", "lib/dsp"].flatMap(sourcesIn);
  assert.deepEqual(sources.filter(([, text]) => /\bDeno\.|"node:|\bconsole\./.test(text)).map(([path]) => path), []);
});
