import assert from "node:assert/strict";
import {
  analyse,
  classify,
  convolve,
  COOPER_RAMP,
  defineWorkflow,
  eachSweep,
  fitEchoes,
  loadWorkflow,
  saveResults,
  simulate,
  smooth,
  spectralSnr,
  subtractMirror,
  taper,
  track,
  triangle,
} from "../../mod.ts";
import { readHdf5 } from "../results/read.ts";
import { deno, inFolder, near, ROOT } from "../support.ts";

const BASE = {
  name: "Test",
  waveform: triangle(COOPER_RAMP),
  source: { durationS: 9, echoes: [{ rangeKm: 600, dopplerHz: 120, widthHz: 12, extentKm: 3, snrDb: 15 }] },
};
const run = (steps, options) => analyse(undefined, { workflow: defineWorkflow({ ...BASE, steps }), ...options });

Deno.test("a wrong value is an error that names the field, its unit and the allowed range", () => {
  assert.throws(
    () => defineWorkflow({ ...BASE, integrationS: 0 }),
    /integrationS is 0: .* of s, above 0 and at most 600/,
  );
  assert.throws(() => fitEchoes({ rangeKm: [900, 400] }), /fitEchoes.rangeKm is \[900, 400\]: .* of km, at least 0/);
  assert.throws(() => smooth({ points: 4 }), /odd number of bins/);
  assert.throws(() => classify({ ionAcoustic: 400 }), /no field "ionAcoustic": its fields are ionAcousticMS/);
});

Deno.test("a wrong order is refused when the script runs without the type checker", () => {
  assert.throws(
    () => defineWorkflow({ ...BASE, steps: [classify(), fitEchoes()] }),
    /steps\[0\]: classify\(\) takes echoes/,
  );
  assert.throws(() => defineWorkflow({ ...BASE, steps: [fitEchoes(), taper()] }), /taper\(\) takes sweeps/);
  assert.throws(() => defineWorkflow({ ...BASE, steps: [smooth()] }), /until echoes are found/);
});

Deno.test("a wrong order is a type error, and a right one is not", () =>
  inFolder(async (dir) => {
    const lists = [
      "m.taper(), m.fitEchoes(), (e: m.Echo[]) => e, m.classify(), (e) => e.filter((x) => x.snrDb > 9), m.track()",
      "m.smooth(), m.spectralSnr(), (s: m.SnrSpectra) => s, m.convolve()",
      "m.classify(), m.fitEchoes()",
      "m.smooth(), m.fitEchoes()",
      "m.spectralSnr(), m.taper(), m.convolve()",
      "m.smooth()",
      "m.fitEchoes(), (s: m.Spectra) => s",
    ];
    const lines = lists.map((steps) => `m.defineWorkflow({ name: "a", waveform, steps: [${steps}] });`);
    const head = `import * as m from ${
      JSON.stringify(import.meta.resolve("../../mod.ts"))
    }; const waveform = m.triangle(m.COOPER_RAMP);`;
    await Deno.writeTextFile(`${dir}/w.ts`, [head, ...lines].join("\n"));
    const { err } = await deno("check", "--config", `${ROOT}deno.json`, `${dir}/w.ts`);
    assert.deepEqual(
      [...new Set([...err.matchAll(/\/w\.ts:(\d+):/g)].map((match) => +match[1]))],
      [4, 5, 6, 7, 8],
      err,
    );
  }));

Deno.test("a function of the user's is a step on sweeps, on spectra, or on echoes", async () => {
  const conjugate = eachSweep(({ iq }) => iq.map((value, i) => i % 2 ? -value : value));
  assert.deepEqual((await run([conjugate, fitEchoes()], { onWarning() {} })).echoes, []);
  const emptied = (snr) => ({ ...snr, values: snr.values.map((values) => values.map(() => 0)) });
  assert.deepEqual((await run([smooth(), subtractMirror(), spectralSnr(), emptied, convolve()])).echoes, []);
  const last = (echoes) => echoes.slice(-1);
  assert.deepEqual((await run([fitEchoes(), last, track()])).echoes.map((e) => e.track), [1]);
});

Deno.test("a function of the user's may find the echoes itself", async () => {
  const own = ({ timeS, durationS }) => [{ timeS, durationS, rangeKm: 1, dopplerHz: 2, velocityMS: 3, snrDb: 4 }];
  const { method, echoes } = await run([own, track()]);
  assert.deepEqual([method, echoes.map((e) => e.track)], ["custom", [1, 1]]);
});

Deno.test("a user's step that fails or returns nothing is named", async () => {
  function forgetful() {}
  function broken() {
    throw new Error("no such luck");
  }
  await assert.rejects(run([fitEchoes(), forgetful]), /The step forgetful must return a list of echoes/);
  await assert.rejects(run([fitEchoes(), broken]), /The step broken failed: no such luck/);
});

Deno.test("options override the workflow's method, window, search and threshold", async () => {
  const steps = [fitEchoes(), classify(), track()];
  const { method, windows, echoes } = await run(steps, { method: "convolution", integrationS: 2.2 });
  assert.deepEqual([method, windows.length], ["convolution", 4]);
  near(echoes[0].rangeKm, 600, 1);
  for (const options of [{ rangeKm: [700, 900] }, { dopplerHz: [-200, 0] }, { snrThreshold: 100 }]) {
    assert.deepEqual((await run(steps, options)).echoes, []);
  }
  assert.equal((await run(steps, { snrThreshold: 10 })).echoes.length, 2);
});

Deno.test("the usual slips in a workflow or a script are named", async () => {
  assert.throws(() => run([fitEchoes(), classify]), /^InputError: The step classify must be called .* classify\(\)$/);
  const misspelt = (echoes) => echoes.map((echo) => ({ ...echo, rangeKm: echo.range_km - 3 }));
  await assert.rejects(run([fitEchoes(), misspelt]), /misspelt returned an echo without a number for rangeKm/);
  await assert.rejects(run([fitEchoes(), (echoes) => echoes[9].timeS]), /own failed: .* \(steps_test\.ts, line \d+\)$/);
  assert.throws(() => simulate(BASE.waveform, BASE.source), /defineRadar\(/);
  await assert.rejects(analyse(Promise.resolve()), /Await openRecording/);
  const far = { ...BASE, source: { durationS: 5, echoes: [{ rangeKm: 1500, dopplerHz: 0, snrDb: 20 }] } };
  assert.match((await analyse([], { workflow: far, onWarning() {} })).warnings.join(), /above Nyquist/);
  await inFolder(async (dir) => {
    await Deno.writeTextFile(`${dir}/w.ts`, "export default {\n  a: 1\n  b: 2,\n};");
    await assert.rejects(loadWorkflow(`${dir}/w.ts`), /\(w\.ts, line 3\)$/);
  });
});

Deno.test("the fields that a user's step adds are saved, and the results say that they are simulated", () =>
  inFolder(async (dir) => {
    const more = (echoes) => echoes.map((echo) => ({ ...echo, heightKm: 110, range_km: "near", bins: [1, 2] }));
    await saveResults(await run([fitEchoes(), more]), dir, { plots: false });
    const [head, row] = Deno.readTextFileSync(`${dir}/echoes.csv`).split("\n");
    assert.match(head, /^time,range_km,.*,track,.*,trail,height_km,range_km_own,bins$/);
    assert.match(row, /,110,near,"\[1,2\]"$/);
    assert.deepEqual([...readHdf5(dir).echo_height_km.values], [110, 110]);
    assert.equal(JSON.parse(Deno.readTextFileSync(`${dir}/run.json`)).inputs[0].simulated, true);
  }));
