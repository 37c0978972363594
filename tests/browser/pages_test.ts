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

  await page.setViewportSize(PHONE);
  assert.equal(await overflow(page), 0);
  for (const { scale } of await drawn(page)) assert.ok(scale > 0.6, `A plot is shrunk to ${scale}`);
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
  await page.waitForFunction((width) => document.images[1].naturalWidth < width, 1.2 * PHONE.width);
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
  await t.step("the report draws its plots, and its slider moves", () => checkReport(open));
  await t.step("the monitor follows a recorder through a restart, and shows stale data", () => checkMonitor(open));
});
