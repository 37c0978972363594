import assert from "node:assert/strict";
import { dopplerTime, plotSpec, rangeTime, renderSvg } from "../../lib/api/plots.ts";
import { assertColor, colorsOf, GREY, rowsWith, textsOf, WHITE, YELLOW } from "./pictures.ts";
import { auroralRun, cwRun, echoAt, runOf, shortRangeRun, START_S, windowsFrom } from "./runs.ts";

Deno.test("a cell spans its window, and one bin or the echo's spread if that is more", () => {
  const windows = windowsFrom(START_S, 3, 4);
  const echoes = [echoAt(windows[0], 510, 10), echoAt(windows[1], 520, -20, { extentKm: 3, widthHz: 9, snrDb: 25 })];
  const run = runOf(windows, echoes, { rangeKm: [500, 540], dopplerHz: [-50, 50] });
  // Bins of 0.970 km and 9600 / 2048 Hz (Cooper 2006, Table 3.1).
  const cases = [
    [rangeTime(), [[0, 4, 509.515, 510.485], [4, 8, 517, 523]]],
    [dopplerTime(), [[0, 4, 7.656, 12.344], [4, 8, -29, -11]]],
  ] as const;
  for (const [request, expected] of cases) {
    const cells = rowsWith(plotSpec(request, run), "high").flat()
      .map(({ start, end, low, high }) => [start - START_S, end - START_S, low, high].map((v) => Number(v.toFixed(3))));
    assert.deepEqual(cells, expected);
  }
});

Deno.test("gaps are white, quiet time is grey, and a slow echo is dark and has no seams", async () => {
  const windows = [...windowsFrom(START_S, 7, 4), ...windowsFrom(START_S + 50, 3, 4)];
  const echoes = [
    ...windows.map((window) => echoAt(window, 600, 0, { extentKm: 20 })),
    echoAt(windows[1], 800, 100),
    echoAt(windows[1], 400, -100),
  ];
  const at = await colorsOf(plotSpec(rangeTime({ color: "velocity" }), runOf(windows, echoes)), [0, 62], [250, 993]);
  assertColor(at(27.9, 300), GREY);
  for (const s of [28.1, 49.9]) assertColor(at(s, 600), WHITE);
  for (let s = 0.2; s < 27.9; s += 0.02) assert.ok(Math.max(...at(s, 600)) < 60, `at ${s} s`);
  const [toward, away] = [at(6, 800), at(6, 400)];
  assert.ok(toward[2] > toward[0] + 100 && away[0] > away[2] + 100);
});

Deno.test("an ambiguous row is marked at its centre", () => {
  const marks = rowsWith(plotSpec(rangeTime(), auroralRun()), "atY").flat();
  assert.ok(marks.length > 0);
  for (const { atX, atY } of marks) assert.deepEqual([(atX - START_S).toFixed(2), atY], ["19.80", 677]);
});

Deno.test("a weak meteor of one window shows through a night of strong echoes", async () => {
  const windows = windowsFrom(START_S, 10_000, 4.4);
  const echoes = windows.flatMap((window) =>
    [500, 600, 700].map((km) => echoAt(window, km, 0, { type: "II", track: km, snrDb: 40, extentKm: 30 }))
  );
  echoes.unshift(echoAt(windows[4321], 610, 0, { type: "meteor", track: 1, snrDb: 5 }));
  const run = runOf(windows, echoes), meteorS = 4321.5 * 4.4;
  for (const [color, meteor, rest] of [["type", [0, 0, 0], [0, 114, 178]], ["snr", [68, 1, 84], YELLOW]] as const) {
    const spec = plotSpec(rangeTime({ color }), run);
    const at = await colorsOf(spec, [0, 44_000], [250, 993]);
    for (const s of [-50, 0, 50]) assertColor(at(meteorS + s, 610), [...meteor]);
    assertColor(at(meteorS + 300, 610), [...rest]);
    assert.ok((await renderSvg(spec)).length < 200e3);
  }
});

Deno.test("time axes are UTC in any time zone, and read well from a second to days", async () => {
  const script = `
    import { plotSpec, rangeTime } from "${import.meta.resolve("../../lib/api/plots.ts")}";
    import { textsOf } from "${import.meta.resolve("./pictures.ts")}";
    import { runOf, windowsFrom } from "${import.meta.resolve("./runs.ts")}";
    const texts = [];
    for (const durationS of [0.1, 60, 2000, 100_000]) {
      const run = runOf(windowsFrom(Date.UTC(2004, 6, 22, 23, 0, 0) / 1000, 10, durationS), []);
      texts.push(await textsOf(plotSpec(rangeTime(), run)));
    }
    console.log(JSON.stringify({ offset: new Date(0).getTimezoneOffset(), texts }));`;
  const { stdout, stderr, success } = await new Deno.Command(Deno.execPath(), {
    args: ["eval", script],
    cwd: new URL("../..", import.meta.url),
    env: { TZ: "Asia/Kolkata" },
  }).output();
  assert.ok(success, new TextDecoder().decode(stderr));
  const { offset, texts } = JSON.parse(new TextDecoder().decode(stdout));
  assert.equal(offset, -330);
  assert.deepEqual(texts[0].slice(0, 3), ["23:00:00.0", "23:00:00.2", "23:00:00.4"]);
  assert.deepEqual(texts[1].slice(0, 7), [
    "23:00",
    "23:02",
    "23:04",
    "23:06",
    "23:08",
    "23:10",
    "Time (UTC), 2004-07-22",
  ]);
  assert.deepEqual(texts[2].slice(0, 4), ["23:00", "00:00", "2004-07-23", "01:00"]);
  assert.match(texts[3][0], /^2004-07-2[34]$/);
});

Deno.test("a short-range run without a clock is in metres and seconds, and its regular pauses draw no stripes", async () => {
  const spec = plotSpec(rangeTime(), shortRangeRun());
  const texts = await textsOf(spec);
  assert.ok(texts.includes("Range (m)") && texts.includes("Time from the start (s)"));
  assert.ok(!texts.some((text) => /1970|UTC/.test(text)));
  const at = await colorsOf(spec, [0, 13.162], [10, 100]);
  for (let s = 0.1; s < 13; s += 0.01) assertColor(at(s, 95), GREY);
  assert.notDeepEqual(at(0.801, 80), GREY);
});

Deno.test("plain CW gives its spectrogram, and no range", async () => {
  const run = cwRun();
  const at = await colorsOf(plotSpec(dopplerTime(), run), [0, 8], [-502.5, 502.5]);
  assertColor(at(1, 100), YELLOW);
  assertColor(at(1, -100), [68, 1, 84], 30);
  assertColor(at(5, 100), WHITE);
  assert.throws(() => plotSpec(rangeTime(), run), {
    name: "InputError",
    message: /rangeTime: plain CW measures no range/,
  });
});

Deno.test("one fast echo leaves the others their colours", async () => {
  const windows = windowsFrom(START_S, 10, 4);
  const echoes = [...windows.map((window) => echoAt(window, 600, 30, { extentKm: 20 })), echoAt(windows[1], 800, 480)];
  const at = await colorsOf(plotSpec(rangeTime({ color: "velocity" }), runOf(windows, echoes)), [0, 40], [250, 993]);
  assert.ok(at(20, 600)[2] > 200);
});

Deno.test("a wide echo on a triangle shows the range that it may cover, and a poor range its error bar", async () => {
  const windows = windowsFrom(START_S, 2, 4);
  const run = runOf(windows, [
    echoAt(windows[0], 600, 0, { extentBoundKm: 40 }),
    echoAt(windows[1], 400, 0, { rangeErrKm: 30 }),
  ]);
  const spec = plotSpec(rangeTime(), run), at = await colorsOf(spec, [0, 8], [250, 993]);
  assertColor(at(1, 635), [180, 180, 180]);
  assertColor(at(1, 645), GREY);
  assert.deepEqual(rowsWith(spec, "y0").flat().map(({ y0, y1 }) => [y0, y1]), [[370, 430]]);
});

Deno.test("a spec whose size and domain are edited keeps its image in place", async () => {
  const spec = structuredClone(plotSpec(dopplerTime(), cwRun()));
  Object.assign(spec, { width: 300, height: 200 });
  spec.layer[0].encoding.y.scale.domain = [50, 150];
  const at = await colorsOf(spec, [0, 8], [50, 150]);
  assertColor(at(1, 100), YELLOW);
  assertColor(at(1, 110), [68, 1, 84], 30);
  assertColor(at(5, 100), WHITE);
});
