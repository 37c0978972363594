import assert from "node:assert/strict";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import type { Page } from "playwright-core";
import * as fmcw from "../../mod.ts";
import { Folder } from "../monitor/station.ts";
import { browserTest, DESKTOP, type Open, overflow, PHONE } from "./chromium.ts";

/** For each image: its width on the page over its own, and how many of its pixels are strongly coloured. */
function drawn(page: Page): Promise<{ scale: number; coloured: number }[]> {
  return page.evaluate(`Promise.all([...document.images].map(async (shown) => {
    const scale = shown.clientWidth / shown.naturalWidth;
    const image = Object.assign(new Image(), { src: shown.src });
    await image.decode();
    const context = new OffscreenCanvas(image.width, image.height).getContext("2d");
    context.drawImage(image, 0, 0);
    // All but the legend, which is at the right.
    const { data } = context.getImageData(0, 0, image.width - 85, image.height);
    let coloured = 0;
    for (let i = 0; i < data.length; i += 4) coloured += Math.abs(data[i] - data[i + 2]) > 30;
    return { scale, coloured };
  }))`);
}

/** The run has echoes at 510 km and 140 Hz, and at 680 km and 100 Hz, for 13 s from 04:24:49. */
async function checkExplorer(page: Page): Promise<void> {
  await page.locator("#shown", { hasText: "04:24:49" }).waitFor();
  const canvas = page.locator("#pictures canvas").first();
  await canvas.scrollIntoViewIfNeeded();
  const box = (await canvas.boundingBox())!, whole = await page.textContent("#shown");
  const place = (
    share,
    km,
  ) => [box.x + 52 + share * (box.width - 62), box.y + 20 + (993 - km) / 743 * (box.height - 56)];
  // An up sweep shows an approaching echo nearer, by its shift over 4.832 Hz a km.
  await page.mouse.move(...place(0.3, 510 - 140 / 4.832));
  assert.match(await page.textContent("#pointed"), /04:24:5[23]\S+, 48\d[.\d]* km: (1[5-9]|2\d) dB/);
  await page.mouse.click(...place(0.5, 680 - 100 / 4.832));
  assert.match(await page.innerText("#inspected"), /04:24:53[^]*Type I, 6(79|80)\.\d+ ± [^]*evidence/);
  assert.equal(await page.locator("#spectra canvas").count(), 4);
  await page.mouse.move(...place(0.4, 900)),
    await page.mouse.down(),
    await page.mouse.move(...place(0.9, 900)),
    await page.mouse.up();
  assert.match(await page.textContent("#shown"), /^04:24:54\S+ to 04:25:0[01]/);
  await page.click("#whole");
  assert.equal(await page.textContent("#shown"), whole);

  const ranges = async () =>
    (await page.locator("#events tbody tr:visible td:nth-child(6)").allTextContents()).map((text) =>
      Math.round(parseFloat(text) / 10)
    );
  for (const order of [[51, 68], [68, 51]]) {
    await page.click("#events th:nth-child(6)");
    assert.deepEqual(await ranges(), order);
  }
  await page.fill("#events input[type=search]", "II");
  assert.deepEqual(await ranges(), []);
  await page.fill("#events input[type=search]", "I 5");
  assert.deepEqual(await ranges(), [51]);
  await page.click("#events tbody tr:visible");
  assert.match(await page.innerText("#inspected"), /Type I, 5(09|10)\./);
}

async function checkReport(open: Open): Promise<void> {
  using folder = new Folder();
  const { radar: { waveform }, scene } = fmcw.preset("fig-5.12");
  const plots = [fmcw.rangeTime(), fmcw.rangeDoppler()];
  const workflow = fmcw.defineWorkflow({
    name: "<b>Two</b> regions",
    waveform,
    source: { ...scene, durationS: 14 },
    plots,
  });
  await fmcw.saveResults(await fmcw.analyse(undefined, { workflow }), folder.path);
  const url = pathToFileURL(join(folder.path, "report.html")).href;
  const { page, complaints, requests } = await open(url, DESKTOP);
  assert.equal(await page.textContent("h1"), workflow.name);
  assert.deepEqual((await drawn(page)).map(({ coloured }) => coloured > 20), [true, true]);

  const frame = async () => [await page.textContent("#when"), await page.locator(".layout image").getAttribute("href")];
  await page.press("#slider", "Home");
  const first = await frame();
  assert.match(first[0]!, /04:24:49 UTC: 2 echoes/);
  await page.click("#later");
  const second = await frame();
  assert.match(second[0]!, /04:24:53/);
  assert.notEqual(second[1], first[1]);
  await page.press("#slider", "ArrowLeft");
  assert.deepEqual(await frame(), first);

  await checkExplorer(page);
  await page.setViewportSize(PHONE);
  await page.waitForFunction(() => document.querySelector("canvas").width < 400);
  assert.equal(await overflow(page), 0);
  const widths = await page.evaluate(
    `[...document.querySelectorAll("img, svg, canvas")].map((each) => each.getBoundingClientRect().right)`,
  );
  assert.ok(widths.every((right) => right <= PHONE.width), "a plot is cut off");
  const { x, y, width, height } = (await page.locator("#slider").scrollIntoViewIfNeeded()
    .then(() => page.locator("#slider").boundingBox()))!;
  assert.ok(width > PHONE.width / 2);
  await page.mouse.click(x + width - 2, y + height / 2);
  assert.match((await frame())[0]!, /04:24:57/);
  assert.deepEqual([complaints, requests], [[], [url]]);
}

/** Runs the emulated station until it is disposed of. Its files rotate every two windows. */
function station(out: string, workflow: fmcw.Workflow): AsyncDisposable {
  const stop = new AbortController();
  const running = fmcw.record({ out, workflow, emulate: true, signal: stop.signal, warn() {} });
  return { [Symbol.asyncDispose]: async () => void (stop.abort(), await running) };
}

async function checkMonitor(open: Open): Promise<void> {
  using folder = new Folder();
  const workflow = fmcw.defineWorkflow({
    name: "<b>Night</b> watch",
    waveform: fmcw.triangle(fmcw.COOPER_RAMP),
    source: { durationS: 600, echoes: [{ rangeKm: 620, dopplerHz: 100, widthHz: 12, extentKm: 4, snrDb: 25 }] },
    station: { sweepsPerFile: 8 },
    integrationS: 0.9,
  });
  const monitor = await fmcw.monitor(folder.path, { workflow, port: 0 });
  await using running = new AsyncDisposableStack();
  running.defer(monitor.close);
  const first = running.use(station(folder.path, workflow));
  const { page, complaints, requests } = await open(monitor.url, DESKTOP);
  const says = (word: string) => page.locator(`#word:text-is("${word}")`).waitFor();
  const dimmed = () => page.evaluate("getComputedStyle(document.getElementById('plots')).filter !== 'none'");
  const hasEcho = () => page.locator("#echoes td:first-child", { hasText: /^6(1[5-9]|2[0-4])\./ }).first().waitFor();
  const changes = async (selector: string) =>
    await page.locator(selector, { hasNotText: (await page.textContent(selector))! }).waitFor();

  await says("LIVE");
  assert.equal(await dimmed(), false);
  await hasEcho();
  assert.equal(await page.textContent("h1"), workflow.name);
  const [left, right] = await Promise.all(["#latest", "#history"].map((id) => page.locator(id).boundingBox()));
  assert.equal(left!.y, right!.y, "the plots stand side by side");
  const history = await page.getAttribute("#history", "src");
  await Promise.all([changes("#when"), changes("#readings tr:last-child td")]);
  assert.notEqual(await page.getAttribute("#history", "src"), history);
  assert.match(
    (await page.innerText("#health")).replace(/\s+/g, " "),
    /Age of the data \d+ s Gaps .*Timing .*Clipping .*Disk /,
  );

  await first[Symbol.asyncDispose]();
  await says("STOPPED");
  assert.equal(await dimmed(), true);
  assert.deepEqual((await drawn(page)).map(({ coloured }) => coloured > 20), [true, true]);

  running.use(station(folder.path, workflow));
  await page.setViewportSize(PHONE);
  await page.waitForFunction((width) => document.images[0].naturalWidth < width, 1.2 * PHONE.width);
  await says("LIVE");
  assert.equal(await overflow(page), 0);
  for (const { scale } of await drawn(page)) assert.ok(scale > 0.85, `A plot is shrunk to ${scale}`);
  assert.deepEqual(complaints, []);
  assert.deepEqual(requests.filter((url) => !url.startsWith(monitor.url)), []);

  // A link that hangs brings no error, so the page must notice by its own clock.
  const released = Promise.withResolvers<void>();
  await page.route("**/state?*", (route) => released.promise.then(() => route.abort()));
  await says("STALE");
  assert.equal(await dimmed(), true);
  released.resolve();
  await says("NO CONNECTION");
  await page.unrouteAll();
  await says("LIVE");
}

browserTest("the pages work in Chromium, on a desktop and on a phone", async (open, t) => {
  await t.step("the report draws its plots, and can be explored", () => checkReport(open));
  await t.step("the monitor follows a recorder through a restart, and shows stale data", () => checkMonitor(open));
});
