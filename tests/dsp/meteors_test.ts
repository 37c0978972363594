import assert from "node:assert/strict";
import {
  analyse,
  analyseInto,
  COOPER_RAMP,
  cw,
  defineRadar,
  defineWorkflow,
  meteorDays,
  meteorRate,
  meteorTrail,
  plotSpec,
  renderSvg,
  simulate,
  sweepCw,
} from "../../mod.ts";
import { TRIANGLE, TWO } from "../../bench/accuracy/suites.ts";
import { measureTrails } from "../../bench/accuracy/trails.ts";
import { hourCounts } from "../../lib/dsp/echoes/counts.ts";
import { readCsv, readHdf5 } from "../results/read.ts";
import { C, inFolder, mixerRecording, near, normals, wavOf } from "../support.ts";

const START_S = Date.UTC(2004, 6, 23) / 1000, quiet = { onWarning() {}, cache: false };
const TRAIL = { trail: "underdense", rangeKm: 520, dopplerHz: -12, snrDb: 36, startS: 4.2, decayS: 0.25 };
const run = (radar, echoes, more) => analyse(simulate(radar, { durationS: 13.4, echoes, ...more }), quiet);

Deno.test("a decaying point at the mixer gives its range, drift, onset, decay and diffusion", async () => {
  const noise = normals(4), sweepS = COOPER_RAMP.sweepS;
  const change = (iq, n) =>
    iq.map((value, i) => {
      const afterS = n * sweepS + 0.006 + (i >> 1) / 9600 - 2.3;
      return (afterS > 0 ? value * Math.exp(-afterS / 0.2) : 0) + 1e-3 * noise();
    });
  const recording = mixerRecording(TRIANGLE, [{ rangeM: 410e3, towardMS: 45, amplitude: 3e-3 }], 40, {
    noise: 0,
    change,
  });
  const { meteors: [trail, ...others], echoes } = await analyse(recording, quiet);
  assert.deepEqual([others, trail.kind, trail.flags, echoes.map((row) => [row.type, row.trail])], [
    [],
    "underdense",
    [],
    [["meteor", 1]],
  ]);
  near(trail.timeS - 1.1e9, 2.3, 0.02), near(trail.rangeKm, 409.9, 0.3), near(trail.velocityMS, 45, 3);
  near(trail.decayS, 0.2, 2 * trail.decayErrS),
    near(trail.decayErrS, 0.012, 0.008),
    near(trail.diffusionM2S, (C / 49.5e6) ** 2 / (16 * Math.PI ** 2 * 0.2), 2 * trail.diffusionErrM2S);
});

Deno.test("a trail across two windows is listed once, with every waveform", async () => {
  for (const radar of [TRIANGLE, TWO, defineRadar(sweepCw(COOPER_RAMP))]) {
    const { meteors } = await run(radar, [TRAIL]);
    assert.equal(meteors.length, 1);
    near(meteors[0].rangeKm, 520, 0.6),
      near(meteors[0].dopplerHz, -12, 2.5),
      near(meteors[0].timeS - START_S, 4.2, 0.06);
  }
});

Deno.test("a trail within one sweep has no Doppler shift, and a range error that holds the wind", async () => {
  const brief = { ...TRAIL, startS: 20 * COOPER_RAMP.sweepS + 0.06, decayS: 0.02, speedKmS: 70 };
  const { meteors: [trail], echoes } = await run(TRIANGLE, [brief]);
  assert.deepEqual([trail.dopplerHz, trail.flags, echoes], [undefined, ["one_direction"], []]);
  near(trail.rangeKm, 520, 2 * trail.rangeErrKm), near(trail.rangeErrKm, 3, 1);
});

Deno.test("an overdense trail is listed once, for as long as it lasts", async () => {
  const { meteors } = await run(TRIANGLE, [{
    ...TRAIL,
    trail: "overdense",
    decayS: undefined,
    startS: 2,
    endS: 9,
    snrDb: 30,
  }]);
  assert.deepEqual(meteors.map((trail) => [trail.kind, trail.decayS]), [["overdense", undefined]]);
  near(meteors[0].timeS - START_S, 2, 0.25), near(meteors[0].durationS, 7, 0.6);
});

Deno.test("two brief trails do not pair into aurora, and a flaring aurora and clicks give no trail", async () => {
  const brief = (rangeKm, sweep) => ({ ...TRAIL, rangeKm, startS: (sweep + 0.2) * COOPER_RAMP.sweepS, decayS: 0.03 });
  const pair = await run(TRIANGLE, [brief(500, 4), brief(650, 11)]);
  assert.deepEqual([pair.meteors.length, pair.echoes.filter((row) => row.type !== "meteor")], [2, []]);
  const flare = {
    rangeKm: 640,
    dopplerHz: 60,
    widthHz: 8,
    extentKm: 3,
    snrDb: 25,
    startS: 5,
    riseS: 1,
    endS: 8,
    fadeS: 1,
  };
  assert.deepEqual((await run(TRIANGLE, [flare], { noise: { impulsesPerS: 4 } })).meteors, []);
});

Deno.test("clear trails are nearly all listed, with their decay times", async () => {
  const score = await measureTrails(TRIANGLE, 32, 0.2, 40, 2);
  assert.ok(
    score.listed >= 0.95 && score.withDoppler >= 0.9 && score.falseTrails < 0.03 && score.decayError < 0.15,
    JSON.stringify(score),
  );
});

Deno.test("a rate is over the time observed, with its Poisson error", () => {
  const trails = [10, 20, 30, 40, 3700].map((timeS) => ({ timeS }));
  const hours = hourCounts([{ timeS: 0, durationS: 1200 }, { timeS: 3000, durationS: 1200 }], [], [], trails);
  assert.deepEqual(hours.map((h) => [h.observedS, h.trails, h.trailsPerHour, h.trailsPerHourErr]), [[1800, 4, 8, 4], [
    600,
    1,
    6,
    6,
  ]]);
});

Deno.test("a scene's rate comes out in meteors.csv, results.h5, hours.csv and the plots", () =>
  inFolder(async (dir) => {
    const scene = { durationS: 400, echoes: [], meteors: { perHour: 500, snrDb: [35, 45] } };
    await analyseInto(simulate(TRIANGLE, scene), dir, { ...quiet, plots: false });
    const rows = readCsv(`${dir}/meteors.csv`), [hour] = readCsv(`${dir}/hours.csv`);
    near(Number(hour.trails_per_hour), 500, 3 * Number(hour.trails_per_hour_err));
    assert.deepEqual([Number(hour.trails), readHdf5(dir).meteor_range_km.values.length], [rows.length, rows.length]);
    const short = await run(TRIANGLE, [TRAIL]), hours = { ...short, windows: [{ timeS: START_S, durationS: 90_000 }] };
    assert.match(await renderSvg(plotSpec(meteorTrail(), short)), /decay 0\.2\d+ ±/);
    assert.match(await renderSvg(plotSpec(meteorRate(), short)), /Trails an hour/);
    assert.match(await renderSvg(plotSpec(meteorDays(), hours)), /2004-07-24/);
  }));

/** A minute of sideband audio: a carrier that drifts up by 6 Hz, an aircraft through it, and pings at 0 and 9 Hz from it. */
function beaconAudio(carrierHz, rateHz = 6000) {
  const noise = normals(2), wave = (cycles) => Math.cos(2 * Math.PI * cycles);
  return Float32Array.from({ length: 60 * rateHz }, (_, n) => {
    const t = n / rateHz, carrier = carrierHz * t + 0.05 * t * t;
    const ping = (atS, hz) => t > atS ? 0.02 * Math.exp((atS - t) / 0.3) * wave(carrier + hz * t + 0.3) : 0;
    const aircraft = 0.01 * Math.exp(-(((t - 45) / 8) ** 2)) * wave(carrier - 0.4 * (t - 45) ** 2);
    return 0.01 * noise() + 0.05 * wave(carrier) + ping(12, 0) + ping(21.3, 9) + aircraft;
  });
}

const BEACON = defineWorkflow({ name: "Beacon", waveform: cw({ frequencyHz: 49.97e6, blockS: 0.22 }) });

Deno.test("in audio, pings count from a drifting carrier, at their full strength, and an aircraft is none", () =>
  inFolder(async (dir) => {
    Deno.writeFileSync(`${dir}/a.wav`, wavOf([beaconAudio(1300)], 6000));
    const { meteors } = await analyse(`${dir}/a.wav`, { ...quiet, workflow: BEACON, layout: { carrierHz: 1300 } });
    assert.equal(meteors.length, 2);
    meteors.forEach((trail, i) => {
      near(trail.timeS, [12, 21.3][i], 0.05), near(trail.dopplerHz, [0, 9][i], 0.5), near(trail.decayS, 0.3, 0.06);
      // Half the amplitude lies on this side of 0 Hz, over 1,320 samples of noise.
      near(trail.peakAmplitude, 0.01 * Math.sqrt(1320) / 0.01, 7);
      assert.deepEqual([trail.velocityMS, trail.diffusionM2S], [undefined, undefined]);
    });
    for (const layout of [{}, { carrierHz: 700 }]) {
      assert.match(
        (await analyse(`${dir}/a.wav`, { ...quiet, workflow: BEACON, layout })).warnings.join(),
        /--carrier-hz 130\d/,
      );
    }
  }));

Deno.test("a BRAMS file gives its own time, tuning and beacon", () =>
  inFolder(async (dir) => {
    const tags = new DataView(new ArrayBuffer(80));
    [[2, 6000], [10, 49_969_000], [58, 49_970_000]].forEach(([at, value]) => tags.setFloat64(at, value, true));
    tags.setBigUint64(18, 1_637_762_400_250_000n, true);
    Deno.writeFileSync(`${dir}/a.wav`, wavOf([beaconAudio(1000)], 6000, { BRA1: new Uint8Array(tags.buffer) }));
    const { meteors } = await analyse(`${dir}/a.wav`, quiet);
    assert.deepEqual(meteors.map((trail) => Math.round(10 * (trail.timeS - 1_637_762_400.25))), [120, 213]);
  }));
