import { checkKeys, InputError } from "../radar/checks.ts";
import { parseUtc, type Time } from "../radar/time.ts";
import { checkLayout, type FileSetup } from "../format/layout.ts";

/** How to convert. With a `waveform`, a continuous capture is cut into sweeps; without, it is copied as it is. */
export interface ConvertOptions extends FileSetup {
  /** Keeps the sweeps or samples that begin at or after `from`, and before `to`. UTC, in ISO 8601. */
  from?: Time;
  /** See `from`. */
  to?: Time;
  /** Default: `console.warn`. The warnings are also in the result. */
  onWarning?: (message: string) => void;
}

/** What a conversion wrote. */
export interface Conversion {
  /** The paths that were written. */
  readonly files: readonly string[];
  /** How many frames they hold. */
  readonly frames: number;
  /** Absent for a continuous capture that was copied as it is. */
  readonly sweeps?: number;
  /** Each repair and loss. */
  readonly warnings: readonly string[];
}

const TARGETS = {
  "archive": /\.gz$/i,
  "sigmf": /\.sigmf-(meta|data)$/i,
  "sigmf-archive": /\.sigmf$/i,
  "wav": /\.wav$/i,
};

/** The format that an output's name asks for. */
export function targetOf(output: string): keyof typeof TARGETS {
  const target = Object.entries(TARGETS).find(([, ending]) => ending.test(output))?.[0];
  if (target && !/\.(wav|sigmf|tar)\.gz$/i.test(output)) return target as keyof typeof TARGETS;
  throw new InputError(
    `Cannot tell what to write to ${output}: its name must end in .rdat24.gz, .sigmf-meta, .sigmf or .wav`,
  );
}

/** The Unix times between which samples are kept. */
export function timeSpan({ from, to }: ConvertOptions): [number, number] {
  const fromS = from === undefined ? -Infinity : parseUtc("from", from);
  const toS = to === undefined ? Infinity : parseUtc("to", to);
  if (fromS >= toS) throw new InputError(`from (${from}) must be before to (${to})`);
  return [fromS, toS];
}

/** Throws an error that names what is wrong with a conversion's output name or options. It reads no file. */
export function checkConversion(output: string, options: ConvertOptions): void {
  checkKeys("options", options, ["waveform", "receiver", "layout", "steps", "site", "from", "to", "onWarning"]);
  checkLayout(options.layout ?? {});
  targetOf(output);
  timeSpan(options);
}
