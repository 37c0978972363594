// Measured data in the plots, and the options that every plot takes.

import assert from "node:assert/strict";
import * as fmcw from "../../mod.ts";
import { inFolder } from "../support.ts";
import { assertColor, colorsOf, decodePng, textsOf, YELLOW } from "./pictures.ts";

const radar = fmcw.defineRadar(fmcw.triangle(fmcw.COOPER_RAMP)), aurora = { dopplerHz: 145, widthHz: 12, snrDb: 22 };
const echoes = [
  { ...aurora, rangeKm: 600 },
  { ...aurora, rangeKm: 700, widthHz: 25, snrDb: 15 },
  { rangeKm: 400, dopplerHz: 0, snrDb: 40, startS: 6.2, trail: "underdense", decayS: 0.3 },
];
const run = await fmcw.analyse(fmcw.simulate(radar, { durationS: 13.3, start: 0, echoes }));
const DARK = [68, 1, 84];

Deno.test("measured power lies 30 km nearer going up and farther going down, at 145 Hz, and a meteor is in it", async () => {
  for (const [sweep, km, other] of [["up", 570, 630], ["down", 630, 570]]) {
    const request = fmcw.powerTime({ sweep, rows: false, from: 0, to: 13, rangeKm: [350, 650], colorLimits: [4, 15] });
    const at = await colorsOf(fmcw.plotSpec(request, run), [0, 13], [350, 650]);
    assertColor(at(2, km), YELLOW);
    assertColor(at(2, other), DARK);
    assertColor(at(sweep === "up" ? 6.3 : 6.5, 400), YELLOW);
    assertColor(at(8, 400), DARK);
  }
});

Deno.test("the fit's map holds the measured echoes, with their scatter and contours, and no ghost", () => {
  const [{ snr, rangeKm, dopplerHz, contours }] = run.viewAt(1).maps;
  const at = (km, hz) =>
    snr[
      Math.round((km - rangeKm.first) / rangeKm.step) * dopplerHz.count +
      Math.round((hz - dopplerHz.first) / dopplerHz.step)
    ];
  assert.ok(at(600, 145) > 80 && at(700, 145) > 15);
  assert.deepEqual([at(650, 145 - 242), at(650, 145 + 242)], [0, 0]);
  const across = Array.from({ length: 12 }, (_, i) => at(700, 145 + 4.7 * i));
  assert.ok(across.some((value, i) => value > across[i - 1]), "a model would fall steadily");
  // A Gaussian has half its peak at 1.18 standard deviations.
  const reach = Math.max(...contours[0].map((point) => point.dopplerHz)) - 145;
  assert.ok(Math.abs(reach - 1.18 * 12) < 3, String(reach));
});

Deno.test("every plot takes a size, a font, a title and limits", async () => {
  const options = {
    width: 300,
    height: 700,
    fontSize: 8,
    title: "Figure 3",
    from: 4.5,
    rangeKm: [350, 650],
    velocityMS: [-200, 600],
    colors: "greys",
  };
  for (const request of [...run.plots, fmcw.meteorTrail(), fmcw.inspector()]) {
    const svg = await fmcw.renderSvg(fmcw.plotSpec(request, run, options));
    assert.match(svg, /width="300" height="700" viewBox="0 0 300 700"/, request.kind);
    assert.deepEqual(new Set(svg.match(/font-size="[^"]*"/g)), new Set(['font-size="8px"']), request.kind);
    assert.match(svg, />Figure 3</);
  }
  const texts = await textsOf(fmcw.plotSpec(fmcw.histograms({ rangeKm: [500, 650], from: 4.5 }), run));
  assert.deepEqual(texts.filter((text) => / rows?$/.test(text)), ["Type I: 2 rows"]);
  assert.throws(() => fmcw.plotSpec(fmcw.summary(), run, { from: 60 }), /no window lies in the time/);
  assert.throws(() => fmcw.plotSpec(fmcw.summary(), run, { size: 3 }), /no field "size"/);
});

Deno.test("a path with an ending gives that one file, and a PDF has the size asked for, with its text as text", () =>
  inFolder(async (dir) => {
    const spec = fmcw.plotSpec(fmcw.powerTime(), run, { width: 240, height: 300, fontSize: 9 });
    for (const name of ["a.pdf", "a.png", "a.svg"]) {
      assert.deepEqual(await fmcw.savePlot(spec, `${dir}/${name}`), [`${dir}/${name}`]);
    }
    assert.equal([...Deno.readDirSync(dir)].length, 3);
    assert.match(Deno.readTextFileSync(`${dir}/a.pdf`), /^%PDF[^]*\/MediaBox \[0 0 240 300\][^]*\/FontFile2/);
    const { width, height } = decodePng(Deno.readFileSync(`${dir}/a.png`));
    assert.deepEqual([width, height], [480, 600]);
  }));
