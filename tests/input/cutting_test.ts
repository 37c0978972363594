import assert from "node:assert/strict";
import { inspectRecording, sawtooth, sweepCw, triangle, twoBandwidth, waveform } from "../../mod.ts";
import { capture, normal, wav } from "../format/signals.ts";
import { assertRefused, assertWarnings, read, saved } from "../format/support.ts";

const rateHz = 8000, SWEEP_S = 0.0503;
const RAMP = { startHz: 2.3e9, bandwidthHz: 1e8, sweepS: SWEEP_S };
const target = { rangeKm: 0.1, dopplerHz: 150, amplitude: 0.2 };
const file = (channels) => saved(wav(channels, { rateHz }));

/** That the sweeps are consecutive, and that each begins within `slackS` of a true turn into its segment. */
function assertTurns(sweeps, { segments }, { turnS, drift = 0, durationS }, slackS, label = "") {
  const cycleS = segments.reduce((sum, segment) => sum + segment.durationS, 0) * (1 + drift);
  assert.ok(sweeps.length >= durationS / cycleS * segments.length - 2.1, `${label}: ${sweeps.length} sweeps`);
  for (const { timeS, segment } of sweeps) {
    const since = timeS - turnS - segments.slice(0, segment).reduce((sum, s) => sum + s.durationS, 0) * (1 + drift);
    const errorS = since - Math.round(since / cycleS) * cycleS;
    assert.ok(Math.abs(errorS) <= slackS, `${label}: the sweep at ${timeS} s is off by ${errorS * rateHz} frames`);
  }
}

function highPass(samples, timeConstantS) {
  let level = 0;
  return samples.map((value) => value - (level += (value - level) / (timeConstantS * rateHz)));
}

const scene = { rateHz, durationS: 10, turnS: 0.0317, echoes: [target] };
const { i, q, sync } = capture(triangle(RAMP), scene);
const real = { waveform: triangle({ ...RAMP, sweepS: 0.05 }), receiver: { signal: "real" } };

Deno.test("a real signal is cut at its sync edges in either channel, with the ramp time measured", async () => {
  for (const channels of [[i, sync], [sync, i]]) {
    const result = await read(file(channels), real);
    assertTurns(result.sweeps, triangle(RAMP), scene, 0.25 / rateHz);
    assertWarnings(result);
    assert.ok(Math.abs(result.radar.waveform.segments[0].slopeHzPerS * SWEEP_S / 1e8 - 1) < 1e-4);
    const crossings = ({ iq }) => iq.filter((value, n) => n % 2 === 0 && value * iq[n + 2] < 0).length;
    const beatHz = 2 * 1e8 / SWEEP_S * 100 / 299_792_458;
    for (const sweep of result.sweeps) {
      assert.ok(Math.abs(crossings(sweep) / 2 / SWEEP_S - beatHz - (sweep.segment ? 150 : -150)) < 25);
    }
    const found = await inspectRecording(result.path);
    assert.deepEqual([found.sync.channel, found.sweeps], [channels.indexOf(sync), 198]);
  }
});

Deno.test("a noisy, humming, faint or AC-coupled sync gives the same sweeps", async () => {
  const gauss = normal(3);
  const poor = {
    noisy: sync.map((value) => value / 2 + 0.1 * gauss()),
    humming: sync.map((value, n) => value / 2 + 0.3 * Math.sin(2 * Math.PI * 7.3 * n / rateHz)),
    faint: sync.map((value) => 0.3 + value / 200),
    drooping: highPass(sync, SWEEP_S).map((value) => 0.8 * value),
    spiky: highPass(sync, SWEEP_S / 20).map((value) => 0.8 * value + 0.01 + 0.005 * gauss()),
    both: highPass(sync, SWEEP_S / 3).map((value) => 0.6 * value + 0.04 * gauss()),
  };
  for (const [name, channel] of Object.entries(poor)) {
    const result = await read(file([i, channel]), real);
    assertTurns(result.sweeps, triangle(RAMP), scene, 4 / rateHz, name);
    assertWarnings(result);
  }
});

Deno.test("an inverted sync is undone when stated, or when the ramps' lengths show it", async () => {
  const stated = await read(file([i, sync.map((value) => -value)]), { ...real, layout: { invertSync: true } });
  assertTurns(stated.sweeps, triangle(RAMP), scene, 0.25 / rateHz);
  const uneven = waveform([{ startHz: 2.3e9, slopeHzPerS: 2e9, durationS: 0.05 }, {
    startHz: 2.4e9,
    slopeHzPerS: -2e10,
    durationS: 0.005,
  }]);
  const saw = capture(uneven, { ...scene, durationS: 3 });
  const shown = await read(file([saw.i, saw.sync.map((v) => -v)]), {
    ...real,
    waveform: sawtooth({ ...RAMP, sweepS: 0.05 }),
  });
  assertWarnings(shown, /read as inverted/);
  assert.equal(shown.sweeps.length, 54);
  shown.sweeps.forEach(({ timeS }, n) => assert.ok(Math.abs(timeS - 0.0317 - 0.055 * n) < 1e-4));
});

Deno.test("a file that begins and ends on a turn keeps its first and last sweep", async () => {
  const whole = capture(triangle({ ...RAMP, sweepS: 0.05 }), { rateHz, durationS: 2, echoes: [target] });
  assert.equal((await read(file([whole.i, whole.sync]), real)).sweeps.length, 40);
});

Deno.test("I and Q are cut at a third channel's sync, or from a given time", async () => {
  const setup = { waveform: triangle(RAMP) };
  assertTurns((await read(file([i, q, sync]), setup)).sweeps, setup.waveform, scene, 0.25 / rateHz);
  for (const firstSweepS of [0.0317, 0.0317 + 6 * SWEEP_S]) {
    const result = await read(file([i, q]), { ...setup, layout: { firstSweepS } });
    assertTurns(result.sweeps, setup.waveform, scene, 1e-9);
    assertWarnings(result);
  }
});

Deno.test("what cannot be cut is refused with the remedy", async () => {
  const gauss = normal(5), hiss = i.map(() => 0.1 * gauss());
  await assertRefused(read(file([i, hiss]), real), /no channel holds a sync.*--first-sweep-s/);
  await assertRefused(read(file([i, hiss]), { ...real, layout: { sync: 1 } }), /channel 1 has no regular sync edges/);
  await assertRefused(
    read(file([i]), { waveform: real.waveform, receiver: { signal: "iq" } }),
    /has 1 channel.*"real"/,
  );
  assert.match(
    (await read(file([i, sync]), { waveform: real.waveform, receiver: { signal: "iq" } })).warnings.join(),
    /sync square wave in channel 1/,
  );
});

Deno.test("without a sync, the timing of each waveform is found from its echoes", async () => {
  for (const make of [triangle, twoBandwidth, sweepCw, sawtooth]) {
    for (const [seed, turnS] of [0, 0.021, 0.077, 0.163].entries()) {
      const echoes = [{ ...target, amplitude: 0.01, rangeKm: 0.07 + 0.031 * seed, dopplerHz: 300 - 190 * seed }];
      const here = { rateHz, durationS: 4, turnS, echoes, hum: 0.1, seed };
      const { i, q } = capture(make(RAMP), here);
      const result = await read(file([i, q]), { waveform: make(RAMP) });
      assertTurns(result.sweeps, make(RAMP), here, 0.02 * SWEEP_S, `${make.name} ${seed}`);
      assertWarnings(result, /by its echoes a cycle begins/);
    }
  }
});

Deno.test("timing follows a drifting clock, and holds for an echo under the noise or one that ends", async () => {
  const cases = {
    drifting: { durationS: 40, drift: 8e-4, echoes: [target] },
    weak: { durationS: 8, noiseRms: 0.02, echoes: [{ ...target, amplitude: 0.01 }] },
    brief: { durationS: 12, echoes: [{ ...target, untilS: 2 }] },
  };
  for (const [name, changes] of Object.entries(cases)) {
    const here = { ...scene, ...changes }, { i, q } = capture(triangle(RAMP), here);
    assertTurns(
      (await read(file([i, q]), { waveform: triangle(RAMP) })).sweeps,
      triangle(RAMP),
      here,
      0.04 * SWEEP_S,
      name,
    );
  }
});

Deno.test("noise and hum alone give no timing, and say so", async () => {
  for (const [seed, make] of [triangle, twoBandwidth, sawtooth].entries()) {
    const { i, q } = capture(make(RAMP), { rateHz, durationS: 10, hum: 0.1, seed });
    assertWarnings(
      await read(file([i, q]), { waveform: make(RAMP) }),
      /no echo shows its sweep timing.*--first-sweep-s/,
    );
  }
});

Deno.test("a stretch at either end that has no sync is a warning", async () => {
  for (const dead of [[0, 4 * rateHz], [6 * rateHz]]) {
    const result = await read(file([i, sync.slice().fill(-0.5, ...dead)]), real);
    assert.match(result.warnings[0], /has (3\.9|4\.0)\d s at its start or end without a regular sync/);
  }
});
