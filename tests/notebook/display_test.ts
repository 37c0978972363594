import assert from "node:assert/strict";
import * as fmcw from "../../mod.ts";
import { colorsOf, rowsWith, WHITE } from "../plot/pictures.ts";

const DISPLAY = Symbol.for("Jupyter.display");
const VEGA_LITE = "application/vnd.vegalite.v5+json";

function displayed(value: unknown): Promise<Record<string, string> & { [VEGA_LITE]: fmcw.PlotSpec }> {
  return (value as Record<symbol, () => never>)[DISPLAY]();
}

const radar = fmcw.defineRadar(fmcw.triangle(fmcw.COOPER_RAMP));
const scene = { durationS: 0.9, echoes: [{ rangeKm: 700, dopplerHz: 120, snrDb: 40 }] };
const recording = fmcw.simulate(radar, scene);
const [sweeps] = await Array.fromAsync(fmcw.windowsOf(recording, { integrationS: 0.9 }));
const spectra = fmcw.averageSpectra(sweeps, "magnitude");
const snr = fmcw.spectralSnr()(fmcw.subtractMirror()(spectra));

Deno.test("a value that can show itself is still plain data", () => {
  for (const value of [radar, radar.waveform, sweeps, spectra, snr, fmcw.convolve()(snr), fmcw.rangeDopplerMaps(snr)]) {
    assert.ok(DISPLAY in value);
    assert.deepEqual(structuredClone(value), value);
    assert.ok(!(DISPLAY in { ...value }));
  }
  assert.deepEqual(fmcw.show(Object.freeze([{ a: 1 }])), [{ a: 1 }]);
});

// The notebooks cover the other kinds.
Deno.test("recordings, windows of an analysis and a sawtooth's spectra each have their plot", async () => {
  const analysis = await fmcw.analyse(recording, { method: "convolution", integrationS: 0.9 });
  const view = analysis.details[0].view();
  const saw = fmcw.defineRadar(fmcw.sawtooth(fmcw.COOPER_RAMP));
  const cases: [unknown, string][] = [
    [recording, "I and Q of the first sweep"],
    [view, "Range-Doppler map"],
    [view.maps[0], "Range-Doppler map"],
    [
      fmcw.averageSpectra(
        { ...sweeps, radar: saw, sweeps: sweeps.sweeps.map((s) => ({ ...s, segment: 0 })) },
        "doppler",
      ),
      "Spectrum",
    ],
    [fmcw.defineRadar(fmcw.cw({ frequencyHz: 49.5e6, blockS: 0.22 })), "Waveform: cw"],
  ];
  for (const [value, title] of cases) {
    const bundle = await displayed(value);
    assert.deepEqual([bundle["text/plain"], bundle[VEGA_LITE].description], [title, title]);
    assert.ok(bundle["image/png"].startsWith("iVBORw0KGgo"));
  }
  const empty = await fmcw.analyse(recording, { method: "convolution", onWarning() {} });
  assert.match((await displayed(empty))["text/plain"], /Windows +0/);
});

Deno.test("a waveform is drawn through its corners, and the SNR peaks at the beat frequencies", async () => {
  const spec = (await displayed(fmcw.twoBandwidth({ startHz: 49e6, bandwidthHz: 1e6, sweepS: 0.1 })))[VEGA_LITE];
  assert.deepEqual(rowsWith(spec, "from")[0].map(({ start, from, end, to }) => [start, from, end, to]), [
    [0, 49, 100, 50],
    [100, 50, 200, 49],
    [200, 49, 300, 49.5],
    [300, 49.5, 400, 49],
  ]);
  const colorAt = await colorsOf(spec, [0, 400], [48.92, 50.08]);
  assert.notDeepEqual(colorAt(250, 49.25), WHITE);
  assert.deepEqual(colorAt(250, 49.5), WHITE);

  rowsWith((await displayed(snr))[VEGA_LITE], "x").forEach((points, s) => {
    const peak = points.reduce((best, point) => point.y > best.y ? point : best);
    assert.ok(Math.abs(peak.x - fmcw.beatHz(radar.waveform.segments[s], scene.echoes[0])) < 4.7);
  });
});

Deno.test("a table escapes its text, keeps a user's own fields, and says when it is cut", async () => {
  const echo = {
    timeS: 2,
    durationS: 1,
    rangeKm: 0.0123,
    rangeErrKm: 4e-5,
    dopplerHz: -80,
    velocityMS: -0.5,
    snrDb: 20,
  };
  const bundle = await displayed(fmcw.show(Array(30).fill({ ...echo, "<i>": "<script>" })));
  assert.doesNotMatch(bundle["text/html"], /<script>|<i>/);
  const lines = bundle["text/plain"].split("\n").map((line) => line.trim().split(/ {2,}/));
  assert.deepEqual([lines[0], lines[1], lines[25]], [
    ["Time", "Range (m)", "Doppler (Hz)", "Velocity (m/s)", "SNR (dB)", "<i>"],
    ["2 s", "12.30 ± 0.04", "-80.0", "-0.50", "20.0", "<script>"],
    ["The first 24 of 30 rows"],
  ]);
  assert.equal((await displayed(fmcw.show([])))["text/plain"], "No rows");
  assert.match((await displayed(fmcw.designFigures(radar)))["text/plain"], /Range resolution +970 m/);
});

Deno.test("what cannot be shown is refused in one line", async () => {
  assert.throws(() => fmcw.show(3 as never), /show\(\) is given number/);
  for (const value of [{ a: 1 }, [1, 2]]) await assert.rejects(displayed(fmcw.show(value)), /Cannot show this/);
});
