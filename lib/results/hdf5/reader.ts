// Reading results.h5. Importing this module loads the HDF5 library, which is slow.

import h5wasm from "h5wasm/node";
import type { Dataset, Group } from "h5wasm/node";
import type { WindowTime } from "../../dsp/frames.ts";
import type { Radar } from "../../radar/radar.ts";
import type { Block, BlockStore } from "../blocks.ts";

(await h5wasm.ready).activate_throwing_error_handler();

/** About how many values of spectra are read at once. */
const BLOCK_VALUES = 2 ** 17;

/** Closes the file of a run that nothing refers to any more. */
const forgotten = new FinalizationRegistry((file: InstanceType<typeof h5wasm.File>) => file.close());

const dataset = (group: Group, name: string) => group.get(name) as Dataset;

/** A variable's values. Times are in Unix seconds. */
function valuesOf<T = number>(group: Group, name: string): T[] {
  const variable = dataset(group, name), values = variable.shape?.includes(0) ? [] : variable.value;
  return values instanceof BigInt64Array
    ? Array.from(values, (micros) => Number(micros) / 1e6 as T)
    : [...values as Iterable<T>];
}

/** The radar of a later group. Its waves are taken to be as fast as the first one's. */
function radarIn(group: Group, first: Radar): Radar {
  const [starts, slopes, durations] = ["start_hz", "slope_hz_per_s", "duration_s"].map((name) =>
    valuesOf(group, `segment_${name}`)
  );
  const [sampleRateHz, delayS, signal] = ["sample_rate_hz", "delay_s", "signal"].map((name) => group.attrs[name].value);
  const { waveSpeedMS } = first.waveform.segments[0];
  const segments = starts.map((startHz, s) => ({
    startHz,
    slopeHzPerS: slopes[s],
    durationS: durations[s],
    waveSpeedMS,
  }));
  return {
    waveform: { segments },
    sampleRateHz,
    delayS,
    signal,
    antennas: group.attrs.antennas?.value,
    samplesPerSweep: dataset(group, "frequency").shape![0],
  } as Radar;
}

/** An open results.h5. The spectra stay in it until they are wanted. */
export class Hdf5Reader {
  readonly #file: InstanceType<typeof h5wasm.File>;

  /** `path` is absolute. */
  constructor(path: string) {
    forgotten.register(this, this.#file = new h5wasm.File(path, "r"));
  }

  attribute(name: string): unknown {
    return this.#file.attrs[name]?.value;
  }

  /** The columns of a table by their names in the CSV file, or nothing if there is no such table. */
  table(name: string): Map<string, (number | string)[]> | undefined {
    const columns = this.#file.keys().filter((key) => key.startsWith(`${name}_`));
    if (!columns.length) return undefined;
    return new Map(columns.map((key) => [key.slice(name.length + 1), valuesOf<number | string>(this.#file, key)]));
  }

  get extras(): Uint8Array[] {
    const group = this.#file.keys().includes("inspector") ? this.#file.get("inspector") as Group : undefined;
    return group?.keys().map((_, i) => dataset(group, `part_${i}`).value as Uint8Array) ?? [];
  }

  /** Every window in order of time, and their blocks. `taper` is for a file that does not state its own. */
  series(first: Pick<Block, "radar" | "rangeKm" | "taper">): { windows: WindowTime[]; blocks: BlockStore } {
    const windows: WindowTime[] = [], blocks: BlockStore[number][] = [];
    for (let series = 0; series < Number(this.attribute("radars")); series++) {
      const group = series ? this.#file.get(`radar_${series + 1}`) as Group : this.#file;
      const radar = series ? radarIn(group, first.radar) : first.radar, segments = radar.waveform.segments.length;
      const [timeS, durationS, looks] = ["time", "duration_s", "sweeps"].map((name) => valuesOf(group, name));
      const { measure, taper } = dataset(group, "spectra").attrs,
        rows = Math.ceil(BLOCK_VALUES / segments / radar.samplesPerSweep);
      const ownSnr = dataset(group, "snr").attrs.definition.value === "spectral_snr";
      const rangeKm = group.keys().includes("range")
        ? first.rangeKm ?? [0, valuesOf(group, "range").at(-1)!] as const
        : undefined;
      const facts = {
        series,
        radar,
        rangeKm,
        measure: measure.value as Block["measure"],
        taper: Number(taper?.value ?? first.taper),
      };
      timeS.forEach((startS, i) => windows.push({ timeS: startS, durationS: durationS[i] }));
      for (let from = 0; from < timeS.length; from += rows) {
        const to = Math.min(timeS.length, from + rows), times = Float64Array.from(timeS.slice(from, to));
        const read = (): Block => ({
          ...facts,
          timeS: times,
          durationS: Float64Array.from(durationS.slice(from, to)),
          looks: Int32Array.from(looks.slice(from * segments, to * segments)),
          spectra: this.#slice(group, "spectra", from, to),
          snr: ownSnr ? this.#slice(group, "snr", from, to) : undefined,
        });
        blocks.push({ timeS: times, read });
      }
    }
    return { windows: windows.sort((a, b) => a.timeS - b.timeS), blocks };
  }

  #slice(group: Group, name: string, from: number, to: number): Float32Array<ArrayBuffer> {
    return dataset(group, name).slice([[from, to]]) as Float32Array<ArrayBuffer>;
  }
}
