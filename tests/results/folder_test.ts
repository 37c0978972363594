import assert from "node:assert/strict";
import { csvLines } from "../../lib/results/cells.ts";
import {
  analyseInto,
  convolve,
  mapSpec,
  rangeTime,
  renderPng,
  renderSvg,
  saveResults,
  smooth,
  spectralSnr,
  spectrum,
  subtractMirror,
  track,
} from "../../mod.ts";
import { Draft } from "../../lib/results/folder.ts";
import {
  deno,
  ended,
  FLAGS,
  fmcw,
  inFolder,
  RADAR,
  recordingOf,
  ROOT,
  run,
  sweepsOf,
  USUAL,
  write,
} from "../analysis/support.ts";
import { contentsOf, readHdf5 } from "./read.ts";

const SWEEPS = await sweepsOf(60);
const ANALYSIS = await run(recordingOf(SWEEPS));
const TABLES = ["echoes.csv", "events.csv", "results.h5", "run.json"];
const namesIn = (dir) => [...Deno.readDirSync(dir)].map(({ name }) => name).sort();

inFolder("a run replaces an earlier run's files and no other", async (folder) => {
  await saveResults({ ...ANALYSIS, plots: [spectrum()] }, folder);
  assert.deepEqual(namesIn(`${folder}/plots`), ["spectrum.png", "spectrum.svg", "spectrum.vl.json"]);
  await Deno.writeTextFile(`${folder}/plots/mine.png`, "");
  const { files } = await saveResults({ ...ANALYSIS, echoes: [] }, folder, { plots: false });
  assert.deepEqual(files, TABLES.map((name) => `${folder}/${name}`));
  assert.deepEqual([namesIn(folder), namesIn(`${folder}/plots`)], [[...TABLES, "plots"].sort(), ["mine.png"]]);
  assert.equal(await Deno.readTextFile(files[0]), "time,range_km,doppler_hz,velocity_m_s,snr_db,duration_s\n");
});

inFolder("a run that fails leaves the earlier run's files as they were", async (folder) => {
  await saveResults(ANALYSIS, folder, { plots: false });
  const before = contentsOf(folder);
  await assert.rejects(saveResults({ ...ANALYSIS, echoes: [], plots: [{ kind: "none" }] }, folder), /kind/);
  await assert.rejects(analyseInto(`${folder}/absent.gz`, folder, { ...USUAL, workers: 1 }), /no such file/);
  assert.deepEqual(contentsOf(folder), before);
});

inFolder("a killed run leaves no result, and the next one clears its draft but no living run's", async (folder) => {
  await write(`${folder}/a.gz`, SWEEPS);
  await Deno.writeTextFile(
    `${folder}/script.ts`,
    `import { analyseInto } from ${JSON.stringify(`${ROOT}mod.ts`)};
    const onProgress = (share) => share === 1 && Deno.kill(Deno.pid, "SIGKILL");
    await analyseInto("a.gz", "out", { ...${JSON.stringify(USUAL)}, onProgress });`,
  );
  assert.equal((await deno(folder, ["script.ts"]).output()).signal, "SIGKILL");
  assert.match(namesIn(`${folder}/out`).join(), /^\.fmcw-draft-\w+$/);
  {
    using living = new Draft(`${folder}/out`);
    await saveResults(ANALYSIS, `${folder}/out`, { plots: false });
    assert.deepEqual(namesIn(`${folder}/out`), [living.path.split("/").at(-1), ...TABLES]);
  }
  assert.deepEqual(namesIn(`${folder}/out`), TABLES);
});

inFolder("a file that cannot grow is one line, and leaves nothing", async (folder) => {
  await write(`${folder}/a.gz`, SWEEPS);
  // The script loads what it needs before it limits the size of its files to 30 kB.
  await Deno.writeTextFile(
    `${folder}/script.ts`,
    `import { analyseInto } from ${JSON.stringify(`${ROOT}mod.ts`)};
    const options = { ...${JSON.stringify(USUAL)}, workers: 1, plots: false };
    await analyseInto("a.gz", "warm", options);
    const { signal, setrlimit } = Deno.dlopen("libc.so.6", {
      signal: { parameters: ["i32", "usize"], result: "usize" },
      setrlimit: { parameters: ["i32", "buffer"], result: "i32" },
    }).symbols;
    const SIGXFSZ = 25, SIG_IGN = 1n, RLIMIT_FSIZE = 1;
    signal(SIGXFSZ, SIG_IGN);
    setrlimit(RLIMIT_FSIZE, new BigUint64Array([30000n, 30000n]));
    await analyseInto("a.gz", "out", options).catch((error) => console.log(error.name, error.message));`,
  );
  const { code, stdout, stderr } = await ended(deno(folder, ["script.ts"]));
  assert.match(stdout, /^InputError Cannot write out\/results\.h5: File too large\n$/);
  assert.deepEqual([code, stderr, namesIn(`${folder}/out`)], [0, "", []]);
});

inFolder("no output replaces an input, under its own name or through a link", async (folder) => {
  await Deno.mkdir(`${folder}/out/plots`, { recursive: true });
  for (const name of ["results.h5", "report.html", "plots/spectrum.svg"]) {
    const path = await write(`${folder}/out/${name}`, SWEEPS), link = `${folder}/link.gz`;
    await Deno.symlink(path, link);
    const before = contentsOf(`${folder}/out`), analysis = { ...await run(link), plots: [spectrum()] };
    const message = `Cannot write ${path}: it is the input ${link}. Choose another folder`;
    await assert.rejects(saveResults(analysis, `${folder}/out`), { name: "InputError", message });
    assert.deepEqual(contentsOf(`${folder}/out`), before);
    for (const made of [path, link]) await Deno.remove(made);
  }
  await write(`${folder}/echoes.csv`, SWEEPS);
  const { code, stderr } = await fmcw(folder, ["analyse", "echoes.csv", "--out", ".", ...FLAGS]);
  assert.deepEqual([code, stderr], [
    1,
    "error: Cannot write echoes.csv: it is the input echoes.csv. Choose another folder\n",
  ]);
});

Deno.test("text in a table is never a formula, and numbers keep their sign", () => {
  const columns = [{ name: "text", unit: "text", key: 0 }, { name: "hz", unit: "Hz", key: 1 }];
  const rows = [["=1+1", -2], [" @A1", -2], ['a,"b"', "+3"], ["a\rb", NaN], ["-", undefined], ["é", 0]];
  assert.equal(
    [...csvLines(columns, rows)].join(""),
    `text,hz\n'=1+1,-2\n' @A1,-2\n"a,""b""",'+3\n"a\rb",\n'-,\né,0\n`,
  );
});

inFolder("names, titles and types stay text in every output", async (folder) => {
  const text = `=<img src=x onerror="é()">&'\u0007`;
  const path = await write(`${folder}/${text}.gz`, SWEEPS);
  await Deno.truncate(path, (await Deno.stat(path)).size - 4);
  const named = (echoes) => echoes.map((echo) => ({ ...echo, type: text }));
  const steps = [smooth(), subtractMirror(), spectralSnr(), convolve(), track(), named];
  const plots = [rangeTime({ color: "type" })];
  const analysis = await run(path, { workflow: { name: text, waveform: RADAR.waveform, steps, plots } });
  assert.equal(analysis.hours[0].echoes.unknown, analysis.echoes.length);
  await saveResults(analysis, `${folder}/out`);
  const read = (name) => Deno.readTextFileSync(`${folder}/out/${name}`);
  assert.ok(!/<img src=x|onerror="/.test(read("report.html") + read("plots/range_time_type.svg")));
  // In the title, the heading, the input's name, its warning and each event.
  assert.equal(read("report.html").match(/=&#60;img src=x/g).length, 4 + analysis.events.length);
  for (const table of ["echoes.csv", "events.csv"]) {
    assert.ok(read(table).includes(`,"'${text.replaceAll('"', '""')}",`));
  }
  const { attributes, echo_type } = readHdf5(`${folder}/out`);
  assert.deepEqual([attributes.title, echo_type.values[0], JSON.parse(read("run.json")).title], [text, text, text]);

  const spec = mapSpec(analysis.details[0].view().maps[0], RADAR, { title: text });
  assert.ok((await renderSvg(spec)).includes(`>=&lt;img src=x onerror="é()"&gt;&amp;'\ufffd</text>`));
  assert.equal(String.fromCharCode(...(await renderPng(spec)).subarray(1, 4)), "PNG");
});
