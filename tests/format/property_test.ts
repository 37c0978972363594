// Seeded properties of every parser: round trips, chunk boundaries, truncation and corruption.

import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { constants, gunzipSync, gzipSync } from "node:zlib";
import * as fc from "fast-check";
import { stepRuns } from "../../lib/input/cutting/edges.ts";
import { openRdat } from "../../lib/format/archive/open.ts";
import { rdatSweeps, unpacked } from "../../lib/format/archive/reader.ts";
import { parseUtc } from "../../lib/radar/time.ts";
import { convertRecording, cw, InputError, inspectRecording } from "../../mod.ts";
import { chunk, formatChunk, noise, pack, riff, sigmfMeta, tar, wav } from "./signals.ts";
import { archive, assertRecords, folder, read, records, samplesOf, saved, savedPair } from "./support.ts";

const SEED = Number(Deno.env.get("FMCW_TEST_SEED") ?? 2004), SCALE = Number(Deno.env.get("FMCW_TEST_SCALE") ?? 1);
function check(runs, ...parts) {
  const holds = parts.pop();
  return fc.assert(fc.asyncProperty(...parts, async (...values) => void await holds(...values)), {
    seed: SEED,
    numRuns: SCALE * runs,
  });
}

const share = fc.noBias(fc.integer({ min: 0, max: 10_000 })).map((n) => n / 10_000);
const lists = fc.tuple(
  fc.integer({ min: 4, max: 24 }),
  fc.integer({ min: 16, max: 90 }),
  fc.constantFrom([1, 0], [0, 1], [1, 0, 3, 2]),
  fc.nat(9999),
)
  .map(([count, frames, flags, seed]) => records(count, { frames, flags, seed }));
const edits = fc.array(fc.tuple(share, fc.nat(3), fc.uint8Array({ maxLength: 4 })), { minLength: 1, maxLength: 3 });

function split(bytes, shares) {
  const cuts = [0, ...shares.map((s) => Math.floor(s * bytes.length)).sort((a, b) => a - b), bytes.length];
  return cuts.slice(1).map((to, n) => bytes.subarray(cuts[n], to));
}

/** Replaces a few bytes by others, more often near the start, where the headers are. */
function edited(bytes, changes) {
  return changes.reduce((all, [where, lost, added]) => {
    const at = Math.floor(where ** 3 * all.length);
    return Buffer.concat([all.subarray(0, at), added, all.subarray(at + (lost ? added.length : 1))]);
  }, Buffer.from(bytes));
}

/** The result, or nothing after a refusal in one line. */
function outcome(promise) {
  return promise.catch((error) => {
    assert.ok(error instanceof InputError, error.stack);
    assert.match(error.message, /^Cannot [^\n]+$/);
  });
}

async function assertSurvives(path, setup = {}) {
  const found = await outcome(inspectRecording(path, setup));
  if (found) assert.ok([found.frames, ...found.rms, found.startS ?? 0].every(Number.isFinite));
  return found;
}

Deno.test("an archive reads alike in any gzip members and any chunks", () =>
  check(
    40,
    lists,
    fc.array(share, { maxLength: 12 }),
    fc.integer({ min: 40, max: 3000 }),
    async (list, cuts, chunkBytes) => {
      const bytes = Buffer.concat(split(archive(list), cuts).map((part) => gzipSync(part)));
      const file = await openRdat(saved(bytes), bytes.length);
      const given = (async function* () {
        yield* split(archive(list), cuts);
      })();
      for (const chunks of [unpacked(file, chunkBytes), given]) {
        assertRecords(await Array.fromAsync(rdatSweeps(file, assert.fail, chunks)), list);
      }
    },
  ));

Deno.test("an archive cut anywhere gives every sweep that zlib can decode", () =>
  check(80, lists, share, fc.boolean(), async (list, where, packed) => {
    const [cut] = split(packed ? gzipSync(archive(list)) : archive(list), [Math.min(where, 0.999)]);
    const { length } = packed && cut.length ? gunzipSync(cut, { finishFlush: constants.Z_SYNC_FLUSH }) : cut;
    const size = 12 + 3 * list[0].counts.length, result = await outcome(read(saved(cut)));
    if (length < 28) return assert.equal(result, undefined);
    assertRecords(result.sweeps, list.slice(0, Math.floor((length - 28) / size)));
    assert.ok(result.warnings.length || (!packed && (length - 28) % size === 0));
  }));

Deno.test("a corrupted gzip archive gives the true sweeps, a warning or a refusal", () =>
  check(80, lists, fc.array(share, { maxLength: 3 }), edits, async (list, cuts, changes) => {
    const bytes = Buffer.concat(split(archive(list), cuts).map((part) => gzipSync(part)));
    const result = await outcome(read(saved(edited(bytes, changes))));
    if (result && !result.warnings.length) assertRecords(result.sweeps, list);
  }));

Deno.test("a corrupted unpacked file gives a result or a refusal", () =>
  check(
    100,
    lists,
    fc.boolean(),
    edits,
    (list, web, changes) => assertSurvives(saved(edited(archive(list, { web }), changes))),
  ));

Deno.test("sweeps that are swapped, repeated and dropped come out in order, once each", () =>
  check(
    60,
    fc.array(fc.tuple(fc.constantFrom("swap", "repeat", "drop"), fc.integer({ min: 1, max: 5 })), {
      minLength: 8,
      maxLength: 8,
    }),
    async (faults) => {
      const list = records(100, { frames: 16 }), stored = [], expected = [];
      faults.forEach(([fault, n], k) => {
        const part = list.slice(12 * k, 12 * k + 12), left = fault === "drop" ? part.toSpliced(n, 1) : part;
        expected.push(...left);
        stored.push(
          ...fault === "swap" ? part.with(0, part[n]).with(n, part[0]) : fault === "repeat" ? [...part, part[n]] : left,
        );
      });
      assertRecords((await read(saved(archive(stored)))).sweeps, expected);
    },
  ));

Deno.test("any archive survives conversion and back", () =>
  check(15, lists, fc.constantFrom("a.sigmf-meta", "a.sigmf", "a.wav"), async (list, name) => {
    const here = folder();
    await convertRecording(saved(archive(list)), `${here}/${name}`);
    await convertRecording(`${here}/${name}`, `${here}/b.gz`);
    assert.ok(gunzipSync(Deno.readFileSync(`${here}/b.gz`)).equals(archive(list)));
  }));

const signals = fc.tuple(fc.integer({ min: 1, max: 5 }), fc.integer({ min: 1, max: 200 }), fc.nat(9999)).map((args) =>
  noise(...args)
);
const types = fc.constantFrom(["u", 8], ["i", 16], ["i", 24], ["i", 32], ["f", 32], ["f", 64]);

Deno.test("a WAV file reads alike in any data chunks, and cut anywhere gives its whole frames", () =>
  check(80, signals, types, fc.array(share, { maxLength: 4 }), share, async (channels, [type, bits], cuts, where) => {
    const parts = split(Float64Array.from(channels[0].keys()), cuts).map((frames) =>
      channels.map((c) => [...frames].map((n) => c[n]))
    );
    const chunks = parts.map((part) => chunk("data", pack(part, type, bits)));
    assert.deepEqual(await samplesOf(saved(riff([formatChunk(channels.length, { type, bits }), ...chunks]))), channels);
    const [cut] = split(wav(channels, { type, bits }), [where]),
      frames = Math.floor((cut.length - 44) / (channels.length * bits / 8));
    assert.deepEqual(
      await outcome(samplesOf(saved(cut))),
      frames < 0 ? undefined : channels.map((c) => c.slice(0, frames)),
    );
  }));

const blocks = { waveform: cw({ frequencyHz: 1e9, blockS: 0.004 }) };

Deno.test("a corrupted WAV file or SigMF archive gives a result or a refusal", () =>
  check(100, signals, types, edits, share, async (channels, [type, bits], changes, where) => {
    await assertSurvives(saved(edited(wav(channels, { type, bits }), changes)), where < 0.5 ? blocks : {});
    const packed = tar([["a.sigmf-meta", sigmfMeta()], ["a.sigmf-data", pack(channels, "f", 32)]]);
    await assertSurvives(saved(split(edited(packed, changes), [Math.min(1, 2 * where)])[0]));
  }));

Deno.test("any value in any field of SigMF metadata gives a result or a refusal", async () => {
  const here = `${import.meta.dirname}/versions`;
  const marked = Deno.readTextFileSync(`${here}/v1.sigmf-meta`), data = Deno.readFileSync(`${here}/v1.sigmf-data`);
  const plain = sigmfMeta(
    {},
    [0, 100].map((n) => ({ "core:sample_start": n, "core:datetime": "2020-01-01T00:00:00Z" })),
  );
  const keys = [
    ...new Set(marked.match(/(core|fmcw):\w+/g)),
    ...["global_index", "header_bytes", "offset", "trailing_bytes", "dataset", "frequency"].map((key) => `core:${key}`),
  ];
  const values = fc.oneof(
    fc.jsonValue({ maxDepth: 2 }),
    fc.nat(300),
    fc.constantFrom(-1, 2 ** 53, 1e300, "9999-12-31T23:59:59Z"),
  );
  await check(
    200,
    fc.constantFrom(marked, plain),
    fc.nat(2),
    fc.constantFrom(...keys),
    values,
    edits,
    async (text, place, key, value, changes) => {
      const meta = JSON.parse(text);
      [meta.global, ...meta.captures][place][key] = value;
      await assertSurvives(savedPair(JSON.stringify(meta), data), blocks);
      await assertSurvives(savedPair(edited(text, changes), data));
    },
  );
});

Deno.test("sync edges do not depend on the blocks that the signal comes in", () =>
  check(30, fc.integer({ min: 40, max: 90 }), fc.array(share, { maxLength: 20 }), (length, cuts) => {
    const square = Float32Array.from({ length: 10.5 * length }, (_, n) => Math.floor(n / length) % 2 ? 0.5 : -0.5);
    const expected = Array.from(
      { length: 9 },
      (_, n) => ({ start: (n + 1) * length - 0.5, length, high: n % 2 === 0 }),
    );
    assert.deepEqual(split(square, cuts).flatMap(stepRuns(4, 1)), expected);
  }));

Deno.test("any instant reads back from any zone", () =>
  check(100, fc.nat(2 ** 31 - 1), fc.integer({ min: -720, max: 840 }), (timeS, minutes) => {
    const zone = (minutes < 0 ? "-" : "+") + new Date(Math.abs(minutes) * 6e4).toISOString().slice(11, 16);
    assert.equal(parseUtc("time", new Date((timeS + 60 * minutes) * 1e3).toISOString().replace("Z", zone)), timeS);
  }));
