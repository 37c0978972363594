import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { gunzipSync, gzipSync } from "node:zlib";
import { COOPER_RAMP, defineRadar, simulate, sweepCw, triangle, writeRecording } from "../../mod.ts";
import {
  archive,
  assertRecords,
  assertRefused,
  assertWarnings,
  folder,
  FRAMES,
  header,
  read,
  recordBytes,
  records,
  saved,
  SWEEP_S,
} from "./support.ts";

const SIZE = 12 + 6 * FRAMES;
const list = records(60);
const plain = archive(list);
const members = () =>
  [header(), ...[0, 20, 40].map((i) => plain.subarray(28 + i * SIZE, 28 + (i + 20) * SIZE))].map((part) =>
    gzipSync(part)
  );

Deno.test("an archive gives the same sweeps packed, unpacked, in members and as the web file", async () => {
  const split = Buffer.concat(
    [plain.subarray(0, 5), plain.subarray(5, 1000), plain.subarray(1000)].map((p) => gzipSync(p)),
  );
  for (const bytes of [gzipSync(plain), plain, Buffer.concat(members()), split, archive(list, { web: true })]) {
    const result = await read(saved(bytes, "Nuit d'été.WAV"));
    assertRecords(result.sweeps, list);
    assertWarnings(result);
    assert.ok(Math.abs(result.radar.waveform.segments[0].slopeHzPerS - 724_362) < 1);
    assert.ok(Math.abs(result.radar.waveform.segments[1].durationS - SWEEP_S) < 1e-12);
  }
});

Deno.test("zero padding is ignored after gzip, inside it, between members and after an unpacked file", async () => {
  for (const zeros of [20, 512, 3 * SIZE, 70_000].map((n) => Buffer.alloc(n))) {
    for (
      const bytes of [
        Buffer.concat([gzipSync(plain), zeros]),
        gzipSync(Buffer.concat([plain, zeros])),
        Buffer.concat([plain, zeros]),
      ]
    ) {
      const result = await read(saved(bytes));
      assertRecords(result.sweeps, list);
      assertWarnings(result, /zero padding/);
    }
    assertRecords((await read(saved(Buffer.concat(members().flatMap((member) => [member, zeros]))))).sweeps, list);
  }
  assertRecords((await read(saved(Buffer.concat([gzipSync(plain), Buffer.alloc(1)])))).sweeps, list);
});

Deno.test("zeros after a cut never become samples", async () => {
  for (const bytes of [plain, gzipSync(plain), gzipSync(plain, { level: 0 })]) {
    const cut = bytes.subarray(0, bytes.length >> 1);
    const { length } = (await read(saved(cut))).sweeps;
    const result = await read(saved(Buffer.concat([cut, Buffer.alloc(8192)])));
    assert.ok(length > 25);
    assertRecords(result.sweeps, list.slice(0, length));
    assert.match(result.warnings.join(), /ends inside|bytes missing/);
  }
});

Deno.test("a cut file keeps its whole sweeps and says where it ends", async () => {
  const result = await read(saved(plain.subarray(0, 28 + 12.5 * SIZE)));
  assertRecords(result.sweeps, list.slice(0, 12));
  assertWarnings(result, /ends inside sweep 13: kept the 12 whole sweeps/);
  const untrailed = await read(saved(gzipSync(plain).subarray(0, -8)));
  assertRecords(untrailed.sweeps, list);
  assertWarnings(untrailed, /ends before its gzip stream does/);
});

Deno.test("a bad checksum loses nothing, and names the sweeps in doubt", async () => {
  for (const fromEnd of [8, 3]) {
    const parts = members();
    parts[2][parts[2].length - fromEnd] ^= 1;
    const result = await read(saved(Buffer.concat(parts)));
    assertRecords(result.sweeps, list);
    assertWarnings(result, /checksum in sweeps 21 to 40/);
  }
  const single = gzipSync(plain);
  single[single.length - 6] ^= 0xff;
  assertRecords((await read(saved(single))).sweeps, list);
});

Deno.test("the members after a destroyed or unfinished one are read", async () => {
  const spoilers = [(m) => m.fill(0xff, 10, 400), (m) => m.subarray(0, m.length >> 1), (m) => m.fill(0x55, 0, 4)];
  for (const spoil of spoilers) {
    const parts = members();
    parts[2] = spoil(parts[2]);
    const { sweeps, warnings } = await read(saved(Buffer.concat(parts)));
    const own = sweeps.length - 40;
    assertRecords(sweeps, [...list.slice(0, 20 + own), ...list.slice(40)]);
    assert.match(warnings.join(), /is damaged|no gzip member/);
  }
});

Deno.test("text after the last member is skipped", async () => {
  const result = await read(saved(Buffer.concat([gzipSync(plain), Buffer.from("</body></html>\n")])));
  assertRecords(result.sweeps, list);
  assertWarnings(result, /belong to no gzip member/);
});

Deno.test("records are found again after lost or added bytes", async () => {
  const at = 28 + 30.5 * SIZE;
  for (const middle of [[plain.subarray(at + 7)], [Buffer.from("abcde"), plain.subarray(at)]]) {
    const result = await read(saved(Buffer.concat([plain.subarray(0, at), ...middle])));
    assertRecords(result.sweeps, list.toSpliced(30, 1));
    assert.match(result.warnings.join(), /1 sweep with bytes missing or added/);
  }
});

Deno.test("a record with an impossible flag costs only itself", async () => {
  for (const [index, flag] of [[0, 77], [3, 3], [30, 1 << 20], [59, 9]]) {
    const result = await read(saved(archive(list.with(index, { ...list[index], flag }))));
    assertRecords(result.sweeps, list.toSpliced(index, 1));
    assert.equal(result.radar.waveform.segments.length, 2);
    assert.match(result.warnings.join(), /1 record with an impossible time or flag/);
  }
});

Deno.test("files joined end to end are one recording, unless their radars differ", async () => {
  const joined = (fields) =>
    Buffer.concat([archive(list.slice(0, 30)), archive(list.slice(30), fields)].map((p) => gzipSync(p)));
  const same = await read(saved(joined({})));
  assertRecords(same.sweeps, list);
  assertWarnings(same);
  const other = await read(saved(joined({ topKHz: 49_500 })));
  assertRecords(other.sweeps, list.slice(0, 30));
  assertWarnings(other, /header of another radar/);
});

Deno.test("a header alone is an empty recording, and less is refused", async () => {
  for (const bytes of [header(), gzipSync(header())]) assertWarnings(await read(saved(bytes)), /header but no sweeps/);
  await assertRefused(read(saved("")), /it is empty/);
  await assertRefused(read(saved(header().subarray(0, 20))), /too short/);
  await assertRefused(read(saved(gzipSync(plain).subarray(0, 14))), /gzip stream ends/);
  await assertRefused(read(saved("time,range_km\n".repeat(20))), /not a recording/);
  await assertRefused(read(saved(gzipSync("time,range_km\n".repeat(20)))), /gzip file/);
  await assertRefused(read(`${folder()}/absent.gz`), /no such file/);
});

Deno.test("a file of one record is read at either width", async () => {
  for (const web of [false, true]) {
    const bytes = archive(list.slice(0, 2), { web });
    const size = recordBytes(list[0], web ? 4 : 3).length;
    for (const extra of [0, 5]) {
      assertRecords((await read(saved(bytes.subarray(0, 28 + size + extra)))).sweeps, [list[0]]);
    }
  }
});

Deno.test("two-bandwidth is recognised wherever in its cycle the file starts, even with a stray stamp", async () => {
  const four = records(40, { flags: [1, 0, 3, 2] });
  for (const first of [0, 1, 2, 3]) {
    const part = four.slice(first);
    const { radar, sweeps } = await read(saved(archive(part.with(1, { ...part[1], timeS: 0 }))));
    assertRecords(sweeps, part, 2e-3);
    assert.deepEqual(radar.waveform.segments.map((s) => Math.round(s.slopeHzPerS)), [
      724_362,
      -724_362,
      362_181,
      -362_181,
    ]);
  }
});

Deno.test("a gunzipped file whose waveform was in the gzip header needs its workflow", async () => {
  const waveform = sweepCw(COOPER_RAMP);
  const path = `${folder()}/a.gz`;
  await writeRecording(path, simulate(defineRadar(waveform, { samplesPerSweep: 64 }), { durationS: 3, echoes: [] }));
  const bare = saved(gunzipSync(Deno.readFileSync(path)));
  await assertRefused(read(bare), /unpacking removed.*workflow/);
  await assertRefused(read(bare, { waveform: triangle({ ...COOPER_RAMP, bandwidthHz: 1e5 }) }), /not the workflow's/);
  await assertRefused(read(bare, { waveform: triangle(COOPER_RAMP) }), /not the workflow's/);
  const [original, again] = [await read(path), await read(bare, { waveform })];
  assert.equal(original.sweeps.length, 13);
  assert.deepEqual([again.radar, again.sweeps], [original.radar, original.sweeps]);
});

Deno.test("a file that is damaged all through is given up", async () => {
  const shifted = records(1200, { frames: 16 }).map((record, i) => recordBytes(record).subarray(0, i < 20 ? 108 : 107));
  const { sweeps, warnings } = await read(saved(Buffer.concat([header({ frames: 16 }), ...shifted])));
  assert.equal(sweeps.length, 20);
  assert.match(warnings.join(), /damaged in more than 1,000 places/);
});

Deno.test("a gzip bomb and an absurd header are refused", async () => {
  const zeros = gzipSync(Buffer.alloc(2 ** 24));
  const bomb = Buffer.concat([gzipSync(plain), ...Array(200).fill(zeros)]);
  await assertRefused(read(saved(bomb)), /unpacks to more than 256 MB/);
  await assertRefused(
    read(saved(Buffer.concat([header({ frames: 2 ** 30 }), plain.subarray(28)]))),
    /1,073,741,824 frames.*1,048,576/,
  );
});
