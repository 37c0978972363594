import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { cw, inspectRecording } from "../../mod.ts";
import { chunk, formatChunk, noise, pack, riff, wav, word } from "./signals.ts";
import { assertRefused, assertWarnings, read, samplesOf, saved } from "./support.ts";

const stereo = noise(2, 500);
const data = pack(stereo, "i", 16);

async function assertRead(bytes, expected, ...patterns) {
  const path = saved(bytes);
  assert.deepEqual(await samplesOf(path), expected);
  assertWarnings({ ...await inspectRecording(path), path }, ...patterns);
}

Deno.test("every PCM and float type reads alike, in either byte order and as EXTENSIBLE", async () => {
  for (const [type, bits] of [["u", 8], ["i", 16], ["i", 24], ["i", 32], ["f", 32], ["f", 64]]) {
    for (const options of [{}, { bigEndian: true }, { extensible: true }, { extensible: true, bigEndian: true }]) {
      await assertRead(wav(stereo, { type, bits, ...options }), stereo);
    }
  }
});

Deno.test("samples narrower than their container, and any number of channels", async () => {
  for (const [bits, validBits, extensible] of [[16, 12, false], [24, 20, false], [32, 24, true]]) {
    for (const channels of [noise(1, 33), noise(3, 33), noise(12, 33)]) {
      await assertRead(wav(channels, { bits, validBits, extensible }), channels);
    }
  }
});

Deno.test("G.711 codes expand to the standard's values", async () => {
  const law = (code, bytes) => samplesOf(saved(riff([formatChunk(1, { bits: 8, code }), chunk("data", bytes)])));
  assert.deepEqual(await law(7, [0x80, 0x00, 0xff, 0xfe]), [[32124, -32124, 0, 8].map((v) => v / 32768)]);
  assert.deepEqual(await law(6, [0xaa, 0x2a, 0xd5, 0x55]), [[32256, -32256, 8, -8].map((v) => v / 32768)]);
});

Deno.test("RF64 takes its length from the ds64 chunk", async () => {
  const ds64 = chunk(
    "ds64",
    Buffer.concat([word(data.length + 84, 8), word(data.length, 8), word(500, 8), word(0, 4)]),
  );
  const chunks = [ds64, formatChunk(2), chunk("data", data, { size: 0xffffffff }), chunk("LIST", "INFO")];
  await assertRead(riff(chunks, { magic: "RF64", size: 0xffffffff }), stereo);
});

Deno.test("other chunks are skipped wherever they are, odd-sized, padded or not", async () => {
  for (const pad of [true, false]) {
    const extra = chunk("note", "abc", { pad });
    await assertRead(riff([extra, formatChunk(2), extra, chunk("data", data), extra]), stereo);
  }
  await assertRead(riff([chunk("data", data), formatChunk(2)]), stereo);
  await assertRead(Buffer.concat([wav(stereo), Buffer.from("TAG".padEnd(128, "x"))]), stereo);
  await assertRead(Buffer.concat([wav(stereo), Buffer.alloc(100)]), stereo, /100 bytes that make no WAV chunk/);
});

Deno.test("several data chunks are one capture", async () => {
  const parts = [data.subarray(0, 400), data.subarray(400, 400), data.subarray(400, 1200), data.subarray(1200)];
  const whole = riff([formatChunk(2), ...parts.flatMap((part) => [chunk("auxi", "12345"), chunk("data", part)])]);
  await assertRead(whole, stereo);
  await assertRead(whole.subarray(0, -42), stereo.map((c) => c.slice(0, 489)), /ends before its header says/);
});

Deno.test("a killed recorder's lengths lose nothing", async () => {
  for (
    const [size, riffSize] of [[0, 0], [0, 36], [400, 436], [0xffffffff, 0xffffffff], [0x7fffffff, 0x7fffffff], [
      0,
      2036,
    ]]
  ) {
    const bytes = riff([formatChunk(2), chunk("data", data, { size })], { size: riffSize });
    await assertRead(
      bytes,
      stereo,
      /(longer than its header says|does not state its length): kept the 500 whole frames/,
    );
  }
  const silent = [[0, 0, 0, 0, ...stereo[0]], [0, 0, 0, 0, ...stereo[1]]];
  await assertRead(riff([formatChunk(2), chunk("data", pack(silent, "i", 16), { size: 0 })]), silent, /longer than/);
  const ds64 = chunk("ds64", Buffer.alloc(28));
  await assertRead(
    riff([ds64, formatChunk(2), chunk("data", data, { size: 0xffffffff })], { magic: "RF64" }),
    stereo,
    /longer than/,
  );
});

Deno.test("inspect gives each channel's RMS, and names clipping, dead channels and NaN", async () => {
  const sine = Array.from({ length: 800 }, (_, n) => 0.5 * Math.sin(2 * Math.PI * n / 8));
  const channels = [
    sine,
    stereo[0].concat(stereo[1]).slice(0, 800).with(7, 1).with(9, -1),
    sine.map(() => 0.25),
    sine.with(0, NaN).with(4, Infinity),
  ];
  const found = await inspectRecording(saved(wav(channels, { type: "f", bits: 32 })));
  assert.deepEqual([found.sampleRateHz, found.channels, found.frames, found.sweeps], [8000, 4, 800, undefined]);
  for (const [c, rms] of [[0, Math.SQRT1_2 / 2], [2, 0.25], [3, Math.sqrt(100 / 798)]]) {
    assert.ok(Math.abs(found.rms[c] - rms) < 1e-7);
  }
  assertWarnings(found, /clips in 2 samples of channel 1/, /dead channel 2/, /2 samples in channel 3 that are NaN/);
});

Deno.test("a NaN costs only its sweep", async () => {
  const setup = { waveform: cw({ frequencyHz: 1e9, blockS: 100 / 8000 }) };
  const result = await read(saved(wav([stereo[0].with(250, NaN), stereo[1]], { type: "f", bits: 32 })), setup);
  assert.deepEqual(result.sweeps.map(({ iq }) => iq[1]), [0, 100, 300, 400].map((n) => stereo[1][n]));
  assertWarnings(result, /1 sweep with samples that are NaN/, /is missing 1 sweep/);
});

Deno.test("a header that cannot be right is refused with its cause", async () => {
  const refused = (chunks, pattern) => assertRefused(inspectRecording(saved(riff(chunks))), pattern);
  await refused([formatChunk(2, { code: 85 }), chunk("data", data)], /encoding 85 is compressed/);
  await refused([formatChunk(0), chunk("data", data)], /number of channels is 0/);
  await refused([formatChunk(30_000), chunk("data", data)], /from 1 to 1024/);
  await refused([formatChunk(2, { rateHz: 0 }), chunk("data", data)], /sample rate is 0/);
  await refused([formatChunk(2, { validBits: 24 }), chunk("data", data)], /inconsistent/);
  await refused([Buffer.alloc(1e6)], /more than 100,000 WAV chunks/);
  await refused([formatChunk(2)], /no data chunk/);
  await refused([chunk("data", data)], /no format chunk/);
  await refused([formatChunk(2), chunk("data", data), formatChunk(1), chunk("data", data)], /format changes/);
  await assertRefused(read(saved(wav(stereo))), /Give a workflow/);
});
