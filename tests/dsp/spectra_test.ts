import assert from "node:assert/strict";
import {
  averageSpectra,
  balanceIq,
  blankImpulses,
  COOPER_RAMP,
  defineRadar,
  smooth,
  spectralSnr,
  subtractMirror,
  subtractPreviousCycle,
  swapIq,
  taper,
  triangle,
  windowsOf,
} from "../../mod.ts";
import { fourierTransform } from "../../lib/dsp/numerics/fft.ts";
import { dftAt, mixerRecording, near, normals } from "../support.ts";

const radar = defineRadar(triangle(COOPER_RAMP), { samplesPerSweep: 300 });
const TARGET = { rangeM: 600e3, towardMS: 300, amplitude: 0.1 };
// 600 km and 300 m/s beat at -2800 Hz in the up sweep, in bins of 32 Hz.
const ZERO = 150, LINE = ZERO - 87, IMAGE = ZERO + 87;

async function windowOf(targets, options) {
  return (await Array.fromAsync(windowsOf(mixerRecording(radar, targets, 20, options))))[0];
}
const upPower = (window) => averageSpectra(window, "power").values[0];

Deno.test("the transform of any length is the DFT", () => {
  for (const n of [2, 64, 200, 901]) {
    const input = Float64Array.from({ length: 2 * n }, normals(n)), output = new Float64Array(2 * n);
    fourierTransform(n)(output, input);
    for (const k of [0, 1, n >> 1, n - 1]) dftAt(input, k).forEach((part, c) => near(output[2 * k + c], part, 1e-9));
  }
});

Deno.test("spectral SNR equals the chain of section 4.3 done sweep by sweep, in the published order", async () => {
  const window = await windowOf([{ ...TARGET, amplitude: 0.002 }]);
  const { values } = spectralSnr()(subtractMirror()(smooth()(averageSpectra(window, "magnitude"))));
  for (const [segment, side] of [-1, 1].entries()) {
    const mean = new Array(148).fill(0);
    for (const { iq } of window.sweeps.filter((sweep) => sweep.segment === segment)) {
      const difference = Array.from(
        { length: 150 },
        (_, k) => Math.hypot(...dftAt(iq, side * k)) - Math.hypot(...dftAt(iq, -side * k)),
      );
      for (let k = 2; k < 148; k++) mean[k] += difference.slice(k - 2, k + 3).reduce((a, b) => a + b) / 50;
    }
    const band = mean.filter((_, k) => k * 32 >= 1500 && k * 32 < 2000),
      noise = Math.hypot(...band) / Math.sqrt(band.length);
    const expected = mean.map((value) => (value - noise) / noise).map((snr) => snr >= 2 ? snr : 0);
    assert.ok(Math.max(...expected) > 20);
    for (let k = 63; k < 148; k++) near(values[segment][ZERO + side * k], expected[k], 1e-3 * expected[k], `bin ${k}`);
  }
});

Deno.test("swapping I and Q mirrors the spectrum", async () => {
  const window = await windowOf([TARGET]);
  near(upPower(swapIq()(window))[IMAGE] / upPower(window)[LINE], 1, 1e-4);
  assert.ok(upPower(window)[LINE] > 1e3 * upPower(window)[IMAGE]);
});

Deno.test("a taper lowers the leakage far from a line", async () => {
  const window = await windowOf([TARGET], { noise: 1e-6 });
  assert.ok(upPower(taper()(window))[LINE - 20] < 1e-4 * upPower(window)[LINE - 20]);
});

Deno.test("subtracting the previous cycle removes what stands still, and keeps what moves", async () => {
  const window = await windowOf([TARGET, { rangeM: 300e3, towardMS: 0, amplitude: 0.5 }], { noise: 1e-5 });
  const [before, after] = [window, subtractPreviousCycle()(window)].map((w) => upPower(taper()(w)));
  assert.ok(after[ZERO - 45] < 1e-8 * before[ZERO - 45]);
  assert.ok(after[LINE] > 0.05 * before[LINE]);
});

Deno.test("an imbalance is estimated from the data and removed", async () => {
  const change = (iq) => iq.map((value, i) => i % 2 ? 1.08 * value + 0.06 * iq[i - 1] : value);
  const window = await windowOf([TARGET], { change, noise: 1e-4 });
  const [before, after] = [window, balanceIq()(window)].map((w) => upPower(taper()(w)));
  assert.ok(before[IMAGE] > 1e-3 * before[LINE]);
  assert.ok(after[IMAGE] < 1e-6 * after[LINE]);
});

Deno.test("clicks are filled in even when hum is larger than they are", async () => {
  const hum = (iq) => iq.map((value, i) => value + 0.1 * Math.sin(2 * Math.PI * 64 * (i >> 1) / 9600));
  const click = (iq, n) => hum(iq).map((value, i) => i >> 2 === 20 + 5 * n ? value + 0.06 : value);
  const floor = (window) => upPower(taper()(window)).slice(20, 120).reduce((a, b) => a + b);
  const [clean, clicked] = await Promise.all([hum, click].map((change) => windowOf([], { change })));
  assert.ok(floor(clicked) > 10 * floor(clean));
  near(floor(blankImpulses()(clicked)) / floor(clean), 1, 0.1);
});

Deno.test("windows count from the first sweep, keep their places past a lost sweep, and begin again after a break", async () => {
  const all = await Array.fromAsync(mixerRecording(radar, [], 100).sweeps());
  const kept = all.filter((_, n) => n !== 7 && (n < 50 || n >= 66));
  const windows = await Array.fromAsync(windowsOf({
    radar,
    sweeps: async function* () {
      yield* kept;
    },
  }));
  assert.deepEqual(windows.map((w) => [w.timeS, w.sweeps.length]), [[all[0].timeS, 19], [all[20].timeS, 20], [
    all[66].timeS,
    20,
  ]]);
});
