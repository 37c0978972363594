import assert from "node:assert/strict";
import * as fmcw from "../../mod.ts";
import { textsOf } from "../plot/pictures.ts";
import { deno, inFolder, near } from "../support.ts";

const triangle = fmcw.defineRadar(fmcw.triangle(fmcw.COOPER_RAMP)),
  saw = fmcw.defineRadar(fmcw.sawtooth({ ...fmcw.COOPER_RAMP, bandwidthHz: 20e3, sweepS: 0.03 }));
const aurora = { rangeKm: 600, dopplerHz: 120, widthHz: 12, extentKm: 3, snrDb: 20 };
const meteor = { rangeKm: 400, dopplerHz: 10, snrDb: 38, startS: 5.1, trail: "underdense", decayS: 0.2 };
const heard = (radar, echoes, options = {}) =>
  fmcw.analyse(fmcw.simulate(radar, { durationS: 9.1, echoes }), { ...options, onWarning() {} });
const plain = (value) =>
  JSON.parse(JSON.stringify(value, (_, field) => typeof field === "number" ? Number(field.toFixed(5)) : field));

Deno.test("a reopened run has the rows and gives the plots of the one that was saved, by every method", () =>
  inFolder(async (dir) => {
    const tagged = (echoes) => echoes.map((echo) => ({ ...echo, heightKm: 105 }));
    const own = {
      name: "Own",
      waveform: triangle.waveform,
      steps: [fmcw.fitEchoes(), fmcw.classify(), tagged, fmcw.track()],
    };
    for (
      const run of [
        await heard(triangle, [aurora, meteor], { workflow: own }),
        await heard(triangle, [aurora], { method: "convolution" }),
        await heard(saw, [{ rangeKm: 500, dopplerHz: 5, snrDb: 15 }]),
        await heard(fmcw.defineRadar(fmcw.cw({ frequencyHz: 49.5e6, blockS: 0.22 })), [{ ...aurora, dopplerHz: 200 }]),
      ]
    ) {
      await fmcw.saveResults(run, dir, { plots: false });
      const again = await fmcw.openResults(dir);
      assert.ok(run.echoes.length > 0, run.method);
      for (
        const key of [
          "echoes",
          "meteors",
          "events",
          "hours",
          "windows",
          "facts",
          "plots",
          "parameters",
          "radar",
          "rangeKm",
          "highlight",
        ]
      ) {
        assert.deepEqual(plain([again[key]]), plain([run[key]]), key);
      }
      const images = (spec) => JSON.stringify(spec).match(/data:image[^"]*/g);
      for (const request of [...run.plots, fmcw.inspector()].filter(({ kind }) => /power|Doppler|insp/.test(kind))) {
        const [before, after] = [run, again].map((each) => fmcw.plotSpec(request, each));
        assert.deepEqual([after.title, images(after)], [before.title, images(before)], request.kind);
      }
    }
  }));

Deno.test("the results of the first release open, and `fmcw plot` draws them", () =>
  inFolder(async (dir) => {
    const old = `${import.meta.dirname}/format_1`, run = await fmcw.openResults(old);
    assert.deepEqual([run.method, run.windows.length, run.echoes.length], ["fit", 2, 3]);
    const flags = ["--row", "1", "--compare", old, "--velocity-m-s", "-900:900", "--font-size", "8", "--pdf"];
    const { code, err } = await deno("task", "-q", "plot", old, "--out", dir, ...flags);
    assert.deepEqual([code, err], [0, ""]);
    for (const name of ["report.html", "plots/power_time.png", "plots/row_1.pdf", "plots/comparison.svg"]) {
      Deno.statSync(`${dir}/${name}`);
    }
    await assert.rejects(fmcw.openResults(dir), /no such file/);
    Deno.writeTextFileSync(`${dir}/results.h5`, "not this");
    await assert.rejects(fmcw.openResults(dir), { name: "InputError", message: /damaged/ });
  }));

Deno.test("the inspector shows a row's evidence and its rival, and a trail's own sweeps", async () => {
  // The lines of these two also cross at 620 km, and 4.832 Hz a km times 20 km to either side of their shift.
  const run = await heard(triangle, [aurora, { ...aurora, rangeKm: 640 }, meteor]);
  const row = run.echoes.find(({ timeS, trail }) => timeS === run.windows[1].timeS && !trail);
  const text = (await textsOf(fmcw.plotSpec(fmcw.inspector({ row }), run))).join("\n");
  assert.match(text, /evidence \d+ nats[^]*Rival pairing.*6(19|20)[.\d]* km/);
  assert.match(text, /Velocity toward the radar/);
  const { flashes, snr, model } = run.measuredAt(row.timeS), bin = 1024 + Math.round((120 + 600 * 4.832) / 4.6875);
  near(10 * Math.log10(snr[1][bin]), 20, 4);
  near(10 * Math.log10(model[1][bin]), 20, 2);
  assert.ok(flashes.some(({ hz, power }) => Math.abs(hz - 10 - 400 * 4.832) < 5 && power[16] > 100));
  assert.match((await textsOf(fmcw.plotSpec(fmcw.inspector({ trail: 1 }), run))).join(), /its strongest sweep/);
  assert.throws(() => fmcw.plotSpec(fmcw.inspector({ row: 99 }), run), /which count from 0/);
});

Deno.test("a comparison with the truth finds the convolution's ghosts, and none of the fit's", () =>
  inFolder(async (dir) => {
    const scene = { durationS: 9.1, echoes: [aurora, { ...aurora, rangeKm: 680, widthHz: 25, snrDb: 14 }] },
      file = `${dir}/a.rdat24.gz`;
    const { truthPath } = await fmcw.saveSimulation(file, triangle, scene);
    const counts = async (method, truth) => {
      const { matched, onlyInRun, onlyInReference } = await fmcw.compare(
        await fmcw.analyse(file, { method, cache: false }),
        truth,
      );
      return [matched.length, onlyInRun.length, onlyInReference.length];
    };
    assert.deepEqual(await counts("fit", truthPath), [4, 0, 0]);
    const [matched, ghosts] = await counts("convolution", fmcw.truthOf(triangle, scene));
    assert.ok(matched === 4 && ghosts >= 4);
  }));
