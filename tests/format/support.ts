// Files for the tests, built from the formats' specifications and without the product's writers.

import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { join } from "node:path";
import { openFile } from "../../lib/input/open.ts";
import { sampleBlocks } from "../../lib/format/samples.ts";
import { InputError, openRecording } from "../../mod.ts";

const root = Deno.makeTempDirSync({ prefix: "fmcw-format-" });
globalThis.addEventListener("unload", () => Deno.removeSync(root, { recursive: true }));
let made = 0;

/** A new empty folder. */
export function folder() {
  const path = join(root, String(made++));
  Deno.mkdirSync(path);
  return path;
}

/** Writes bytes or text to a new file, and returns its path. */
export function saved(content, name = "recording", into = folder()) {
  Deno.writeFileSync(join(into, name), Buffer.from(content));
  return join(into, name);
}

/** Uniform numbers from 0 to 1 (a Lehmer generator). */
export function random(seed) {
  let state = (seed * 7919 + 104729) % 2147483647;
  const next = () => (state = state * 48271 % 2147483647) / 2147483647;
  next(), next();
  return next;
}

/** Seven counts of 400 MHz / 2^32 every 900 ns, through 160 kHz. */
export const SWEEP_S = 160e3 / (7 * 400e6 / 2 ** 32 / 900e-9);

/** 2004-07-23T02:47:26Z. */
export const START_S = 1_090_550_846;

export const FRAMES = 64;

/** Records of noise, as the 2004 program wrote them: each turn up to a millisecond late. */
export function records(count, { flags = [1, 0], seed = 1, startS = START_S, frames = FRAMES } = {}) {
  const next = random(seed);
  let timeS = startS;
  return Array.from({ length: count }, (_, i) => {
    const counts = Array.from({ length: 2 * frames }, () => Math.round((next() - 0.5) * 2e4));
    const record = { timeS: Math.round(timeS * 1e6) / 1e6, flag: flags[i % flags.length], counts };
    timeS += SWEEP_S + 1e-3 * next();
    return record;
  });
}

function integers(values) {
  const bytes = Buffer.alloc(4 * values.length);
  values.forEach((value, i) => bytes.writeInt32LE(value, 4 * i));
  return bytes;
}

export function header({ capacity = 10_000, frames = FRAMES, topKHz = 49_580, rateHz = 9600 } = {}) {
  return integers([capacity, frames, 49_420, topKHz, 652, 900, rateHz]);
}

export function recordBytes({ timeS, flag, counts }, width = 3) {
  const micros = Math.round(timeS * 1e6);
  const samples = Buffer.alloc(width * counts.length);
  counts.forEach((count, i) => samples.writeIntLE(width === 4 ? 256 * count : count, width * i, width));
  return Buffer.concat([integers([Math.floor(micros / 1e6), micros % 1e6, flag]), samples]);
}

/** An archive before gzip, or with `web` the 32-bit file. */
export function archive(list, { web = false, ...fields } = {}) {
  const frames = list.length ? list[0].counts.length / 2 : FRAMES;
  const head = header({ capacity: web ? 40 : 10_000, frames, ...fields });
  return Buffer.concat([head, ...list.map((record) => recordBytes(record, web ? 4 : 3))]);
}

/** A file's sweeps and warnings. */
export async function read(path, setup = undefined) {
  const recording = await openRecording(path, setup);
  const warnings = [];
  const sweeps = await Array.fromAsync(recording.sweeps((message) => warnings.push(message)));
  return { radar: recording.radar, sweeps, warnings, path };
}

/** That the sweeps are these records: exactly in their samples, and within `slackS` in their times. */
export function assertRecords(sweeps, expected, slackS = 1e-6) {
  assert.equal(sweeps.length, expected.length);
  sweeps.forEach((sweep, i) => {
    assert.deepEqual(
      [...sweep.iq],
      expected[i].counts.map((count) => count / 2 ** 23 + 0 || 0),
      `samples of sweep ${i}`,
    );
    assert.equal(sweep.segment, [1, 0, 3, 2].indexOf(expected[i].flag), `segment of sweep ${i}`);
    assert.ok(Math.abs(sweep.timeS - expected[i].timeS) <= slackS, `time of sweep ${i}: ${sweep.timeS}`);
  });
}

/** That there is one warning for each pattern and no other, and that each names the file. */
export function assertWarnings({ warnings, path }, ...patterns) {
  assert.equal(warnings.length, patterns.length, warnings.join("\n"));
  for (const pattern of patterns) assert.ok(warnings.some((text) => pattern.test(text)), `${pattern} in ${warnings}`);
  if (path) { for (const text of warnings) assert.ok(text.startsWith(path), text); }
}

/** That a promise fails with one line for the user. */
export function assertRefused(promise, pattern) {
  return assert.rejects(promise, (error) => {
    assert.ok(error instanceof InputError, error.stack);
    assert.match(error.message, pattern);
    assert.doesNotMatch(error.message, /\n/);
    return true;
  });
}

/** Runs the command line. */
export async function fmcw(args, env = {}) {
  const main = new URL("../../tasks/fmcw.ts", import.meta.url).href;
  const command = new Deno.Command(Deno.execPath(), {
    args: ["run", "-A", main, ...args],
    env: { ...env },
  });
  const { code, stdout, stderr } = await command.output();
  return { code, stdout: Buffer.from(stdout).toString(), stderr: Buffer.from(stderr).toString() };
}

/** Every sample of a WAV, SigMF or headerless file, by channel. */
export async function samplesOf(path, setup = {}) {
  const { samples } = await openFile(path, undefined, setup);
  const blocks = [...sampleBlocks(samples)];
  return Array.from({ length: samples.channels }, (_, c) => blocks.flatMap((block) => [...block[c]]));
}

/** Saves a SigMF pair, and returns the path of its metadata. */
export function savedPair(meta, data, stem = "capture", into = folder()) {
  saved(data, `${stem}.sigmf-data`, into);
  return saved(meta, `${stem}.sigmf-meta`, into);
}
