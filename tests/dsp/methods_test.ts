// Every method and waveform against a mixer's output worked out from delays alone, which fixes the signs.

import assert from "node:assert/strict";
import {
  analyse,
  COOPER_RAMP,
  cw,
  defineRadar,
  sawtooth,
  sweepCw,
  triangle,
  twoBandwidth,
  waveform,
} from "../../mod.ts";
import { mixerRecording, near } from "../support.ts";

const THREE_SLOPES = waveform(
  [7e5, -4e5, 2e5].map((slopeHzPerS) => ({ startHz: 49.5e6, slopeHzPerS, durationS: 0.22 })),
);
const CASES = [
  ["triangle", defineRadar(triangle(COOPER_RAMP)), ["fit", "convolution"]],
  ["two bandwidths", defineRadar(twoBandwidth(COOPER_RAMP)), ["fit", "convolution"]],
  ["sweep-CW", defineRadar(sweepCw(COOPER_RAMP)), ["fit", "convolution"]],
  ["three slopes", defineRadar(THREE_SLOPES), ["fit"]],
  ["a real signal", defineRadar(triangle(COOPER_RAMP), { signal: "real", samplesPerSweep: 2000 }), [
    "fit",
    "convolution",
  ]],
];

for (const [name, radar, methods] of CASES) {
  for (const method of methods) {
    Deno.test(`${method} on ${name} finds a point's range, and its velocity positive toward the radar`, async () => {
      for (const towardMS of [250, -400]) {
        const recording = mixerRecording(radar, [{ rangeM: 640e3, towardMS, amplitude: 1e-3 }], 12);
        const { echoes } = await analyse(recording, { method, integrationS: 2.65 });
        if (method === "fit") assert.equal(echoes.length, 1);
        near(echoes[0].rangeKm, 640 - towardMS * 1.3e-3, 0.6, "range");
        near(echoes[0].velocityMS, towardMS, 8, "velocity");
      }
    });
  }
}

Deno.test("plain CW gives a signed velocity and no range", async () => {
  const radar = defineRadar(cw({ frequencyHz: 49.5e6, blockS: 0.22 }));
  const { echoes } = await analyse(mixerRecording(radar, [{ rangeM: 640e3, towardMS: -250, amplitude: 1e-3 }], 20));
  assert.deepEqual(echoes.map((echo) => echo.rangeKm), [NaN]);
  near(echoes[0].velocityMS, -250, 2);
});

Deno.test("plain CW without Q warns that the sign of the Doppler shift is unknown", async () => {
  const radar = defineRadar(cw({ frequencyHz: 49.5e6, blockS: 0.22 }), { signal: "real" });
  const run = await analyse(mixerRecording(radar, [{ rangeM: 640e3, towardMS: -700, amplitude: 1e-3 }], 20), {
    onWarning() {},
  });
  assert.match(run.warnings.join(), /sign/);
  assert.deepEqual(run.echoes.map((echo) => Math.round(echo.velocityMS / 10)), [70]);
});

Deno.test("two FFTs on a sawtooth separate two points at one range by their velocities", async () => {
  const radar = defineRadar(sawtooth({ startHz: 49.48e6, bandwidthHz: 40e3, sweepS: 0.01 }), {
    sampleRateHz: 48_000,
    samplesPerSweep: 256,
    delayS: 0.0045,
  });
  const targets = [{ rangeM: 500e3, towardMS: 60, amplitude: 2e-3 }, { rangeM: 500e3, towardMS: -90, amplitude: 1e-3 }];
  const { echoes, method } = await analyse(mixerRecording(radar, targets, 64), { integrationS: 0.64 });
  assert.deepEqual([method, echoes.length], ["two-fft", 2]);
  echoes.forEach((echo, i) => (near(echo.rangeKm, 500, 0.5), near(echo.velocityMS, targets[i].towardMS, 0.5)));
});
