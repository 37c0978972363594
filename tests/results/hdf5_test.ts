import assert from "node:assert/strict";
import { analyseInto, beatHz, cw, defineRadar, saveResults, sawtooth, twoBandwidth } from "../../mod.ts";
import { ARRAYS } from "../../lib/results/analysis.ts";
import { overFloor } from "../../lib/results/hdf5/derived.ts";
import { Spool } from "../../lib/results/spool.ts";
import { AURORA, inFolder, RADAR, recordingOf, run, SWEEP_S, sweepsOf, USUAL, write } from "../analysis/support.ts";
import { readCsv, readHdf5 } from "./read.ts";

const SWEEPS = await sweepsOf(100, { echoes: [{ ...AURORA, startS: 40 * SWEEP_S }] });
const RAMP = { startHz: 49.42e6, bandwidthHz: 40e3, sweepS: SWEEP_S };
const RECEIVER = { samplesPerSweep: 512, delayS: 0.001 };

async function saved(dir, source, options) {
  const analysis = await run(source, options);
  await saveResults(analysis, dir, { plots: false });
  return [readHdf5(dir), analysis];
}

/** One row of an array, by its leading indices. */
function rowOf({ values, shape }, ...indices) {
  const size = shape.at(-1), row = indices.reduce((sum, index, i) => sum * shape[i] + index, 0);
  return values.subarray(row * size, (row + 1) * size);
}

/** The coordinate of the greatest value among those that `wanted` lets through. */
function peakOf(row, { values: axis }, wanted = () => true) {
  const places = [...row.keys()].filter((i) => wanted(axis[i]) && !Number.isNaN(row[i]));
  return axis[places.reduce((best, i) => row[i] > row[best] ? i : best)];
}

for (
  const [method, measure, definition] of [
    ["convolution", "magnitude", "spectral_snr"],
    ["fit", "power", "power_over_median"],
  ]
) {
  inFolder(`results.h5 of the ${method} has the echo at its beat, range and time`, async (folder) => {
    const [file, { windows }] = await saved(`${folder}/résultats 1`, recordingOf(SWEEPS), { method });
    const { spectra, snr, range_time_snr_db: rangeTime, frequency, range, time } = file;
    for (const { shape, dimensions } of [spectra, snr]) {
      assert.deepEqual([shape, dimensions], [[5, 2, 512], ["time", "segment", "frequency"]]);
    }
    assert.deepEqual([spectra.measure, snr.definition, rangeTime.dimensions], [measure, definition, ["time", "range"]]);
    assert.deepEqual([frequency.units, range.units, rangeTime.units], ["Hz", "km", "dB"]);
    assert.equal(time.units, "microseconds since 1970-01-01T00:00:00Z");
    assert.deepEqual([...time.values], windows.map(({ timeS }) => BigInt(Math.round(timeS * 1e6))));
    assert.deepEqual([...file.sweeps.values], Array(10).fill(10));
    RADAR.waveform.segments.forEach((segment, s) => {
      for (const array of [spectra, snr]) {
        const hz = peakOf(rowOf(array, 3, s), frequency, (hz) => Math.abs(hz) > 2000);
        assert.ok(Math.abs(hz - beatHz(segment, AURORA)) < 30, `${hz} Hz`);
      }
    });
    assert.ok(Math.abs(peakOf(rowOf(rangeTime, 3), range) - 620) < 5);
    const cell = range.values.indexOf(peakOf(rowOf(rangeTime, 3), range));
    assert.ok(Number.isNaN(rowOf(rangeTime, 0)[cell]));
    assert.ok(Math.abs(rowOf(file.range_time_velocity_m_s, 3)[cell] - 364) < 25);
    const { method: named, integration_s, run } = file.attributes;
    assert.deepEqual([named, integration_s, JSON.parse(run).parameters.method], [method, USUAL.integrationS, method]);
  });

  inFolder(`results.h5 of the ${method} has every cell of echoes.csv`, async (folder) => {
    const [file] = await saved(folder, recordingOf(SWEEPS), { method });
    const rows = readCsv(`${folder}/echoes.csv`);
    assert.ok(rows.length >= 3);
    for (const name of Object.keys(rows[0])) {
      const { values, dimensions } = file[`echo_${name}`];
      assert.deepEqual([values.length, dimensions], [rows.length, ["echo"]]);
      rows.forEach(({ [name]: cell }, i) => {
        if (name === "time") return assert.ok(Math.abs(Number(values[i]) / 1000 - Date.parse(cell)) <= 0.5);
        if (name === "type" || name === "flags") return assert.equal(values[i], cell);
        const number = { "": NaN, true: 1, false: 0 }[cell] ?? Number(cell);
        assert.equal(Number(values[i].toPrecision(7)), number, name);
      });
    }
  });
}

inFolder("a sawtooth gives its range spectra, and plain CW no range", async (folder) => {
  const saw = defineRadar(sawtooth(RAMP), RECEIVER), target = { rangeKm: 620, dopplerHz: 3, snrDb: 25 };
  const [file] = await saved(folder, recordingOf(await sweepsOf(40, { echoes: [target] }, saw), saw), {
    method: "two-fft",
  });
  assert.deepEqual([file.spectra.shape, file.spectra.measure], [[2, 1, 512], "power"]);
  const hz = peakOf(rowOf(file.snr, 1, 0), file.frequency, (hz) => Math.abs(hz) > 2000);
  assert.ok(Math.abs(hz - beatHz(saw.waveform.segments[0], target)) < 19);
  assert.ok(Math.abs(peakOf(rowOf(file.range_time_snr_db, 1), file.range) - 620) < 4);

  const still = defineRadar(cw({ frequencyHz: 49.5e6, blockS: SWEEP_S }), RECEIVER);
  const [plain] = await saved(folder, recordingOf(await sweepsOf(40, {}, still), still), { method: "fit" });
  assert.deepEqual([plain.snr.shape, plain.range, plain.range_time_snr_db], [[2, 1, 512], undefined, undefined]);
});

inFolder("a run without windows has every variable, empty", async (folder) => {
  const [full] = await saved(folder, recordingOf(SWEEPS), { method: "fit" });
  const [empty] = await saved(folder, recordingOf(SWEEPS.slice(0, 5)), { method: "fit" });
  assert.deepEqual(Object.keys(empty), Object.keys(full));
  assert.deepEqual([empty.spectra.shape, empty.echo_type.shape, empty.time.shape], [[0, 2, 512], [0], [0]]);
});

inFolder("each radar of a campaign has its own arrays", async (folder) => {
  const other = defineRadar(twoBandwidth(RAMP), { ...RECEIVER, samplesPerSweep: 256 });
  const paths = [
    await write(`${folder}/a.gz`, await sweepsOf(40)),
    await write(`${folder}/b.gz`, await sweepsOf(60, { start: "2004-07-23T01:00Z" }, other), other),
    await write(`${folder}/c.gz`, await sweepsOf(40, { start: "2004-07-23T02:00Z" })),
  ];
  const [file, { echoes }] = await saved(`${folder}/out`, paths);
  const [alone] = await saved(`${folder}/alone`, paths[1]);
  assert.deepEqual([file.attributes.radars, file.spectra.shape, file.echo.shape], [2, [4, 2, 512], [echoes.length]]);
  assert.deepEqual(file.radar_2.spectra.shape, [3, 4, 256]);
  for (const name of ["time", "frequency", "spectra", "snr", "range_time_snr_db"]) {
    assert.deepEqual(file.radar_2[name], alone[name]);
  }
});

inFolder("the file is the same from memory, from the spool, and from beside the run", async (folder) => {
  const source = recordingOf(await sweepsOf(600)), options = { integrationS: 2 * SWEEP_S, snrThreshold: 4 };
  const [expected, analysis] = await saved(`${folder}/memory`, source, options);
  assert.equal(expected.spectra.shape[0], 300);
  const spool = new Spool(1.5e6);
  for (const { read } of analysis[ARRAYS].blocks) spool.add(read());
  for (const _twice of [0, 1]) {
    await saveResults({ ...analysis, [ARRAYS]: { ...analysis[ARRAYS], blocks: spool.blocks } }, `${folder}/spooled`, {
      plots: false,
    });
    assert.deepEqual(readHdf5(`${folder}/spooled`), expected);
  }
  await analyseInto(source, `${folder}/beside`, { ...USUAL, ...options, workers: 1, plots: false });
  assert.deepEqual(readHdf5(`${folder}/beside`), expected);
});

Deno.test("the floor under the SNR follows a slope, and ignores a line", () => {
  const power = Float32Array.from({ length: 1024 }, (_, k) => (1000 + k) * (k === 620 ? 50 : 1));
  for (const snr of [overFloor(power, 1024, "power"), overFloor(power.map(Math.sqrt), 1024, "magnitude")]) {
    for (let k = 64; k < 960; k++) assert.ok(Math.abs(snr[k] / (k === 620 ? 50 : 1) - 1) < 0.002, `bin ${k}`);
  }
});

inFolder("today's results have all that format 1 had, laid out as it was", async (folder) => {
  const kept = `${import.meta.dirname}/format_1`;
  const [file] = await saved(folder, await write(`${folder}/a.gz`, SWEEPS), { method: "fit" });
  const { attributes, ...variables } = readHdf5(kept);
  assert.deepEqual([attributes.format, file.attributes.format, Object.keys(variables).length > 20], [1, 1, true]);
  const layout = ({ dimensions, units, values }) => [dimensions, units, values.constructor];
  for (const [name, old] of Object.entries(variables)) assert.deepEqual(layout(file[name]), layout(old), name);
  const fields = (value, at = "") =>
    value?.constructor === Object ? Object.entries(value).flatMap(([key, v]) => fields(v, `${at}.${key}`)) : [at];
  const names = (dir) => {
    const description = JSON.parse(Deno.readTextFileSync(`${dir}/run.json`));
    const [echo, event] = ["echoes", "events"].map((table) => readCsv(`${dir}/${table}.csv`)[0]);
    return fields({ description, input: description.inputs[0], echo, event, h5: readHdf5(dir).attributes });
  };
  assert.deepEqual([...new Set(names(kept)).difference(new Set(names(folder)))], []);
});
