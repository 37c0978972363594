import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import { dirname } from "node:path";
import { gunzipSync, gzipSync } from "node:zlib";
import { wavHeader } from "../../lib/format/sample_writer.ts";
import { convertRecording, inspectRecording, triangle } from "../../mod.ts";
import { capture, noise, pack, sigmfMeta, wav } from "../format/signals.ts";
import {
  archive,
  assertRecords,
  assertRefused,
  assertWarnings,
  folder,
  FRAMES,
  read,
  records,
  samplesOf,
  saved,
  savedPair,
  START_S,
} from "../format/support.ts";

const OUTPUTS = ["x.sigmf-meta", "x.sigmf", "x.wav", "x.rdat24.gz"];
const names = (path) => [...Deno.readDirSync(path)].map(({ name }) => name).sort();

async function converted(input, name, options = {}) {
  const output = `${folder()}/${name}`;
  await convertRecording(input, output, { onWarning() {}, ...options });
  return output;
}

Deno.test("an archive comes back byte for byte through each format", async () => {
  const extreme = records(9).map((record, i) => ({
    ...record,
    counts: record.counts.with(i, 2 ** 23 - 1).with(20, -(2 ** 23)),
  }));
  const gapped = records(30, { flags: [1, 0, 3, 2] }).toSpliced(9, 7);
  for (const bytes of [archive(extreme, { capacity: 688 }), archive(gapped), archive(records(5), { rateHz: 250 })]) {
    for (const name of OUTPUTS) {
      const back = await converted(await converted(saved(gzipSync(bytes)), name), "back.rdat24.gz");
      assert.ok(gunzipSync(Deno.readFileSync(back)).equals(bytes), name);
    }
  }
});

Deno.test("SigMF output holds the samples, times and waveform as specified", async () => {
  const list = records(4), path = await converted(saved(archive(list)), "é x.sigmf-meta");
  const { global, captures, annotations } = JSON.parse(Deno.readTextFileSync(path));
  const data = Deno.readFileSync(path.replace(/meta$/, "data"));
  assert.ok(pack([list.flatMap(({ counts }) => counts.map((count) => count / 2 ** 23 || 0))], "f", 32).equals(data));
  assert.deepEqual([global["core:datatype"], global["core:sample_rate"], annotations], ["cf32_le", 9600, []]);
  assert.equal(global["core:sha512"], createHash("sha512").update(data).digest("hex"));
  assert.deepEqual(global["core:extensions"], [{ name: "fmcw", version: "1.0.0", optional: true }]);
  assert.deepEqual(global["fmcw:segments"].map((s) => [s.start_hz, Math.round(s.slope_hz_per_s)]), [
    [49.42e6, 724_362],
    [49.58e6, -724_362],
  ]);
  assert.deepEqual(captures[0], {
    "core:sample_start": 0,
    "core:datetime": "2004-07-23T02:47:26.006000Z",
    "fmcw:segment": 0,
  });
  assert.deepEqual(captures.map((c) => [c["core:sample_start"] / FRAMES, c["fmcw:segment"]]), [[0, 0], [1, 1], [2, 0], [
    3,
    1,
  ]]);
});

Deno.test("WAV output is 24-bit PCM with right lengths, and RF64 beyond 4 GiB", async () => {
  const list = records(3), bytes = Buffer.from(Deno.readFileSync(await converted(saved(archive(list)), "x.wav")));
  const [format, data] = [bytes.indexOf("fmt ") + 8, bytes.indexOf("data") + 8];
  assert.equal(bytes.readUInt32LE(4), bytes.length - 8);
  assert.equal(bytes.subarray(format, format + 16).toString("hex"), "010002008025000000e1000006001800");
  const expected = pack([list.flatMap(({ counts }) => counts.map((count) => count / 2 ** 23))], "i", 24);
  assert.ok(bytes.subarray(data, data + bytes.readUInt32LE(data - 4)).equals(expected));
  const long = Buffer.from(wavHeader({ sampleRateHz: 9600, channels: 2, bits: 24 }, 6e9, 6e9 + 80));
  assert.deepEqual([long.toString("latin1", 0, 4), ...[20, 28, 36].map((at) => Number(long.readBigUInt64LE(at)))], [
    "RF64",
    6e9 + 72,
    6e9,
    1e9,
  ]);
});

Deno.test("a time selection keeps the sweeps that begin in it", async () => {
  const list = records(40), input = saved(archive(list));
  for (const name of OUTPUTS) {
    const path = await converted(input, name, { from: "2004-07-23 02:47:28", to: "2004-07-23T04:47:31+02:00" });
    assertRecords((await read(path)).sweeps, list.filter(({ timeS }) => timeS >= START_S + 2 && timeS < START_S + 5));
  }
});

Deno.test("a continuous capture is copied with its channels, clock and gaps, or a part of it", async () => {
  const three = noise(3, 1000);
  const captures = [[0, "00"], [600, "10"]].map(([n, s]) => ({
    "core:sample_start": n,
    "core:datetime": `2020-01-01T00:00:${s}Z`,
  }));
  const input = savedPair(
    sigmfMeta({ "core:datatype": "ri16_be", "core:num_channels": 3 }, captures),
    pack(three, "i", 16, true),
  );
  const startS = Date.UTC(2020, 0, 1) / 1000;
  for (const name of OUTPUTS.slice(0, 3)) {
    assert.deepEqual(await samplesOf(await converted(input, name)), three);
    const part = await converted(input, name, { from: "2020-01-01T00:00:00.05", to: "2020-01-01T00:00:10.025" });
    assert.deepEqual(await samplesOf(part), three.map((channel) => channel.slice(400, 800)));
    const found = await inspectRecording(part);
    assert.deepEqual([found.startS, found.endS].map((timeS) => Math.round(1e3 * (timeS - startS))), [50, 10_025]);
    assertWarnings(found, /1 gap/);
  }
});

Deno.test("with its workflow, a capture becomes sweeps that need none", async () => {
  const waveform = triangle({ startHz: 2.3e9, bandwidthHz: 1e8, sweepS: 0.0203 });
  const { i, sync } = capture(waveform, {
    rateHz: 8000,
    durationS: 1,
    turnS: 0.005,
    echoes: [{ rangeKm: 0.03, dopplerHz: 90, amplitude: 0.3 }],
  });
  const input = saved(wav([i, sync])),
    setup = { waveform, receiver: { signal: "real" }, layout: { start: "2020-01-01" } };
  const direct = await read(input, setup);
  for (const name of OUTPUTS) {
    const { radar, sweeps } = await read(await converted(input, name, setup));
    assert.deepEqual([radar, sweeps.length], [direct.radar, 49]);
    sweeps.forEach(({ iq, timeS }, n) => {
      assert.ok(Math.abs(timeS - direct.sweeps[n].timeS) < 1e-6);
      assert.ok(iq.every((value, k) => Math.abs(value - direct.sweeps[n].iq[k]) <= 2 ** -24));
    });
  }
  await assertRefused(converted(input, "x.rdat24.gz"), /Give a workflow/);
  const counts = saved(wav([i.map((value) => 32768 * value), sync], { type: "f", bits: 32 }));
  await assertRefused(converted(counts, "x.rdat24.gz", setup), /24 bits with full scale at 1 cannot hold/);
});

Deno.test("no file is replaced, and a failed conversion leaves nothing", async () => {
  const bytes = gzipSync(archive(records(8))), input = saved(bytes, "in.rdat24.gz"), here = dirname(input);
  await assertRefused(convertRecording(input, input), /exists already/);
  saved("mine", "half.sigmf-meta", here);
  await assertRefused(convertRecording(input, `${here}/half.sigmf-data`), /exists already/);
  await assertRefused(convertRecording(input, `${here}/x.csv`), /must end in/);
  for (const name of OUTPUTS) {
    await assertRefused(convertRecording(input, `${here}/${name}`, { from: "2005-01-01" }), /no sweeps between/);
  }
  assert.deepEqual(names(here), ["half.sigmf-meta", "in.rdat24.gz"]);
  assert.ok(bytes.equals(Deno.readFileSync(input)));
});

Deno.test("a cut dataset keeps its whole sweeps", async () => {
  const list = records(10), path = await converted(saved(archive(list)), "x.sigmf-meta");
  Deno.truncateSync(path.replace(/meta$/, "data"), 6.5 * 8 * FRAMES);
  const { sweeps, warnings } = await read(path);
  assertRecords(sweeps, list.slice(0, 6));
  assertWarnings({ warnings }, /ends inside sweep 7 of 10/, /SHA-512/);
});

// These were made by `convert` from records(4, { flags: [1, 0, 3, 2] }), and are never made again.
Deno.test("the files of each stored version are still read", async () => {
  for (const name of ["v1.rdat24.gz", "v1.sigmf-meta", "v1.sigmf", "v1.wav"]) {
    const result = await read(`${import.meta.dirname}/../format/versions/${name}`);
    assertRecords(result.sweeps, records(4, { flags: [1, 0, 3, 2] }));
    assertWarnings(result);
    assert.deepEqual(result.radar.waveform.segments.map((s) => Math.round(s.slopeHzPerS)), [
      724_362,
      -724_362,
      362_181,
      -362_181,
    ]);
  }
});

Deno.test("a WAV file that is cut inside its list of sweeps keeps those that are still listed", async () => {
  const list = records(30), path = `${folder()}/x.wav`;
  await convertRecording(saved(archive(list)), path);
  const bytes = Buffer.from(Deno.readFileSync(path));
  const result = await read(saved(bytes.subarray(0, bytes.indexOf(`"core:sample_start":${20 * FRAMES},`) + 30)));
  assertRecords(result.sweeps, list.slice(0, 20));
  assertWarnings(result, /ends inside the chunk/, /in no marked sweep/);
});
