// What users get of the readers and writers.

export { type Inspection, inspectRecording } from "./inspect.ts";
export { openRecording } from "./open.ts";
export { writeRecording } from "./rdat_writer.ts";
export type { FileSetup, Layout } from "./wav_sweeps.ts";
