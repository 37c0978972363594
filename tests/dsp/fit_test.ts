import assert from "node:assert/strict";
import { analyse, COOPER_RAMP, defineRadar, fitEchoes, simulate, triangle, twoBandwidth } from "../../mod.ts";
import { measure } from "../../bench/accuracy/score.ts";
import { SUITES } from "../../bench/accuracy/suites.ts";
import { LineShape } from "../../lib/dsp/fit/model/shape.ts";
import { mixerRecording, near } from "../support.ts";

const TRIANGLE = defineRadar(triangle(COOPER_RAMP)), TWO = defineRadar(twoBandwidth(COOPER_RAMP));
const WINDOW_S = 20 * COOPER_RAMP.sweepS;
const AURORA = { rangeKm: 700, dopplerHz: -130, widthHz: 20, extentKm: 6, snrDb: 15 };

const run = (radar, windows, scene, options) =>
  analyse(simulate(radar, { durationS: windows * WINDOW_S + 0.1, echoes: [], ...scene }), {
    onWarning() {},
    ...options,
  });
const mean = (values) => values.reduce((a, b) => a + b) / values.length;

Deno.test("an untapered tone is drawn as sinc squared, and a broad line as its Gaussian", () => {
  const drawn = (variance) => {
    const model = new Float64Array(200);
    LineShape.of(0).draw(model, { power: 1, centre: 100.5, variance, tail: 0 }, 0, 200);
    return model;
  };
  for (const x of [0.5, 1.5, 6.5]) near(drawn(0)[100.5 + x] * (Math.PI * x) ** 2, 1, 0.03);
  near(drawn(100)[110] / (Math.exp(-(9.5 ** 2) / 200) / Math.sqrt(200 * Math.PI)), 1, 0.02);
});

Deno.test("two slopes give width, extent and SNR without bias, and errors that match the scatter", async () => {
  const { echoes } = await run(TWO, 40, { echoes: [AURORA] });
  assert.equal(echoes.length, 40);
  near(mean(echoes.map((e) => e.widthHz)), 20, 1, "width");
  near(mean(echoes.map((e) => e.extentKm)), 6, 0.25, "extent");
  near(mean(echoes.map((e) => e.snrDb)), 15, 0.3, "SNR");
  for (
    const [key, error] of [["rangeKm", "rangeErrKm"], ["dopplerHz", "dopplerErrHz"], ["widthHz", "widthErrHz"], [
      "extentKm",
      "extentErrKm",
    ]]
  ) {
    // The RMS of 40 standard normals lies within 0.33 of 1, but for 3 times in 1,000.
    near(Math.sqrt(mean(echoes.map((e) => ((e[key] - AURORA[key]) / e[error]) ** 2))), 1, 0.33, key);
  }
  assert.deepEqual(new Set(echoes.map((e) => [e.type, e.track, e.widthIsUpperBound].join())), new Set(["I,1,false"]));
});

Deno.test("one slope gives the width and the extent together, as an upper bound", async () => {
  const { echoes } = await run(TRIANGLE, 4, { echoes: [AURORA] });
  near(mean(echoes.map((e) => e.widthHz)), Math.hypot(20, 6 * 4.8324), 1.5);
});

Deno.test("hum, a carrier, clicks and an imbalance give no rows, at either mains frequency", async () => {
  for (const [seed, mainsHz] of [[1, 50], [1, 60], [2, 50], [3, 60]]) {
    const noise = {
      mainsHz,
      hum: 100,
      impulsesPerS: 3,
      iqGain: 1.1,
      iqSkewDeg: 5,
      carriers: [{ hz: 3000, amplitude: 1 }, { hz: -2900, amplitude: 1 }],
    };
    const { echoes } = await run(TRIANGLE, 6, {
      seed,
      noise,
      echoes: [{ ...AURORA, snrDb: 40, startS: 3 * WINDOW_S }],
    });
    assert.deepEqual(echoes.map((e) => Math.round(e.rangeKm / 2)), [350, 350, 350]);
  }
});

Deno.test("hum whose harmonics are under three bins apart gives no rows", async () => {
  const radar = defineRadar(triangle({ ...COOPER_RAMP, bandwidthHz: 40e3, sweepS: 0.0552 }), {
    samplesPerSweep: 512,
    delayS: 0.001,
  });
  const { echoes, windows } = await run(radar, 10, { noise: { mainsHz: 50, hum: 100 } }, { integrationS: 1.1 });
  assert.deepEqual([windows.length, echoes], [40, []]);
});

Deno.test("in windows of one cycle, a strong aurora's speckle is not taken for a tone", async () => {
  const aurora = { ...AURORA, widthHz: 12, extentKm: 4, snrDb: 25 };
  const { echoes } = await run(TWO, 8, { echoes: [aurora] }, { integrationS: 0.9 });
  assert.equal(echoes.length, 40);
  for (const echo of echoes) near(echo.snrDb, 25, 4), near(echo.rangeKm, 700, 4 * echo.rangeErrKm);
});

Deno.test("a Lorentzian line at 45 dB is one row", async () => {
  for (const radar of [TRIANGLE, TWO]) {
    const { echoes } = await run(radar, 5, { echoes: [{ ...AURORA, snrDb: 45, shape: "lorentzian" }] });
    assert.equal(echoes.length, 5);
    for (const echo of echoes) near(echo.rangeKm, 700, 2), near(echo.dopplerHz, -130, 10);
  }
});

Deno.test("a region that is flat over 25 km is one row, at its middle", async () => {
  const echoes = [-10, -5, 0, 5, 10].map((km) => ({
    rangeKm: 700 + km,
    dopplerHz: 100,
    widthHz: 10,
    extentKm: 3,
    snrDb: 30,
  }));
  const rows = (await run(TRIANGLE, 5, { echoes })).echoes;
  assert.equal(rows.length, 5);
  for (const row of rows) near(row.rangeKm, 700, 2);
});

Deno.test("a meteor that lasts one window is kept, also inside an aurora's lines", async () => {
  const aurora = { rangeKm: 620, dopplerHz: 10, widthHz: 60, extentKm: 5, snrDb: 10 };
  const meteor = { rangeKm: 612, dopplerHz: -14, snrDb: 38, startS: 5, decayS: 0.4 };
  const { echoes, events } = await run(TWO, 3, { echoes: [aurora, meteor] });
  assert.deepEqual(events.map((e) => [e.type, e.rows]), [["II", 3], ["meteor", 1]]);
  near(echoes.find((e) => e.type === "meteor").rangeKm, 612, 0.3);
});

Deno.test("an echo outside the search is left out, and its lines make no ghosts inside", async () => {
  const echoes = [{ ...AURORA, rangeKm: 560 }, { ...AURORA, rangeKm: 680, widthHz: 8, extentKm: 2, snrDb: 25 }];
  assert.deepEqual((await run(TRIANGLE, 2, { echoes }, { rangeKm: [590, 650] })).echoes, []);
});

Deno.test("a line without a partner gives a warning and no row", async () => {
  const { echoes, warnings } = await run(TRIANGLE, 2, { echoes: [{ ...AURORA, rangeKm: 950, dopplerHz: 450 }] });
  assert.deepEqual(echoes, []);
  assert.match(warnings.join(), /2 of 2 windows a strong line has no partner/);
});

Deno.test("silence gives no rows", async () => {
  assert.deepEqual((await analyse(mixerRecording(TRIANGLE, [], 20, { noise: 0 }), { onWarning() {} })).echoes, []);
});

Deno.test("the fit refuses a sawtooth, and names the step to use", () => {
  const radar = { ...TRIANGLE, waveform: { segments: TRIANGLE.waveform.segments.slice(0, 1) } };
  assert.throws(() => fitEchoes().step.resolved(radar), /use twoFft\(\)/);
});

for (
  const [name, recall, falseRows] of [["one weak echo", 0.85, 5], ["two or three", 0.98, 4], ["overlapping", 0.9, 8], [
    "another radar",
    0.98,
    3,
  ]]
) {
  Deno.test(`random scenes of "${name}" are recovered`, async () => {
    const score = await measure(SUITES[name], 40, 11);
    assert.ok(
      score.echoes > 20 && score.recall >= recall && score.falsePer100Windows <= falseRows,
      JSON.stringify(score),
    );
  });
}
