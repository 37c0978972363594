import assert from "node:assert/strict";
import { continues } from "../../lib/dsp/fit/rows/continuity.ts";
import {
  analyse,
  averageSpectra,
  byRegion,
  convolve,
  COOPER_RAMP,
  defineRadar,
  percentDifference,
  rangeConvolution,
  rangeDopplerMaps,
  simulate,
  smooth,
  spectralSnr,
  subtractMirror,
  triangle,
  twoBandwidth,
  windowsOf,
} from "../../mod.ts";
import { near } from "../support.ts";

const TRIANGLE = defineRadar(triangle(COOPER_RAMP)), K = 4.8324;
const A = { rangeKm: 560, dopplerHz: 120, widthHz: 10, extentKm: 3, snrDb: 24 };
const B = { rangeKm: 660, dopplerHz: 80, widthHz: 18, extentKm: 6, snrDb: 12 };

/** Where one echo's up line and another's down line cross. */
function ghost(up, down) {
  const [u, d] = [up.dopplerHz - K * up.rangeKm, down.dopplerHz + K * down.rangeKm];
  return { rangeKm: (d - u) / 2 / K, dopplerHz: (u + d) / 2 };
}
const GHOSTS = [ghost(A, B), ghost(B, A)];
const holds = (rows, e) =>
  rows.some((row) => Math.abs(row.rangeKm - e.rangeKm) < 4 && Math.abs(row.dopplerHz - e.dopplerHz) < 20);
const found = (rows) => [A, B, ...GHOSTS].map((echo) => holds(rows, echo));

async function snrOf(radar) {
  const [window] = await Array.fromAsync(windowsOf(simulate(radar, { durationS: 4.5, echoes: [A, B] })));
  return spectralSnr()(subtractMirror()(smooth()(averageSpectra(window, "magnitude"))));
}
const snr = await snrOf(TRIANGLE);

function lit({ rangeKm: r, dopplerHz: d, snr }) {
  return [A, B, ...GHOSTS].map((e) =>
    snr[Math.round((e.rangeKm - r.first) / r.step) * d.count + Math.round((e.dopplerHz - d.first) / d.step)] > 0
  );
}

Deno.test("one triangle convolves two echoes into two echoes and two ghosts", () => {
  assert.deepEqual(found(convolve()(snr)), [true, true, true, true]);
  const { rangeKm, values } = rangeConvolution(snr);
  near(rangeKm.first + rangeKm.step * values.indexOf(Math.max(...values)), 560, 1.5);
});

Deno.test("ghosts vanish from the combined map of two bandwidths", async () => {
  const [wide, , combined] = rangeDopplerMaps(await snrOf(defineRadar(twoBandwidth(COOPER_RAMP))));
  assert.deepEqual(lit(wide), [true, true, true, true]);
  assert.deepEqual(lit(combined), [true, true, false, false]);
});

Deno.test("regions, found or given, keep ghosts from forming", () => {
  const around = (hz) => [hz - 120, hz + 120];
  const regions = [A, B].map((e) => ({
    upHz: around(K * e.rangeKm - e.dopplerHz),
    downHz: around(K * e.rangeKm + e.dopplerHz),
  }));
  for (const step of [byRegion(), byRegion({ regions })]) {
    assert.deepEqual(found(convolve()(step(snr))), [true, true, false, false]);
  }
});

Deno.test("the percent-difference filter empties the middle of a ghost between unlike echoes", () => {
  assert.deepEqual(lit(rangeDopplerMaps(percentDifference()(snr))[0]), [true, true, false, false]);
});

Deno.test("the fit gives no ghosts on one triangle, in its rows or its map", async () => {
  const run = await analyse(simulate(TRIANGLE, { durationS: 4.5, echoes: [A, B] }));
  assert.deepEqual(found(run.echoes), [true, true, false, false]);
  assert.deepEqual(
    run.echoes.map((e) => [e.ambiguous, e.widthIsUpperBound, e.extentKm]),
    Array(2).fill([false, true, undefined]),
  );
  assert.deepEqual(lit(run.details[0].view().maps[0]), [true, true, false, false]);
});

// Equal echoes whose ghosts have Doppler shifts as large as their own: nothing in one window tells the pairings apart.
const TWINS = [{ ...A, rangeKm: 600, dopplerHz: 150 }, { ...A, rangeKm: 600, dopplerHz: -150 }];

Deno.test("twins that could pair either way are flagged as ambiguous", async () => {
  const runs = await Promise.all(
    [1, 2, 3, 4, 5, 6].map((seed) => analyse(simulate(TRIANGLE, { durationS: 4.5, echoes: TWINS, seed }))),
  );
  assert.ok(runs.every((run) => run.echoes.length === 2));
  assert.ok(runs.filter((run) => run.echoes.every((echo) => echo.ambiguous)).length >= 5);
});

Deno.test("twins that last do not become certain by chance", async () => {
  for (const seed of [1, 2, 3]) {
    const { echoes } = await analyse(simulate(TRIANGLE, { durationS: 54, echoes: TWINS, seed }));
    assert.deepEqual([echoes.length, echoes.filter((echo) => echo.ambiguous).length], [24, 24]);
  }
});

Deno.test("twins are told apart when one was there before the other", async () => {
  const echoes = [TWINS[0], { ...TWINS[1], startS: 40 * COOPER_RAMP.sweepS }];
  const run = await analyse(simulate(TRIANGLE, { durationS: 18, echoes }));
  assert.equal(run.echoes.length, 6);
  assert.ok(run.echoes.every((row) => !row.ambiguous && TWINS.some((twin) => holds([row], twin))));
});

Deno.test("a row with a vast error does not continue an echo that lies far from it", () => {
  const row = (rangeKm, dopplerHz, dopplerErrHz) => ({
    rangeKm,
    dopplerHz,
    dopplerErrHz,
    widthHz: 2,
    widthMS: 6,
    lineWidthMS: 6,
  });
  const fit = { binHz: 4.7, hzPerKm: 4.83 }, steady = row(650, 110, 0.5);
  assert.deepEqual([row(650.5, 118, 4), row(637, 164, 390)].map((other) => continues(steady, other, fit)), [
    true,
    false,
  ]);
});
