// Which files of a campaign must be read for the windows between two times.

import { Windower } from "../../dsp/spectra/windows.ts";
import { sameRadar } from "../../radar/radar.ts";
import { hasClock } from "../../radar/time.ts";
import { type Input, startS, sweepPeriodS, within } from "./inputs.ts";

/** The guess at a file's length is not short by more than this factor, unless it holds next to no noise. */
const MOST_PACKED = 8;

/** Whether `next` begins where `input` is likely to end. */
export function seemsToFollow(input: Input, next: Input): boolean {
  const spanS = input.likelySweeps * sweepPeriodS(input);
  return input.joins && Math.abs(startS(next) - startS(input) - spanS) < 0.005 * spanS + input.periodS;
}

function mayRunInto(input: Input, next: Input): boolean {
  const longestS = MOST_PACKED * input.likelySweeps * sweepPeriodS(input) + 2 * input.periodS;
  return input.joins && next.joins && sameRadar(input.radar, next.radar) && startS(next) - startS(input) < longestS;
}

/**
 * The inputs whose first stamps put them between the times. Windows are counted on from file to file, so an earlier
 * file is taken too, unless it holds whole windows and so leaves the count as it was.
 */
function stampedBetween(inputs: readonly Input[], fromS: number, toS: number, integrationS: number): Input[] {
  const holding = within(inputs, fromS, toS, integrationS);
  const first = inputs.indexOf(holding[0]);
  if (first < 1 || !holding[0].first) return holding;
  let from = first;
  for (let i = first - 1; i >= 0 && mayRunInto(inputs[i], inputs[i + 1]); i--) {
    const { places } = new Windower(inputs[i].radar, { integrationS, periodS: inputs[i].periodS });
    if (!seemsToFollow(inputs[i], inputs[i + 1]) || inputs[i].likelySweeps % places) from = i;
  }
  return [...inputs.slice(from, first), ...holding];
}

/** A clock that has been set steps by less than a day. */
const MOST_STEP_S = 86_400;

/**
 * The inputs to read for the windows that begin from `fromS` and before `toS`. The clock may have stepped into that
 * time within a file, unless the next file begins where this one should end.
 */
export function neededBetween(inputs: readonly Input[], fromS: number, toS: number, integrationS: number): Input[] {
  const stamped = new Set(stampedBetween(inputs, fromS, toS, integrationS));
  return inputs.filter((input, i) => {
    if (stamped.has(input)) return true;
    if (!input.joins || (inputs[i + 1] && seemsToFollow(input, inputs[i + 1]))) return false;
    return !hasClock(startS(input)) || (startS(input) > fromS - MOST_STEP_S && startS(input) < toS + MOST_STEP_S);
  });
}
