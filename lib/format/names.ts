// What SDR programs put in the name of a recording.

import { basename } from "node:path";
import type { Description } from "./samples.ts";

const STAMP = String
  .raw`(?<year>\d{4})-?(?<month>\d\d)-?(?<day>\d\d)[_T-](?<hour>\d\d)[_-]?(?<minute>\d\d)[_-]?(?<second>\d\d)`;
const TUNING = String.raw`(?<tuned>\d+(?:\.\d+)?) ?(?<unit>[kMG]?)Hz`;

/** `local` marks the programs that write the computer's local time. */
const PATTERNS: readonly { pattern: string; local?: boolean }[] = [
  // Gqrx: the centre frequency, and for I/Q the rate, in 32-bit floats.
  { pattern: String.raw`^gqrx_${STAMP}_(?<tuned>\d+)(?:_(?<rate>\d+)_fc)?` },
  // SDR#, HDSDR, SDRuno and KiwiSDR, and any other name with a time that is marked as UTC.
  { pattern: String.raw`${STAMP}Z(?:_${TUNING}|_(?<tuned>\d{5,})_)?` },
  { pattern: `^SDRconnect_[a-z]+_${STAMP}_${TUNING}`, local: true },
  // SDR++
  {
    pattern: String
      .raw`^(?:baseband|audio)_${TUNING}_(?<hour>\d\d)-(?<minute>\d\d)-(?<second>\d\d)_(?<day>\d\d)-(?<month>\d\d)-(?<year>\d{4})`,
    local: true,
  },
  // SDR Console
  {
    pattern: String
      .raw`^(?<day>\d\d)-(?<month>[a-z]{3})-(?<year>\d{4}) (?<hour>\d\d)(?<minute>\d\d)(?<second>\d\d\.\d+) ${TUNING}`,
    local: true,
  },
];

const MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split(" ");
const UNITS: Record<string, number> = { "": 1, k: 1e3, m: 1e6, g: 1e9 };

/** What a name says. `layout` is how to read the samples of a file that has no header. */
export type Named = Pick<Description, "noted" | "frequencyHz"> & {
  layout?: { datatype: string; sampleRateHz: number };
};

/** The start, the tuning and the sampling in a file's name, if it has the form of a known program's. */
export function readName(path: string): Named | undefined {
  for (const { pattern, local } of PATTERNS) {
    const parts = new RegExp(pattern, "i").exec(basename(path))?.groups;
    if (!parts) continue;
    const [year, day, hour, minute, second] = ["year", "day", "hour", "minute", "second"].map((key) => +parts[key]);
    const month = Number(parts.month) || MONTHS.indexOf(parts.month.toLowerCase()) + 1;
    if (!(year > 1990 && month >= 1 && month <= 12 && day >= 1 && day <= 31 && hour < 24 && minute < 60)) continue;
    const frequencyHz = Number(parts.tuned) * UNITS[parts.unit?.toLowerCase() ?? ""];
    return {
      noted: { startS: Date.UTC(year, month - 1, day, hour, minute) / 1e3 + second, source: "name", local },
      ...frequencyHz > 0 && { frequencyHz },
      ...Number(parts.rate) > 0 && { layout: { datatype: "cf32_le", sampleRateHz: Number(parts.rate) } },
    };
  }
  return undefined;
}
