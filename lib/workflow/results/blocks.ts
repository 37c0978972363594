// The arrays of consecutive windows, packed on their way to results.h5.

import type { Spectra } from "../../dsp/frames.ts";
import { summedOverDoppler } from "../../dsp/two_fft.ts";
import type { Span } from "../../radar/checks.ts";
import { type Radar, sameRadar } from "../../radar/radar.ts";
import type { Searched } from "../finder.ts";

/** Windows of one radar. The arrays are laid out as (window, segment, frequency), as far as they go. */
export interface Block {
  /** Counts the run's different radars from 0. */
  readonly series: number;
  readonly radar: Radar;
  /** Where echoes were sought. Plain CW has no range. */
  readonly rangeKm?: Span;
  readonly measure: "magnitude" | "power";
  readonly timeS: Float64Array<ArrayBuffer>;
  readonly durationS: Float64Array<ArrayBuffer>;
  readonly looks: Int32Array<ArrayBuffer>;
  readonly spectra: Float32Array<ArrayBuffer>;
  /** Present if the steps made a spectral SNR of their own. */
  readonly snr?: Float32Array<ArrayBuffer>;
}

/** Takes a run's blocks in order. It is the owner of their arrays from then on. */
export interface BlockSink {
  add(block: Block): void | Promise<void>;
}

/** About how many values of spectra go into one block. */
const BLOCK_VALUES = 2 ** 17;

type Row = { readonly spectra: Spectra; readonly snr?: readonly Float32Array[] };

function packed(arrays: readonly Float32Array[]): Float32Array<ArrayBuffer> {
  const all = new Float32Array(arrays.length * arrays[0].length);
  arrays.forEach((values, i) => all.set(values, i * values.length));
  return all;
}

function rowOf({ spectra, frame }: Searched): Row {
  if (spectra.measure === "doppler") return { spectra: summedOverDoppler(spectra) };
  // A user's step may have made the SNR, in any shape.
  const fits = frame.stage === "snr" && frame.values?.length === spectra.values.length &&
    frame.values.every((values) => values.length === spectra.radar.samplesPerSweep);
  return { spectra, snr: fits ? frame.values : undefined };
}

/** Gathers windows into blocks. */
export class Packer {
  readonly #series: { radar: Radar; ownSnr: boolean }[] = [];
  readonly #ready: Block[] = [];
  #rows: Row[] = [];
  #current = -1;

  constructor(readonly rangeOf: (radar: Radar) => Span | undefined) {}

  add(window: Searched): void {
    const row = rowOf(window), { radar, values } = row.spectra, ownSnr = row.snr !== undefined;
    let series = this.#series.findIndex((known) => known.ownSnr === ownSnr && sameRadar(known.radar, radar));
    if (series < 0) series = this.#series.push({ radar, ownSnr }) - 1;
    if (series !== this.#current) this.close();
    this.#current = series;
    if (this.#rows.push(row) * values.length * values[0].length >= BLOCK_VALUES) this.close();
  }

  /** Ends the block that is being filled. */
  close(): void {
    const rows = this.#rows.splice(0);
    if (!rows.length) return;
    const { radar, ownSnr } = this.#series[this.#current];
    this.#ready.push({
      series: this.#current,
      radar,
      rangeKm: this.rangeOf(radar),
      measure: rows[0].spectra.measure as Block["measure"],
      timeS: Float64Array.from(rows, (row) => row.spectra.timeS),
      durationS: Float64Array.from(rows, (row) => row.spectra.durationS),
      looks: Int32Array.from(rows.flatMap((row) => row.spectra.looks)),
      spectra: packed(rows.flatMap((row) => row.spectra.values)),
      snr: ownSnr ? packed(rows.flatMap((row) => row.snr!)) : undefined,
    });
  }

  /** The blocks that have been ended since the last call. */
  take(): Block[] {
    return this.#ready.splice(0);
  }
}
