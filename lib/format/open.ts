import { InputError } from "../radar/checks.ts";
import type { Recording } from "../radar/radar.ts";
import { fileError, readBytes } from "./files.ts";
import { type Chunks, openRdat, type RdatFile, rdatSweeps } from "./rdat_reader.ts";
import { repaired } from "./repair.ts";
import { isWav, openWav, type WavFile } from "./wav.ts";
import { wavRecording, type WavSetup } from "./wav_sweeps.ts";

/** A file of either family, recognised by its content and never by its name. */
export type AnyFile = { readonly wav: WavFile; readonly rdat?: never } | { readonly rdat: RdatFile; wav?: never };

/** The size of a file. */
export function fileSize(path: string): number {
  try {
    const info = Deno.statSync(path);
    if (!info.isFile) throw new InputError(`Cannot read ${path}: it is ${info.isDirectory ? "a folder" : "no file"}`);
    return info.size;
  } catch (error) {
    throw fileError("read", path, error);
  }
}

/** Reads a file's header. */
export async function openFile(path: string, bytes: number = fileSize(path)): Promise<AnyFile> {
  return isWav(readBytes(path, 0, 12)) ? { wav: openWav(path, bytes) } : { rdat: await openRdat(path, bytes) };
}

/** The sweeps of an opened file. `unpack` may supply its unpacked bytes from another thread. */
export function recordingOf(file: AnyFile, setup: WavSetup, unpack?: (file: RdatFile) => Chunks): Recording {
  if (file.wav) return wavRecording(file.wav, setup);
  const { rdat } = file;
  return {
    radar: rdat.radar,
    sweeps(warn = () => {}) {
      const records = rdatSweeps(rdat, warn, unpack?.(rdat));
      return rdat.extension ? records : repaired(rdat, records, warn);
    },
  };
}

/**
 * Opens a recording in the 2004 layout (gzip archive or web file) or a WAV file. The sweeps stream in constant
 * memory. Only a WAV file needs `setup`, for which a workflow will do.
 */
export async function openRecording(path: string, setup: WavSetup = {}): Promise<Recording> {
  const recording = recordingOf(await openFile(path), setup);
  return { radar: recording.radar, sweeps: (warn = console.warn) => recording.sweeps(warn) };
}
