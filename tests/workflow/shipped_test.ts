// Each shipped workflow from end to end: simulated, written to a file, and analysed.

import assert from "node:assert/strict";
import { analyse, defineRadar, loadWorkflow, plotSpec, saveSimulation, truthOf } from "../../mod.ts";
import { inFolder, mixerRecording, near, ROOT } from "../support.ts";

const load = (name) => loadWorkflow(`${ROOT}workflows/${name}.ts`);

for (const name of ["triangle_2004", "two_bandwidth", "published", "sweep_cw", "cw", "sawtooth"]) {
  Deno.test(`the ${name} workflow finds the strong echoes of its scene`, () =>
    inFolder(async (dir) => {
      const workflow = await load(name), { integrationS } = workflow, path = `${dir}/scene.rdat24.gz`;
      const radar = defineRadar(workflow.waveform, workflow.receiver);
      const scene = {
        ...workflow.source,
        durationS: Math.min(workflow.source.durationS, name === "sawtooth" ? 4 : 14),
      };
      await saveSimulation(path, radar, scene);
      const run = await analyse(path, { workflow, cache: false });
      const truth = truthOf(radar, scene, { integrationS }).flatMap((window) => window.echoes);
      const same = (row, echo) =>
        Math.abs(row.timeS - echo.timeS) < 0.01 && Math.abs(row.dopplerHz - echo.dopplerHz) < 12 &&
        (name === "cw" || Math.abs(row.rangeKm - echo.rangeKm) < 3);
      const strong = truth.filter((echo) => echo.snrDb >= 10);
      assert.ok(strong.length >= 3);
      for (const echo of strong) assert.ok(run.echoes.some((row) => same(row, echo)), `missed ${JSON.stringify(echo)}`);
      // The published chain keeps its ghosts.
      if (name !== "published") {
        assert.deepEqual(run.echoes.filter((row) => !truth.some((echo) => same(row, echo))), []);
      }
      if (name === "cw") {
        assert.match(JSON.stringify(plotSpec(workflow.plots[0], run)), /Measured power.*Doppler shift/);
        // No cell is blank, and no flank of the hum outshines the scene's echoes.
        const most = 2 * 10 ** (Math.max(...scene.echoes.map((echo) => echo.snrDb)) / 10);
        assert.ok(run.spectrogram.columns.every(({ snr }) => snr.every((ratio) => ratio > 0 && ratio < most)));
      }
    }));
}

Deno.test("the short-range workflow follows a walker behind strong leakage, with I and Q swapped", async () => {
  const workflow = await load("short_range"), radar = defineRadar(workflow.waveform, workflow.receiver);
  const targets = [{ rangeM: 6, towardMS: 1.8, amplitude: 0.02 }, { rangeM: 0.3, towardMS: 0, amplitude: 0.3 }];
  const recording = mixerRecording(radar, targets, 260, { change: (iq) => iq.map((_, i) => iq[i ^ 1]) });
  const { echoes } = await analyse(recording, { workflow, swapIq: true });
  assert.equal(echoes.length, 2);
  // A bin spans 0.62 m and 6.2 m/s.
  echoes.forEach((e, i) => (near(1e3 * e.rangeKm, 6 - 1.8 * 0.13 * (i + 0.5), 0.1), near(e.velocityMS, 1.8, 0.62)));
});

Deno.test("the coffee-can workflow finds a receding car under far stronger clutter", async () => {
  const workflow = await load("coffee_can"), radar = defineRadar(workflow.waveform, workflow.receiver);
  const targets = [{ rangeM: 40, towardMS: -14, amplitude: 2e-3 }, { rangeM: 45, towardMS: 0, amplitude: 0.3 }];
  const { echoes, windows } = await analyse(mixerRecording(radar, targets, 30), { workflow });
  assert.equal(echoes.length, windows.length);
  for (const e of echoes) near(1e3 * e.rangeKm, 40 + 14 * (e.timeS - 1.1e9 + 0.06), 0.7), near(e.velocityMS, -14, 1);
});

Deno.test("a real signal whose up and down sweeps are exchanged gets a warning", async () => {
  const workflow = await load("coffee_can"), radar = defineRadar(workflow.waveform, workflow.receiver);
  const recording = mixerRecording(radar, [{ rangeM: 40, towardMS: -14, amplitude: 2e-3 }], 60);
  async function* exchanged() {
    for await (const sweep of recording.sweeps()) yield { ...sweep, segment: 1 - sweep.segment };
  }
  const options = { workflow, onWarning() {} };
  assert.deepEqual((await analyse(recording, options)).warnings, []);
  assert.match((await analyse({ radar, sweeps: exchanged }, options)).warnings.join(), /--invert-sync/);
});

Deno.test("the meteors workflow lists the trails of its scene", async () => {
  const workflow = await load("meteors"), { meteors } = await analyse(undefined, { workflow });
  const truth = truthOf(defineRadar(workflow.waveform), workflow.source).flatMap((window) => window.echoes);
  const same = (trail, echo) =>
    Math.abs(trail.rangeKm - echo.rangeKm) < 2 + 3 * trail.rangeErrKm && Math.abs(trail.timeS - echo.timeS) < 15;
  const strong = truth.filter((echo) => echo.snrDb >= 12);
  assert.ok(
    strong.length > 20 &&
      strong.filter((echo) => meteors.some((trail) => same(trail, echo))).length > 0.9 * strong.length,
  );
  assert.deepEqual(meteors.filter((trail) => !trail.flags.length && !truth.some((echo) => same(trail, echo))), []);
});
