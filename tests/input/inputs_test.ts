import assert from "node:assert/strict";
import { basename } from "node:path";
import { gzipSync } from "node:zlib";
import { expand } from "../../lib/input/campaign/inputs.ts";
import { analyse, convolve, COOPER_RAMP, spectralSnr, subtractMirror, swapIq, triangle } from "../../mod.ts";
import { capture, noise, pack, sigmfMeta, tar, wav } from "../format/signals.ts";
import { archive, assertRefused, fmcw, folder, records, saved, savedPair, START_S } from "../format/support.ts";

const quiet = { method: "convolution", cache: false, onWarning() {} };
const times = ({ windows }) => windows.map(({ timeS }) => timeS);

const strongest = (run) =>
  times(run).map((at) => run.echoes.filter(({ timeS }) => timeS === at).sort((a, b) => b.snrDb - a.snrDb)[0]);

const workflow = { name: "test", waveform: triangle(COOPER_RAMP), receiver: { sampleRateHz: 9600, delayS: 0.006 } };
const echo = { rangeKm: 640, dopplerHz: 120, amplitude: 0.002 };
const { i, q } = capture(workflow.waveform, { rateHz: 9600, durationS: 14, turnS: 0.3, echoes: [echo] });

Deno.test("a folder yields recordings of any name, and nothing else", async () => {
  const here = folder(), bytes = archive(records(4)), data = pack(noise(2, 50), "f", 32);
  const recordings = {
    "A.24.GZ": gzipSync(bytes),
    "cut.rdat24.gz": "",
    "night": gzipSync(bytes),
    "part2.dat": bytes,
    "part10": wav(noise(2, 9)),
    "x.tar": tar([["a.sigmf-meta", sigmfMeta()], ["a.sigmf-data", data]]),
  };
  const others = {
    "A.24.GZ.truth.json": '{"windows": []}',
    "events.log.gz": gzipSync("a line of a log\n".repeat(9)),
    "status.json": "{}",
    "echoes.csv": "time,range_km\n",
    "results.h5": "\x89HDF\r\n".padEnd(99, "\0"),
    "empty": "",
    "y.tar": tar([["a.txt", "a"]]),
    ".x.part": bytes,
  };
  for (const [name, content] of Object.entries({ ...recordings, ...others })) saved(content, name, here);
  const pair = savedPair(sigmfMeta(), data, "z", here);
  assert.deepEqual((await expand(here)).map((path) => basename(path)), [...Object.keys(recordings), "z.sigmf-meta"]);
  assert.deepEqual(await expand(pair.replace(/meta$/, "data")), [pair]);
  await assertRefused(expand(folder()), /holds no recordings/);
});

Deno.test("a stray stamp neither shifts windows nor misorders a file", async () => {
  const list = records(120, { frames: 2048 });
  const run = (all) => analyse([saved(archive(all.slice(50))), saved(archive(all.slice(0, 50)))], quiet);
  const clean = await run(list),
    stray = await run(list.map((r, n) => [20, 33, 49, 50].includes(n) ? { ...r, timeS: 0 } : r));
  assert.deepEqual([times(clean).length, times(stray).length], [6, 6]);
  times(stray).forEach((timeS, n) => assert.ok(Math.abs(timeS - list[20 * n].timeS) < 2e-3));
  assert.equal(stray.warnings.filter((text) => /stray time stamp/.test(text)).length, 2);
});

Deno.test("continuous I/Q gives its echo from WAV, SigMF and a headerless file", async () => {
  const data = pack([i, q], "f", 32);
  const inputs = [[saved(wav([i, q], { rateHz: 9600 }))], [savedPair(sigmfMeta({ "core:sample_rate": 9600 }), data)], [
    saved(data),
    { datatype: "cf32_le", firstSweepS: 0.3 },
  ]];
  for (const [path, layout] of inputs) {
    const run = await analyse(path, { ...quiet, workflow, layout }), { windows } = run, echoes = strongest(run);
    assert.ok(Math.abs(windows[0].timeS - (0.3 - COOPER_RAMP.sweepS)) < 0.003, String(windows[0].timeS));
    assert.equal(echoes.length, 3);
    for (const found of echoes) assert.ok(Math.abs(found.rangeKm - 640) < 1 && Math.abs(found.dopplerHz - 120) < 5);
  }
});

Deno.test("swapped I and Q are named, with the flag that mends them", async () => {
  const path = saved(wav([q, i], { rateHz: 9600 })), options = { ...quiet, workflow, layout: { firstSweepS: 0.3 } };
  assert.match((await analyse(path, options)).warnings.join(), /I and Q look swapped.*--swap-iq/);
  const mended = await analyse(path, { ...options, swapIq: true });
  assert.deepEqual([mended.warnings, strongest(mended).map(({ dopplerHz }) => Math.round(dopplerHz / 10))], [[], [
    12,
    12,
    12,
  ]]);
});

Deno.test("timing found from the echoes allows for a swap of I and Q", async () => {
  const path = saved(wav([q, i], { rateHz: 9600 })), out = folder();
  const steps = [swapIq(), subtractMirror(), spectralSnr(), convolve()];
  const run = await analyse(path, { ...quiet, workflow: { ...workflow, steps } });
  assert.deepEqual(strongest(run).map(({ dopplerHz }) => Math.round(dopplerHz / 10)), [12, 12, 12]);
  assert.deepEqual((await analyse(path, { ...quiet, workflow, swapIq: true })).windows, run.windows);
  const shipped = `${import.meta.dirname}/../../workflows/triangle_2004.ts`;
  const flags = ["--workflow", shipped, "--method", "convolution", "--swap-iq", "--no-plots", "--no-cache"];
  const { code, stderr } = await fmcw(["analyse", path, "--out", out, ...flags]);
  assert.equal(code, 0, stderr);
  assert.match(stderr, /a cycle begins at 0\.(29[7-9]|30[0-3]|3 ).*to be swapped/);
});

Deno.test("files without a clock follow each other from the time given", async () => {
  const parts = [0, 1].map(() => saved(wav([i, q].map((c) => c.subarray(0, 5 * 9600)), { rateHz: 9600 })));
  const run = await analyse(parts, { ...quiet, workflow, layout: { start: "2004-07-23 02:47:26", firstSweepS: 0 } });
  // The first turn after 5 s is the 23rd.
  assert.deepEqual(
    times(run).map((timeS) => (timeS - START_S).toFixed(4)),
    [0, 23 * COOPER_RAMP.sweepS].map((s) => s.toFixed(4)),
  );
  assert.match(run.warnings.join(), /taken to follow the file before it/);
});

Deno.test("a change to a pair's metadata alone reaches cached results, also through workers", async () => {
  const meta = (day) =>
    sigmfMeta({ "core:sample_rate": 9600 }, [{ "core:sample_start": 0, "core:datetime": `${day}T00:00:00Z` }]);
  const paths = [0, 1].map((n) =>
    savedPair(meta(`200${n}-01-01`), pack([i, q].map((c) => c.subarray(n, 5 * 9600)), "f", 32))
  );
  const options = { ...quiet, workflow, layout: { firstSweepS: 0 }, cache: { dir: folder() }, workers: 2 };
  assert.deepEqual(times(await analyse(paths, options)), [Date.UTC(2000, 0) / 1e3, Date.UTC(2001, 0) / 1e3]);
  Deno.writeTextFileSync(paths[1], meta("2002-01-01"));
  const again = await analyse(paths, options);
  assert.deepEqual(times(again), [Date.UTC(2000, 0) / 1e3, Date.UTC(2002, 0) / 1e3]);
  assert.deepEqual(again.inputs.map(({ fromCache }) => fromCache), [true, false]);
});

Deno.test("inspect prints the same JSON in any zone and locale, and a table for people", async () => {
  const list = records(6), path = saved(gzipSync(archive(list).subarray(0, -5)), "nuit d'été.gz");
  const [utc, far, text] = await Promise.all([
    fmcw(["inspect", path, "--json"], { TZ: "UTC", LC_ALL: "C" }),
    fmcw(["inspect", path, "--json"], { TZ: "Asia/Kathmandu", LC_ALL: "de_DE.UTF-8" }),
    fmcw(["inspect", path]),
  ]);
  assert.deepEqual(far, utc);
  const { sample_rate_hz, channels, frames, rms, sweeps, start, end, warnings } = JSON.parse(utc.stdout);
  assert.deepEqual([sample_rate_hz, channels, frames, sweeps, start], [9600, 2, 320, 5, "2004-07-23T02:47:26.000Z"]);
  assert.ok(Math.abs(Date.parse(end) / 1e3 - list[5].timeS) < 2e-3);
  const second = list.slice(0, 5).flatMap(({ counts }) => counts.filter((_, n) => n % 2));
  assert.ok(Math.abs(rms[1] - Math.hypot(...second) / Math.sqrt(320) / 2 ** 23) < 1e-12);
  assert.deepEqual(warnings, [`${path} ends inside sweep 6: kept the 5 whole sweeps`]);
  assert.match(text.stdout, /Waveform +triangle, 49.42 to 49.58 MHz/);
  assert.equal(text.stderr, `warning: ${warnings[0]}\n`);
});

Deno.test("the commands take layout flags, and tell bad usage from a bad file", async () => {
  const path = saved(pack(noise(2, 90), "u", 8)), out = `${folder()}/new folder/x.wav`;
  const [good, usage, bad] = await Promise.all([
    fmcw([
      "convert",
      path,
      out,
      "--datatype",
      "cu8",
      "--sample-rate-hz",
      "900",
      "--start",
      "2020-01-01 10:00",
      "--to",
      "2020-01-01 10:00:00.05",
    ]),
    fmcw(["inspect", path, "--datatype", "bytes"]),
    fmcw(["inspect", path]),
  ]);
  assert.deepEqual([good.code, usage.code, bad.code], [0, 2, 1]);
  assert.match(good.stdout, /Frames +45\n/);
  assert.match(bad.stderr, /^error: Cannot read [^\n]*--datatype[^\n]*\n$/);
});

Deno.test("the sweep timing that is given runs on through the parts of a capture", async () => {
  // The cut lies one sweep out of step, where timing that began again would reverse the Doppler shift.
  const cut = Math.round(29 * COOPER_RAMP.sweepS * 9600), here = folder();
  const parts = [[0, cut], [cut]].map((span, n) =>
    saved(wav([i.subarray(...span)], { rateHz: 9600 }), `${n}.wav`, here)
  );
  const real = { ...workflow, receiver: { ...workflow.receiver, signal: "real" } };
  const run = (layout) => analyse(parts, { ...quiet, workflow: real, layout: { firstSweepS: 0.3, ...layout } });
  assert.deepEqual(strongest(await run({ start: "2004-07-23" })).map((e) => Math.round(e.dopplerHz / 10)), [12, 12]);
  assert.match((await run()).warnings.join(), /1\.wav does not continue .*--start/);
});

Deno.test("a flag that a file has no use for is a warning", async () => {
  const layout = { i: 1, q: 0, sampleRateHz: 48_000, start: "2020-01-01" };
  const { warnings } = await analyse(saved(archive(records(20, { frames: 2048 }))), { ...quiet, layout });
  assert.deepEqual(warnings.map((text) => /(--\S+) is not used/.exec(text)?.[1]), [
    "--channels",
    "--start",
    "--sample-rate-hz",
  ]);
});
