// Captures from other people's receivers.

import assert from "node:assert/strict";
import {
  analyse,
  convertRecording,
  COOPER_RAMP,
  COOPER_RECEIVER,
  defineRadar,
  sawtooth,
  triangle,
  writeRecording,
} from "../../mod.ts";
import { capture, normal, wav } from "../format/signals.ts";
import { assertWarnings, folder, read, saved } from "../format/support.ts";
import { mixerRecording, near, wavOf } from "../support.ts";

const waveform = triangle(COOPER_RAMP), radar = defineRadar(waveform), workflow = { name: "Test", waveform };
const quiet = { cache: false, onWarning() {} }, timed = { ...quiet, workflow, layout: { firstSweepS: 0 } };
// 300 m/s at 49.5 MHz is 99 Hz.
const target = (rangeM) => [{ rangeM, towardMS: 300, amplitude: 1e-3 }];
const assertFound = ({ echoes }, km, count) => {
  assert.equal(echoes.length, count);
  for (const echo of echoes) near(echo.rangeKm, km, 4), near(echo.dopplerHz, 99, 4);
};
const heard = (rangeKm, rateHz = 9600, noiseRms = 0.01) =>
  Object.values(capture(waveform, {
    rateHz,
    durationS: 9,
    noiseRms,
    hum: 0.01,
    echoes: [{ rangeKm, dopplerHz: 99, amplitude: 0.01 }],
  }));

Deno.test("a Q channel that is a frame late or early is put right, and one that is in time is left alone", async () => {
  for (const km of [330, 600, 820]) {
    const [i, q] = heard(km);
    for (const late of [-1, 0, 1]) {
      const run = await analyse(saved(wavOf([i, q.map((_, n) => q[n - late] ?? 0)], 9600)), timed);
      assertFound(run, km, 2), assertWarnings(run, ...late ? [late > 0 ? /1 frame late/ : /1 frame early/] : []);
    }
  }
  const path = `${folder()}/a.rdat24.gz`, change = (iq) => iq.map((value, at) => at % 2 ? iq[at - 2] ?? 0 : value);
  await writeRecording(path, mixerRecording(radar, target(600e3), 40, { change }));
  assertFound(await analyse(path, quiet), 600, 2);
});

Deno.test("a faster capture has the SNR of the workflow's receiver, and its noise gives no rows", async () => {
  const options = { ...timed, workflow: { ...workflow, receiver: COOPER_RECEIVER } };
  const runs = await Promise.all(
    [9600, 96_000].map((hz) =>
      analyse(saved(wavOf(heard(600, hz, 0.05 * Math.sqrt(hz / 9600)).slice(0, 2), hz)), options)
    ),
  );
  for (const run of runs) assertFound(run, 600, 2), assert.equal(run.radar.samplesPerSweep, 2048);
  // A fifth of each sweep would raise the floor of a bin by 7 dB.
  near(runs[1].echoes[0].noiseDb, runs[0].echoes[0].noiseDb, 0.7);
  const next = normal(3), hiss = [0, 1].map(() => Float32Array.from({ length: 9 * 9600 }, () => 0.01 * next()));
  const run = await analyse(saved(wavOf(hiss, 9600)), { ...options, layout: { firstSweepS: 0.05 } });
  assert.deepEqual([run.echoes, run.warnings], [[], []]);
});

Deno.test("our own WAV is still cut rightly when its chunk has been dropped", async () => {
  const dir = folder();
  await writeRecording(`${dir}/a.rdat24.gz`, mixerRecording(radar, target(600e3), 40));
  await convertRecording(`${dir}/a.rdat24.gz`, `${dir}/a.wav`);
  const bytes = Buffer.from(Deno.readFileSync(`${dir}/a.wav`)),
    edited = saved(bytes.subarray(0, bytes.lastIndexOf("fmcw", bytes.lastIndexOf('"global"'))));
  for (const options of [{ ...quiet, workflow }, timed]) {
    const run = await analyse(edited, options);
    assertFound(run, 600, 2), assertWarnings(run, /dropped their "fmcw" chunk/);
  }
});

Deno.test("sweeps end to end take their times from the period, and keep it through each format", async () => {
  const paused = sawtooth({ startHz: 77e9, bandwidthHz: 1e9, sweepS: 50e-6, periodS: 1e-3, waveSpeedMS: 2e8 }),
    next = normal(1);
  const path = saved(wavOf([0, 1].map(() => Float32Array.from({ length: 320 }, () => 0.1 * next())), 1e6)),
    dir = folder();
  const setup = { waveform: paused, receiver: { samplesPerSweep: 32 }, layout: { sweepsEndToEnd: true } };
  for (const name of ["a.rdat24.gz", "a.sigmf-meta", "a.wav"]) {
    await convertRecording(path, `${dir}/${name}`, setup);
    const { radar, sweeps } = await read(`${dir}/${name}`);
    assert.deepEqual(radar.waveform, paused);
    assert.deepEqual(
      sweeps.map(({ timeS }) => Math.round(1e6 * timeS)),
      [0, 1, 2, 3, 4, 5, 6, 7, 8, 9].map((n) => 1000 * n),
    );
  }
});

Deno.test("an unused channel that holds the signal is named, and stereo with a sync is real", async () => {
  const [i, q, sync] = heard(600, 9600, 0.002), next = normal(2), hiss = () => i.map(() => 0.002 * next());
  assertWarnings(await analyse(saved(wav([hiss(), hiss(), i, q], { rateHz: 9600 })), timed), /--channels i=2,q=3/);
  assert.equal((await read(saved(wav([sync, i], { rateHz: 9600 })), { waveform })).radar.signal, "real");
});
