// From sweeps to files, with made-up times.

import assert from "node:assert/strict";
import { relative } from "node:path";
import { rdatEncoder } from "../../lib/format/archive/writer.ts";
import { Archive, FLUSH_MS } from "../../lib/station/storage/archive.ts";
import { type Disk, REAL_DISK } from "../../lib/station/storage/disk.ts";
import { Journal } from "../../lib/station/storage/journal.ts";
import { Store } from "../../lib/station/storage/store.ts";
import { COOPER_RAMP, defineRadar, simulate, type Sweep, triangle, type Workflow } from "../../mod.ts";
import { assertNear, scratch } from "../hardware/support.ts";
import { eventsIn, filesIn, sweepsIn, until } from "./support.ts";

const WORKFLOW: Workflow = { name: "Test", waveform: triangle({ ...COOPER_RAMP, sweepS: 0.25 }) };
const RADAR = defineRadar(WORKFLOW.waveform, { samplesPerSweep: 16 });
const NOON_S = Date.UTC(2004, 4, 7, 12) / 1e3;

/** Four a second, each beginning with its own number. */
function sweep(n: number, startS = NOON_S): Sweep {
  return { timeS: startS + n / 4, segment: n % 2, iq: new Float32Array(32).map((_, k) => (n + k) / 2 ** 23) };
}

const range = (from: number, to: number) => Array.from({ length: to - from }, (_, i) => from + i);
const numbersIn = (paths: readonly string[]) => sweepsIn(paths).map(({ iq }) => iq[0] * 2 ** 23);

async function stored(out: string, sweeps: Sweep[], workflow = WORKFLOW, radar = RADAR): Promise<Store> {
  const store = new Store(out, { disk: REAL_DISK, wallOffsetS: () => 0, clockIsSynchronised: () => true }, assert.fail);
  await store.begin(radar, workflow, {});
  for (const sweep of sweeps) store.sweep(sweep);
  assert.equal(await store.close(), undefined);
  await store.journal.flush();
  return store;
}

Deno.test("a file ends at UTC midnight, and the next is in the new day's folder", async () => {
  const out = scratch(), startS = Date.UTC(2004, 11, 31, 23, 59, 58, 500) / 1e3;
  const { files } = await stored(out, range(0, 10).map((n) => sweep(n, startS)));
  assert.deepEqual(files.map((path) => relative(out, path)), [
    "2004-12-31/20041231T235958Z.rdat24.gz",
    "2005-01-01/20050101T000000Z.rdat24.gz",
  ]);
  assert.deepEqual([numbersIn([files[0]]), numbersIn([files[1]])], [range(0, 6), range(6, 10)]);
});

Deno.test("a file ends at 10,000 sweeps", async () => {
  const radar = defineRadar(triangle({ ...COOPER_RAMP, sweepS: 0.01 }), { samplesPerSweep: 16 });
  const sweeps = range(0, 10_003).map((n) => ({ ...sweep(n), timeS: NOON_S + n / 100 }));
  const { files } = await stored(scratch(), sweeps, WORKFLOW, radar);
  assert.deepEqual(numbersIn(files), range(0, 10_003));
  assert.deepEqual(numbersIn(files.slice(1)), range(10_000, 10_003));
});

Deno.test("a restart within the same second overwrites nothing", async () => {
  const out = scratch();
  await stored(out, [sweep(0), sweep(1)]);
  await stored(out, [sweep(2), sweep(3)]);
  assert.deepEqual(numbersIn(filesIn(out)), [0, 1, 2, 3]);
});

async function archiveOn(disk: Disk, queueS = 120) {
  const out = scratch(), warnings: string[] = [], journal = new Journal(out, REAL_DISK);
  const setup = { out, radar: RADAR, encoder: await rdatEncoder(RADAR), sweepsPerFile: 100, queueS, disk, journal };
  const archive = new Archive({ ...setup, warn: (message) => warnings.push(message) });
  const add = (from: number, to: number) => range(from, to).forEach((n) => archive.add(sweep(n)));
  const gaps = async () => (await journal.flush(), eventsIn(out, "gap"));
  return { out, archive, warnings, add, gaps };
}

Deno.test("sweeps are written unasked, at least once a second, so a kill loses less than two", async () => {
  assert.ok(FLUSH_MS <= 1000);
  const { out, archive, add, gaps } = await archiveOn(REAL_DISK);
  add(0, 3);
  await until("the write", () => archive.written === 3);
  assert.deepEqual(numbersIn(filesIn(out)), [0, 1, 2]);
  await archive.close(60);
  assert.deepEqual(await gaps(), []);
});

Deno.test("a full disk leaves whole files, is reported and logged, and recording resumes", async () => {
  let room = Infinity;
  const create: Disk["create"] = async (path) => {
    const file = await REAL_DISK.create(path), write = file.write.bind(file);
    return Object.assign(file, {
      async write(bytes: Uint8Array) {
        if (room === 0) throw new Error("No space left on device (os error 28)");
        const count = await write(bytes.subarray(0, room));
        return room -= count, count;
      },
    });
  };
  const { out, archive, warnings, add, gaps } = await archiveOn({ ...REAL_DISK, create });
  for (const [from, to, free] of [[0, 4, Infinity], [4, 14, 20], [14, 18, Infinity]]) {
    room = free;
    add(from, to);
    await archive.flush();
  }
  await archive.close(60);
  assert.deepEqual(numbersIn(filesIn(out)), [...range(0, 4), ...range(14, 18)]);
  assert.match(warnings.join("\n"), /No space left on device. Sweeps are lost[^]*takes sweeps again/);
  assert.deepEqual((await gaps()).map(({ time, end, sweeps }) => [time, end, sweeps]), [
    ["2004-05-07T12:00:01.000Z", "2004-05-07T12:00:03.500Z", 10],
  ]);
  assert.equal(archive.failure, undefined);
});

Deno.test("a disk that never answers holds a bounded queue, and every sweep is accounted for", async () => {
  const { archive, warnings, add, gaps } = await archiveOn({ ...REAL_DISK, create: () => new Promise(() => {}) }, 5);
  add(0, 20);
  assert.equal(archive.lost.total, 0);
  add(20, 50);
  assert.equal(archive.lost.total, 30);
  await archive.close(0.05);
  assert.match(warnings[0], /too slow: sweeps are being lost/);
  assert.match(archive.failure!.message, /the disk does not respond/);
  assert.equal((await gaps()).reduce((sum, gap) => sum + gap.sweeps, 0), 50);
});

Deno.test("the selection keeps the windows with echoes and their margins, and logs the rest", async () => {
  const radar = defineRadar(WORKFLOW.waveform, { samplesPerSweep: 2048 }), out = scratch();
  // Windows are 5 s, and the echo is in the third.
  const echo = { rangeKm: 600, dopplerHz: 100, snrDb: 25, widthHz: 10, startS: 10.5, endS: 14.5 };
  const scene = { durationS: 25, echoes: [echo], seed: 2, start: "2004-05-07T12:00Z" };
  const workflow = { ...WORKFLOW, integrationS: 5, station: { selection: { beforeS: 2, afterS: 3 } } };
  const { files, status } = await stored(out, await Array.fromAsync(simulate(radar, scene).sweeps()), workflow, radar);
  const kept = sweepsIn(files);
  assertNear(kept[0].timeS - NOON_S, 8, 1e-3);
  assertNear(kept.at(-1)!.timeS - NOON_S, 17.75, 1e-3);
  assert.deepEqual([kept.length, status.droppedSweeps, status.lostSweeps], [40, 60, 0]);
  assert.deepEqual(eventsIn(out, "dropped").map(({ time, sweeps }) => [time.slice(17, 19), sweeps]), [
    ["00", 32],
    ["18", 28],
  ]);
});
