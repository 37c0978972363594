import assert from "node:assert/strict";
import { setTimeout } from "node:timers/promises";
import { cacheInfo, clearCache } from "../../../mod.ts";
import { rdatEncoder } from "../../../lib/format/archive/writer.ts";
import { fingerprint } from "../../../lib/analysis/cache/fingerprint.ts";
import { SPECTRA_VERSION } from "../../../lib/analysis/cache/spectra_cache.ts";
import { Store, storeFiles } from "../../../lib/analysis/cache/store.ts";
import { inFolder, numbersOf, RADAR, run, SWEEP_S, sweepsOf, write, writeCut } from "../support.ts";

const SWEEPS = await sweepsOf(600), FEW = SWEEPS.slice(0, 110);

/** Windows so short that the spectra of `SWEEPS` take several blobs. */
const BRIEF = { integrationS: 2 * SWEEP_S, snrThreshold: 4 };

const hits = ({ inputs }) => inputs.map(({ fromCache }) => fromCache);

/** Runs with the cache, checks every number against a run without it, and returns the first. */
async function checked(source, dir, options = {}) {
  const cached = await run(source, { cache: { dir }, ...options });
  assert.deepEqual(numbersOf(cached), numbersOf(await run(source, { ...options, cache: false, workers: 0 })));
  return cached;
}

async function withStore(dir, act) {
  const store = await Store.open(dir);
  try {
    return await act(store, (...prefix) => Array.fromAsync(store.kv.list({ prefix })));
  } finally {
    store.kv.close();
  }
}

/** Runs `act` a minute from now, when the times of the files at hand have settled. */
async function later(act, minutes = 1) {
  const { now } = Date;
  Date.now = () => now() + 60_000 * minutes;
  try {
    return await act();
  } finally {
    Date.now = now;
  }
}

inFolder("a later step reuses the spectra, and an earlier one does not", async (folder) => {
  await writeCut(`${folder}/night`, FEW, [47]);
  for (
    const [options, hit] of [
      [{ workers: 2 }, false],
      [{}, true],
      [{ snrThreshold: 5, rangeKm: [500, 700], workers: 2 }, true],
      [{ integrationS: 0.5 }, false],
      [{ swapIq: true }, false],
      [{ method: "fit" }, false],
      [{ method: "fit", dopplerHz: [-200, 200] }, true],
    ]
  ) assert.deepEqual(hits(await checked(`${folder}/night`, `${folder}/cache`, options)), [hit, hit]);
});

inFolder("a file's spectra depend on where the file before it ends", async (folder) => {
  const [, second] = await writeCut(`${folder}/night`, FEW, [47]);
  await checked(second, `${folder}/cache`);
  assert.deepEqual(hits(await checked(`${folder}/night`, `${folder}/cache`)), [false, false]);
});

inFolder("a renamed file is found by its content, and its warnings take the new name", async (folder) => {
  const path = await write(`${folder}/a.gz`, FEW), dir = `${folder}/cache`;
  await Deno.truncate(path, (await Deno.stat(path)).size - 5000);
  const { warnings } = await checked(path, dir);
  await Deno.rename(path, `${folder}/b.gz`);
  const again = await checked(`${folder}/b.gz`, dir);
  assert.match(warnings.join(), /a\.gz ends/);
  assert.deepEqual([hits(again), again.warnings], [[true], warnings.map((text) => text.replace("a.gz", "b.gz"))]);
});

inFolder("a change of one byte is seen, though the size and the time are put back", async (folder) => {
  const path = await write(`${folder}/a.gz`, SWEEPS), dir = `${folder}/cache`;
  const bytes = await Deno.readFile(path);
  await Deno.utime(path, 1e9, 1e9);
  for (const [when, at] of [[(act) => act(), 50_000], [later, 60_000]]) {
    await when(() => run(path, { cache: { dir } }));
    assert.deepEqual(hits(await when(() => run(path, { cache: { dir } }))), [true]);
    bytes[at] ^= 1;
    // A minute later the file system's clock, which may count whole seconds, would have moved on too.
    const changedAt = () => Deno.statSync(path).ctime.getTime(), before = changedAt();
    do {
      await setTimeout(20);
      await Deno.writeFile(path, bytes);
      await Deno.utime(path, 1e9, 1e9);
    } while (when === later && changedAt() === before);
    assert.deepEqual(hits(await when(() => checked(path, dir))), [false]);
  }
});

inFolder("only a file that has been at rest is spared the hashing", async (folder) => {
  const path = await write(`${folder}/a.gz`, FEW), { size, ctime } = await Deno.stat(path);
  const after = (minutes) => later(() => fingerprint(path, size, () => "recalled"), minutes);
  assert.equal((await after(1)).hash, "recalled");
  assert.match((await after((ctime - Date.now()) / 60_000 - 1)).hash, /^[0-9a-f]{64}$/);
});

inFolder("a growing file gives what it held at the start of each run", async (folder) => {
  const path = `${folder}/a.gz`, cache = { dir: `${folder}/cache` };
  const { header, member } = await rdatEncoder(RADAR);
  const append = (bytes) => Deno.writeFileSync(path, bytes, { append: true });
  [header, member(FEW.slice(0, 50))].forEach(append);
  let grown = false;
  const first = await run(path, { cache, onProgress: () => grown ||= (append(member(FEW.slice(50))), true) });
  const second = await checked(path, cache.dir);
  assert.deepEqual([first.windows.length, first.warnings, second.windows.length, hits(second)], [2, [], 5, [false]]);
});

inFolder("a file that is rewritten while it is read is a warning, and is not kept", async (folder) => {
  const path = await write(`${folder}/a.gz`, SWEEPS), cache = { dir: `${folder}/cache` };
  const bytes = await Deno.readFile(path);
  await Deno.utime(path, 1e9, 1e9);
  let calls = 0;
  // The file is put back before the run ends, so that only its times can tell.
  const onProgress = () => calls < 2 && Deno.writeFileSync(path, calls++ ? bytes : bytes.toReversed());
  const { warnings } = await run(path, { cache, onProgress, ...BRIEF });
  assert.match(warnings.join(), /a\.gz changed while it was being read/);
  assert.deepEqual((await cacheInfo(cache)).entries, []);
});

inFolder("a damaged, lost or misplaced piece costs a warning, and is made again", async (folder) => {
  const path = await write(`${folder}/a.gz`, SWEEPS), dir = `${folder}/cache`;
  const expected = numbersOf(await run(path, { cache: { dir }, ...BRIEF }));
  const damages = [
    (kv, blob) => kv.set(blob(2)[1].key, blob(2)[1].value.map((byte, i) => i === 99 ? byte ^ 1 : byte)),
    (kv, blob) => kv.delete(blob(2)[0].key),
    (kv, blob) => Promise.all(blob(1).map(({ value }, i) => kv.set(blob(2)[i].key, value))),
    (kv, blob) => Promise.all(blob(4).map(({ key }) => kv.delete(key))),
  ];
  for (const damage of damages) {
    await withStore(dir, async ({ kv }, list) => {
      const pieces = await list("piece");
      await damage(kv, (blob) => pieces.filter(({ key }) => key[2] === blob));
    });
    const mended = await run(path, { cache: { dir }, ...BRIEF });
    assert.match(mended.warnings.join("\n"), /^The cached spectra of .*a\.gz are damaged or gone[^\n]+$/);
    assert.deepEqual(numbersOf(mended), expected);
  }
  assert.deepEqual((await run(path, { cache: { dir }, ...BRIEF })).warnings, []);
});

inFolder("a corrupt database costs a warning, and the next run starts a new one", async (folder) => {
  const path = await write(`${folder}/a.gz`, FEW), dir = `${folder}/cache`, [database] = storeFiles(dir);
  await checked(path, dir);
  for (const damage of [(b) => b.fill(7), (b) => b.fill(7, 4096), (b) => b.subarray(0, b.length >> 1)]) {
    await Deno.writeFile(database, damage(await Deno.readFile(database)));
    assert.match((await checked(path, dir)).warnings.join("\n"), /^Cannot use the cache in [^\n]+$/);
    assert.deepEqual((await checked(path, dir)).warnings, []);
    assert.equal((await cacheInfo({ dir })).entries.length, 1);
  }
});

inFolder("a cache folder that cannot be made costs a warning", async (folder) => {
  const path = await write(`${folder}/a.gz`, FEW);
  assert.match((await checked(path, `${path}/cache`)).warnings.join("\n"), /^Cannot use the cache in [^\n]+$/);
});

inFolder("the cap evicts what has gone unused for longest", async (folder) => {
  const dir = `${folder}/cache`, paths = [];
  for (let i = 0; i < 3; i++) paths.push(await write(`${folder}/${i}.gz`, SWEEPS.slice(100 * i, 100 * i + 100)));
  await run(paths[0], { cache: { dir } });
  const maxMb = 2.5 * (await cacheInfo({ dir })).entries[0].bytes / 1e6;
  for (const [minutes, i] of [1, 0, 2].entries()) {
    await later(() => run(paths[i], { cache: { dir, maxMb } }), minutes + 1);
  }
  assert.deepEqual((await cacheInfo({ dir })).entries.map(({ path }) => path), [paths[2], paths[0]]);
  await withStore(dir, async (_, list) => {
    assert.equal(new Set((await list("piece")).map(({ key }) => key[1])).size, 2);
    assert.equal((await list("stamp")).length, 2);
  });
  // A file larger than the whole cap is not kept at all.
  await checked(paths[1], dir, { cache: { dir, maxMb: 0.01 } });
  assert.deepEqual(await withStore(dir, (_, list) => list()), []);
});

inFolder("what a killed run had drafted is removed once it is old", async (folder) => {
  const dir = `${folder}/cache`;
  await withStore(dir, async (store, list) => {
    await store.write("killed", 0, new Uint8Array(100_000));
    await store.trim(1e9);
    assert.equal((await list("piece")).length, 2);
    await later(() => store.trim(1e9), 11);
    assert.deepEqual(await list(), []);
  });
});

inFolder("clearing removes the cache's own files and no other", async (folder) => {
  await run(await write(`${folder}/a.gz`, FEW), { cache: { dir: folder } });
  assert.ok(await clearCache({ dir: folder }) > 50_000);
  assert.deepEqual([...Deno.readDirSync(folder)].map(({ name }) => name), ["a.gz"]);
});

inFolder("the spectra have not changed without their version", async (folder) => {
  const clicks = await sweepsOf(40, { noise: { impulsesPerS: 5, iqGain: 1.05 } });
  const path = await write(`${folder}/a.gz`, clicks);
  const sums = [];
  for (const method of ["convolution", "fit"]) {
    const [spectra] = numbersOf(await run(path, { method })).spectra;
    sums.push(spectra.reduce((sum, value, i) => sum + Math.log(value) * (1 + i % 7), 0).toPrecision(7));
  }
  assert.deepEqual(
    [SPECTRA_VERSION, ...sums],
    [7, "-77799.15", "-169586.0"],
    "Users' caches hold the old spectra: raise SPECTRA_VERSION, and then put the new sums here",
  );
});
