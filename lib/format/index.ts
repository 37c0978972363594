// What users get of the readers and writers. Inspecting and converting are loaded when they are first used.

import { checkConversion, type Conversion, type ConvertOptions } from "./convert_options.ts";
import type { Inspection } from "./inspect.ts";
import type { FileSetup } from "./layout.ts";

export { checkConversion, type Conversion, type ConvertOptions, type FileSetup, type Inspection };
export { checkLayout, type Layout } from "./layout.ts";
export { openRecording } from "./open.ts";
export { writeRecording } from "./rdat_writer.ts";

/**
 * Reads a whole recording, and says what it holds and what is wrong with it. Only headerless samples need `setup`;
 * with a waveform in it, a continuous capture is also cut into sweeps.
 */
export async function inspectRecording(path: string, setup: FileSetup = {}): Promise<Inspection> {
  return (await import("./inspect.ts")).inspect(path, setup);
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
  return (await import("./convert.ts")).convert(input, output, options);
}
