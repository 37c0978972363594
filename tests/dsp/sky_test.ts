import assert from "node:assert/strict";
import { analyse, classify, COOPER_RAMP, preset, simulate } from "../../mod.ts";
import { measureSky, SKIES } from "../../bench/accuracy/skies.ts";
import { TRIANGLE, TWO } from "../../bench/accuracy/suites.ts";
import { eventsOf } from "../../lib/dsp/echoes/counts.ts";
import { mixerRecording, near } from "../support.ts";

const WINDOW_S = 20 * COOPER_RAMP.sweepS;
const AURORA = { rangeKm: 700, dopplerHz: -120, widthHz: 12, extentKm: 4, snrDb: 15 };
const run = (radar, windows, scene, options) =>
  analyse(simulate(radar, { durationS: windows * WINDOW_S + 0.1, echoes: [], ...scene }), {
    onWarning() {},
    ...options,
  });
const sure = (rows) => rows.filter((row) => !row.ambiguous && !row.flags.length);

for (const name of ["sheared", "skewed, two bandwidths", "all at once"]) {
  Deno.test(`a sky that is "${name}" gives its aurora, and next to no sure false row`, async () => {
    const score = await measureSky(SKIES[name], 30, 5);
    assert.ok(score.found >= 0.95 && score.foundSure >= 0.8 && score.falseSure < 4, JSON.stringify(score));
  });
}

Deno.test("Types I and II at one range are two rows, each at its own speed", async () => {
  const echoes = [{ ...AURORA, dopplerHz: -112, snrDb: 18 }, { ...AURORA, dopplerHz: 28, widthHz: 60, snrDb: 18 }];
  for (const radar of [TRIANGLE, TWO]) {
    const rows = (await run(radar, 3, { echoes })).echoes;
    assert.deepEqual(rows.map((row) => row.type).sort(), ["I", "I", "I", "II", "II", "II"]);
    for (const row of rows) near(row.dopplerHz, row.type === "I" ? -112 : 28, 10);
  }
});

Deno.test("the lumps of one deep region are paired in order", async () => {
  const { echoes } = await run(TRIANGLE, 6, {
    seed: 3,
    echoes: [{ ...AURORA, depthKm: 150, lumpiness: 1.3, snrDb: 20 }],
  });
  assert.equal(new Set(sure(echoes).map((row) => row.timeS)).size, 6);
  for (const row of sure(echoes)) near(row.dopplerHz, -120, 12 + 3 * row.dopplerErrHz);
});

Deno.test("a skewed line has its mean in its tail, and its peak where the waves are", async () => {
  // Shares of 8, 4, 2 and 1 fifteenths, each 1.1 widths nearer to rest, put the mean 0.81 widths in.
  const { echoes } = await run(TWO, 4, { echoes: [{ ...AURORA, widthHz: 16, skew: 1, snrDb: 25 }] });
  assert.deepEqual(echoes.map((row) => row.type), ["I", "I", "I", "I"]);
  for (const row of echoes) {
    near(row.dopplerHz, -120 + 0.81 * 16, 5), assert.ok(row.peakVelocityMS < row.velocityMS - 10);
  }
});

Deno.test("a bound on the width does not decide a type", () => {
  const row = { timeS: 0, durationS: 4, rangeKm: 600, dopplerHz: 0, snrDb: 10, widthMS: 500, widthIsUpperBound: true };
  const rows = [30, 190, 360].map((velocityMS, i) => ({ ...row, timeS: 100 * i, velocityMS }));
  assert.deepEqual(classify()(rows).map((echo) => echo.type), ["II", "unknown", "I"]);
});

Deno.test("aircraft are typed, fast or slow, and one outside the search makes no ghost", async () => {
  const targets = [[262, 180], [226, -150], [330, 70]].map(([km, towardMS]) => ({
    rangeM: 1e3 * km,
    towardMS,
    amplitude: 1e-3,
  }));
  const { echoes, meteors } = await analyse(mixerRecording(TRIANGLE, targets, 100), { onWarning() {} });
  assert.deepEqual([echoes.length, new Set(echoes.map((row) => row.type)), meteors], [10, new Set(["aircraft"]), []]);
  for (const row of echoes) near(row.velocityMS, row.rangeKm < 300 ? 180 : 70, 3 * 3.03 * row.dopplerErrHz + 1);
});

Deno.test("a width that cannot be told from none is a bound", async () => {
  const { echoes } = await analyse(mixerRecording(TWO, [{ rangeM: 4e5, towardMS: 200, amplitude: 1e-3 }], 100));
  const limits = echoes.filter((row) => row.widthIsUpperBound);
  assert.ok(limits.length > 0 && limits.every((row) => row.widthHz > 0.25 && row.widthHz < 2));
});

Deno.test("a drifting whistle gives no sure row or trail", async () => {
  for (const driftHzPerS of [2, 25]) {
    const { echoes, meteors } = await run(TRIANGLE, 6, {
      noise: { whistles: [{ hz: 2900, amplitude: 0.6, driftHzPerS }] },
    });
    assert.deepEqual([sure(echoes), meteors.filter(({ flags }) => !flags.includes("marginal"))], [[], []]);
  }
});

Deno.test("a station in the band is taken out, and the noise is the sky's again", async () => {
  // It adds 20^2 times the sky's power for 6% of each sweep: 14 dB.
  const stations = [{ hz: 49.46e6, amplitude: 20 }, { hz: 49.53e6, amplitude: 8 }];
  const { echoes } = await run(TRIANGLE, 3, { echoes: [AURORA], noise: { stations } });
  assert.equal(echoes.length, 3);
  for (const row of echoes) near(row.snrDb, 15, 1.2), near(row.noiseDb, 10 * Math.log10(4e-4 ** 2 / 2048), 1);
});

Deno.test("an echo at the band's edge is flagged, and so is its event", async () => {
  const { echoes, events } = await run(TRIANGLE, 2, { echoes: [{ ...AURORA, rangeKm: 930 }] });
  assert.deepEqual([echoes.map((row) => row.flags), events[0].flags, events[0].sureRows], [[["edge"], ["edge"]], [
    "edge",
  ], 0]);
});

Deno.test("noise scatters about the model with a reduced chi-square of 1", async () => {
  const { echoes } = await run(TRIANGLE, 10, { echoes: [{ ...AURORA, widthHz: 50 }] });
  near(echoes.reduce((sum, row) => sum + row.reducedChiSquare, 0) / 10, 1, 0.15);
});

Deno.test("an event of ambiguous rows is ambiguous", () => {
  const row = (timeS, ambiguous) => ({
    timeS,
    durationS: 4,
    rangeKm: 600,
    velocityMS: 9,
    snrDb: 9,
    track: 1,
    ambiguous,
  });
  assert.deepEqual(
    [[true, true], [true, false, false]].map((all) => eventsOf(all.map((a, i) => row(i, a)))[0].ambiguous),
    [true, false],
  );
});

Deno.test("two regions are two tracks in long windows too", async () => {
  const { radar, scene } = preset("fig-5.14");
  const { events } = await analyse(simulate(radar, scene), { integrationS: 18, onWarning() {} });
  assert.deepEqual(events.map((event) => event.type).sort(), ["I", "IV"]);
});
