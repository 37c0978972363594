import assert from "node:assert/strict";
import { gunzipSync, gzipSync } from "node:zlib";
import * as fc from "fast-check";
import { openRecording } from "../../mod.ts";
import { concat } from "../../lib/format/files.ts";
import { gunzipCarefully, gunzipFile } from "../../lib/format/gzip/gunzip.ts";
import { inflateSound } from "../../lib/format/gzip/quick.ts";
import { inFolder, numbersOf, run, sweepsOf, write } from "../analysis/support.ts";

const SWEEPS = await sweepsOf(500);

async function drained(chunks) {
  const parts = [];
  for (;;) {
    const { done, value } = await chunks.next();
    if (done) return { bytes: concat(parts), end: value };
    parts.push(value.slice());
  }
}

async function fileOf(path, bytes) {
  await Deno.writeFile(path, bytes);
  return [path, bytes.length, 2 ** 19];
}

inFolder("a sound archive is inflated by the quick way alone, in one member or many", async (folder) => {
  const members = await Deno.readFile(await write(`${folder}/a.gz`, SWEEPS)),
    plain = new Uint8Array(gunzipSync(members));
  // A stored member of this length ends where the first piece does.
  const exact = [...Array(200).keys()].map((less) => gzipSync(plain.subarray(0, 2 ** 19 - less), { level: 0 }))
    .find(({ length }) => length === 2 ** 19);
  const aligned = concat([exact, gzipSync(plain.subarray(gunzipSync(exact).length))]);
  for (const bytes of [members, gzipSync(plain), aligned]) {
    const file = await fileOf(`${folder}/b.gz`, bytes);
    assert.deepEqual(await drained(inflateSound(...file)), { bytes: plain, end: true });
  }
});

inFolder("any damage gives the bytes and the faults of the careful reader", async (folder) => {
  const members = await Deno.readFile(await write(`${folder}/a.gz`, SWEEPS.slice(0, 260)));
  const forms = [members, new Uint8Array(gzipSync(gunzipSync(members)))];
  const damages = [
    (bytes, at) => bytes.subarray(0, at),
    (bytes, at) => bytes.with(at, bytes[at] ^ 16),
    (bytes, at) => concat([bytes.subarray(0, at), bytes]),
    (bytes, at) => concat([bytes, new Uint8Array(1 + at % 40)]),
    (bytes, at) => concat([bytes, bytes.subarray(at, at + 1)]),
    (bytes) => concat([bytes, gzipSync(new Uint8Array(6e6))]),
  ];
  const cases = [fc.nat(1), fc.nat(damages.length - 1), fc.double({ min: 0.01, max: 1, noNaN: true })];
  const property = fc.asyncProperty(...cases, async (form, damage, share) => {
    const at = Math.floor(share * (forms[form].length - 1));
    const file = await fileOf(`${folder}/b.gz`, damages[damage](forms[form], at));
    assert.deepEqual(await drained(gunzipFile(...file)), await drained(gunzipCarefully(...file)));
  });
  await fc.assert(property, { seed: 7, numRuns: 16, examples: damages.map((_, damage) => [0, damage, 1]) });
});

inFolder("buffers that are used again change no number, on this thread or beside it", async (folder) => {
  // Long enough to go round the shared buffers more than once. For a while only up sweeps are left.
  const sweeps = Array.from({ length: 8 }, (_, i) => SWEEPS.map((s) => ({ ...s, timeS: s.timeS + 100 * i }))).flat();
  const path = await write(`${folder}/a.gz`, sweeps.filter(({ segment }, i) => segment === 0 || i < 100 || i > 200));
  const expected = numbersOf(await run(await openRecording(path)));
  assert.ok(expected.windows.length > 190);
  for (const workers of [0, 1]) assert.deepEqual(numbersOf(await run(path, { workers })), expected);
});
