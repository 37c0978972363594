import assert from "node:assert/strict";
import { DatabaseSync } from "node:sqlite";
import { cacheInfo } from "../../../mod.ts";
import { storeFiles } from "../../../lib/analysis/cache/store.ts";
import {
  deno,
  ended,
  FLAGS,
  fmcw,
  inFolder,
  numbersOf,
  ROOT,
  run,
  SWEEP_S,
  sweepsOf,
  write,
  writeCut,
} from "../support.ts";

const SWEEPS = await sweepsOf(900);
const BRIEF = { integrationS: 2 * SWEEP_S, snrThreshold: 4 };

/** A user's own script, which prints the echoes that it finds in the folder "night". */
async function script(folder, { before = "", options = "" } = {}) {
  const path = `${folder}/${crypto.randomUUID()}.ts`;
  await Deno.writeTextFile(
    path,
    `import { analyse } from ${JSON.stringify(`${ROOT}mod.ts`)};
    if (Deno.openKv) throw new Error("The unstable API is on");
    ${before}
    const { echoes } = await analyse("night", { method: "convolution", ...${JSON.stringify(BRIEF)}, ${options} });
    console.log(JSON.stringify(echoes));`,
  );
  return path;
}

async function expectedOf(folder) {
  const { echoes } = await run(`${folder}/night`, BRIEF);
  assert.ok(echoes.length > 100);
  return `${JSON.stringify(echoes)}\n`;
}

inFolder("scripts in two processes share a new cache, with no unstable flag", async (folder) => {
  await writeCut(`${folder}/night`, SWEEPS, [301, 600]);
  const path = await script(folder), stdout = await expectedOf(folder), dir = `${folder}/cache`;
  const results = await Promise.all([0, 1].map(() => ended(deno(folder, [path]))));
  for (const result of results) assert.deepEqual(result, { code: 0, stdout, stderr: "" });
  assert.equal((await cacheInfo({ dir })).entries.length, 3);
  const again = await run(`${folder}/night`, { ...BRIEF, cache: { dir } });
  assert.ok(again.inputs.every(({ fromCache }) => fromCache));
  assert.equal(`${JSON.stringify(again.echoes)}\n`, stdout);
});

inFolder("a run that is killed inside a file resumes with that file", async (folder) => {
  await writeCut(`${folder}/night`, SWEEPS, [100]);
  const options = `onProgress: (share) => share > 0.6 && Deno.kill(Deno.pid, "SIGKILL")`;
  assert.equal((await deno(folder, [await script(folder, { options })]).output()).signal, "SIGKILL");
  const resumed = await run(`${folder}/night`, { ...BRIEF, cache: { dir: `${folder}/cache` } });
  assert.deepEqual([resumed.inputs.map(({ fromCache }) => fromCache), resumed.warnings], [[true, false], []]);
  assert.deepEqual(numbersOf(resumed), numbersOf(await run(`${folder}/night`, BRIEF)));
});

inFolder("a read-only cache costs one warning", async (folder) => {
  const paths = await writeCut(`${folder}/night`, SWEEPS, [300]), dir = `${folder}/cache`;
  await run(paths[0], { ...BRIEF, cache: { dir } });
  // Root may write anywhere, so the script loads what it needs and then becomes an ordinary user.
  const before = `if (Deno.uid() === 0) {
      await analyse(${JSON.stringify(paths[0])}, { method: "convolution", cache: { dir: "warm" } });
      Deno.dlopen("libc.so.6", { setuid: { parameters: ["u32"], result: "i32" } }).symbols.setuid(65534);
    }`;
  const path = await script(folder, { before });
  for (const [at, mode] of [[folder, 0o755], [storeFiles(dir)[0], 0o444], [dir, 0o555]]) await Deno.chmod(at, mode);
  const { code, stdout, stderr } = await ended(deno(folder, [path]));
  await Deno.chmod(dir, 0o755);
  assert.match(stderr, /^Cannot (use|write to) the cache in [^\n]+\n$/);
  assert.deepEqual([code, stdout], [0, await expectedOf(folder)]);
});

inFolder("damage that kills the database's own thread does not kill the run", async (folder) => {
  const paths = await writeCut(`${folder}/night`, SWEEPS, [100]), dir = `${folder}/cache`;
  await run(paths[0], { ...BRIEF, cache: { dir } });
  const database = new DatabaseSync(storeFiles(dir)[0]);
  database.exec("drop table queue");
  database.close();
  const { code, stdout, stderr } = await ended(deno(folder, [await script(folder)]));
  assert.match(stderr, /^Cannot use the cache in /m);
  assert.deepEqual([code, stdout, [...Deno.readDirSync(dir)]], [0, await expectedOf(folder), []]);
});

inFolder("the command keeps its cache in the user's cache folder, and shows and clears it", async (folder) => {
  const path = await write(`${folder}/a.gz`, SWEEPS.slice(0, 60));
  const env = { FMCW_CACHE_DIR: "", XDG_CACHE_HOME: `${folder}/user`, DENO_DIR: await denoDir() };
  const shown = async () => JSON.parse((await fmcw(folder, ["cache", "--json"], env)).stdout);
  assert.equal((await fmcw(folder, ["analyse", path, "--out", "out", ...FLAGS], env)).code, 0);
  const { dir, entries } = await shown();
  assert.deepEqual([dir, entries.map((entry) => entry.path)], [`${folder}/user/fmcw-workbench`, [path]]);
  assert.match((await fmcw(folder, ["cache", "clear"], env)).stdout, /^Removed [\d.]+ MB/);
  assert.deepEqual([...Deno.readDirSync(dir)], []);
});

/** Deno's own cache would move with XDG_CACHE_HOME. */
async function denoDir() {
  const { stdout } = await new Deno.Command(Deno.execPath(), { args: ["info", "--json"] }).output();
  return JSON.parse(new TextDecoder().decode(stdout)).denoDir;
}
