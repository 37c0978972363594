import type { Recording } from "../radar/radar.ts";
import { fileSize, readBytes } from "./files.ts";
import { type Chunks, type RdatFile, rdatSweeps } from "./rdat_reader.ts";
import { openRdat } from "./rdat_open.ts";
import { watched } from "./health.ts";
import { repaired } from "./repair.ts";
import { isWav, openWav, type WavFile } from "./wav.ts";
import { type FileSetup, wavRecording } from "./wav_sweeps.ts";

/** A file of either family, recognised by its content and never by its name. */
export type AnyFile = { readonly wav: WavFile; readonly rdat?: never } | { readonly rdat: RdatFile; wav?: never };

export { fileSize };

/** Reads a file's header. */
export async function openFile(path: string, bytes: number = fileSize(path), setup: FileSetup = {}): Promise<AnyFile> {
  if (isWav(readBytes(path, 0, 12))) return { wav: openWav(path, bytes) };
  return { rdat: await openRdat(path, bytes, setup) };
}

/** The sweeps of an opened file. `unpack` may supply its unpacked bytes from another thread. */
export function recordingOf(file: AnyFile, setup: FileSetup, unpack?: (file: RdatFile) => Chunks): Recording {
  if (file.wav) return wavRecording(file.wav, setup);
  const { rdat } = file;
  return {
    radar: rdat.radar,
    sweeps(warn = () => {}) {
      const records = rdatSweeps(rdat, warn, unpack?.(rdat));
      return watched(rdat.path, rdat.radar, repaired(rdat, records, warn), warn);
    },
  };
}

/**
 * Opens a recording in the 2004 layout (gzip archive or web file) or a WAV file. The sweeps stream in constant
 * memory. Only a WAV file needs `setup`, for which a workflow will do.
 */
export async function openRecording(path: string, setup: FileSetup = {}): Promise<Recording> {
  const recording = recordingOf(await openFile(path, undefined, setup), setup);
  return { radar: recording.radar, sweeps: (warn = console.warn) => recording.sweeps(warn) };
}
