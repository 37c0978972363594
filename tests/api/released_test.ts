// released.txt lists what has been released. Lines are added to it, and never removed.

import assert from "node:assert/strict";
import { deno, ROOT } from "../support.ts";

const RELEASED = Deno.readTextFileSync(`${import.meta.dirname}/released.txt`).trim().split("\n")
  .map((line) => line.split(" "));

async function offered(what) {
  if (what === "tasks") return Object.keys(JSON.parse(Deno.readTextFileSync(`${ROOT}deno.json`)).tasks);
  if (what !== "exports") return (await deno("task", "-q", "fmcw", what, "--help")).out.match(/--[a-z-]+/g) ?? [];
  const [{ symbols }] = Object.values(JSON.parse((await deno("doc", "--json", "mod.ts")).out).nodes);
  return symbols.map(({ name }) => name);
}

Deno.test("every released export, task and flag is still there", async () => {
  for (const [what, ...names] of RELEASED) {
    const now = await offered(what);
    assert.deepEqual(names.filter((name) => !now.includes(name)), [], `missing from ${what}`);
  }
});
