// Text, NumPy, FLAC, tags and names, and the formats that are only recognised.

import assert from "node:assert/strict";
import { gzipSync } from "node:zlib";
import { analyse, convertRecording, cw, inspectRecording } from "../../mod.ts";
import { near, wavOf } from "../support.ts";
import { chunk, formatChunk, normal, pack, riff, sigmfMeta, wav, word } from "./signals.ts";
import { assertRefused, assertWarnings, folder, samplesOf, saved, savedPair } from "./support.ts";

const next = normal(5), rate = { layout: { sampleRateHz: 8000 } };
const [i, q] = [0, 1].map(() => Float32Array.from({ length: 2048 }, () => Math.round(next() * 12) / 128));
const rows = (line) => Array.from(i, (_, n) => line(i[n], q[n], n)), comma = (x) => String(x).replace(".", ",");
const assertSamples = async (path, setup = rate, expected = [i, q]) =>
  assert.deepEqual(
    (await samplesOf(path, setup)).map((c) => Array.from(c, (x) => x + 0)),
    expected.map((c) => Array.from(c, (x) => x + 0)),
  );

Deno.test("columns of text are read as people save them", async () => {
  const texts = [
    ["# made by hand", "I,Q", ...rows((a, b) => `${a},${b}`), ""].join("\n"),
    ["Title", "", "I;Q;", ...rows((a, b) => `${comma(a)};${comma(b)};`)].join("\r\n"),
    ["Q\tI", ...rows((a, b) => `${comma(b)}\t${comma(a)}`)].join("\r"),
    rows((a, b) => `  ${a.toExponential(8)}   ${b.toExponential(8)}`).join("\n"),
    rows((a, b) => `"${comma(a)}","${comma(b)}"`).join("\n"),
    rows((a, b) => ` (${a}${b < 0 ? "" : "+"}${b}j)`).join("\n"),
    rows((a, b, n) => `${n}, ${32768 * a}, ${32768 * b}`).join("\n"),
    ["I,Q,n,remark", ...rows((a, b, n) => `${a},${b},${n},fine`)].join("\n"),
    [i.join(), q.join()].join("\n"),
  ];
  for (const text of texts) await assertSamples(saved(text));
  await assertSamples(saved(Buffer.from(`\ufeff${texts[1]}`, "utf16le")));
  await assertSamples(saved(rows(comma).join("\n")), rate, [i]);
  await assertSamples(saved(texts[0]), { layout: { ...rate.layout, datatype: "ci16_le" } });
  await assertRefused(
    inspectRecording(saved("Dear all,\nthe radar works.\n".repeat(99)), { layout: { datatype: "ci8" } }),
    /text/,
  );
});

Deno.test("a first column of times gives the rate, and shows missing rows", async () => {
  const lines = ["Time (ms),I,Q", ...rows((a, b, n) => `${(n / 9.6).toFixed(3)},${a},${b}`)];
  const found = await inspectRecording(saved(lines.join("\n")));
  assert.deepEqual([found.sampleRateHz, found.channels, found.warnings], [9600, 2, []]);
  assertWarnings(await inspectRecording(saved(lines.toSpliced(500, 7).join("\n"))), /1 jump in its column of times/);
});

Deno.test("a NumPy array is read either way round", async () => {
  const npy = (descr, shape, data, fortran = "False") => {
    const head = `{'descr': '${descr}', 'fortran_order': ${fortran}, 'shape': (${shape}), }`.padEnd(117) + "\n";
    return saved(Buffer.concat([Buffer.from("\x93NUMPY\x01\0", "latin1"), word(118, 2), Buffer.from(head), data]));
  };
  const planar = Buffer.concat([pack([i], "f", 64), pack([q], "f", 64)]);
  await assertSamples(npy("<c8", "2048,", pack([i, q], "f", 32)));
  await assertSamples(npy(">i2", "2048, 2", pack([i, q], "i", 16, true)));
  await assertSamples(npy("<f8", "2, 2048", planar));
  await assertSamples(npy("<f8", "2048, 2", planar, "True"));
  await assertRefused(inspectRecording(npy("|O", "3,", planar), rate), /type is '\|O'/);
});

/** FLAC with every sample stored as it is (RFC 9639). */
function flac(channels) {
  const crc = (bytes, poly, bits) =>
    bytes.reduce((sum, byte) => {
      sum ^= byte << bits - 8;
      for (let b = 0; b < 8; b++) sum = (sum << 1 ^ (sum >> bits - 1 ? poly : 0)) & 2 ** bits - 1;
      return sum;
    }, 0);
  const frames = Array.from({ length: 8 }, (_, n) => {
    const head = [0xff, 0xf8, 0x84, 0x18, n];
    const body = Buffer.concat([
      Buffer.from([...head, crc(head, 7, 8)]),
      ...channels.flatMap((c) => [Buffer.from([2]), pack([c.subarray(256 * n, 256 * n + 256)], "i", 16, true)]),
    ]);
    return Buffer.concat([body, word(crc(body, 0x8005, 16), 2, true)]);
  });
  const info = [
    word(256, 2, true),
    word(256, 2, true),
    Buffer.alloc(6),
    word(8000 << 12 | 1 << 9 | 15 << 4, 4, true),
    word(2048, 4, true),
  ];
  return Buffer.concat([Buffer.from("fLaC\x80\0\0\x22", "latin1"), ...info, Buffer.alloc(16), ...frames]);
}

Deno.test("FLAC is exact, and says when it is cut", async () => {
  await assertSamples(saved(flac([i, q])), {});
  assertWarnings(await inspectRecording(saved(flac([i, q]).subarray(0, 5000))), /cut or damaged/);
});

Deno.test("the start and the tuning come from tags and names, unless a start is given", async () => {
  const startS = Date.UTC(2024, 7, 12, 3, 4, 5) / 1e3, plain = wavOf([i, q], 8000);
  const time = Buffer.concat([2024, 8, 1, 12, 3, 4, 5, 0].map((x) => word(x, 2)));
  const bext = Buffer.concat([
    Buffer.alloc(320),
    Buffer.from("2024-08-1203:04:05"),
    word(11_045 * 8000, 8),
    Buffer.alloc(256),
  ]);
  const paths = [
    saved(wavOf([i, q], 8000, { auxi: Buffer.concat([time, time, word(49_970_000, 4)]) })),
    saved(plain, "SDRSharp_20240812_030405Z_49970000Hz_IQ.wav"),
    saved(plain, "HDSDR_20240812_030405Z_49970kHz_RF.wav"),
    saved(plain, "baseband_49970000Hz_03-04-05_12-08-2024.wav"),
    saved(plain, "12-Aug-2024 030405.000 49.970MHz.wav"),
    saved(pack([i, q], "f", 32), "gqrx_20240812_030405_49970000_8000_fc.raw"),
    savedPair(
      sigmfMeta({}, [{ "core:sample_start": 0, "core:time": "2024-08-12T03:04:05Z", "core:frequency": 49.97e6 }]),
      pack([i, q], "f", 32),
    ),
  ];
  for (const path of paths) {
    const found = await inspectRecording(path);
    assert.deepEqual([found.startS, found.frequencyHz, found.sampleRateHz], [startS, 49.97e6, 8000], path);
  }
  const broadcast = await inspectRecording(saved(wavOf([i, q], 8000, { bext })));
  assert.equal(broadcast.startS, startS), assertWarnings(broadcast, /local time/);
  assert.equal((await inspectRecording(paths[0], { layout: { start: "2001-01-01" } })).startS, Date.UTC(2001, 0) / 1e3);
});

Deno.test("what is not read is named, with its command, also in a folder and with a datatype", async () => {
  const mp3 = Buffer.concat(Array(4).fill(Buffer.concat([Buffer.from([0xff, 0xfb, 0x90, 0]), Buffer.alloc(413)])));
  const kinds = [
    ...[[mp3, /MP3.*ffmpeg/], ["ID3\x03\0", /MP3/], ["OggS", /Ogg/], ["FORM\0\0\0\0AIFF", /AIFF.*sox/], [
      "riff.\x91\xcf",
      /W64/,
    ]],
    ...[["PK\x03\x04", /unzip/], ["\xfd7zXZ\0", /xz -dk/], ["BZh91AY&SY", /bzip2/], ["(\xb5/\xfd", /zstd -d/], [
      "MATLAB 5.0 MAT-file",
      /\.mat.*loadmat/,
    ]],
  ];
  for (const [lead, pattern] of kinds) {
    const path = saved(Buffer.concat([Buffer.from(lead, "latin1"), pack([i], "i", 16)]));
    await assertRefused(inspectRecording(path, { layout: { datatype: "ci16", sampleRateHz: 8000 } }), pattern);
  }
  const dir = folder(), workflow = { name: "CW", waveform: cw({ frequencyHz: 49.97e6, blockS: 0.05 }) };
  saved(wavOf([i, q], 8000), "a.wav", dir),
    saved(Buffer.from("\xfd7zXZ\0", "latin1"), "b", dir),
    saved(gzipSync(wavOf([i, q], 8000)), "c", dir);
  saved(rows((a, b) => `${a},${b}`).join("\n"), "d.csv", dir), saved("Some notes.\n", "e.txt", dir);
  const run = await analyse(dir, { workflow, integrationS: 0.1, cache: false, onWarning() {} });
  assertWarnings(run, /b: it is packed with xz/, /c: .*gunzip/, /d\.csv is columns of text/);
});

Deno.test("a likelier datatype is named, and the right one is not doubted", async () => {
  const types = { ci8: ["i", 8], cu8: ["u", 8], ci16_le: ["i", 16], ci16_be: ["i", 16, true], cf32_le: ["f", 32] };
  const fine = [0, 1].map(() => Float32Array.from({ length: 4096 }, () => 0.03 * next()));
  for (const [truth, how] of Object.entries(types)) {
    const path = saved(pack(fine, ...how));
    for (const datatype of Object.keys(types)) {
      const { warnings } = await inspectRecording(path, { layout: { datatype, sampleRateHz: 8000 } });
      assert.equal(
        /try --datatype (\w+)/.exec(warnings.join())?.[1],
        datatype === truth ? undefined : truth,
        `${truth} as ${datatype}`,
      );
    }
  }
});

Deno.test("24 bits stored low are put right, and a wrong or zero rate is overridden", async () => {
  const low = pack([i, q].map((c) => c.map((x) => x / 256)), "i", 32).map((byte, at) => at % 4 === 3 ? 0 : byte);
  const path = saved(riff([formatChunk(2, { bits: 32, rateHz: 8000 }), chunk("data", low)]));
  await assertSamples(path), assertWarnings(await inspectRecording(path), /24-bit/);
  for (const rateHz of [0, 12_000]) {
    const found = await inspectRecording(saved(wav([i, q], { rateHz })), rate);
    assert.equal(found.sampleRateHz, 8000), assertWarnings(found, /states a rate of \d+ Hz: read at 8000/);
  }
  await assertRefused(inspectRecording(saved(wav([i, q], { rateHz: 0 }))), /--sample-rate-hz/);
});

Deno.test("a conversion keeps the frequency, the author and the annotations, which follow their samples", async () => {
  const meta = JSON.parse(sigmfMeta({ "core:author": "North station" }, [
    { "core:sample_start": 0, "core:frequency": 49.5e6, "core:datetime": "2024-01-01T00:00:00Z" },
  ]));
  meta.annotations = [[10, 20], [1000, 99]].map(([start, count]) => ({
    "core:sample_start": start,
    "core:sample_count": count,
    "core:label": "ping",
  }));
  const dir = folder(), source = savedPair(JSON.stringify(meta), pack([i, q], "f", 32));
  await convertRecording(source, `${dir}/a.wav`, { from: "2024-01-01T00:00:00.1" });
  await convertRecording(`${dir}/a.wav`, `${dir}/b.sigmf-meta`);
  const { global, captures, annotations } = JSON.parse(Deno.readTextFileSync(`${dir}/b.sigmf-meta`));
  assert.equal(global["core:author"], "North station"), near(captures[0]["core:frequency"], 49.5e6, 0);
  assert.deepEqual(annotations, [{ "core:sample_start": 200, "core:sample_count": 99, "core:label": "ping" }]);
});
