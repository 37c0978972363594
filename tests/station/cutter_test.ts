// Cutting sweeps from a made-up capture whose samples tell their own time.

import assert from "node:assert/strict";
import { RateMeter } from "../../lib/hardware/capture/rate_meter.ts";
import { Random } from "../../lib/sim/random.ts";
import { FreeCutter } from "../../lib/station/cutting/free_cutter.ts";
import type { Missing } from "../../lib/station/storage/journal.ts";
import { TurnCutter } from "../../lib/station/cutting/turn_cutter.ts";
import { WasteWatch } from "../../lib/station/waste.ts";
import { COOPER_RAMP, defineRadar, type Sweep, triangle } from "../../mod.ts";
import { assertNear } from "../hardware/support.ts";

function collector() {
  const sweeps: Sweep[] = [], missing: Missing[] = [], warnings: string[] = [];
  const sink = {
    sweep: (sweep: Sweep) => void sweeps.push(sweep),
    lost: (one: Missing) => void missing.push(one),
    warn: (message: string) => void warnings.push(message),
  };
  return { sweeps, missing, warnings, sink };
}

interface Capture {
  seconds: number;
  delayS?: number;
  /** The card's real rate over its nominal one. */
  speed?: number;
  /** Frames that vanish at 5 s, with no word from the card. */
  vanish?: number;
  /** The turn during which the sweep thread is preempted. */
  doubted?: number;
  /** How late the signal is in the samples, and what the station knows of that. */
  converterS?: number;
  station?: object;
  pinLevel?: number;
  withinS?: number;
}

/** I is the whole seconds of a frame's true time and Q the fraction. Stamps are up to 1 ms late, and some by 20 ms. */
function cutAtTurns({ seconds, delayS = 0.006, speed = 1, vanish = 0, doubted, ...more }: Capture) {
  const { converterS = 0, station, pinLevel = -0.2, withinS = 0.0005 } = more;
  const results = collector(), random = new Random(1), { sweepS } = COOPER_RAMP;
  const cutter = new TurnCutter(
    defineRadar(triangle(COOPER_RAMP), { delayS, samplesPerSweep: 1900 }),
    results.sink,
    station,
  );
  const timeS = (frame: number) => frame / (9600 * speed);
  let turns = 0;
  for (let frame = 0; timeS(frame) < seconds + 1; frame += 240) {
    if (frame === 48_000) frame += vanish;
    for (let turnS; (turnS = 0.5 + turns * sweepS) < Math.min(seconds, timeS(frame)); turns++) {
      cutter.turn({ segment: turns % 2, timeS: turnS, lateS: 0, doubtS: turns === doubted ? 0.004 : 0, edge: true });
    }
    const channels = [new Float32Array(240), new Float32Array(240), new Float32Array(240)];
    for (let n = 0; n < 240; n++) {
      const trueS = timeS(frame + n) - converterS, high = trueS >= 0.5 && (trueS - 0.5) / sweepS % 2 < 1;
      [channels[0][n], channels[1][n], channels[2][n]] = [Math.floor(trueS), trueS % 1, high ? pinLevel : 0];
    }
    const lateS = frame && random.uniform() < 0.02 ? 0.02 : random.uniform(0, 0.001);
    cutter.block({ kind: "block", channels, endS: timeS(frame + 240) + lateS });
  }
  cutter.close();
  assert.equal(results.sweeps.length + results.missing.length, turns);
  for (const { iq, timeS: turnS } of results.sweeps) {
    assertNear(iq[0] + iq[1] - turnS, delayS, withinS);
    assertNear(iq.at(-2)! + iq.at(-1)! - turnS, delayS + timeS(1899), withinS);
  }
  return results;
}

Deno.test("a card that drifts by 200 ppm, or 24 ms in all, keeps every sweep within 0.5 ms of its place", () => {
  for (const speed of [1.0002, 0.9998]) assert.deepEqual(cutAtTurns({ seconds: 120, speed }).missing, []);
});

Deno.test("the delay after the turn can be changed", () => {
  assert.deepEqual(cutAtTurns({ seconds: 3, delayS: 0.015 }).missing, []);
});

Deno.test("frames that vanish without notice make a gap, never a spliced sweep", () => {
  const { missing, warnings } = cutAtTurns({ seconds: 10, vanish: 96 });
  assert.deepEqual(warnings, ["A gap in the recording: the sound card's time stamps jumped"]);
  assert.ok(missing.length > 0 && missing.every(({ fromS }) => Math.abs(fromS - 5) < 0.5));
});

Deno.test("a turn whose time is in doubt gives no sweep", () => {
  const { missing } = cutAtTurns({ seconds: 3, doubted: 4 });
  assert.deepEqual(missing.map(({ fromS }) => fromS), [0.5 + 4 * COOPER_RAMP.sweepS]);
});

/** What the meter makes of ten seconds of a card. Stamps are up to 1 ms late, some by 20 ms, and 30 ms vanish. */
function measure(speed: number, seed: number) {
  const meter = new RateMeter(9600), random = new Random(seed);
  let refused = false;
  for (let frames = 240; frames < 96_000; frames += 240) {
    const lateS = (random.uniform() < 0.05 ? 0.02 : random.uniform(0, 0.001)) + (frames > 50_000 ? 0.03 : 0);
    meter.advance(240, frames / 9600 / speed + lateS);
    refused ||= meter.error !== undefined;
  }
  return { refused, hz: meter.measuredHz };
}

Deno.test("one tolerance: a card within 0.1% is accepted and loses no sweep, and any other is refused", () => {
  for (const speed of [0.9991, 1.0009, 0.998, 1.002, 0.981, 44_100 / 9600]) {
    const good = Math.abs(speed - 1) < 1e-3;
    for (let seed = 1; seed <= 20; seed++) {
      const { refused, hz } = measure(speed, seed);
      assert.equal(refused, !good, `${speed}, seed ${seed}`);
      assertNear(hz / 9600 / speed, 1, speed > 2 ? 0.01 : 3e-4);
    }
    if (good) assert.deepEqual(cutAtTurns({ seconds: 60, speed, withinS: 0.0015 }).missing, []);
  }
});

Deno.test("the converter's delay is allowed for, as stated or as the sweep pin shows it", () => {
  for (const station of [{ converterDelayS: 0.0042 }, { sweepPin: 2 }]) {
    const { missing, warnings } = cutAtTurns({ seconds: 5, converterS: 0.0042, station });
    assert.deepEqual([missing, warnings], [[], []]);
  }
  assert.throws(() => cutAtTurns({ seconds: 5, converterS: 0.0042 }), /is not within/);
  assert.match(
    cutAtTurns({ seconds: 2, station: { sweepPin: 2 }, pinLevel: 0 }).warnings[0],
    /does not show the sweep pin/,
  );
});

Deno.test("waste is sustained only when nearly every sweep of the whole time was wasted", () => {
  const firstAlarm = (isWasted) => {
    const watch = new WasteWatch(20);
    for (let turn = 0, wasted = 0; turn < 1000; turn++) {
      if (watch.sustained(turn / 5, wasted += +isWasted(turn))) return turn / 5;
    }
  };
  assertNear(firstAlarm((turn) => turn >= 100), 38, 0.5);
  assert.equal(firstAlarm((turn) => turn % 4 > 0), undefined);
  assert.equal(firstAlarm((turn) => turn % 200 < 75), undefined);
});

/** A radar with ramps of 400 frames, whose beat channel counts frames. Those from `gap[0]` to `gap[1]` are lost. */
function cutAtSync(sync: (frame: number) => number, gap = [0, 0]) {
  const results = collector(), receiver = { sampleRateHz: 8000, signal: "real", delayS: 0 } as const;
  const nominal = defineRadar(triangle({ startHz: 2.4e9, bandwidthHz: 80e6, sweepS: 0.045 }), receiver);
  const cutter = new FreeCutter(nominal, receiver, results.sink);
  for (let frame = 0; frame < 32_000; frame += 200) {
    if (frame === gap[0] && gap[1]) (cutter.gap("the sound card overran"), frame = gap[1]);
    const channels = [(n: number) => n, sync].map((f) => Float32Array.from({ length: 200 }, (_, n) => f(frame + n)));
    cutter.block({ kind: "block", channels, endS: (frame + 200) / 8000 });
  }
  cutter.close();
  return { ...results, radar: cutter.radar! };
}

/** It passes through zero at each multiple of 400, rising at those of 800. */
const square = (frame: number) => frame % 400 === 0 ? 0 : frame % 800 < 400 ? 0.5 : -0.5;

Deno.test("a radar with its own sync channel is cut at the edges, with the measured ramp time, across a gap", () => {
  const { sweeps, missing, radar } = cutAtSync(square, [16_200, 20_200]);
  assertNear(radar.waveform.segments[0].slopeHzPerS, 80e6 / 0.05, 1);
  for (const { iq, timeS, segment } of sweeps) {
    const ramp = Math.round(timeS / 0.05);
    assertNear(timeS, ramp * 0.05, 1e-6);
    assert.deepEqual([segment, iq[0], iq[798]], [ramp % 2, 400 * ramp, 400 * ramp + 399]);
  }
  // Ramps 1 to 78 have both edges in the capture, and the gap touches 40 to 50.
  assert.equal(sweeps.length, 78 - 11);
  assert.deepEqual(missing.map(({ sweeps, reason }) => [sweeps, reason]), [[11, "the sound card overran"]]);
});

Deno.test("a sync channel without a square wave is refused", () => {
  const random = new Random(1);
  assert.throws(() => cutAtSync(() => random.normal()), /holds no square wave. Switch the radar on/);
});
