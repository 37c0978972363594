import assert from "node:assert/strict";
import type { PortWrite } from "../../lib/hardware/emulated/cable.ts";
import { BeatListener } from "../../lib/sim/listener.ts";
import { EmulatedReceiver } from "../../lib/hardware/emulated/receiver.ts";
import { COOPER_RAMP } from "../../lib/radar/cooper.ts";
import { defineRadar } from "../../lib/radar/radar.ts";
import { triangle } from "../../lib/radar/waveform.ts";
import { assertNear, drive } from "./support.ts";

const RADAR = defineRadar(triangle(COOPER_RAMP));
const SCENE = {
  durationS: 1,
  echoes: [{ rangeKm: 400, dopplerHz: 100, snrDb: 40 }],
  noise: { hum: 0, feedThrough: 0, flickerHz: 0 },
};
const { writes, turns } = drive(RADAR.waveform, 0.5);

/** The strongest line in each sweep, by a plain Fourier sum: its frequency, and its power over the mean. */
function lines(given: readonly PortWrite[]): { hz: number; ratio: number }[] {
  const receiver = new EmulatedReceiver(new BeatListener(RADAR, SCENE), () => {});
  given.forEach((write) => receiver.write(write));
  return turns.map(({ timeS }) => {
    const [i, q] = receiver.listener.hear(timeS + 0.006, 1 / 9600, 960);
    const powers = Array.from({ length: 960 }, (_, k) => {
      let re = 0, im = 0;
      for (let n = 0; n < 960; n++) {
        const phase = -2 * Math.PI * (k - 480) * n / 960, c = Math.cos(phase), s = Math.sin(phase);
        re += i[n] * c - q[n] * s;
        im += i[n] * s + q[n] * c;
      }
      return re * re + im * im;
    });
    const peak = Math.max(...powers);
    return { hz: 10 * (powers.indexOf(peak) - 480), ratio: peak * 960 / powers.reduce((a, b) => a + b) };
  });
}

Deno.test("an echo beats at 4.832 Hz a km, below its Doppler shift going up and above it going down", () => {
  const [up, down] = lines(writes);
  assertNear(up.hz, 100 - 400 * 4.832, 6);
  assertNear(down.hz, 100 + 400 * 4.832, 6);
});

Deno.test("one wrong bit on the port gives a wrong range", () => {
  // The last serial bit is the lowest of the rising step, so 7 counts become 6.
  const last = writes.findLastIndex(({ register, value }) => register === "data" && value === 0x03);
  const [up] = lines(writes.map((w, n) => n === last || n === last - 3 ? { ...w, value: w.value & ~1 } : w));
  assertNear(up.hz, 100 - 400 * 4.832 * 6 / 7, 6);
});

Deno.test("there is no echo if the mixer's chip does not sweep with the transmitter's", () => {
  const [up] = lines(writes.map((w) => w.register === "data" && w.value === 0x05 ? { ...w, value: 0x01 } : w));
  assert.ok(up.ratio < 20 && lines(writes)[0].ratio > 200);
});
