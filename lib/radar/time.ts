import { InputError, shown } from "./checks.ts";

/** Unix seconds as ISO 8601 in UTC, to the millisecond. */
export function isoTime(timeS: number): string {
  return new Date(Math.round(timeS * 1000)).toISOString();
}

/** As {@link isoTime}, to the microsecond, which is what recordings hold. */
export function isoMicros(timeS: number): string {
  const micros = Math.round(timeS * 1e6), seconds = Math.floor(micros / 1e6);
  return `${isoTime(seconds).slice(0, -4)}${String(micros - 1e6 * seconds).padStart(6, "0")}Z`;
}

const DAY = /(?<year>\d{4})(?<dash>[-/]?)(?<month>\d\d)\k<dash>(?<day>\d\d)/;
const CLOCK = /(?<hour>\d\d|\d(?=:))(?<colon>:?)(?<minute>\d\d)(?:\k<colon>(?<second>\d\d(?:[.,]\d+)?))?/;
const ZONE = /(?:Z|UTC?|GMT)?(?:(?<sign>[+-])(?<hours>\d\d)(?::?(?<minutes>\d\d))?)?/;
const TIME = new RegExp(`^${DAY.source}(?:(?:[T_]|\\s+)${CLOCK.source}\\s*${ZONE.source}|Z)?$`, "i");

/** An instant: ISO 8601 text, which without a zone is UTC, a `Date`, or Unix seconds. */
export type Time = string | Date | number;

/** The year 5138. Milliseconds in place of seconds lie beyond it. */
export const LAST_TIME_S = 1e11;

/** An instant as Unix seconds, with every digit of the fraction. Digits that may be a date are not read as seconds. */
export function parseUtc(field: string, text: Time): number {
  const digits = typeof text === "string" && /^(?!\d{8}$|(199|20\d)\d{7})\d+(\.\d+)?$/.test(text);
  if (text instanceof Date || typeof text === "number" || digits) {
    const timeS = text instanceof Date ? text.getTime() / 1e3 : Number(text);
    if (Math.abs(timeS) < LAST_TIME_S) return timeS;
    throw new InputError(`${field} is ${text}: it must be a valid Date, or Unix time in seconds, not milliseconds`);
  }
  const parts = TIME.exec(String(text).trim().replace("\u2212", "-"))?.groups;
  const [year, month, day, hour, minute, second, hours, minutes] = "year month day hour minute second hours minutes"
    .split(" ").map((name) => parts ? Number(parts[name]?.replace(",", ".") ?? 0) : NaN);
  const date = new Date(Date.UTC(year, month - 1, day));
  // Date.UTC turns 30 February into 1 or 2 March. Second 60 is a leap second, and 24:00 the end of the day.
  const exists = date.getUTCFullYear() === year && date.getUTCMonth() === month - 1 && minute < 60 && second < 61 &&
    (hour < 24 || hour + minute + second === 24) && hours < 24 && minutes < 60;
  if (!exists) {
    throw new InputError(`${field} is ${shown(text)}: it must be a UTC time such as 2004-07-23T02:47:26Z`);
  }
  const offsetS = (parts!.sign === "-" ? -60 : 60) * (60 * hours + minutes);
  return date.getTime() / 1000 + 3600 * hour + 60 * minute - offsetS + second;
}

/** A recording without a clock, or with one that was never set, starts at Unix time 0, and none lasts a year. */
export function hasClock(timeS: number): boolean {
  return timeS > 365 * 86_400;
}
