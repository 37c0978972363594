// The arrays of one radar's windows in results.h5. docs/results.md specifies them.

import type { Group } from "h5wasm/node";
import { type Axis, frequencyAxis } from "../../dsp/frames.ts";
import { maxRangeKm, rangeBinKm } from "../../radar/beat.ts";
import { release } from "../../dsp/numerics/memory.ts";
import type { Block } from "../blocks.ts";
import { overFloor, paintRanges, type RangeRows } from "./derived.ts";
import { addDimension, addVariable, along, Growing } from "./variables.ts";

/** The columns of the echoes that a series draws on. */
export interface EchoRows extends RangeRows {
  readonly timeS: Float64Array;
  readonly velocityMS: Float64Array;
}

const SPECTRA = {
  magnitude: "mean magnitude of the sweeps' spectra; an untapered full-scale complex tone on a bin gives 1",
  power: "mean power of the sweeps' spectra; an untapered full-scale complex tone on a bin gives 1",
};

const SNR = {
  spectral_snr: "amplitude SNR as the steps made it: (amplitude - noise) / noise, and 0 under the threshold",
  power_over_median: "power over a floor that joins the median powers of equal bands of the spectrum",
};

const RANGE_TIME = [
  ["snrDb", "range_time_snr_db", "dB", "SNR of the strongest echo in the cell"],
  ["velocityMS", "range_time_velocity_m_s", "m/s", "velocity toward the radar of the strongest echo in the cell"],
] as const;

/** About how many cells of a range-time array are held at once. */
const RANGE_TIME_CELLS = 2 ** 16;

const cells = ({ first, step, count }: Axis) => Float64Array.from({ length: count }, (_, i) => first + i * step);

/** Takes the blocks of one radar, and writes them into a group. */
export class Series {
  readonly #spectra: Growing;
  readonly #snr: Growing;
  readonly #facts: Pick<Block, "radar" | "rangeKm">;
  readonly #timeS: number[] = [];
  readonly #durationS: number[] = [];
  readonly #looks: number[] = [];

  /** `first` gives the layout, and is not added. */
  constructor(readonly group: Group, first: Block) {
    const { radar, rangeKm, measure, timeS } = first;
    const row = [radar.waveform.segments.length, radar.samplesPerSweep];
    const definition = first.snr ? "spectral_snr" : "power_over_median";
    this.#facts = { radar, rangeKm };
    this.#spectra = new Growing(group, { name: "spectra", unit: "1", about: SPECTRA[measure] }, row, timeS.length);
    this.#spectra.dataset.create_attribute("measure", measure);
    this.#spectra.dataset.create_attribute("taper", first.taper, [], "<d");
    this.#snr = new Growing(group, { name: "snr", unit: "1", about: SNR[definition] }, row, timeS.length);
    this.#snr.dataset.create_attribute("definition", definition);
    this.#addRadar();
  }

  #addRadar(): void {
    const { group } = this, { radar } = this.#facts, { segments } = radar.waveform;
    group.create_attribute("sample_rate_hz", radar.sampleRateHz, [], "<d");
    group.create_attribute("delay_s", radar.delayS, [], "<d");
    group.create_attribute("signal", radar.signal);
    if (radar.antennas) group.create_attribute("antennas", radar.antennas, [], "<i");
    const segment = { name: "segment", unit: "1", about: "place in the waveform's cycle" };
    addDimension(group, segment, Int32Array.from(segments.keys()));
    addDimension(group, { name: "frequency", unit: "Hz", about: "beat frequency" }, cells(frequencyAxis(radar)));
    for (
      const [key, name, unit, about] of [
        ["startHz", "segment_start_hz", "Hz", "transmitted frequency at the start of the segment"],
        ["slopeHzPerS", "segment_slope_hz_per_s", "Hz/s", "slope of the segment"],
        ["durationS", "segment_duration_s", "s", "length of the segment"],
      ] as const
    ) {
      addVariable(group, { name, unit, about }, Float64Array.from(segments, (s) => s[key]), {
        segment: segments.length,
      });
    }
  }

  add({ radar, measure, timeS, durationS, looks, spectra, snr }: Block): void {
    if (!timeS.length) return;
    this.#timeS.push(...timeS);
    this.#durationS.push(...durationS);
    this.#looks.push(...looks);
    this.#spectra.add(spectra);
    const made = snr ? undefined : overFloor(spectra, radar.samplesPerSweep, measure);
    this.#snr.add(snr ?? made!);
    release(made);
  }

  /** Writes what is known only at the end: the time axis, and the echoes by range and time. */
  finish(echoes: EchoRows): void {
    const { group } = this, time = this.#timeS.length, segment = this.#spectra.row[0];
    addDimension(group, { name: "time", unit: "time", about: "start of the window" }, Float64Array.from(this.#timeS));
    const duration = { name: "duration_s", unit: "s", about: "length of the window" };
    addVariable(group, duration, Float64Array.from(this.#durationS), { time });
    const sweeps = { name: "sweeps", unit: "1", about: "sweeps averaged" };
    addVariable(group, sweeps, Int32Array.from(this.#looks), { time, segment });
    for (const { dataset } of [this.#spectra, this.#snr]) along(dataset, ["time", "segment", "frequency"]);
    if (this.#facts.rangeKm) this.#addRangeTime(echoes);
  }

  /** Whole range bins over the search, and over any echo that a user's step put outside it. */
  #rangeAxis(echoes: EchoRows, rows: readonly number[]): Axis {
    const { radar, rangeKm } = this.#facts, step = rangeBinKm(radar), farthestKm = maxRangeKm(radar);
    let [low, high] = rangeKm!;
    for (const row of rows) {
      const km = echoes.rangeKm[row];
      if (km >= 0 && km < low) low = km;
      if (km <= farthestKm && km > high) high = km;
    }
    const first = Math.round(low / step);
    return { first: first * step, step, count: Math.round(high / step) - first + 1 };
  }

  #addRangeTime(echoes: EchoRows): void {
    const byTime = Map.groupBy(echoes.timeS.keys(), (row) => echoes.timeS[row]);
    const windows = this.#timeS.map((timeS) => byTime.get(timeS) ?? []);
    const axis = this.#rangeAxis(echoes, windows.flat());
    addDimension(this.group, { name: "range", unit: "km", about: "range" }, cells(axis));
    const chunkRows = Math.min(windows.length, Math.ceil(RANGE_TIME_CELLS / axis.count));
    const chunk = new Float32Array(chunkRows * axis.count);
    for (const [key, name, unit, about] of RANGE_TIME) {
      const variable = new Growing(this.group, { name, unit, about }, [axis.count], chunkRows);
      for (let first = 0; first < windows.length; first += chunkRows) {
        const some = windows.slice(first, first + chunkRows);
        chunk.fill(NaN);
        some.forEach((here, i) =>
          paintRanges(chunk.subarray(i * axis.count, (i + 1) * axis.count), axis, echoes, here, echoes[key])
        );
        variable.add(chunk.subarray(0, some.length * axis.count));
      }
      along(variable.dataset, ["time", "range"]);
    }
  }
}
