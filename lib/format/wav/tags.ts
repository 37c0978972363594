// What recorders add to a WAV file about its time and its tuning.

import { cw } from "../../radar/waveform.ts";
import { viewOf } from "../files.ts";
import type { Description } from "../samples.ts";

type Tags = Partial<Pick<Description, "startS" | "frequencyHz" | "sampleRateHz" | "waveform">>;

const plausible = (timeS: number): boolean => timeS > 3e8 && timeS < 5e9;

/** The BRAMS network's: a version, the true rate, the receiver's frequency, the start, and later the beacon's frequency. */
function brams(view: DataView, statedRateHz: number): Tags {
  if (view.byteLength < 26) return {};
  const rateHz = view.getFloat64(2, true), frequencyHz = view.getFloat64(10, true);
  const startS = Number(view.getBigUint64(18, true)) / 1e6,
    beaconHz = view.byteLength < 66 ? NaN : view.getFloat64(58, true);
  const heard = beaconHz > frequencyHz && beaconHz < frequencyHz + statedRateHz / 2;
  return {
    ...Math.abs(rateHz / statedRateHz - 1) < 0.01 && { sampleRateHz: rateHz },
    ...frequencyHz > 1e6 && frequencyHz < 1e10 && { frequencyHz },
    ...plausible(startS) && { startS },
    ...heard && { waveform: cw({ frequencyHz: beaconHz, blockS: 0.22 }) },
  };
}

/** The readers, by the name of their chunk. */
export const TAG_READERS: Readonly<Record<string, (body: Uint8Array, statedRateHz: number) => Tags>> = {
  BRA1: (body, rateHz) => brams(viewOf(body), rateHz),
};
