// FLAC. A frame cannot be found without reading those before it, so the file is decoded whole.

import { FLACDecoder } from "@wasm-audio-decoders/flac";
import { counted, InputError } from "../radar/checks.ts";
import { fileChunks, readBytes, viewOf } from "./files.ts";
import { rateOf } from "./headerless.ts";
import type { FileSetup } from "./layout.ts";
import { flacStart } from "./recognise.ts";
import { inMemory, MOST_HELD_VALUES, type SampleFile } from "./samples.ts";

/** The first block of the stream (RFC 9639, section 8.2). `frames` is 0 if the writer did not know. */
function streamInfo(path: string, at: number): { rateHz: number; channels: number; bits: number; frames: number } {
  const view = viewOf(readBytes(path, at + 18, 8));
  if (view.byteLength < 8) throw new InputError("its FLAC header is cut short");
  const word = view.getUint32(0), frames = (word & 15) * 2 ** 32 + view.getUint32(4);
  return { rateHz: word >>> 12, channels: (word >> 9 & 7) + 1, bits: (word >> 4 & 31) + 1, frames };
}

const TOO_LONG = `it has over ${counted(MOST_HELD_VALUES, "sample")}, too many to hold. Unpack it with flac -d`;

/** A FLAC file of `bytes` bytes. */
export async function openFlac(path: string, bytes: number, setup: FileSetup): Promise<SampleFile> {
  const at = flacStart(path)!, info = streamInfo(path, at), full = 2 ** (info.bits - 1);
  if (info.frames * info.channels > MOST_HELD_VALUES) throw new InputError(TOO_LONG);
  let channels = Array.from({ length: info.channels }, () => new Float32Array(info.frames)), frames = 0, faults = 0;
  function keep({ channelData, samplesDecoded, errors }: Awaited<ReturnType<FLACDecoder["decode"]>>): void {
    faults += errors.length;
    if (!samplesDecoded || channelData.length !== info.channels) return;
    if ((frames + samplesDecoded) * info.channels > MOST_HELD_VALUES) throw new InputError(TOO_LONG);
    channels = channels.map((old, c) => {
      const samples = frames + samplesDecoded > old.length ? new Float32Array(2 * (frames + samplesDecoded)) : old;
      if (samples !== old) samples.set(old);
      // The library's full scale is one count short of ours.
      for (let i = 0; i < samplesDecoded; i++) samples[frames + i] = Math.round(channelData[c][i] * (full - 1)) / full;
      return samples;
    });
    frames += samplesDecoded;
  }
  const decoder = new FLACDecoder();
  await decoder.ready;
  try {
    for (const chunk of fileChunks(path, 2 ** 18, at, bytes)) keep(await decoder.decode(chunk));
    keep(await decoder.flush());
  } finally {
    decoder.free();
  }
  const rate = rateOf(info.rateHz, setup);
  const damage = `is cut or damaged: ${counted(frames, "frame")} decode, of ${counted(info.frames)}. ` +
    "If some are missing from its middle, the sweeps after them are cut wrongly";
  return {
    ...{ path, format: `FLAC, ${info.bits}-bit integer`, encoding: "integer", sampleBytes: Math.ceil(info.bits / 8) },
    ...{ littleEndian: true, ...inMemory(channels.map((samples) => samples.subarray(0, frames))), ...rate },
    warnings: [...rate.warnings, ...faults || frames < info.frames ? [damage] : []],
  };
}
