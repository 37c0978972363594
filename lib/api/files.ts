// What users get of the readers and writers. Inspecting and converting are loaded when they are first used.

import { checkConversion, type Conversion, type ConvertOptions } from "../input/convert_options.ts";
import * as input from "../input/open.ts";
import { checkShape } from "../radar/checks.ts";
import type { Recording } from "../radar/radar.ts";
import { showRecording } from "./radar.ts";
import type { Inspection } from "../input/inspect.ts";
import type { FileSetup } from "../format/layout.ts";

export { checkConversion, type Conversion, type ConvertOptions, type FileSetup, type Inspection };
export { checkLayout, type Layout } from "../format/layout.ts";
export { writeRecording } from "../format/archive/writer.ts";

/**
 * Opens a recording: the 2004 layout, WAV, SigMF or headerless samples. The sweeps stream in constant memory.
 * Only a file that does not mark its sweeps needs `setup`, for which a workflow will do.
 */
export async function openRecording(path: string, setup: FileSetup = {}): Promise<Recording> {
  return showRecording(await input.openRecording(path, checkShape("openRecording", setup, "a workflow or its fields")));
}

/**
 * Reads a whole recording, and says what it holds and what is wrong with it. Only headerless samples need `setup`;
 * with a waveform in it, a continuous capture is also cut into sweeps.
 */
export async function inspectRecording(path: string, setup: FileSetup = {}): Promise<Inspection> {
  return (await import("../input/inspect.ts")).inspect(
    path,
    checkShape("inspectRecording", setup, "a workflow or its fields"),
  );
}

/**
 * Writes a recording again in the format that `output` names: `.rdat24.gz`, `.sigmf-meta`, `.sigmf` or `.wav`.
 * The output appears whole or not at all, and never replaces a file.
 */
export async function convertRecording(
  input: string,
  output: string,
  options: ConvertOptions = {},
): Promise<Conversion> {
  checkConversion(output, options);
  return (await import("../input/convert.ts")).convert(input, output, options);
}
