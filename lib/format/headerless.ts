import { checkNumber, counted, InputError } from "../radar/checks.ts";
import { datatypeLabel, parseDatatype } from "./datatype.ts";
import { type FileSetup, RATE_LIMITS } from "./layout.ts";
import { type Description, unbroken } from "./samples.ts";

/** The rate of a file that does not state one. */
function givenRateHz({ layout, receiver }: FileSetup): number {
  const rateHz = layout?.sampleRateHz ?? receiver?.sampleRateHz;
  if (rateHz === undefined) throw new InputError("it does not state its sample rate. Give --sample-rate-hz");
  return rateHz;
}

/** The rate of a file whose header has `stated`, or none. The layout's overrides it, with a warning. */
export function rateOf(
  stated: unknown,
  setup: FileSetup,
  field = "its sample rate",
): Pick<Description, "sampleRateHz" | "warnings"> {
  const givenHz = setup.layout?.sampleRateHz;
  if (stated === undefined || stated === null) return { sampleRateHz: givenRateHz(setup), warnings: [] };
  if (givenHz !== undefined && givenHz !== stated) {
    return { sampleRateHz: givenHz, warnings: [`states a rate of ${stated} Hz: read at ${givenHz} Hz, as was given`] };
  }
  if (stated === 0) throw new InputError(`${field} is 0. Give --sample-rate-hz`);
  return { sampleRateHz: checkNumber(field, stated, RATE_LIMITS), warnings: [] };
}

/** A file of `bytes` bytes that is samples and nothing else. */
export function describeHeaderless(bytes: number, setup: FileSetup): Description {
  const { complex, ...datatype } = parseDatatype("layout.datatype", setup.layout?.datatype, "le");
  const channels = (complex ? 2 : 1) * (setup.layout?.signals ?? 1);
  const frameBytes = channels * datatype.sampleBytes, frames = Math.floor(bytes / frameBytes);
  return {
    format: `headerless, ${datatypeLabel(datatype)}`,
    ...{ ...datatype, complex, channels, sampleRateHz: givenRateHz(setup), guessed: true },
    ...unbroken([{ at: 0, frames }]),
    warnings: bytes % frameBytes
      ? [`ends inside a frame, so it is cut or of another datatype: kept the ${counted(frames, "whole frame")}`]
      : [],
  };
}
