// From a workflow through the driver, the emulated board and the recorder to a file, and back to echoes.

import assert from "node:assert/strict";
import { basename, dirname } from "node:path";
import { gunzipSync } from "node:zlib";
import { monotonicS } from "../../lib/hardware/system/clock.ts";
import { REAL_DISK } from "../../lib/station/storage/disk.ts";
import { REAL_HOST, recordOn } from "../../lib/station/record.ts";
import { analyse, openRecording, record, type RecordOptions, triangle, twoBandwidth } from "../../mod.ts";
import { assertNear, scratch, testNeeding } from "../hardware/support.ts";
import { eventsIn, filesIn, QUICK, QUICK_S, statusIn, sweepsIn, together, until } from "./support.ts";

const test = testNeeding("libc");

const RAMP = { startHz: 49.42e6, bandwidthHz: 160e3, sweepS: 0.2209 };
const NEAR = { rangeKm: 510, dopplerHz: 140, snrDb: 25, widthHz: 10, extentKm: 2 };
const FAR = { ...NEAR, rangeKm: 720, dopplerHz: -90 };

test("the scene's echoes come back, with one bandwidth and with two", async () => {
  const roundTrip = async (make: typeof triangle, echoes: typeof NEAR[], flags: number[]) => {
    const out = scratch(), workflow = { name: "Test", waveform: make(RAMP), source: { durationS: 5, echoes, seed: 3 } };
    const summary = await record({ out, workflow, emulate: true, durationS: 4.5, warn: () => {} });
    assert.deepEqual([summary.turns, summary.sweeps + summary.lostSweeps], [20, 20]);

    // The 2004 layout, read without our reader.
    const bytes = gunzipSync(Deno.readFileSync(summary.files[0]));
    const header = Array.from({ length: 7 }, (_, i) => bytes.readInt32LE(4 * i));
    assert.deepEqual(header, [10_000, 2048, 49_420, 49_580, 652, 900, 9600]);
    assert.equal(bytes.length, 28 + 12_300 * summary.sweeps);
    const written = Array.from({ length: summary.sweeps }, (_, n) => bytes.readInt32LE(36 + 12_300 * n));
    assert.deepEqual(new Set(written), new Set(flags));
    if (!summary.lostSweeps) assert.deepEqual(written, written.map((_, n) => flags[n % flags.length]));
    // The board's slope, not the 724,310 Hz/s that was asked for.
    assertNear((await openRecording(summary.files[0])).radar.waveform.segments[0].slopeHzPerS, 724_362, 0.5);

    // Two windows, so that one survives if a busy computer makes a break.
    const options = { integrationS: 1.8, cache: false, onWarning: () => {} };
    const analysis = await analyse(out, options);
    assert.deepEqual(analysis.inputs.map(({ path }) => path), summary.files);
    const found = analysis.echoes.filter(({ timeS }) => timeS === analysis.echoes[0].timeS);
    const strongest = found.sort((a, b) => b.snrDb - a.snrDb).slice(0, echoes.length);
    assert.equal(strongest.length, echoes.length);
    strongest.sort((a, b) => a.rangeKm - b.rangeKm);
    echoes.forEach(({ rangeKm, dopplerHz }, i) => {
      assertNear(strongest[i].rangeKm, rangeKm, 4);
      assertNear(strongest[i].dopplerHz, dopplerHz, 15);
    });
  };
  await together(roundTrip(triangle, [FAR], [1, 0]), roundTrip(twoBandwidth, [NEAR, FAR], [1, 0, 3, 2]));
});

/** Records the quick waveform on a changed host while `act` runs. */
async function during(host: Partial<typeof REAL_HOST>, act: (out: string) => Promise<void>, more = {}) {
  const out = scratch(), stop = new AbortController(), warnings: string[] = [];
  const options: RecordOptions = { out, workflow: QUICK, emulate: true, signal: stop.signal, ...more };
  const run = recordOn({ ...REAL_HOST, ...host }, { ...options, warn: (message) => warnings.push(message) });
  await together(run, act(out).finally(() => stop.abort()));
  return { out, summary: await run, warnings: warnings.join("\n") };
}

test("a stepping, unsynchronised clock is reported, moves only the stamps, and loses nothing", async () => {
  let offsetS = Date.UTC(2004, 4, 7, 12) / 1e3 - monotonicS();
  const host = { wallOffsetS: () => offsetS, clockIsSynchronised: () => false };
  const { out, summary, warnings } = await during(host, async (out) => {
    await until("sweeps", () => statusIn(out)?.sweeps);
    offsetS -= 3600;
    await until("a second file", () => filesIn(out).length === 2);
  });
  assert.match(warnings, /not synchronised[^]*stepped by -3600.000 s/);
  assert.deepEqual(eventsIn(out, "clock-step").map(({ stepS }) => stepS), [-3600]);
  assert.deepEqual(summary.files.map((path) => basename(dirname(path))), ["2004-05-07", "2004-05-07"]);
  const [before, after] = [sweepsIn([summary.files[0]]), sweepsIn([summary.files[1]])];
  const apartS = after[0].timeS + 3600 - before.at(-1)!.timeS;
  assert.ok(apartS > QUICK_S - 0.001 && apartS < 60, `${apartS} s`);
  assert.deepEqual(eventsIn(out, "gap").filter(({ reason }) => !/thread was interrupted/.test(reason)), []);
  assert.equal(statusIn(out)!.clockSynchronised, false);
});

test("a disk that hangs stalls neither the sweeps nor the capture, and is reported", async () => {
  const gate = Promise.withResolvers<void>();
  let replacing = 0, hungS = Infinity;
  const disk = {
    ...REAL_DISK,
    create: (path: string) => (hungS = Date.now() / 1e3, gate.promise.then(() => REAL_DISK.create(path))),
    replace: (path: string, text: string) => (replacing++, gate.promise.then(() => REAL_DISK.replace(path, text))),
  };
  const out = scratch();
  let replacingWhileHung = 0;
  const warn = (message: string) => {
    if (!/is slow: sweeps are waiting in memory/.test(message)) return;
    replacingWhileHung = replacing;
    gate.resolve();
  };
  // The run ends just as the disk answers.
  const stop = new AbortController();
  gate.promise.then(() => stop.abort());
  const options = { out, workflow: QUICK, emulate: true, warn, signal: stop.signal };
  const summary = await recordOn({ ...REAL_HOST, disk }, options);
  assert.equal(replacingWhileHung, 1);
  const sweeps = sweepsIn(summary.files);
  assert.equal(sweeps.length, summary.sweeps);
  assert.ok(sweeps.at(-1)!.timeS > hungS + QUICK_S, "it made no sweeps while the disk hung");
  assertNear(summary.sweeps + summary.lostSweeps, summary.turns - 0.5, 0.5);
});

test("the status file follows a run, and tells of clipping", async () => {
  const emulate = { durationS: 1, echoes: [], noise: { skyRms: 0.5 } };
  const { out, summary, warnings } = await during({}, async (out) => {
    await until("sweeps", () => statusIn(out)?.file);
    const { state, mode, workflow, file, freeBytes, peak } = statusIn(out)!;
    assert.deepEqual([state, mode, workflow, peak], ["running", "emulated", "Quick", 1]);
    assert.ok(freeBytes! > 0);
    const whole = Deno.readFileSync(`${out}/${file!.path}`).subarray(0, file!.bytes);
    // Of the 530 frames in a sweep, 472 follow the delay.
    assert.equal(gunzipSync(whole).length, 28 + file!.sweeps * (12 + 6 * 472));
  }, { emulate });
  const status = statusIn(out)!;
  assert.deepEqual([status.state, status.stoppedBy], ["stopped", "abort"]);
  assert.deepEqual([status.sweeps, status.clippedSweeps], [summary.sweeps, summary.sweeps]);
  assert.equal(warnings.match(/clipping/g)!.length, 1);
  assert.ok(status.warnings.some(({ message }) => /clipping/.test(message)));
});

test("options that cannot work are refused before anything is written", async () => {
  const out = scratch(), wide = triangle({ ...RAMP, bandwidthHz: 200e3 });
  const cases: [object, RegExp][] = [
    [{ emulate: false, transmit: true }, /Cannot transmit without a licensed band/],
    [{ transmit: true }, /Cannot both transmit and emulate/],
    [{ transmit: "no" }, /record.transmit is "no"/],
    [{ durationS: 0.01 }, /one sweep takes 0.0552 s/],
    [{ emulate: "aurora" }, /preset is "aurora"/],
    [{ workflow: { ...QUICK, waveform: wide } }, /licence ends at 49.580 MHz. The emulated station has the 2004/],
    [{ workflow: { ...QUICK, station: { i: 1 } } }, /gives channel 1 two jobs/],
    [{ workflow: { ...QUICK, station: { sync: 2 } } }, /only receives/],
    [{ workflow: { ...QUICK, station: { sweepsPerFile: 10_001 } } }, /from 1 to 10000/],
  ];
  // Devices that do not exist, in case a guard fails.
  const station = { device: "fmcw-test-absent", port: `${out}/absent` };
  for (const [more, message] of cases) {
    await assert.rejects(record({ out, workflow: { ...QUICK, station }, emulate: true, ...more }), message);
  }
  assert.deepEqual([...Deno.readDirSync(out)], []);
});

Deno.test("a second recorder is kept out of a folder until the first has ended", async () => {
  const out = scratch(), abort = new AbortController(), started = Promise.withResolvers();
  const options = { out, workflow: QUICK, emulate: true, warn() {} };
  const first = record({ ...options, signal: abort.signal, started: started.resolve });
  await started.promise;
  await assert.rejects(record({ ...options, durationS: 0.2 }), /Another recorder is writing to/).finally(() =>
    abort.abort()
  );
  await first;
  assert.ok((await record({ ...options, durationS: 0.2 })).turns > 0);
});

test("an array's files hold their site, and give directions without a flag", async () => {
  const antennas = [[0, 0], [12, 0], [-15, 0], [0, 12], [0, -15]].map(([eastM, northM], m) => ({
    eastM,
    northM,
    phaseDeg: 70 * m,
  }));
  const out = scratch(), site = { name: "Array", boresightDeg: 0, antennas };
  const workflow = {
    name: "Test",
    waveform: triangle(RAMP),
    site,
    source: { durationS: 5, echoes: [{ ...NEAR, azimuthDeg: 15 }] },
  };
  await record({ out, workflow, emulate: true, durationS: 4.5, warn: () => {} });
  const { echoes } = await analyse(out, { integrationS: 1.8, cache: false, onWarning: () => {} });
  assertNear(echoes[0].azimuthDeg!, 15, 0.2);
});
