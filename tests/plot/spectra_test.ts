import assert from "node:assert/strict";
import type { RunView, WindowView } from "../../lib/dsp/views.ts";
import { fitResiduals, iqSeries, plotSpec, snrAndConvolution, spectrum, widthVelocity } from "../../lib/api/plots.ts";
import { rowsWith, textsOf } from "./pictures.ts";
import { auroralRun, echoAt, nightRun, runOf, shortRangeRun, START_S, windowsFrom } from "./runs.ts";

const BIN_HZ = 9600 / 2048;

/** A run of one window with an echo at 600 km and +50 Hz, whose view is changed by `change`. */
function runWith(change: (view: WindowView) => Partial<WindowView>): RunView {
  const [window] = windowsFrom(START_S, 1, 4.4);
  const run = runOf([window], [echoAt(window, 600, 50)]), view = run.details[0].view();
  return { ...run, details: [{ ...window, view: () => ({ ...view, ...change(view) }) }] };
}

/** Four flat spectra with one bin raised. */
function flat(level: number, bin = 0, peak = level): Float32Array[] {
  return [0, 1, 2, 3].map(() => new Float32Array(2048).fill(level).with(1024 + bin, peak));
}

function highest(rows: Record<string, number>[]): Record<string, number> {
  return rows.reduce((a, b) => b.y > a.y ? b : a);
}

Deno.test("a one-bin line keeps its frequency and its level in dB, for magnitudes and for powers", () => {
  for (const [measure, db] of [["magnitude", -40], ["power", -20]] as const) {
    const run = runWith(({ spectra }) => ({ spectra: { ...spectra, measure, values: flat(1e-6, -602, 0.01) } }));
    const curves = rowsWith(plotSpec(spectrum(), run), "y");
    assert.equal(curves.length, 4);
    assert.deepEqual(highest(curves[0]), { x: -602 * BIN_HZ, y: db });
  }
});

Deno.test("a real signal has one channel and only positive frequencies", async () => {
  const run = shortRangeRun();
  assert.equal(rowsWith(plotSpec(iqSeries(), run), "y").length, 1);
  const spec = plotSpec(spectrum(), run);
  assert.ok(rowsWith(spec, "y").flat().every(({ x }) => x >= 0 && x <= 22.05));
  assert.ok((await textsOf(spec)).includes("Beat frequency (kHz)"));
});

Deno.test("I and Q start after the delay", () => {
  const [i, q] = rowsWith(plotSpec(iqSeries(), auroralRun()), "y");
  assert.deepEqual([i[0].x, i[0].y, q[0].x, Math.abs(q[0].y) < 1e-9], [6, 0.01, 6, true]);
});

Deno.test("each sweep's SNR peaks at its beat frequency, and the convolution at the range", () => {
  const peaks = rowsWith(plotSpec(snrAndConvolution(), runWith(() => ({}))), "y").map((rows) => highest(rows).x);
  // 4.832 Hz per km in the wide sweeps, and half that in the narrow ones.
  [-2849, 2949, -1400, 1500].forEach((hz, s) => assert.ok(Math.abs(peaks[s] - hz) < BIN_HZ, `${peaks[s]} Hz`));
  assert.ok(Math.abs(peaks[4] - 600) < 0.5);
});

Deno.test("residuals are in standard deviations, about the echo", () => {
  const run = runWith(({ spectra }) => ({
    spectra: { ...spectra, values: flat(2, -608, 5), looks: [16, 16, 16, 16] },
    fit: { model: flat(2), background: flat(1) },
  }));
  const residuals = rowsWith(plotSpec(fitResiduals(), run), "x")[3];
  assert.deepEqual(highest(residuals), { x: -2850, y: (5 / 2 - 1) * 4 });
  assert.ok(residuals.every(({ x, y }) => Math.abs(x + 2849) < 150 && (x === -2850 || y === 0)));
});

Deno.test("a plot that the method cannot give names the cause", () => {
  const run = runWith(() => ({ fit: undefined, convolution: undefined }));
  assert.throws(() => plotSpec(fitResiduals(), run), {
    name: "InputError",
    message: /fitResiduals: the run has no fit/,
  });
  assert.throws(() => plotSpec(snrAndConvolution(), run), /only the convolution method/);
  assert.throws(() => plotSpec(widthVelocity(), run), /the echoes have no widths/);
});

Deno.test("thinning the widths of a night keeps a lone upper bound of a rare type, on top", () => {
  const night = nightRun();
  const rare = { ...night.echoes[500], type: "IV", widthIsUpperBound: true, velocityMS: 300, widthMS: 30 } as const;
  const [rows] = rowsWith(plotSpec(widthVelocity(), { ...night, echoes: [rare, ...night.echoes] }), "kind");
  assert.ok(rows.length <= 3000);
  assert.deepEqual(rows.at(-1), { velocity: 300, width: 30, value: "IV", kind: "upper bound" });
});
