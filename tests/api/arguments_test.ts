// Scripts run without the type checker, so every public function must name a wrong argument itself.

import assert from "node:assert/strict";
import * as fmcw from "../../mod.ts";
import { inFolder } from "../support.ts";

const waveform = fmcw.triangle(fmcw.COOPER_RAMP),
  radar = fmcw.defineRadar(waveform),
  scene = { durationS: 4.5, echoes: [] };

Deno.test("a wrong argument to any public function is an InputError", () =>
  inFolder(async (dir) => {
    const recording = fmcw.simulate(radar, scene), run = await fmcw.analyse(recording), file = `${dir}/a.rdat24.gz`;
    await fmcw.writeRecording(file, recording);
    const [window] = await Array.fromAsync(fmcw.windowsOf(recording)), map = run.details[0].view().maps[0];
    const snr = fmcw.spectralSnr()(fmcw.averageSpectra(window, "magnitude")),
      spec = fmcw.plotSpec(fmcw.spectrum(), run);
    const pair = { name: "Pair", antennas: [0, 3].map((eastM) => ({ eastM, northM: 0 })) };
    // The good arguments of those that take more than one. Each in turn is replaced.
    const good = {
      analyse: [recording, {}],
      analyseInto: [recording, `${dir}/out`, {}],
      arrayFigures: [radar, pair],
      calibrate: [run, { azimuthDeg: 0 }],
      calibrateCommon: [recording, pair],
      magneticField: [{ latitudeDeg: 50, longitudeDeg: 0, heightKm: 0 }, "2020-01-01"],
      averageSpectra: [window, "power"],
      beatHz: [waveform.segments[0], { rangeKm: 1, dopplerHz: 0 }],
      checkConversion: ["a.wav", {}],
      compare: [run, run],
      comparisonSpec: [await fmcw.compare(run, run), {}],
      convertRecording: [file, `${dir}/b.wav`, {}],
      defineRadar: [waveform, {}],
      designFigures: [radar, {}],
      inspectRecording: [file, {}],
      mapSpec: [map, radar, {}],
      monitor: [`${dir}/absent`, {}],
      openRecording: [file, {}],
      plotSpec: [fmcw.spectrum(), run, {}],
      rangeConvolution: [snr, {}],
      rangeDopplerMaps: [snr, {}],
      savePlot: [spec, `${dir}/plot.svg`],
      saveReport: [run, `${dir}/out`, {}],
      saveResults: [run, `${dir}/out`, {}],
      saveSimulation: [`${dir}/c.rdat24.gz`, radar, scene, {}],
      simulate: [radar, scene],
      truthOf: [radar, scene, {}],
      velocityMS: [waveform, 1],
      windowsOf: [recording, {}],
      writeRecording: [`${dir}/d.rdat24.gz`, recording, {}],
    };
    const faults = [],
      functions = Object.entries(fmcw).filter(([name, value]) => typeof value === "function" && name !== "InputError");
    assert.deepEqual(functions.filter(([name, { length }]) => length > 1 && !good[name]).map(([name]) => name), []);
    for (const [name, call] of functions) {
      // Were it to accept a wrong argument, clearCache would empty the cache of whoever runs the tests.
      if (name === "clearCache") continue;
      const given = good[name] ?? [undefined];
      for (const at of given.keys()) {
        for (
          const wrong of [
            null,
            true,
            Symbol.iterator in Object(given[at]) || name === "show" ? 7n : new (class Wrong {
              odd = 1;
            })(),
          ]
        ) {
          const error = await (async () => {
            const result = await call(...given.with(at, wrong));
            await result?.[Symbol.asyncIterator]?.().next();
          })().then(() => "accepted", (error) => error);
          // These take objects with further fields.
          const allowed = wrong?.odd &&
            /^(writeRecording 2|(designFigures|\w+Recording|rangeConvolution|rangeDopplerMaps) 1)$/.test(
              `${name} ${at}`,
            ) && error === "accepted";
          if (!(error instanceof fmcw.InputError) && !allowed) {
            faults.push(`${name}, argument ${at}, ${typeof wrong}: ${String(error).slice(0, 50)}`);
          }
        }
      }
    }
    assert.deepEqual(faults, []);
  }));

Deno.test("a time may be text, a Date or Unix seconds", async () => {
  const startS = Date.UTC(2004, 6, 23, 2) / 1e3;
  for (const as of [(timeS) => new Date(1e3 * timeS).toISOString(), (timeS) => new Date(1e3 * timeS), Number, String]) {
    const run = await fmcw.analyse(fmcw.simulate(radar, { ...scene, durationS: 14, start: as(startS) }), {
      from: as(startS + 4),
      to: as(startS + 8),
    });
    assert.deepEqual(run.windows.map(({ timeS }) => Math.round(timeS - startS)), [4]);
    assert.equal(run.measuredAt(as(startS + 6)).timeS, run.windows[0].timeS);
    assert.equal(fmcw.rangeTime({ from: as(startS) }).from, startS);
  }
  assert.throws(() => fmcw.rangeTime({ from: 1e3 * startS }), /not milliseconds/);
});
