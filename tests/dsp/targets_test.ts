// Solid targets of short-range radars, made from delays alone.

import assert from "node:assert/strict";
import { analyse, defineRadar, sawtooth, triangle, twoBandwidth } from "../../mod.ts";
import { mixerRecording, near } from "../support.ts";

const CAN = { startHz: 2.3e9, bandwidthHz: 140e6, sweepS: 0.02 },
  MONO = { sampleRateHz: 44_100, delayS: 0, signal: "real" };
const ROOM = { startHz: 24e9, bandwidthHz: 240e6, sweepS: 1e-3 };
const run = (recording, options = {}) => analyse(recording, { onWarning() {}, ...options });
const still = (rangeM, amplitude) => ({ rangeM, towardMS: 0, amplitude });

Deno.test("still targets under three bins apart each give a row in every window, for any phases", async () => {
  for (const [seed, make] of [[1, triangle], [2, triangle], [3, triangle], [4, twoBandwidth]]) {
    const targets = [[3.2, 0.02], [5, 0.03], [6.7, 0.04], [15, 0.006], [16.8, 0.02]].map(([m, a]) =>
      still(m + seed * 1.7e-3, a)
    );
    const radar = defineRadar(make(ROOM), { sampleRateHz: 200_000, delayS: 0 });
    const { echoes, windows } = await run(mixerRecording(radar, targets, 480, { noise: 0.005, seed }));
    assert.equal(echoes.length, 5 * windows.length);
    for (const e of echoes) {
      assert.ok(
        targets.some(({ rangeM }) => Math.abs(1e3 * e.rangeKm - rangeM) < 0.25 && Math.abs(e.velocityMS) < 0.5),
      );
    }
  }
});

Deno.test("two vehicles that cross are two tracks, and neither the ground nor a tail is one", async () => {
  const targets = [
    { rangeM: 80, towardMS: 15, amplitude: 3e-3 },
    { rangeM: 87, towardMS: 15, amplitude: 1e-3 },
    { rangeM: 25, towardMS: -20, amplitude: 2e-3 },
    still(45, 0.3),
  ];
  const { echoes, events, warnings } = await run(mixerRecording(defineRadar(triangle(CAN), MONO), targets, 150));
  assert.deepEqual([events.length, warnings], [2, []]);
  assert.ok(events.every(({ rows }) => rows >= 20));
  // They meet after 55 / 35 s, and their lines cross a little before and after that.
  const blendsS = echoes.filter(({ flags }) => flags.includes("blend")).map(({ timeS }) => timeS - 1.1e9 + 0.06);
  assert.ok(blendsS.length && blendsS.every((timeS) => Math.abs(timeS - 55 / 35) < 0.6), `${blendsS}`);
  for (const e of echoes) {
    const { rangeM, towardMS } = targets[e.velocityMS > 0 ? 0 : 2];
    near(1e3 * e.rangeKm, rangeM - towardMS * (e.timeS - 1.1e9 + 0.06), 1), near(e.velocityMS, towardMS, 1.5);
  }
});

Deno.test("noise gives no target", async () => {
  assert.deepEqual((await run(mixerRecording(defineRadar(triangle(CAN), MONO), [], 900))).echoes, []);
});

Deno.test("a wrong bandwidth is named by its factor", async () => {
  const recording = mixerRecording(
    defineRadar(triangle(CAN), MONO),
    [{ rangeM: 70, towardMS: 14, amplitude: 3e-3 }],
    120,
  );
  for (const factor of [0.5, 1.4, 3]) {
    const stated = triangle({ ...CAN, bandwidthHz: 140e6 / factor, startHz: 2.37e9 - 70e6 / factor });
    const { warnings } = await run({ ...recording, radar: defineRadar(stated, MONO) });
    near(Number(/bandwidth seems to be ([\d.]+) times/.exec(warnings.join())[1]), factor, 0.06 * factor);
  }
});

Deno.test("a pause between ramps, and a part of the ramp that is not sampled, leave the velocity right", async () => {
  const ramp = { startHz: 77e9, bandwidthHz: 4e9, sweepS: 64e-6, periodS: 200e-6 };
  const radar = defineRadar(sawtooth(ramp), { sampleRateHz: 4e6, samplesPerSweep: 64, delayS: 2e-6 });
  const { echoes } = await run(mixerRecording(radar, [{ rangeM: 2, towardMS: 2.5, amplitude: 0.05 }], 64), {
    integrationS: 0.0128,
  });
  assert.equal(echoes.length, 1);
  near(echoes[0].velocityMS, 2.5, 0.01), near(1e3 * echoes[0].rangeKm, 2 - 2.5 * 0.0064, 0.01);
});

Deno.test("sound has its own speed", async () => {
  const radar = defineRadar(triangle({ startHz: 17e3, bandwidthHz: 3e3, sweepS: 0.04, waveSpeedMS: 343 }), {
    sampleRateHz: 8000,
    delayS: 0.01,
  });
  const { echoes } = await run(mixerRecording(radar, [{ rangeM: 1.5, towardMS: 0.2, amplitude: 0.05 }], 36));
  assert.equal(echoes.length, 6);
  for (const e of echoes) {
    near(e.velocityMS, 0.2, 0.02), near(1e3 * e.rangeKm, 1.5 - 0.2 * (e.timeS - 1.1e9 + 0.12), 0.03);
  }
});
