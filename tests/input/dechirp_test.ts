import assert from "node:assert/strict";
import {
  analyse,
  convertRecording,
  cw,
  defineRadar,
  inspectRecording,
  openRecording,
  saveSimulation,
  sawtooth,
  sweepCw,
  triangle,
  twoBandwidth,
} from "../../mod.ts";
import { BUILT, kernelModule } from "../dsp/build_kernel.ts";
import { C, dftAt, inFolder, near } from "../support.ts";
import { rawValues, START_S, writeRaw } from "./raw_signals.ts";

const SWEEP_S = 0.06, RAMP = { startHz: 49.42e6, bandwidthHz: 40e3, sweepS: SWEEP_S }, TRIANGLE = triangle(RAMP);
const RECEIVER = { sampleRateHz: 9600, samplesPerSweep: 512, delayS: 0.005 };
const LEAK = { amplitude: 0.4 }, TARGET = { amplitude: 4e-4, rangeM: 600e3, towardMS: 300 };
const RADIO = { rateHz: 250e3, tunedHz: 49.45e6, durationS: 2.6, intoS: 0.083, ppm: 20 };

const capture = (dir, radio = {}, waveform = TRIANGLE, paths = [LEAK, TARGET], change = (values) => values) =>
  writeRaw(`${dir}/raw`, change(rawValues(waveform, paths, { ...RADIO, ...radio })), { ...RADIO, ...radio });

async function read(path, layout = {}, waveform = TRIANGLE, receiver = RECEIVER) {
  const recording = await openRecording(path, { waveform, receiver, layout: { dechirp: true, ...layout } }),
    warnings = [];
  const sweeps = await Array.fromAsync(recording.sweeps((message) => warnings.push(message)));
  return { sweeps, warnings, lock: recording.lock?.() };
}

function run(path, waveform = TRIANGLE, options = {}) {
  const workflow = { name: "Raw", waveform, receiver: RECEIVER, layout: { dechirp: true }, integrationS: 1.2 };
  return analyse(path, { workflow, cache: false, onWarning() {}, rangeKm: [300, 900], ...options });
}

function assertTarget({ echoes, windows }, what) {
  assert.ok(windows.length >= 2, what);
  assert.equal(echoes.length, windows.length, `${what}: ${JSON.stringify(echoes)}`);
  for (const { rangeKm, velocityMS, timeS, durationS } of echoes) {
    near(rangeKm, 600 - 0.3 * (timeS + durationS / 2 - START_S), 0.3, `${what}: range`);
    near(velocityMS, 300, 4, `${what}: velocity`);
  }
}

const size = (iq, hz) => Math.hypot(...dftAt(iq, hz / 9600 * 512)) / 512;

Deno.test("the built kernel is that of its source", async () => {
  assert.equal(await Deno.readTextFile(BUILT), await kernelModule(), "run `deno task kernel:build`");
});

Deno.test("a target 60 dB under the feed-through is found at each rate and type, and the radio's errors with it", () =>
  inFolder(async (dir) => {
    const radios = [{}, { rateHz: 1e6, tunedHz: 49.3e6, ppm: -45 }, { rateHz: 4e5, datatype: "cf32_le" }, {
      rateHz: 4e5,
      datatype: "cu8",
      noise: 5e-3,
    }, { rateHz: 1e5, datatype: "cf64_le" }];
    for (const radio of radios) {
      const found = await run(capture(dir, radio)), { lock } = found.inputs[0], { ppm } = { ...RADIO, ...radio };
      assertTarget(found, JSON.stringify(radio));
      assert.deepEqual([lock.sweeps, lock.lostSweeps, found.warnings], [42, 0, []]);
      near(found.windows[0].timeS - START_S, 0.12 - 0.083, 2e-4, "the first turn");
      near(lock.feedThroughDb, 20 * Math.log10(0.4), 0.05);
      near(lock.rateErrorPpm, ppm, 2);
      near(lock.frequencyErrorHz, 49.44 * ppm, 25);
    }
  }));

Deno.test("each waveform is followed, and so is a real signal that is undersampled", () =>
  inFolder(async (dir) => {
    for (const waveform of [twoBandwidth(RAMP), sweepCw(RAMP)]) {
      assertTarget(await run(capture(dir, {}, waveform), waveform), waveform.segments.length);
    }
    const real = { datatype: "ri16_le", tunedHz: 0, rateHz: 400e3, ppm: 0 };
    assertTarget(await run(capture(dir, real)), "real");
    const paused = sawtooth({ ...RAMP, periodS: 0.08 }),
      { sweeps } = await read(capture(dir, { intoS: 0.03 }, paused), {}, paused);
    assert.equal(sweeps.length, 32);
    const beatHz = 2 * (300 * 49.44e6 - 600e3 * 40e3 / SWEEP_S) / C;
    sweeps.forEach((
      { timeS, iq },
      n,
    ) => (near(timeS - START_S, 0.05 + 0.08 * n, 2e-4), near(size(iq, beatHz), 4e-4, 6e-5)));
  }));

Deno.test("a second path, an I/Q imbalance and a large DC offset leave the noise floor as it is", () =>
  inFolder(async (dir) => {
    const faulty = (values) => values.map((x, k) => k % 2 ? 0.95 * x + 0.03 * values[k - 1] : x + 0.1);
    const path = capture(dir, {}, TRIANGLE, [LEAK, { amplitude: 0.04, rangeM: 6e3 }, TARGET], faulty),
      { sweeps } = await read(path);
    // The noise is 1e-3 in each of I and Q, over 250 kHz, and a bin is 18.75 Hz wide.
    const floor = 2e-6 * 18.75 / 250e3;
    for (const hz of [-3600, -1800, 1800, 3600]) {
      const power = sweeps.reduce((sum, { iq }) => sum + size(iq, hz) ** 2, 0) / sweeps.length;
      near(10 * Math.log10(power / floor), 0, 2.5, `the floor at ${hz} Hz`);
    }
    near(
      (await read(capture(dir, {}, TRIANGLE, [LEAK, { ...TARGET, amplitude: 4e-3 }]))).lock.overNoiseDb,
      10 * Math.log10(0.16 / floor),
      1.5,
    );
  }));

Deno.test("plain CW takes the flag, and its carrier is moved to 0 Hz", () =>
  inFolder(async (dir) => {
    const waveform = cw({ frequencyHz: 49.42e6, blockS: SWEEP_S });
    const { sweeps } = await read(capture(dir, { ppm: 0 }, waveform, [TARGET]), {}, waveform);
    near(size(sweeps[9].iq, 600 * 49.42e6 / C), 4e-4, 4e-5);
  }));

Deno.test("a wide sweep with no receiver stated is decimated to 4,096 samples", () =>
  inFolder(async (dir) => {
    const waveform = triangle({ startHz: 2.4e9, bandwidthHz: 4e6, sweepS: 0.01 });
    const path = capture(dir, { rateHz: 5e6, tunedHz: 2.402e9, durationS: 0.06, ppm: 1 }, waveform, [LEAK]);
    assert.equal((await openRecording(path, { waveform, layout: { dechirp: true } })).radar.samplesPerSweep, 4096);
  }));

Deno.test("antennas keep the phases between them", () =>
  inFolder(async (dir) => {
    const path = capture(dir, { antennas: 3, rateHz: 4e5, durationS: 0.5 }, TRIANGLE, [{
      ...LEAK,
      turns: [0, 0.4, 0.7],
    }, { ...TARGET, amplitude: 4e-3, turns: [0, 0.25, -0.1] }]);
    for (const { iq, others, segment } of (await read(path, {}, TRIANGLE, { ...RECEIVER, antennas: 3 })).sweeps) {
      const bin = 2 * (300 * 49.44e6 + (segment ? 1 : -1) * 600e3 * 40e3 / SWEEP_S) / C / 9600 * 512,
        [a, b] = dftAt(iq, bin);
      const turns = others.map((other) => dftAt(other, bin)).map(([c, d]) =>
        Math.atan2(a * d - b * c, a * c + b * d) / 2 / Math.PI
      );
      near(turns[0], 0.25, 0.003), near(turns[1], -0.1, 0.003);
    }
  }));

Deno.test("with the timing stated, the passband is flat and every alias is 60 dB down", () =>
  inFolder(async (dir) => {
    for (const rateHz of [100e3, 250e3, 1e6, 3e6]) {
      const power = async (shiftHz) => {
        const radio = { rateHz, tunedHz: 49.44e6, durationS: 0.13, intoS: 0.11, ppm: 0, noise: 0, datatype: "cf32_le" };
        const { sweeps: [{ iq }] } = await read(capture(dir, radio, TRIANGLE, [{ amplitude: 0.5, shiftHz }]), {
          firstSweepS: 0.01,
        });
        // The ends are tapered, as in every spectrum.
        return 10 *
          Math.log10(iq.reduce((sum, x, k) => sum + (x * Math.sin(Math.PI * k / 1024) ** 2) ** 2, 0) / 192 / 0.25);
      };
      for (const hz of [-4100, 1000, 4100]) near(await power(hz), 0, 0.15, `the gain at ${hz} Hz`);
      // Whatever whole number a stage divides by, its worst alias lies by its own rate.
      const rates = Array.from({ length: 130 }, (_, d) => rateHz / (d + 2)).filter((hz, d) =>
        hz > 9600 && (d < 12 || d % 4 === 2)
      );
      for (const hz of [5600, -5600, ...rates.map((hz, k) => k % 2 ? hz - 4000 : 4000 - hz)]) {
        const db = await power(hz);
        assert.ok(db < -60, `${hz} Hz of ${rateHz} is at ${db} dB`);
      }
    }
  }));

Deno.test("after lost or spoilt samples the lock returns, and no broken sweep is kept", () =>
  inFolder(async (dir) => {
    const without = (count) => (values) =>
      new Float32Array([...values.subarray(0, 6e5), ...values.subarray(6e5 + 2 * count)]);
    for (const change of [without(3), without(700), without(20_000), (values) => values.fill(NaN, 6e5, 6e5 + 200)]) {
      const { sweeps, warnings, lock } = await read(
        capture(dir, { datatype: "cf32_le" }, TRIANGLE, [LEAK, TARGET], change),
      );
      assert.ok(sweeps.length >= 38 && sweeps.length < 42 && lock.lostSweeps > 0, `${sweeps.length} sweeps`);
      assert.match(warnings.join(), /lost the lock/);
      for (const { iq } of sweeps) assert.ok(Math.hypot(...iq) / Math.sqrt(512) < 6e-4, "the feed-through is gone");
    }
  }));

Deno.test("the wrong flag, band, order or gain is named", () =>
  inFolder(async (dir) => {
    const path = capture(dir, { durationS: 1 });
    await assert.rejects(read(path, { dechirp: false }), /holds the sweeps themselves.*--dechirp/);
    await assert.rejects(
      read(path, { tunedHz: 49.9e6 }),
      /49.775 to 50.025 MHz, does not hold the sweep, 49.42 to 49.46 MHz/,
    );
    assert.equal((await inspectRecording(capture(dir, { durationS: 1, tunedHz: 49.43e6 }))).sync, undefined);
    await assert.rejects(read(path, { swapped: true }), /other way round/);
    await assert.rejects(read(capture(dir, { durationS: 1, rateHz: 3e4 })), /higher sample rate/);
    await assert.rejects(read(capture(dir, { durationS: 1 }, TRIANGLE, [])), /no feed-through.*--first-sweep-s/);
    assert.match(
      (await read(capture(dir, { durationS: 1 }, TRIANGLE, [{ amplitude: 1.05 }]))).warnings.join(),
      /clips/,
    );
  }));

Deno.test("workers, the cache and a converted copy give the same rows, across several stretches", () =>
  inFolder(async (dir) => {
    const path = capture(dir, { rateHz: 5e4, tunedHz: 49.44e6, durationS: 63, noise: 1e-3 }),
      cache = { dir: `${dir}/cache` };
    const [alone, shared, again] = [
      await run(path, TRIANGLE, { workers: 0 }),
      await run(path, TRIANGLE, { workers: 2, cache }),
      await run(path, TRIANGLE, { cache }),
    ];
    assertTarget(alone, "alone");
    assert.deepEqual([alone.inputs[0].lock.sweeps, alone.inputs[0].lock.lostSweeps, again.inputs[0].fromCache], [
      1049,
      0,
      true,
    ]);
    for (const other of [shared, again]) {
      assert.deepEqual([other.echoes, other.inputs[0].lock], [alone.echoes, alone.inputs[0].lock]);
    }
    const setup = { waveform: TRIANGLE, receiver: RECEIVER, layout: { dechirp: true } };
    assert.deepEqual((await inspectRecording(path, setup)).lock, alone.inputs[0].lock);
    await convertRecording(path, `${dir}/beat.rdat24.gz`, setup);
    assertTarget(await run(`${dir}/beat.rdat24.gz`), "converted");
  }));

Deno.test("a simulated capture holds the sweep, and an echo below it in an up sweep, at the stated strength", () =>
  inFolder(async (dir) => {
    const radar = defineRadar(TRIANGLE, RECEIVER),
      path = `${dir}/made.sigmf-meta`,
      radio = { sampleRateHz: 2e5, tunedHz: 49.45e6, clockPpm: 0 };
    const scene = {
      durationS: 2.5,
      start: START_S,
      echoes: [{ rangeKm: 600, rangeRateKmS: -0.3, dopplerHz: 600 * 49.44e6 / C, snrDb: 40 }],
    };
    assert.equal((await saveSimulation(path, radar, scene, { radio })).sweeps, 41);
    const counts = new Int16Array(Deno.readFileSync(`${dir}/made.sigmf-data`).buffer), frames = 12_000;
    const mixed = new Float64Array(2 * frames);
    for (let n = 0; n < frames; n++) {
      const t = n / 2e5,
        angle = 2 * Math.PI * (-30e3 + 20e3 * t / SWEEP_S) * t,
        [i, q] = [counts[2 * n] / 32768, counts[2 * n + 1] / 32768];
      mixed.set([i * Math.cos(angle) + q * Math.sin(angle), q * Math.cos(angle) - i * Math.sin(angle)], 2 * n);
    }
    const [re, im] = dftAt(mixed, 0).map((sum) => sum / frames), rest = mixed.map((x, k) => x - (k % 2 ? im : re));
    const at = (hz) => Math.hypot(...dftAt(rest, hz * SWEEP_S)) / frames,
      beatHz = 2 * 600e3 * 40e3 / SWEEP_S / C,
      { dopplerHz } = scene.echoes[0];
    near(Math.hypot(re, im), 0.3, 1e-3);
    assert.ok(at(dopplerHz - beatHz) > 10 * Math.max(at(beatHz + dopplerHz), at(-beatHz - dopplerHz)));
    const found = await run(path),
      plain = await analyse(undefined, {
        workflow: { name: "Beat", waveform: TRIANGLE, receiver: RECEIVER, source: scene, integrationS: 1.2 },
        cache: false,
      });
    assertTarget(found, "simulated");
    near(found.echoes[0].snrDb, plain.echoes[0].snrDb, 1.5);
    await assert.rejects(
      saveSimulation(`${dir}/b.sigmf-meta`, radar, scene, { radio: { sampleRateHz: 3e4 } }),
      /does not hold the sweep/,
    );
    await assert.rejects(saveSimulation(`${dir}/b.rdat24.gz`, radar, scene, { radio }), /ends in .sigmf-meta/);
  }));
