import assert from "node:assert/strict";
import { readSite } from "../../lib/format/site.ts";
import { silence, silenceAndConfirm } from "../../lib/hardware/dds/ad9954.ts";
import type { PortWrite } from "../../lib/hardware/emulated/cable.ts";
import { checkLicence } from "../../lib/hardware/licence.ts";
import { planSweeps } from "../../lib/hardware/dds/sweep_plan.ts";
import { cw, sawtooth, sweepCw, triangle, twoBandwidth, waveform } from "../../lib/radar/waveform.ts";
import { assertNear, drive, replay, scratch } from "./support.ts";

const RAMP = { startHz: 49.42e6, bandwidthHz: 160e3, sweepS: 0.2209 };

/** Seven counts of 400 MHz / 2^32 every 900 ns, and the time that 160 kHz then takes. */
const SLOPE = 724_362, SWEEP_S = 0.220884;

/** Each serial transfer in hexadecimal, read from the raw writes without the emulator. */
function transfers(writes: readonly PortWrite[]): string[] {
  const found: string[] = [];
  let data = 0, latched = 0, bits = "";
  for (const { register, value } of writes) {
    if (register === "data") data = value;
    if (register === "data" || value !== 0x08) continue;
    if (data & 2 && !(latched & 2) && !(data & 0x0c)) bits += data & 1;
    if (data & 0x0c && bits) found.push(BigInt(`0b${bits}`).toString(16).padStart(bits.length / 4, "0"));
    if (data & 0x0c) bits = "";
    latched = data;
  }
  return found;
}

Deno.test("the 2004 triangle is sent as the published register words, once", () => {
  assert.deepEqual(transfers(drive(triangle(RAMP), 2).writes), [
    "01" + "18002c",
    "00" + "00200000",
    "04" + "1fa0f909",
    "06" + "1fbb2fec",
    "07" + "5a00000007",
    "08" + "5a00000007",
  ]);
});

Deno.test("the narrow triangle has half the band and twice the ticks per step", () => {
  // 49.5 MHz * 2^32 / 400 MHz = 531,502,202.88.
  const narrow = ["06" + (531_502_202).toString(16), "07b400000007", "08b400000007"];
  const wide = ["061fbb2fec", "075a00000007", "085a00000007"];
  assert.deepEqual(transfers(drive(twoBandwidth(RAMP), 1.4).writes).slice(6), [...narrow, ...wide]);
});

Deno.test("a turn is 0x05 or 0x00 on the first latch, and the read-back line is never raised", () => {
  const { writes } = drive(triangle(RAMP), 0.7);
  assert.deepEqual(writes.slice(-9).map(({ value }) => value), [0x05, 1, 0, 0x00, 1, 0, 0x05, 1, 0]);
  const controls = writes.filter(({ register }) => register === "control").map(({ value }) => value);
  assert.deepEqual(new Set(controls), new Set([0, 1, 2, 8]));
});

const SHAPES = [
  ["a triangle", triangle, [1, -1, 1, -1, 1, -1]],
  ["two bandwidths", twoBandwidth, [1, -1, 0.5, -0.5, 1, -1]],
  ["a sawtooth", sawtooth, [1, 1, 1, 1, 1, 1]],
  ["sweep-CW", sweepCw, [1, -1, 1, -1]],
] as const;

for (const [name, make, slopes] of SHAPES) {
  Deno.test(`the board decodes ${name}, and stays inside the band`, () => {
    const { ramps, outputs, misuses, board } = replay(drive(make(RAMP), 6.5 * SWEEP_S).writes);
    assert.deepEqual(misuses, []);
    assert.equal(ramps.length, slopes.length);
    ramps.forEach((ramp, i) => {
      assertNear(ramp.slopeHzPerS, slopes[i] * SLOPE, 1);
      assertNear(ramp.rampS, SWEEP_S, 5e-5);
      assertNear(ramp.startHz, 49.42e6 + Math.max(0, -slopes[i]) * 160e3, 30);
    });
    for (const hz of outputs.flatMap((o) => [o.startHz, o.restHz])) if (hz) assertNear(hz, 49.5e6, 80e3 + 0.1);
    assert.deepEqual(board.chips[1].active, board.chips[0].active);
  });
}

Deno.test("a carrier is a steady tone", () => {
  const { ramps, outputs } = replay(drive(cw({ frequencyHz: 49.5e6, blockS: 0.2 }), 1).writes);
  assert.deepEqual(ramps, []);
  assertNear(outputs.at(-1)!.restHz, 49.5e6, 0.1);
});

Deno.test("the board can be silenced after any write, even inside a serial word", () => {
  const { writes } = drive(twoBandwidth(RAMP), 0.9);
  const quiet: PortWrite[] = [];
  const writer = (register: PortWrite["register"]) => (value: number) => quiet.push({ timeS: 200, register, value });
  silence({ data: writer("data"), control: writer("control") });
  assert.ok(replay(writes).board.transmitting);
  for (let cut = writes.length; cut > 0; cut -= 23) {
    assert.ok(!replay([...writes.slice(0, cut), ...quiet]).board.transmitting, `still on after ${cut} writes`);
  }
});

Deno.test("small delays do not add up, since deadlines are absolute", () => {
  const { turns } = drive(triangle(RAMP), 600, () => 1e-4);
  const sweepS = 160e3 * 900e-9 / (7 * 400e6 / 2 ** 32);
  assertNear(turns.at(-1)!.timeS - turns[0].timeS, (turns.length - 1) * sweepS, 1e-5);
});

Deno.test("a late turn is reported, and the ramp that it began is not cut short", () => {
  const { turns, writes } = drive(twoBandwidth(RAMP), 2, (turn) => turn === 3 ? 0.01 : 0);
  assert.deepEqual(turns.map(({ lateS }) => Math.round(lateS * 1e3)), [0, 0, 0, 10, 0, 0, 0, 0, 0]);
  assertNear(turns[4].timeS - turns[3].timeS, SWEEP_S, 5e-5);
  assert.deepEqual(replay(writes).misuses, []);
});

Deno.test("a sawtooth's wait for each ramp to end is not counted as lateness", () => {
  assert.ok(drive(sawtooth(RAMP), 30, () => 2e-5).turns.every(({ lateS }) => lateS < 1e-4));
});

Deno.test("a waveform that the board cannot make is refused with the reason", () => {
  const down = waveform([{ startHz: 49.58e6, slopeHzPerS: -SLOPE, durationS: 0.2 }]);
  assert.throws(() => planSweeps(down), /sweeps down only after an up sweep/);
  assert.throws(() => planSweeps(triangle({ ...RAMP, startHz: 2.4e9 })), /at most 200 MHz/);
  assert.throws(() => planSweeps(triangle({ ...RAMP, bandwidthHz: 1e3 })), /its slowest is 36522 Hz\/s/);
  assert.throws(() => planSweeps(triangle({ ...RAMP, sweepS: 0.002 })), /segment of 2 ms .* shortest is 10 ms/);
});

Deno.test("the example site allows the 2004 band and nothing beyond either edge", () => {
  const site = readSite(`${import.meta.dirname}/../../sites/example.json`);
  checkLicence(planSweeps(twoBandwidth(RAMP)).waveform, site);
  assert.throws(() => checkLicence(triangle({ ...RAMP, bandwidthHz: 280e3 }), site), /49.700 MHz.*ends at 49.580 MHz/);
  assert.throws(() => checkLicence(triangle({ ...RAMP, startHz: 49.42e6 - 1 }), site), /49.419999 MHz.*begins at/);
});

Deno.test("a site file without a usable licence is refused", () => {
  const path = `${scratch()}/site.json`;
  assert.throws(() => readSite(path), /Cannot read the site file .*No such file/);
  assert.throws(() => checkLicence(triangle(RAMP), { name: "A" }), /licenceHz is missing/);
  const cases = [["{", /not JSON/], ['{"licenseHz":[1,2]}', /no field/]];
  for (const [text, error] of cases as [string, RegExp][]) {
    Deno.writeTextFileSync(path, text);
    assert.throws(() => readSite(path), error);
  }
});

Deno.test("on any reference the board stays in the band, at the slope that the plan states", () => {
  // 25 MHz times 16, 30 MHz times 13, 10 MHz times 20 in the VCO's lower range, and 300 MHz without the PLL.
  for (const [referenceHz, cfr2] of [[25e6, "180084"], [30e6, "18006c"], [10e6, "1800a0"], [300e6, "180000"]]) {
    const { writes } = drive(triangle(RAMP), 0.5, undefined, referenceHz),
      { ramps, misuses } = replay(writes, referenceHz);
    assert.deepEqual([transfers(writes)[0], misuses], [`01${cfr2}`, []]);
    assertNear(ramps[0].startHz, 49.42e6, 0.1);
    assertNear(ramps[0].restHz, 49.58e6, 0.1);
    assertNear(ramps[0].slopeHzPerS, planSweeps(triangle(RAMP), referenceHz).waveform.segments[0].slopeHzPerS, 1e-3);
    assertNear(ramps[0].slopeHzPerS, 160e3 / 0.2209, 500);
  }
  assert.throws(() => planSweeps(triangle({ ...RAMP, startHz: 144e6 }), 10e6), /200 MHz clock allows at most 100 MHz/);
});

Deno.test("silence is confirmed only if both chips read back as reset", () => {
  const confirm = (spoil = (write) => write, status = (board) => board.status) => {
    const { board } = replay(drive(triangle(RAMP), 0.5).writes);
    const writer = (register) => (value) => board.write(spoil({ timeS: 200, register, value }));
    const doubt = silenceAndConfirm({ data: writer("data"), control: writer("control"), status: () => status(board) });
    return [doubt, board.transmitting];
  };
  assert.deepEqual(confirm(), [undefined, false]);
  for (const floating of [0, 0xff]) assert.match(confirm(undefined, () => floating)[0], /does not answer/);
  assert.match(confirm(undefined, (board) => board.status & ~8)[0], /chip 1 does not read back/);
  // With data line 7 broken, the second chip is never reset.
  const [doubt, transmitting] = confirm((write) =>
    write.register === "data" ? { ...write, value: write.value & 0x7f } : write
  );
  assert.match(doubt, /chip 2 does not read back/);
  assert.ok(transmitting);
});
