import assert from "node:assert/strict";
import { analyse, COOPER_RAMP, defineRadar, preset, PRESET_NAMES, simulate, truthOf, twoBandwidth } from "../../mod.ts";
import { dftAt, near } from "../support.ts";

const radar = defineRadar(twoBandwidth(COOPER_RAMP), { samplesPerSweep: 512 });
const BIN_HZ = 9600 / 512, HZ_PER_KM = 4.8324;
const CLEAN = { hum: 0, feedThrough: 0, flickerHz: 0, skyRms: 1e-3 };

const sweepsOf = (scene) => Array.fromAsync(simulate(radar, { echoes: [], noise: CLEAN, ...scene }).sweeps());

/** Mean power in a bin, over the sky's. */
function level(sweeps, bin) {
  return sweeps.reduce((sum, { iq }) => sum + Math.hypot(...dftAt(iq, bin)) ** 2, 0) / sweeps.length / 512 / 1e-6;
}

Deno.test("a seed gives the same samples, and another seed gives others", async () => {
  const [a, b, c] = await Promise.all([3, 3, 4].map((seed) => sweepsOf({ durationS: 0.5, seed })));
  assert.deepEqual(a, b);
  assert.notDeepEqual(a[0].iq, c[0].iq);
});

Deno.test("a soft target's line has the place, width and height that each slope gives it", async () => {
  const echo = { rangeKm: 600, dopplerHz: 150, widthHz: 40, extentKm: 15, snrDb: 20 };
  const sweeps = await sweepsOf({ durationS: 70, echoes: [echo] });
  const wideHz = Math.hypot(40, 15 * HZ_PER_KM);
  for (const [segment, k] of [-1, 1, -0.5, 0.5].map((share) => share * HZ_PER_KM).entries()) {
    const own = sweeps.filter((sweep) => sweep.segment === segment), sigmaHz = Math.hypot(40, 15 * k);
    const middle = Math.round((600 * k + 150) / BIN_HZ), reach = Math.round(3.5 * sigmaHz / BIN_HZ);
    const bins = Array.from({ length: 2 * reach + 1 }, (_, i) => middle - reach + i);
    const excess = bins.map((bin) => level(own, bin) - 1), sum = excess.reduce((a, b) => a + b);
    const mean = (value) => bins.reduce((total, bin, i) => total + excess[i] * value(bin * BIN_HZ), 0) / sum;
    const centre = mean((hz) => hz);
    near(centre, 600 * k + 150, 6, "centre");
    near(Math.sqrt(mean((hz) => (hz - centre) ** 2)) / sigmaHz, 1, 0.08, "width");
    near(sum * BIN_HZ / (100 * Math.sqrt(2 * Math.PI) * wideHz), 1, 0.13, "power");
  }
});

Deno.test("a meteor's amplitude falls by 1/e in its decay time", async () => {
  const cycleS = 4 * COOPER_RAMP.sweepS;
  const sweeps = await sweepsOf({ durationS: 2, echoes: [{ rangeKm: 600, dopplerHz: 0, snrDb: 60, decayS: cycleS }] });
  const [first, next] = [0, 4].map((n) => level([sweeps[n]], -600 * HZ_PER_KM / BIN_HZ));
  near(Math.sqrt(first / next), Math.E, 0.03);
});

Deno.test("an I/Q imbalance gives a carrier the image that its gain and skew imply", async () => {
  const noise = { ...CLEAN, skyRms: 1e-5, iqGain: 1.1, iqSkewDeg: 5, carriers: [{ hz: 40 * BIN_HZ, amplitude: 1e4 }] };
  const sweeps = await sweepsOf({ durationS: 0.5, noise }), twice = 2 * 1.1 * Math.cos(5 * Math.PI / 180);
  near(level(sweeps, -40) / level(sweeps, 40) / ((2.21 - twice) / (2.21 + twice)), 1, 0.01);
});

Deno.test("hum, feed-through and 1/f noise appear only where they belong", async () => {
  const at = async (noise, hz) => level(await sweepsOf({ durationS: 9, noise: { ...CLEAN, ...noise } }), hz / BIN_HZ);
  near(await at({}, 100), 1, 0.5);
  assert.ok(await at({ hum: 40, mainsHz: 50 }, 100) > 1e4);
  assert.ok(await at({ feedThrough: 20 }, 0) > 1e4);
  near(await at({ flickerHz: 1000 }, 200), 6, 3);
  near(await at({ flickerHz: 100 }, 4000), 1, 0.5);
});

Deno.test("jitter delays each turn by no more than its limit", async () => {
  const sweeps = await sweepsOf({ durationS: 5, noise: { jitterS: 1e-3 } });
  const late = sweeps.slice(1).map((sweep, i) => sweep.timeS - sweeps[i].timeS - COOPER_RAMP.sweepS);
  assert.ok(late.every((s) => s > -1e-6 && s < 1.001e-3) && Math.max(...late) > 5e-4);
});

Deno.test("the truth follows an echo that moves", () => {
  const echoes = [{ rangeKm: 700, dopplerHz: 50, snrDb: 10, rangeRateKmS: -2 }];
  const windows = truthOf(radar, { durationS: 9, echoes });
  assert.equal(windows.length, 2);
  near(windows[1].echoes[0].rangeKm, 700 - 2 * 1.5 * 20 * COOPER_RAMP.sweepS, 0.01);
});

Deno.test("the presets of the four single echoes come back with the thesis's type, range and Doppler", async () => {
  assert.equal(PRESET_NAMES.length, 11);
  const events = {
    "fig-5.1": ["meteor", 615, 15],
    "fig-5.2": ["I", 850, -120],
    "fig-5.3": ["II", 625, 5],
    "fig-5.4": ["III", 625, 60],
  };
  for (const [name, [type, rangeKm, dopplerHz]] of Object.entries(events)) {
    const { radar, scene } = preset(name);
    const { echoes } = await analyse(simulate(radar, { ...scene, durationS: 4.5 }));
    assert.deepEqual(echoes.map((echo) => echo.type), [type]);
    near(echoes[0].rangeKm, rangeKm, 2);
    near(echoes[0].dopplerHz, dopplerHz, 8);
  }
});

Deno.test("a wrong value in a scene is named", () => {
  assert.throws(
    () => simulate(radar, { durationS: 1, echoes: [{ rangeKm: -1, dopplerHz: 0, snrDb: 0 }] }),
    /echoes\[0\].rangeKm is -1.* km, at least 0/,
  );
});
