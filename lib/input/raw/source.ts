// A file's samples as the dechirper reads them.

import { bandProblem, PACKED_TYPES, type RawFormat, type RawSource } from "../../dsp/dechirp/raw.ts";
import { fileError } from "../../format/files.ts";
import type { FileSetup } from "../../format/layout.ts";
import { frameReader, type Run, type SampleFile } from "../../format/samples.ts";
import { counted, InputError } from "../../radar/checks.ts";
import { antennaChannels } from "../../radar/radar.ts";
import { bandHz } from "../../radar/waveform.ts";
import { clippingLevel } from "../health.ts";

/** How a file holds raw sweeps: its format, and the channels of each antenna. */
export interface RawLayout extends RawFormat {
  readonly channels: readonly (readonly number[])[];
}

/** A file that says neither its tuning nor that it is complex is real, if the sweep is low enough for that. */
export function rawLayout(file: SampleFile, { waveform, receiver, layout = {} }: FileSetup): RawLayout {
  const { sampleRateHz } = file, [low, high] = bandHz(waveform!), statedHz = layout.tunedHz ?? file.frequencyHz;
  const paired = file.complex ??
    (layout.i !== undefined || (file.channels > 1 && (!!statedHz || high > sampleRateHz / 2)));
  const real = layout.beat !== undefined || (!file.complex && receiver?.signal === "real") || !paired;
  const first = real
    ? [layout.beat ?? 0]
    : [layout.i ?? (layout.q === 0 ? 1 : 0), layout.q ?? (layout.i === 1 ? 0 : 1)];
  const antennas = file.channels > first.length ? receiver?.antennas ?? 1 : 1;
  const all = antennaChannels(layout.swapped ? first.toReversed() : first, antennas, undefined, layout.antennaChannels);
  if (Math.max(...all) >= file.channels) {
    throw new InputError(`it has ${counted(file.channels, "channel")}, and channel ${Math.max(...all)} is needed`);
  }
  const atBaseband = real || !bandProblem(waveform!, { sampleRateHz, real, tunedHz: 0 });
  return {
    sampleRateHz,
    real,
    tunedHz: statedHz ?? (atBaseband ? 0 : (low + high) / 2),
    fullScale: clippingLevel(file),
    channels: Array.from({ length: antennas }, (_, m) => all.slice(m * first.length, (m + 1) * first.length)),
  };
}

/** One of a file's runs. Samples of the usual types go straight from the file into the kernel's memory. */
export function rawSource(file: SampleFile, run: Run, { channels }: RawLayout): RawSource & Disposable {
  const { sampleBytes, extents } = file, frameBytes = file.channels * sampleBytes, read = frameReader(file);
  const plain = !file.read && !file.low24 && (file.littleEndian || sampleBytes === 1);
  const type = plain ? PACKED_TYPES.indexOf(`${file.encoding} ${sampleBytes}`) : -1;
  let opened: Deno.FsFile | undefined, block: Float32Array[] = [];

  function readInto(bytes: Uint8Array, first: number): void {
    let filled = 0, base = 0;
    for (const { at, frames } of extents) {
      const skipped = first + filled / frameBytes - base,
        end = Math.min(bytes.length, filled + (frames - skipped) * frameBytes);
      base += frames;
      if (end <= filled) continue;
      (opened ??= Deno.openSync(file.path)).seekSync(at + skipped * frameBytes, Deno.SeekMode.Start);
      for (let n; filled < end; filled += n) {
        if (!(n = opened.readSync(bytes.subarray(filled, end)))) throw new Error("it has become shorter");
      }
    }
  }

  return {
    frames: run.frames,
    frameBytes: type < 0 ? 0 : frameBytes,
    load(first, frames, antenna, into) {
      if (type < 0) {
        if (!antenna) block = read(run.first + first, frames);
        return channels[antenna].forEach((c, part) => (part ? into.q : into.i).set(block[c]));
      }
      try {
        if (!antenna) readInto(into.bytes.subarray(0, frames * frameBytes), run.first + first);
      } catch (error) {
        throw fileError("read", file.path, error);
      }
      into.unpack(type, frameBytes, channels[antenna].map((c) => c * sampleBytes), frames);
    },
    [Symbol.dispose]: () => opened?.close(),
  };
}
