// What recorders add to a WAV file about its time and its tuning.

import { cw } from "../../radar/waveform.ts";
import { decodeText, viewOf } from "../files.ts";
import type { Description } from "../samples.ts";

type Tags = Partial<Pick<Description, "noted" | "frequencyHz" | "sampleRateHz" | "waveform">>;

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
    ...plausible(startS) && { noted: { startS, source: "BRA1 chunk" } },
    ...heard && { waveform: cw({ frequencyHz: beaconHz, blockS: 0.22 }) },
  };
}

/** A Windows SYSTEMTIME, which has the day of the week in third place. */
function systemTimeS(view: DataView): number {
  const [year, month, , day, hour, minute, second, ms] = Array.from(
    { length: 8 },
    (_, i) => view.getUint16(2 * i, true),
  );
  return month > 12 || day > 31 || hour > 23 ? NaN : Date.UTC(year, month - 1, day, hour, minute, second, ms) / 1e3;
}

/** SDR programs': the start, the end and the centre frequency. SDR Console writes XML in their place. */
function auxi(body: Uint8Array): Tags {
  const text = decodeText(body), field = (name: string) => Number(new RegExp(`${name}="([\\d.]+)"`).exec(text)?.[1]);
  const [startS, frequencyHz] = text.includes("<?xml")
    ? [field("UTCSeconds"), field("RadioCenterFreq")]
    : body.length < 36
    ? [NaN, NaN]
    : [systemTimeS(viewOf(body)), viewOf(body).getUint32(32, true)];
  return { ...plausible(startS) && { noted: { startS, source: "auxi chunk" } }, ...frequencyHz > 0 && { frequencyHz } };
}

/** Broadcast WAV's (EBU Tech 3285): the date, the time, and the samples since midnight, which are finer. */
function bext(body: Uint8Array, rateHz: number): Tags {
  if (body.length < 346) return {};
  const [, ...parts] = /^(\d{4}).(\d\d).(\d\d)(\d\d).(\d\d).(\d\d)/.exec(decodeText(body.subarray(320, 338))) ?? [];
  const [year, month, day, hour, minute, second] = parts.map(Number), clockS = 3600 * hour + 60 * minute + second;
  const countedS = Number(viewOf(body).getBigUint64(338, true)) / rateHz;
  const startS = Date.UTC(year, month - 1, day) / 1e3 + (Math.abs(countedS - clockS) < 2 ? countedS : clockS);
  return plausible(startS) ? { noted: { startS, source: "bext chunk", local: true } } : {};
}

/** The readers, by the name of their chunk. */
export const TAG_READERS: Readonly<Record<string, (body: Uint8Array, statedRateHz: number) => Tags>> = {
  BRA1: (body, rateHz) => brams(viewOf(body), rateHz),
  auxi,
  bext,
};
