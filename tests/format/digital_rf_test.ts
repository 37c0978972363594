import assert from "node:assert/strict";
import h5wasm from "h5wasm/node";
import { analyse, convertRecording, inspectRecording, triangle } from "../../mod.ts";
import { rawValues, START_S } from "../input/raw_signals.ts";
import { inFolder, near } from "../support.ts";

await h5wasm.ready;

/** A channel of complex 16-bit samples. Each file has its `seconds`, its interleaved `counts`, and an `index` of number and row. */
function writeChannel(folder, [numerator, denominator], subchannels, files) {
  Deno.mkdirSync(`${folder}/2024-03-01T12-00-00`, { recursive: true });
  const properties = new h5wasm.File(`${folder}/drf_properties.h5`, "w");
  const stated = {
    H5Tget_class: 0,
    H5Tget_order: 0,
    H5Tget_size: 2,
    is_complex: 1,
    num_subchannels: subchannels,
    sample_rate_numerator: numerator,
    sample_rate_denominator: denominator,
  };
  for (const [name, value] of Object.entries(stated)) properties.create_attribute(name, BigInt(value), [], "<q");
  properties.close();
  for (const { seconds, counts, index } of files) {
    const file = new h5wasm.File(`${folder}/2024-03-01T12-00-00/rf@${seconds}.000.h5`, "w");
    const data = new Map(["r", "i"].map((name, part) => [name, counts.filter((_, k) => k % 2 === part)]));
    file.create_dataset({
      name: "rf_data",
      data,
      shape: [counts.length / 2 / subchannels, subchannels],
      dtype: [["r", "<h"], ["i", "<h"]],
    });
    file.create_dataset({
      name: "rf_data_index",
      data: BigUint64Array.from(index.flat(), BigInt),
      shape: [index.length, 2],
      dtype: "<Q",
    });
    file.close();
  }
}

Deno.test("a channel's subchannels, rational rate, gaps and fill values are inspected and converted", () =>
  inFolder(async (dir) => {
    // Frame n of the channel holds 10 n and the three numbers after it. The first frame is filled.
    const counts = (first, frames) =>
      Int16Array.from({ length: 4 * frames }, (_, k) => 10 * (first + (k >> 2)) + k % 4);
    const zero = START_S * 200 / 3;
    writeChannel(`${dir}/ch0`, [200, 3], 2, [
      { seconds: START_S, counts: counts(0, 67).fill(-32768, 0, 4), index: [[zero, 0]] },
      { seconds: START_S + 1, counts: counts(67, 50), index: [[zero + 67, 0], [zero + 100, 20]] },
      { seconds: START_S + 3, counts: counts(117, 60), index: [[zero + 200, 0]] },
    ]);
    Deno.writeTextFileSync(`${dir}/ch0/2024-03-01T12-00-00/rf@${START_S + 4}.000.h5`, "cut short");
    const found = await inspectRecording(`${dir}/ch0`);
    assert.deepEqual([found.sampleRateHz, found.channels, found.frames, found.startS], [200 / 3, 4, 177, START_S]);
    near(found.endS - START_S, 260 * 0.015, 1e-6);
    assert.deepEqual(found.peak, [1760, 1761, 1762, 1763].map((count) => count / 32768));
    for (const said of [/2 gaps/, /1 sample in channel 3 .*fill value/, /left out, .*rf@.*no sound HDF5/]) {
      assert.match(found.warnings.join("\n"), said);
    }

    await convertRecording(`${dir}/ch0`, `${dir}/copy.sigmf-meta`, { onWarning() {} });
    const { global, captures } = JSON.parse(Deno.readTextFileSync(`${dir}/copy.sigmf-meta`));
    assert.deepEqual([global["core:datatype"], global["core:num_channels"]], ["ci16_le", 2]);
    assert.deepEqual(new Int16Array(Deno.readFileSync(`${dir}/copy.sigmf-data`).buffer), counts(1, 176));
    assert.deepEqual(captures.map((c) => [c["core:sample_start"], Date.parse(c["core:datetime"]) - 1e3 * START_S]), [
      [0, 15],
      [86, 1500],
      [116, 3000],
    ]);
  }));

Deno.test("a raw capture in a folder of channels is dechirped on both sides of a missing file", () =>
  inFolder(async (dir) => {
    const waveform = triangle({ startHz: 49.42e6, bandwidthHz: 40e3, sweepS: 0.06 }), rateHz = 1e5;
    const values = rawValues(waveform, [{ amplitude: 0.4 }, { amplitude: 4e-4, rangeM: 600e3, towardMS: -200 }], {
      rateHz,
      tunedHz: 49.45e6,
      durationS: 5,
      intoS: 0.02,
    });
    const counts = new Int16Array(values.map((x) => Math.round(32768 * x))).fill(-32768, 0, 2e4);
    const files = [0, 1, 3, 4].map((s) => ({
      seconds: START_S + s,
      counts: counts.slice(2 * s * rateHz, 2 * (s + 1) * rateHz),
      index: [[(START_S + s) * rateHz, 0]],
    }));
    writeChannel(`${dir}/night/ch0`, [rateHz, 1], 1, files);
    const workflow = {
      name: "Raw",
      waveform,
      receiver: { sampleRateHz: 9600 },
      layout: { dechirp: true, tunedHz: 49.45e6 },
      integrationS: 1.5,
    };
    const { echoes } = await analyse(`${dir}/night`, { workflow, cache: false, onWarning() {}, rangeKm: [300, 900] });
    assert.deepEqual(echoes.map(({ timeS }) => Math.floor(timeS - START_S)), [0, 3]);
    for (const { rangeKm, velocityMS } of echoes) near(rangeKm, 600.5, 0.6), near(velocityMS, -200, 4);
  }));
