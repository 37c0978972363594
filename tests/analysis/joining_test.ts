import assert from "node:assert/strict";
import * as fc from "fast-check";
import { convolve, eachSweep, smooth, spectralSnr, subtractMirror, subtractPreviousCycle, track } from "../../mod.ts";
import {
  inFolder,
  numbersOf,
  RADAR,
  recordingOf,
  run,
  SWEEP_S,
  sweepsOf,
  WINDOW_S,
  write,
  writeCut,
} from "./support.ts";

const SWEEPS = await sweepsOf(170);
const iso = (timeS) => new Date(Math.round(timeS * 1000)).toISOString();

function workflowWith(...first) {
  const steps = [...first, smooth(), subtractMirror(), spectralSnr(), convolve(), track()];
  return { name: "Test", waveform: RADAR.waveform, steps };
}

inFolder("a folder is ordered by time, and its windows and tracks run on across files", async (folder) => {
  const whole = await run(await write(`${folder}/whole.gz`, SWEEPS));
  const paths = await writeCut(`${folder}/night`, SWEEPS, [33, 40, 47, 121]);
  const joined = await run(`${folder}/night`);
  assert.deepEqual(joined.inputs.map(({ path }) => path), paths);
  assert.deepEqual([joined.windows.length, joined.unusedSweeps, joined.warnings], [8, 10, []]);
  assert.deepEqual(numbersOf(joined), numbersOf(whole));
  assert.ok(joined.events.some((event) => event.rows === 8 && Math.abs(event.rangeKm - 620) < 5));
});

inFolder("any cut, with any sweeps lost, gives the numbers of one long file", async (folder) => {
  const places = (most) => fc.uniqueArray(fc.integer({ min: 1, max: 79 }), { maxLength: most });
  const options = { workflow: workflowWith(subtractPreviousCycle()), integrationS: 8 * SWEEP_S };
  let count = 0;
  const property = fc.asyncProperty(places(6), places(8), async (cuts, lost) => {
    const sweeps = SWEEPS.slice(0, 88).filter((_, i) => !lost.includes(i)), at = `${folder}/${count++}`;
    await writeCut(at, sweeps, cuts.sort((a, b) => a - b));
    const whole = await run(await write(`${at}.gz`, sweeps), options);
    assert.deepEqual(numbersOf(await run(at, options)), numbersOf(whole));
  });
  // A file that begins with the last sweep of a window, and a cut at a break.
  await fc.assert(property, { seed: 5, numRuns: 15, examples: [[[15], []], [[20], [20, 21, 22, 23]]] });
});

inFolder("no window spans the gap between two files", async (folder) => {
  await write(`${folder}/a.gz`, SWEEPS.slice(0, 50));
  await write(`${folder}/b.gz`, SWEEPS.slice(64));
  const { windows } = await run(folder);
  assert.deepEqual(windows.map((w) => Math.round((w.timeS - SWEEPS[0].timeS) / SWEEP_S)), [
    0,
    20,
    64,
    84,
    104,
    124,
    144,
  ]);
});

for (const method of ["convolution", "fit"]) {
  inFolder(`the ${method} gives the same numbers with any number of workers`, async (folder) => {
    // More windows than are kept for the plots, so that the arrays of some are freed along the way.
    const sweeps = await sweepsOf(600), whole = await write(`${folder}/whole.gz`, sweeps);
    await writeCut(`${folder}/many`, sweeps, [133, 270, 421]);
    const options = { method, integrationS: 4 * SWEEP_S, rangeKm: [550, 700] };
    const expected = numbersOf(await run(whole, options));
    assert.ok(expected.windows.length === 150 && expected.echoes.length >= 100);
    for (const [source, workers] of [[whole, 1], [`${folder}/many`, 3]]) {
      assert.deepEqual(numbersOf(await run(source, { ...options, workers })), expected, `${workers} workers`);
    }
  });
}

inFolder("a user's own steps run with workers, and what they change is not cached", async (folder) => {
  await writeCut(`${folder}/night`, SWEEPS, [70]);
  const cache = { dir: `${folder}/cache` };
  const plain = numbersOf(await run(`${folder}/night`, { cache }));
  let gain = 2;
  const workflow = workflowWith(eachSweep(({ iq }) => iq.map((value) => gain * value)));
  for (gain of [2, 4]) {
    const own = await run(`${folder}/night`, { workflow, workers: 2, cache });
    assert.deepEqual(numbersOf(own).spectra, plain.spectra.map((block) => block.map((value) => gain * value)));
  }
  const silence = (spectra) => (spectra.values.forEach((values) => values.fill(0)), spectra);
  const other = { dir: `${folder}/other` };
  const silenced = await run(`${folder}/night`, { workflow: workflowWith(silence), workers: 2, cache: other });
  assert.equal(silenced.echoes.length, 0);
  assert.deepEqual(numbersOf(await run(`${folder}/night`, { cache: other })), plain);
});

Deno.test("what a user's step was given stays whole after the run", async () => {
  const seen = [], keep = (frame) => (seen.push(frame), frame);
  const steps = [smooth(), keep, subtractMirror(), spectralSnr(), keep, convolve()];
  const workflow = { name: "Test", waveform: RADAR.waveform, steps };
  await run(recordingOf(await sweepsOf(300)), { workflow, integrationS: 2 * SWEEP_S, snrThreshold: 4 });
  assert.deepEqual(seen.map(({ values }) => values[0].length), Array(300).fill(512));
});

inFolder("from and to select among the windows of the whole campaign", async (folder) => {
  await writeCut(`${folder}/night`, SWEEPS, [33, 70, 121]);
  const { windows, echoes } = await run(`${folder}/night`);
  const untracked = (rows) => rows.map((echo) => ({ ...echo, track: 0 }));
  for (const [first, end] of [[0, 1], [1, 2], [4, 6], [6, 7]]) {
    const [fromS, toS] = [windows[first].timeS, windows[end].timeS];
    const part = await run(`${folder}/night`, { from: iso(fromS), to: iso(toS) });
    assert.deepEqual(part.windows, windows.slice(first, end));
    assert.deepEqual(untracked(part.echoes), untracked(echoes.filter((e) => e.timeS >= fromS && e.timeS < toS)));
  }
  const none = await run(`${folder}/night`, { to: "2001-01-01" });
  assert.deepEqual([none.windows, none.warnings], [[], ["No window begins between the times asked for"]]);
  await assert.rejects(run(folder, { from: "2004-07-24", to: "2004-07-23" }), /must be before/);
});

inFolder("files that have no bearing on the times asked for are not read", async (folder) => {
  const later = (days) => SWEEPS.slice(0, 50).map((sweep) => ({ ...sweep, timeS: sweep.timeS + 86_400 * days }));
  for (const days of [0, 2, 4]) await write(`${folder}/${days}.gz`, later(days));
  const { inputs, windows } = await run(folder, { from: "2004-07-25T00:00Z", to: "2004-07-25T00:30Z" });
  assert.deepEqual([inputs.map(({ path }) => path), windows.length], [[`${folder}/2.gz`], 2]);

  // Of files that follow each other, only the last has nothing to vouch for its clock.
  const paths = await writeCut(`${folder}/night`, SWEEPS, [40, 50, 60]);
  const night = await run(`${folder}/night`, {
    to: iso(SWEEPS[5].timeS),
  });
  assert.deepEqual(night.inputs.map(({ path }) => path), [paths[0], paths[3]]);
});

inFolder("from and to find the sweeps that follow a step of the clock within a file", async (folder) => {
  const shifted = (sweeps, byS) => sweeps.map((sweep) => ({ ...sweep, timeS: sweep.timeS + byS }));
  const [early, late] = [SWEEPS.slice(0, 40), SWEEPS.slice(40, 100)];
  const times = { from: iso(late[0].timeS), to: iso(late[0].timeS + 60) };
  await write(`${folder}/fast.gz`, [...shifted(early, 3600), ...late]);
  assert.equal((await run(`${folder}/fast.gz`, times)).windows.length, 3);
  await Deno.mkdir(`${folder}/night`);
  await write(`${folder}/night/a.gz`, shifted(early, -600));
  await write(`${folder}/night/b.gz`, [...shifted(early, 5 - early[0].timeS), ...late]);
  assert.equal((await run(`${folder}/night`, times)).windows.length, 3);
});

inFolder("sweeps that are lost between two files are a warning, and a pause between runs is none", async (folder) => {
  const cases = [[41, 0, /missing 1 sweep/], [40, 5, /does not follow .* windows begin again/], [40, 600, /^$/]];
  for (const [i, [from, pauseS, expected]] of cases.entries()) {
    const rest = SWEEPS.slice(from, 90).map((sweep) => ({ ...sweep, timeS: sweep.timeS + pauseS }));
    const paths = [await write(`${folder}/a${i}.gz`, SWEEPS.slice(0, 40)), await write(`${folder}/b${i}.gz`, rest)];
    assert.match((await run(paths)).warnings.join(), expected);
  }
});

inFolder("bad files are reported by name, and the rest go on", async (folder) => {
  const paths = await writeCut(`${folder}/night`, SWEEPS, [60, 120]);
  await Deno.writeTextFile(paths[1], "This is a letter, and not a recording of anything at all.");
  for (const workers of [0, 2]) {
    const { inputs, windows, warnings } = await run([`${folder}/night`, `${folder}/absent.gz`], { workers });
    assert.deepEqual(inputs.filter(({ error }) => error).map(({ path }) => path), [paths[1], `${folder}/absent.gz`]);
    assert.deepEqual([windows.length, warnings.length], [5, 3]);
    assert.match(warnings[2], /does not follow/);
    assert.ok(warnings[0].includes(paths[1]) && warnings[1].includes("absent.gz"));
  }
  await assert.rejects(run(paths[1]), { name: "InputError", message: /^Cannot read .*98\.rdat24\.gz: [^\n]+$/ });
});

inFolder("a file that vanishes during the run is reported, and the rest go on", async (folder) => {
  const paths = await writeCut(`${folder}/night`, SWEEPS, [60, 120]);
  const bytes = await Deno.readFile(paths[1]);
  for (const cache of [false, { dir: `${folder}/cache` }]) {
    await Deno.writeFile(paths[1], bytes);
    let gone = false;
    const onProgress = () => gone ||= (Deno.removeSync(paths[1]), true);
    const { windows, warnings } = await run(`${folder}/night`, { cache, onProgress });
    assert.deepEqual([windows.length, warnings], [5, [
      `${paths[2]} does not follow ${paths[0]} in time or in its radar: windows begin again`,
      `Cannot read ${paths[1]}: no such file or folder`,
    ]]);
  }
});

inFolder("a file that is named twice counts once, and a copy of it is a warning", async (folder) => {
  const path = await write(`${folder}/a.gz`, SWEEPS.slice(0, 40));
  assert.equal((await run([path, folder])).windows.length, 40 * SWEEP_S / WINDOW_S);
  await Deno.copyFile(path, `${folder}/b.gz`);
  assert.match((await run(folder)).warnings.join(), /b\.gz begins at .* before .*a\.gz ends/);
});
