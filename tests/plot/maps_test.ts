import assert from "node:assert/strict";
import { scheme } from "vega";
import type { RangeDopplerMap } from "../../lib/dsp/frames.ts";
import { mapSpec, plotSpec, rangeDoppler, rangeDopplerSeries, renderSvg } from "../../lib/api/plots.ts";
import { assertColor, colorsOf, decodePng, GREY, rowsWith, textsOf, YELLOW } from "./pictures.ts";
import { AURORAL, auroralRun, COFFEE_CAN, echoAt, mapOf, random, START_S } from "./runs.ts";

const WINDOW = { timeS: START_S, durationS: 4.4 };

/** Cells 10 m by 100 Hz, with edges at 5, 15, 25 m and -150, -50, 50, 150 Hz. */
const COARSE: RangeDopplerMap = {
  ...WINDOW,
  label: "coarse",
  rangeKm: { first: 0.01, step: 0.01, count: 2 },
  dopplerHz: { first: -100, step: 100, count: 3 },
  snr: Float32Array.of(1, 0, 10, 0, 100, 100),
};

function viridis(share: number): number[] {
  return (scheme("viridis") as (t: number) => string)(share).match(/\d+/g)!.map(Number);
}

Deno.test("a map's cells end at their edges, without seams, in viridis by dB", async () => {
  const spec = mapSpec(COARSE, COFFEE_CAN);
  const at = await colorsOf(spec, [-150, 150], [5, 25]);
  assertColor(at(-50.5, 14.96), viridis(0));
  assertColor(at(-49.5, 14.96), GREY);
  assertColor(at(-50.5, 15.04), GREY);
  assertColor(at(50.5, 14.96), viridis(0.5));
  for (let hz = -49.5; hz < 149; hz += 0.25) assertColor(at(hz, 15.04), viridis(1));
  const texts = await textsOf(spec);
  for (const title of ["Range (m)", "Doppler shift (Hz)", "SNR (dB)"]) assert.ok(texts.includes(title), title);
});

Deno.test("a map can be cropped and given a colour scale, and wrong options are named", async () => {
  const spec = mapSpec(COARSE, COFFEE_CAN, { dopplerHz: [0, 300], rangeKm: [0.01, 0.02], snrDb: [0, 40] });
  const at = await colorsOf(spec, [0, 300], [10, 20]);
  assertColor(at(149, 17), viridis(0.5));
  assertColor(at(151, 17), GREY);
  assert.throws(() => mapSpec(COARSE, COFFEE_CAN, { rangeKm: [5, 1] }), /mapSpec.rangeKm is \[5, 1\].*km/);
  assert.throws(() => mapSpec({ ...COARSE, snr: new Float32Array(5) }, COFFEE_CAN), /5 cells for 2 ranges/);
});

Deno.test("one cell of a full, dense map keeps its peak under its marker, and the SVG stays small", async () => {
  const meteor = echoAt(WINDOW, 250 + 601 * 0.485, -500 + 77 * 2.344, { snrDb: 30 });
  const map = mapOf("dense", WINDOW, [meteor]), next = random(5);
  map.snr.forEach((value, i) => map.snr[i] = value || 1 + 9 * next());
  const spec = mapSpec(map, AURORAL, { echoes: [meteor], rangeKm: [250, 993], dopplerHz: [-500, 500] });
  assertColor((await colorsOf(spec, [-500, 500], [250, 993]))(meteor.dopplerHz, meteor.rangeKm), YELLOW);
  assert.ok((await renderSvg(spec)).length < 1e6);
});

Deno.test("a window's maps stand side by side on one colour scale", async () => {
  const run = auroralRun(), view = run.details[0].view();
  const maps = [{ ...COARSE, label: "weak", snr: COARSE.snr.map(Math.sqrt) }, COARSE];
  const spec = plotSpec(rangeDoppler(), {
    ...run,
    highlight: 0,
    details: [{ ...WINDOW, view: () => ({ ...view, maps }) }],
  });
  const [weak, strong] = rowsWith(spec, "url")
    .map(([{ url }]) => decodePng(Uint8Array.fromBase64(String(url).split(",")[1])));
  assertColor(weak.at(weak.width - 1, 0), viridis(0.5));
  assertColor(strong.at(strong.width - 1, 0), viridis(1));
  const texts = await textsOf(spec);
  assert.deepEqual(texts.filter((text) => ["weak", "coarse", "SNR (dB)"].includes(text)), [
    "weak",
    "coarse",
    "SNR (dB)",
  ]);
});

Deno.test("a series spans the run and includes the highlighted window", async () => {
  const texts = await textsOf(plotSpec(rangeDopplerSeries({ count: 3 }), { ...auroralRun(), highlight: 5 }));
  assert.deepEqual(texts.filter((text) => text.endsWith("UTC")), ["02:47:00 UTC", "02:47:22 UTC", "02:48:17.6 UTC"]);
  assert.ok(texts.includes("Range (km)"));
});
