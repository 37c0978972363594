import { InputError } from "./checks.ts";

/** Unix seconds as ISO 8601 in UTC, to the millisecond. */
export function isoTime(timeS: number): string {
  return new Date(Math.round(timeS * 1000)).toISOString();
}

const ISO = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(:\d\d(?:\.\d+)?)?\s?(Z|[+-]\d\d:\d\d)?)?$/;

/** ISO 8601 as Unix seconds. A time without a zone is UTC, never local time. */
export function parseUtc(field: string, text: string): number {
  const [, day, minute = "00:00", second = ":00", zone = "Z"] = ISO.exec(String(text).trim()) ?? [];
  const ms = Date.parse(`${day}T${minute}${second}${zone}`);
  // Date.parse turns 30 February into 1 or 2 March.
  if (Number.isNaN(ms) || !new Date(day).toISOString().startsWith(day)) {
    throw new InputError(`${field} is "${text}": it must be a UTC time such as 2004-07-23T02:47:26Z`);
  }
  return ms / 1000;
}
