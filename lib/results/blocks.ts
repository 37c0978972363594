// The arrays of consecutive windows, packed on their way to results.h5.

import type { Spectra } from "../dsp/frames.ts";
import { summedOverDoppler } from "../dsp/two_fft.ts";
import type { Span } from "../radar/checks.ts";
import { type Radar, sameRadar } from "../radar/radar.ts";
import type { Searched } from "../workflow/apply.ts";

/** Windows of one radar. The arrays are laid out as (window, segment, frequency), as far as they go. */
export interface Block {
  /** Counts the run's different radars from 0. */
  readonly series: number;
  readonly radar: Radar;
  /** Where echoes were sought. Plain CW has no range. */
  readonly rangeKm?: Span;
  readonly measure: "magnitude" | "power";
  readonly taper: number;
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

/** A run's blocks, in order, each of which can be read as often as it is wanted. */
export type BlockStore = readonly { readonly timeS: Float64Array; read(): Block }[];

/** About how many values of spectra go into one block. */
const BLOCK_VALUES = 2 ** 17;

type Row = { readonly spectra: Spectra; readonly snr?: readonly Float32Array[] };

function rowOf({ spectra, frame }: Searched): Row {
  if (spectra.measure === "doppler") return { spectra: summedOverDoppler(spectra) };
  // A user's step may have made the SNR, in any shape.
  const fits = frame.stage === "snr" && frame.values?.length === spectra.values.length &&
    frame.values.every((values) => values.length === spectra.radar.samplesPerSweep);
  return { spectra, snr: fits ? frame.values : undefined };
}

/** A block with room for windows like this one. */
function emptyBlock(facts: Pick<Block, "series" | "radar" | "rangeKm">, { spectra, snr }: Row): Block {
  const size = spectra.values.length * spectra.values[0].length, windows = Math.ceil(BLOCK_VALUES / size);
  return {
    ...facts,
    measure: spectra.measure as Block["measure"],
    taper: spectra.taper,
    timeS: new Float64Array(windows),
    durationS: new Float64Array(windows),
    looks: new Int32Array(windows * spectra.looks.length),
    spectra: new Float32Array(windows * size),
    snr: snr && new Float32Array(windows * size),
  };
}

/** The first `windows` of a block. */
function shortened(block: Block, windows: number): Block {
  const cut = <T extends { length: number; slice(from: number, to: number): T }>(values: T) =>
    values.slice(0, values.length / block.timeS.length * windows);
  const { timeS, durationS, looks, spectra, snr } = block;
  const arrays = { timeS: cut(timeS), durationS: cut(durationS), looks: cut(looks), spectra: cut(spectra) };
  return { ...block, ...arrays, snr: snr && cut(snr) };
}

/** Copies windows into blocks. */
export class Packer {
  readonly #series: { radar: Radar; ownSnr: boolean }[] = [];
  readonly #ready: Block[] = [];
  #block?: Block;
  #windows = 0;

  constructor(readonly rangeOf: (radar: Radar) => Span | undefined) {}

  add(window: Searched): void {
    const row = rowOf(window), { radar, timeS, durationS, looks, values } = row.spectra, ownSnr = row.snr !== undefined;
    let series = this.#series.findIndex((known) => known.ownSnr === ownSnr && sameRadar(known.radar, radar));
    if (series < 0) series = this.#series.push({ radar, ownSnr }) - 1;
    if (series !== this.#block?.series) this.close();
    const block = this.#block ??= emptyBlock({ series, radar, rangeKm: this.rangeOf(radar) }, row);
    const at = this.#windows++;
    block.timeS[at] = timeS;
    block.durationS[at] = durationS;
    block.looks.set(looks, at * looks.length);
    values.forEach((spectrum, s) => {
      const offset = (at * values.length + s) * spectrum.length;
      block.spectra.set(spectrum, offset);
      block.snr?.set(row.snr![s], offset);
    });
    if (this.#windows === block.timeS.length) this.close();
  }

  /** Ends the block that is being filled. */
  close(): void {
    const block = this.#block;
    if (block) this.#ready.push(this.#windows < block.timeS.length ? shortened(block, this.#windows) : block);
    this.#block = undefined;
    this.#windows = 0;
  }

  /** The blocks that have been ended since the last call. */
  take(): Block[] {
    return this.#ready.splice(0);
  }
}
