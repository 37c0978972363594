import assert from "node:assert/strict";
import type { RunView } from "../../lib/dsp/views.ts";
import { fitResiduals, plotSpec, rangeDoppler, rangeTime, renderSvg, savePlot } from "../../lib/api/plots.ts";
import { defaultPlots } from "../../lib/plot/requests.ts";
import { writePlots } from "../../lib/plot/report/write.ts";
import { inFolder } from "../analysis/support.ts";
import { scratch } from "../hardware/support.ts";
import { assertColor, decodePng, type Picture, YELLOW } from "./pictures.ts";
import { auroralRun, cwRun, echoAt, mapOf, nightRun, random, runOf, START_S, windowsFrom } from "./runs.ts";

async function reportOf(run: RunView): Promise<string> {
  const folder = scratch();
  await writePlots(run, [], folder);
  return await Deno.readTextFile(`${folder}/report.html`);
}

function framesOf(html: string): { label: string; layout: number; maps: { url: string; markers: number[][] }[] }[] {
  return JSON.parse(/id="frames">(.*?)<\/script>/.exec(html)![1]);
}

function pictureOf(url: string): Picture {
  return decodePng(Uint8Array.fromBase64(url.split(",")[1]));
}

inFolder("each plot is saved in three forms, and the report is offline and escapes its text", async (folder) => {
  const text = `<b onclick="x()">R&D</b></script>`;
  const run: RunView = { ...auroralRun(), title: text, facts: [[text, text]], warnings: [text] };
  const requests = [rangeTime(), rangeTime({ color: "type" }), rangeTime(), rangeDoppler()];
  const { files, warnings } = await writePlots(run, requests, `${folder}/new`);
  const plots = ["range_time", "range_time_type", "range_doppler"]
    .flatMap((name) => ["vl.json", "svg", "png"].map((extension) => `${folder}/new/plots/${name}.${extension}`));
  assert.deepEqual([files, warnings], [[...plots, `${folder}/new/report.html`], []]);

  const images = (svg: string) => svg.match(/data:image\/png[^"]+/g);
  const again = images(await renderSvg(JSON.parse(await Deno.readTextFile(plots[6]))));
  assert.equal(again?.length, 3);
  assert.deepEqual(again, images(await Deno.readTextFile(plots[7])));

  const html = await Deno.readTextFile(files.at(-1)!);
  assert.equal(html.match(/<img src="data:image\/svg/g)?.length, 3);
  assert.doesNotMatch(html, /https?:|@import|<link|(src|href)="(?!data:|#)|url\((?!#)/);
  assert.ok(!html.includes("<b ") && html.includes("R&#38;D"));
  assert.match(html, /<td>3<\/td><td>meteor<\/td><td>2004-07-23 02:47:30.800<\/td>.*<td>400.0<\/td>/);
  assert.match(html, /<td>2004-07-23 02:00<\/td><td>1 \(1\)<\/td><td>13 \(1\)<\/td>.*<td>27 \(3\)<\/td>/);

  assert.match(html, /type="range" min="0" max="14" value="7"/);
  const frames = framesOf(html);
  assert.deepEqual([frames.length, frames[7].maps.length], [15, 3]);
  // The meteor, at -10 Hz and 400 km, is alone there in the combined map, and so is its ring.
  const { url, markers } = frames[7].maps[2], picture = pictureOf(url);
  const x = 0.49 * picture.width, y = (993 - 400) / 743 * picture.height;
  assert.notDeepEqual(picture.at(x, y), picture.at(x + 5, y));
  assert.ok(Math.hypot(markers[2][0] - x, markers[2][1] - y) < 1);
});

inFolder("a plot that the run cannot give is skipped with a warning, and its old files go", async (folder) => {
  await savePlot(plotSpec(rangeTime(), auroralRun()), `${folder}/plots/range_time`);
  const { files, warnings } = await writePlots(cwRun(), [rangeTime(), fitResiduals()], folder);
  assert.deepEqual(files, [`${folder}/report.html`]);
  assert.match(warnings.join("\n"), /^Cannot plot rangeTime: plain CW.*\nCannot plot fitResiduals: the run has no fit/);
  assert.deepEqual([...Deno.readDirSync(`${folder}/plots`)], []);
  const html = await Deno.readTextFile(files[0]);
  assert.ok(warnings.every((warning) => html.includes(warning)) && !/NaN|id="slider"/.test(html.split("<script")[0]));
});

inFolder("a run without windows still has a report", async (folder) => {
  const { warnings } = await writePlots(runOf([], []), defaultPlots("convolution"), folder);
  assert.equal(warnings.length, defaultPlots("convolution").length);
  assert.match(await Deno.readTextFile(`${folder}/report.html`), /No window was analysed/);
});

Deno.test("a run without echoes gives every plot", async () => {
  const run = runOf(windowsFrom(START_S, 2, 4.4), []);
  for (const request of defaultPlots("fit").filter(({ kind }) => kind !== "powerTime")) {
    const svg = (await renderSvg(plotSpec(request, run))).replace(/base64,[^"]*/g, "");
    assert.doesNotMatch(svg, /NaN|undefined|Infinity/, request.kind);
    if (/Time|width/.test(request.kind)) assert.match(svg, />No echoes</);
  }
  assert.match(await reportOf(run), /No echoes were found/);
});

inFolder("a path that cannot be written is named in one line", async (folder) => {
  await Deno.writeTextFile(`${folder}/file`, "");
  const message = /^Cannot write .*\/file\/report.html: [^\n]+$/;
  await assert.rejects(writePlots(runOf([], []), [], `${folder}/file`), { name: "InputError", message });
});

Deno.test("windows of different radars get their own axes in the slider", async () => {
  const run = auroralRun(), view = run.details[7].view();
  const other = { ...run.details[7], view: () => ({ ...view, maps: view.maps.slice(2) }) };
  const html = await reportOf({ ...run, details: [run.details[1], other, run.details[2]], highlight: 1 });
  assert.deepEqual(framesOf(html).map(({ layout, maps }) => [layout, maps.length]), [[0, 3], [1, 1], [0, 3]]);
});

Deno.test("a night of dense maps stays small, keeps a one-cell peak, and says that its table is cut", async () => {
  const night = nightRun(), view = night.details[0].view(), next = random(9);
  const axes = [{ first: 251, step: 2, count: 371 }, { first: -498, step: 4, count: 250 }] as const;
  const map = mapOf("noise", view, [echoAt(view, 401, -250, { snrDb: 50 })], ...axes);
  map.snr.forEach((value, i) => map.snr[i] = value || 10 ** (4 * next()));
  const details = night.details.map((detail) => ({ ...detail, view: () => ({ ...view, maps: [map, map, map] }) }));
  const lone = { ...night.events[9], track: 99_999, type: "IV", peakSnrDb: 1 } as const;
  const html = await reportOf({ ...night, details, events: [...night.events, lone] });
  assert.ok(html.length < 10e6, `${html.length} bytes`);
  const picture = pictureOf(framesOf(html)[8].maps[0].url);
  assertColor(picture.at(0.25 * picture.width, (992 - 401) / 742 * picture.height), YELLOW);
  assert.match(html, /Showing 1,000 of 3,004 events.*events\.csv/);
  assert.match(html, /<td>99999<\/td><td>IV</);
  assert.match(html, /<td>Total<\/td><td>3,000 \(3,000\)<\/td>.*<td>30,000 \(3,003\)<\/td>/);
});
