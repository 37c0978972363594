// A capture without sync that a recorder has split into files. The sweeps keep their phase from one part to the next.

import type { FileSetup } from "../../format/layout.ts";
import { cycleS } from "../../radar/waveform.ts";
import { type Input, probeFile } from "./inputs.ts";

/** A file that begins this near to the end of the last is its continuation. */
const FOLLOWS_S = 1;

/** How long after the end of `last` its next part begins, or nothing if `input` is another capture. */
function pauseS(last: Input, input: Input): number | undefined {
  const [before, after] = [last.clocked!, input.clocked!];
  if (before.startS === undefined || after.startS === undefined) {
    return last.undated?.started && input.undated?.started ? 0 : undefined;
  }
  const gapS = after.startS - before.startS - before.lengthS;
  // A stamp in whole seconds has been rounded.
  return Math.abs(gapS) >= FOLLOWS_S ? undefined : Number.isInteger(after.startS) ? 0 : gapS;
}

/** The ordered inputs, with `layout.firstSweepS` carried on into each file that continues the one before it. */
export async function inPhase(
  inputs: readonly Input[],
  setup: FileSetup,
  warn: (message: string) => void,
): Promise<Input[]> {
  const phased: Input[] = [];
  let last: Input | undefined, elapsedS = 0;
  for (const input of inputs) {
    phased.push(input);
    if (!input.clocked) continue;
    const afterS = last && pauseS(last, input);
    elapsedS = afterS === undefined ? 0 : elapsedS + last!.clocked!.lengthS + afterS;
    if (afterS !== undefined) {
      const periodS = cycleS(setup.waveform!);
      const firstSweepS = ((setup.layout!.firstSweepS! - elapsedS) % periodS + periodS) % periodS;
      const again = await probeFile(input.name, { ...setup, layout: { ...setup.layout, firstSweepS } });
      phased[phased.length - 1] = { ...again, offsetS: input.offsetS };
    } else if (last) {
      warn(
        `${input.name} does not continue ${last.name}, so --first-sweep-s counts from its own start. If its sweeps ` +
          "begin at another time, its ranges and Doppler shifts are wrong" +
          (input.undated ? ". Give the parts of one capture a --start" : ""),
      );
    }
    last = input;
  }
  return phased;
}
