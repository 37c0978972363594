import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import { dirname } from "node:path";
import { cw, inspectRecording } from "../../mod.ts";
import { noise, pack, sigmfMeta, tar } from "./signals.ts";
import { assertRefused, assertWarnings, folder, read, samplesOf, saved, savedPair } from "./support.ts";

const iq = noise(2, 1000);
const data = pack(iq, "f", 32);
const blocks = { waveform: cw({ frequencyHz: 1e9, blockS: 0.0125 }) };
const NOON_S = Date.UTC(2020, 0, 1, 12) / 1000;
const at = (start, fields = {}) => ({ "core:sample_start": start, ...fields });
const dated = (start, seconds) => at(start, { "core:datetime": `2020-01-01T12:00:${seconds}Z` });

/** For each block of 100 frames: its first frame, and its time in ms after `originS`. */
async function cut(captures, { global = {}, originS = NOON_S } = {}) {
  const ramp = Array.from({ length: 1000 }, (_, n) => n / 2048);
  const { sweeps, warnings } = await read(
    savedPair(sigmfMeta(global, captures), pack([ramp, iq[1].map((v) => v / 100)], "f", 32)),
    blocks,
  );
  return { warnings, blocks: sweeps.map(({ iq, timeS }) => [iq[0] * 2048, Math.round((timeS - originS) * 1e4) / 10]) };
}

const steady = (first, ms, count) => Array.from({ length: count }, (_, n) => [first + 100 * n, ms + 12.5 * n]);

Deno.test("every core datatype reads alike, as SigMF and as a headerless file", async () => {
  for (const type of ["f64", "f32", "i32", "i16", "i8", "u32", "u16", "u8"]) {
    for (const order of type.length === 2 ? [""] : ["_le", "_be"]) {
      const bytes = pack(iq, type[0], Number(type.slice(1)), order === "_be");
      for (const [kind, signals] of [["c", 1], ["r", 2]]) {
        const datatype = kind + type + order;
        assert.deepEqual(
          await samplesOf(savedPair(sigmfMeta({ "core:datatype": datatype, "core:num_channels": signals }), bytes)),
          iq,
          datatype,
        );
        assert.deepEqual(
          await samplesOf(saved(bytes), { layout: { datatype, signals, sampleRateHz: 8000 } }),
          iq,
          datatype,
        );
      }
    }
  }
});

Deno.test("a headerless file needs its type and rate", async () => {
  const path = saved(data.subarray(0, -3));
  await assertRefused(inspectRecording(path), /--datatype and --sample-rate-hz/);
  await assertRefused(inspectRecording(path, { layout: { datatype: "cf32" } }), /--sample-rate-hz/);
  await assertRefused(inspectRecording(path, { layout: { datatype: "float" } }), /layout.datatype is "float"/);
  const found = await inspectRecording(path, { layout: { datatype: "cf32" }, receiver: { sampleRateHz: 500 } });
  assert.deepEqual([found.frames, found.sampleRateHz], [999, 500]);
  assertWarnings(found, /ends inside a frame/);
});

Deno.test("a pair opens by either file or their stem, in any letter case", async () => {
  const into = folder();
  const paths = [saved(sigmfMeta(), "Été 1.SIGMF-META", into), saved(data, "Été 1.SigMF-Data", into), `${into}/Été 1`];
  for (const path of paths) assert.deepEqual(await samplesOf(path), iq);
});

Deno.test("an archive opens in either order, with long names, and when cut", async () => {
  const meta = ["a/a.sigmf-meta", sigmfMeta()], samples = ["a/a.sigmf-data", data];
  const long = "n".repeat(120), pax = `141 path=${long}.sigmf-data\n`;
  const named = [["@", `${long}.sigmf-meta`, "L"], ["n", sigmfMeta()], ["pax", pax, "x"], ["n", data]];
  for (const entries of [[["a/", "", "5"], meta, samples], [samples, ["a/._a.sigmf-meta", "x"], meta], named]) {
    assert.deepEqual(await samplesOf(saved(tar(entries))), iq);
  }
  assertWarnings(
    await inspectRecording(saved(tar([meta, samples]).subarray(0, 1536 + 803))),
    /kept the 100 whole frames/,
  );
  await assertRefused(inspectRecording(saved(tar([samples, meta]).subarray(0, 4000))), /ends before their .sigmf-meta/);
  await assertRefused(inspectRecording(saved(tar([meta, samples, ["b.sigmf-meta", "{}"]]))), /holds 2 recordings/);
});

Deno.test("captures that follow each other are joined, and a gap keeps the times after it", async () => {
  const joined = await cut([dated(0, "00"), at(130), dated(250, "00.031")]);
  assert.deepEqual(joined.blocks, steady(0, 0, 10));
  assertWarnings(joined, /1 later capture with neither a time nor an index, the first at sample 130/);
  assert.deepEqual((await cut([dated(200, "00.025000")])).blocks, steady(0, 0, 10));
  const gapped = await cut([dated(0, "00"), dated(450, "10.000000")]);
  assert.deepEqual(gapped.blocks, [...steady(0, 0, 4), ...steady(450, 10_000, 5)]);
  assertWarnings(gapped, /1 gap between its captures/, /1 break in time/);
});

Deno.test("a jump in the global index is a gap, and a split recording counts from its offset", async () => {
  const counted = [at(0, { "core:global_index": 5000 }), at(450, { "core:global_index": 6250 })];
  assert.deepEqual((await cut(counted, { originS: 0 })).blocks, [...steady(0, 0, 4), ...steady(500, 162.5, 5)]);
  assert.deepEqual((await cut([dated(7000, "00")], { global: { "core:offset": 7000 } })).blocks, steady(0, 0, 10));
});

Deno.test("a dataset of another name may have headers and a trailer", async () => {
  const meta = sigmfMeta({ "core:dataset": "raw.dat", "core:trailing_bytes": 11 }, [
    at(0, { "core:header_bytes": 5 }),
    at(300, { "core:header_bytes": 3 }),
  ]);
  const path = saved(meta, "notes.json");
  saved(
    Buffer.concat([
      Buffer.from("HELLO"),
      data.subarray(0, 2400),
      Buffer.from("MID"),
      data.subarray(2400),
      Buffer.alloc(11),
    ]),
    "raw.dat",
    dirname(path),
  );
  assert.deepEqual(await samplesOf(path), iq);
});

Deno.test("the checksum is verified", async () => {
  const meta = sigmfMeta({ "core:sha512": createHash("sha512").update(data).digest("hex").toUpperCase() });
  assertWarnings(await read(savedPair(meta, data), blocks).then(({ warnings }) => ({ warnings })));
  assertWarnings(await inspectRecording(savedPair(meta, data.with(0, 1))), /fails its SHA-512/);
});

Deno.test("metadata reads as editors save it", async () => {
  const text = sigmfMeta({ "core:author": "Équipe" }, [dated(0, "00")]), wide = Buffer.from(`\ufeff${text}`, "utf16le");
  const forms = [
    `\ufeff${text}`,
    text.replaceAll("\n", "\r\n"),
    wide,
    Buffer.from(wide).swap16(),
    Buffer.from(text, "latin1"),
    `${text}\x1a`,
  ];
  for (const form of forms) assert.equal((await inspectRecording(savedPair(form, data))).startS, NOON_S);
});

Deno.test("metadata that cannot be used is refused with its cause", async () => {
  const cases = [
    [sigmfMeta().slice(0, -9), /is not JSON/],
    ["[]", /no "global"/],
    [sigmfMeta({ "core:datatype": "ci16" }), /core:datatype is "ci16"/],
    [sigmfMeta({ "core:sample_rate": "8000" }), /core:sample_rate is "8000"/],
    [sigmfMeta({ "core:sample_rate": undefined }), /--sample-rate-hz/],
    [sigmfMeta({ "core:num_channels": 2 ** 40 }), /from 1 to 512/],
    [sigmfMeta({ "core:version": "2.0.0" }), /reads version 1/],
    [sigmfMeta({ "core:dataset": "../capture.sigmf-data" }), /without a folder/],
    [sigmfMeta({ "core:dataset": "gone.bin" }), /dataset gone.bin is missing/],
    [sigmfMeta({ "core:extensions": [{ name: "packed", version: "1.0.0", optional: false }] }), /extension "packed"/],
    [sigmfMeta({ "core:extensions": [{ name: "fmcw", version: "3.0.0", optional: true }] }), /version "3.0.0"/],
    [sigmfMeta({}, [at(5), at(2)]), /must be in order/],
    [sigmfMeta({}, [dated(0, "99")]), /captures\[0\].core:datetime/],
  ];
  for (const [meta, pattern] of cases) await assertRefused(inspectRecording(savedPair(meta, data)), pattern);
  await assertRefused(inspectRecording(saved(data, "lone.sigmf-data")), /sigmf-meta is missing/);
  const huge = savedPair(sigmfMeta(), data);
  Deno.truncateSync(huge, 65e6);
  await assertRefused(inspectRecording(huge), /limit is 64 MB/);
});
