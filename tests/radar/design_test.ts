import assert from "node:assert/strict";
import {
  beatHz,
  COOPER_RAMP,
  cw,
  defineRadar,
  designFigures,
  sawtooth,
  sweepCw,
  triangle,
  twoBandwidth,
  VERSION,
  waveform,
} from "../../mod.ts";
import { maxRangeKm } from "../../lib/radar/beat.ts";
import { near, ROOT } from "../support.ts";

const radar = defineRadar(triangle(COOPER_RAMP));

Deno.test("the 2004 radar has the figures that were published for it", () => {
  const figures = designFigures(radar);
  near(figures.rangeResolutionKm, 0.970, 0.0005);
  near(figures.frequencyResolutionHz, 4.69, 0.005);
  near(figures.velocityResolutionMS, 14.2, 0.05);
  near(figures.maxRangeKm, 993, 0.5);
  near(maxRangeKm(radar, 500), 890, 0.5);
  near(figures.sweepS, 0.221, 0.0005);
  assert.equal(radar.samplesPerSweep, 2048);
});

Deno.test("the 2004 ramp is 7 counts every 900 ns, and the narrow one half as steep", () => {
  const { words } = designFigures(defineRadar(twoBandwidth(COOPER_RAMP))).dds;
  assert.deepEqual(words.map((w) => [w.delta, w.rampRate]), [[7, 90], [7, 90], [7, 180], [7, 180]]);
  assert.equal(words[0].ftw0, Math.floor(49.42e6 * 2 ** 32 / 400e6));
  assert.equal(words[2].ftw1, Math.floor(49.5e6 * 2 ** 32 / 400e6));
});

Deno.test("an echo beats below 0 Hz in an up sweep and above it in a down sweep, and Doppler raises both", () => {
  const [up, down] = radar.waveform.segments.map((s) => beatHz(s, { rangeKm: 700, dopplerHz: 100 }));
  near(up, -700 * 4.8324 + 100, 0.1);
  near(down, 700 * 4.8324 + 100, 0.1);
});

Deno.test("every constructor gives plain segments", () => {
  const ramp = { startHz: 1e6, bandwidthHz: 1e3, sweepS: 0.5 };
  const slopes = ({ segments }) => segments.map((s) => s.slopeHzPerS);
  assert.deepEqual(slopes(triangle(ramp)), [2000, -2000]);
  assert.deepEqual(slopes(twoBandwidth(ramp)), [2000, -2000, 1000, -1000]);
  assert.deepEqual(slopes(sawtooth(ramp)), [2000]);
  assert.deepEqual(slopes(sweepCw(ramp)), [2000, -2000, 0]);
  assert.deepEqual(slopes(cw({ frequencyHz: 1e6, blockS: 1 })), [0]);
});

Deno.test("an impossible waveform is explained", () => {
  assert.throws(() => triangle({ ...COOPER_RAMP, sweepS: -1 }), /triangle.sweepS is -1: .* of s, from/);
  assert.throws(() => waveform([{ startHz: 10, slopeHzPerS: -20, durationS: 1 }]), /down through 0 Hz/);
  assert.throws(() => defineRadar(radar.waveform, { samplesPerSweep: 4096 }), /only 2062 fit/);
  const microwave = defineRadar(triangle({ startHz: 2.4e9, bandwidthHz: 1e8, sweepS: 0.02 }));
  assert.match(designFigures(microwave).dds.problem, /at most 200 MHz/);
});

Deno.test("the version is the package's", () => {
  assert.equal(VERSION, JSON.parse(Deno.readTextFileSync(`${ROOT}deno.json`)).version);
});
