import assert from "node:assert/strict";
import { get } from "node:http";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { History, MOST_WINDOWS } from "../../lib/monitor/history.ts";
import * as fmcw from "../../mod.ts";
import { Folder, QUICK, RADAR, showing, stretches, sweepsOf, watch } from "./station.ts";

const AT_ONCE = { speed: 1e6 };
const ended = ({ verdict }: { verdict: { word: string } }) => verdict.word === "REPLAY ENDED";

async function saved(folder: Folder, radar: fmcw.Radar, sweeps: fmcw.Sweep[]): Promise<string> {
  await folder.append("a.rdat24.gz", sweeps, { radar });
  return join(folder.path, "a.rdat24.gz");
}

Deno.test("the history holds the same echoes as an analysis", async () => {
  const { radar, scene } = fmcw.preset("fig-5.12");
  const recording = fmcw.simulate(radar, { ...scene, durationS: 9 });
  const history = new History({}, {});
  history.begin(radar);
  for await (const sweep of recording.sweeps()) history.push(sweep);
  assert.equal(history.recent(), undefined, "nothing is searched until somebody looks");
  await history.search();
  await history.search();
  const { echoes } = await fmcw.analyse(recording);
  assert.equal(echoes.length, 4);
  assert.deepEqual(history.recent()!.echoes, echoes);
});

Deno.test("the history scrolls, and drops what lies ahead of a clock that was set back", async () => {
  const [up, down] = await sweepsOf(2, 500), { durationS } = RADAR.waveform.segments[0];
  const history = new History({ steps: [() => []] }, { integrationS: 2 * durationS });
  history.begin(RADAR);
  async function windowsAfter(from: number, to: number): Promise<number[]> {
    for (let i = 2 * from; i < 2 * to; i++) history.push({ ...i % 2 ? down : up, timeS: i * durationS });
    for (let i = 0; i < MOST_WINDOWS; i++) await history.search();
    const { windows } = history.recent()!;
    return [windows[0], windows.at(-1)!].map(({ timeS }) => Math.round(timeS / durationS / 2));
  }
  assert.deepEqual(await windowsAfter(0, MOST_WINDOWS + 10), [10, MOST_WINDOWS + 9]);
  assert.deepEqual(await windowsAfter(20, 21), [10, 20]);
});

Deno.test("a replay counts its gaps and clipped sweeps, and sends each picture once", async () => {
  using folder = new Folder();
  const first = await sweepsOf(8, 500), second = await sweepsOf(8, 500, 1);
  first[2].iq[100] = 1;
  await using client = await watch(await saved(folder, RADAR, [...first, ...second]), { ...QUICK, ...AT_ONCE });
  const state = await client.until((state) => ended(state) && showing(second[4])(state) && stretches(state) === 2);
  assert.deepEqual(state.readings.map(({ text }) => text), ["16 sweeps", "1", "1 sweep"]);
  // Asking again lets the monitor finish with the older windows.
  for (let i = 0; i < 4; i++) await client.until(ended);
  const { revision } = await client.until(ended);
  const again = await (await fetch(`${client.url}state?have=${revision}`)).json();
  assert.equal("pictures" in again, false);
  assert.ok(JSON.stringify(again).length < 1000);
});

Deno.test("plain CW shows its spectrum, and a sawtooth's dense map stays small", async () => {
  using folder = new Folder();
  const cw = fmcw.defineRadar(fmcw.cw({ frequencyHz: 49.5e6, blockS: 0.22 }));
  await using steady = await watch(await saved(folder, cw, await sweepsOf(20, 500, 0, cw)), AT_ONCE);
  const { pictures } = await steady.until((state) => state.pictures);
  assert.match(pictures!.latest, /Latest spectrum/);
  assert.match(pictures!.history, /Measured power[^]*Doppler shift \(Hz\)|Doppler shift \(Hz\)[^]*Measured power/);
  assert.ok(Math.abs(parseFloat(pictures!.echoes.rows[0][0]) - 100) < 1);

  const workflow = await fmcw.loadWorkflow(join(import.meta.dirname!, "../../workflows/sawtooth.ts"));
  const path = join(folder.path, "saw.rdat24.gz");
  const radar = fmcw.defineRadar(workflow.waveform, workflow.receiver);
  await fmcw.saveSimulation(path, radar, { ...workflow.source as fmcw.Scene, durationS: 1.3 });
  await using sawtooth = await watch(path, { workflow, ...AT_ONCE });
  const state = await sawtooth.until((state) => state.pictures);
  assert.match(state.pictures!.latest, /Latest map/);
  assert.ok(gzipSync(JSON.stringify(state)).length < 12_000);
});

Deno.test("a step of the workflow's own that fails is a fault on the page", async () => {
  using folder = new Folder();
  const path = await saved(folder, RADAR, await sweepsOf(4, 500));
  function broken(): never {
    throw new Error("no calibration");
  }
  for (const steps of [[broken], [fmcw.spectralSnr(), fmcw.convolve(), broken]]) {
    const workflow = { name: "Mine", waveform: RADAR.waveform, integrationS: 0.9, steps };
    await using client = await watch(path, { workflow, ...AT_ONCE });
    const state = await client.until(({ verdict }) => verdict.word === "FAULT");
    assert.match(state.verdict.detail, /no calibration/);
    assert.equal(state.pictures, null);
  }
});

Deno.test("the server is on loopback, read-only, and serves no file", async () => {
  using folder = new Folder();
  await folder.announce("a.rdat24.gz", await folder.append("a.rdat24.gz", await sweepsOf(2, 500)));
  await using client = await watch(folder.path);
  const { hostname, port } = new URL(client.url);
  assert.equal(hostname, "127.0.0.1");
  const statusOf = (path: string, options: object = {}) =>
    new Promise((resolve, reject) =>
      get({ hostname, port, path, agent: false, ...options }, (response) => {
        response.resume().on("close", () => resolve(response.statusCode));
      }).on("error", reject)
    );
  assert.equal(await statusOf("/"), 200);
  for (const path of ["/status.json", "/a.rdat24.gz", "/../status.json", "/state/..%2fstatus.json", folder.path]) {
    assert.equal(await statusOf(path), 404, path);
  }
  for (const method of ["POST", "PUT", "DELETE"]) assert.equal(await statusOf("/state", { method }), 405);
  assert.equal(await statusOf("/state", { headers: { host: "example.test" } }), 403);
  assert.equal(await statusOf("/state", { headers: { host: "localhost:9000" } }), 200);
  await assert.rejects(fmcw.monitor(folder.path, { port: Number(port) }), /Cannot listen on .*: the port is in use/);
});

Deno.test("what cannot be monitored is refused in one line", async () => {
  using folder = new Folder();
  const path = await saved(folder, RADAR, await sweepsOf(2, 500));
  const cases: [string, fmcw.MonitorOptions, RegExp][] = [
    [join(folder.path, "absent"), {}, /^Cannot read .*absent: no such file or folder$/],
    [folder.path, { speed: 2 }, /is a folder$/],
    [path, { speed: 0 }, /^monitor.speed is 0/],
    [path, { port: 70_000 }, /^monitor.port is 70000/],
    [path, { method: "two-fft" }, /needs a sawtooth/],
  ];
  for (const [given, options, message] of cases) {
    await assert.rejects(fmcw.monitor(given, { port: 0, ...options }), { name: "InputError", message });
  }
});
