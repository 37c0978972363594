// The import rules of docs/architecture.md.

import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { ROOT } from "../support.ts";

/** Each room may import from those before it. */
const ROOMS = "radar geo dsp format sim input plot hardware workflow results analysis station monitor notebook api"
  .split(" ").map((name) => `lib/${name}`);

function sourcesIn(place) {
  return readdirSync(ROOT + place, { recursive: true }).filter((name) => name.endsWith(".ts"))
    .map((name) => [join(place, name), Deno.readTextFileSync(join(ROOT, place, name))]);
}

function importsIn(place, pattern = /"(\.\.?\/[^"]+\.ts)"/g) {
  return sourcesIn(place).flatMap(([path, text]) =>
    [...text.matchAll(pattern)].map(([, target]) => [path, join(dirname(path), target)])
  );
}

const outside = (place, allowed) =>
  importsIn(place).filter(([, to]) => ![place, ...allowed].some((room) => to === room || to.startsWith(`${room}/`)));

Deno.test("the rooms are those of the architecture page, in its order", () => {
  const listed = Deno.readTextFileSync(`${ROOT}docs/architecture.md`).match(/(?<=^\| `)lib\/\w+(?=` )/gm);
  assert.deepEqual(listed, ROOMS);
  assert.deepEqual(readdirSync(`${ROOT}lib`).map((name) => `lib/${name}`).sort(), ROOMS.toSorted());
});

Deno.test("each room imports only from those before it, and commands only from mod.ts", () => {
  ROOMS.forEach((room, i) => assert.deepEqual(outside(room, ROOMS.slice(0, i)), []));
  assert.deepEqual(outside("lib/format", ["lib/radar"]), []);
  for (const place of ["tasks", "workflows"]) assert.deepEqual(outside(place, ["mod.ts"]), []);
});

Deno.test("no module needs itself in order to load", () => {
  const atLoad = /^(?:import|export) (?!type )[^;(]*?from "(\.\.?\/[^"]+\.ts)"/gm;
  const needs = Map.groupBy(importsIn("lib", atLoad), ([path]) => path), sound = new Set();
  function visit(path, trail) {
    assert.ok(!trail.includes(path), [...trail, path].join(" > "));
    if (!sound.has(path)) needs.get(path)?.forEach(([, to]) => visit(to, [...trail, path]));
    sound.add(path);
  }
  needs.keys().forEach((path) => visit(path, []));
  assert.ok(sound.size > 100);
});

Deno.test("a folder shows at most 16 files", () => {
  const folders = Map.groupBy(["lib", "tests"].flatMap(sourcesIn), ([path]) => dirname(path));
  assert.deepEqual([...folders].filter(([, files]) => files.length > 16).map(([folder]) => folder), []);
});

Deno.test("the arithmetic does no input or output", () => {
  const sources = ["lib/radar", "lib/geo", "lib/dsp"].flatMap(sourcesIn);
  assert.deepEqual(sources.filter(([, text]) => /\bDeno\.|"node:|\bconsole\./.test(text)).map(([path]) => path), []);
});
