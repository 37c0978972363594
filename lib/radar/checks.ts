/** A fault in what the user gave (a value, a file, a device). Its message is one line that names the cause. */
export class InputError extends Error {
  /** Identifies it also across two copies of the library. */
  override name = "InputError";
}

/** An interval, lowest value first. */
export type Span = readonly [min: number, max: number];

/** What a number may be. `above` excludes its bound; `min` and `max` include theirs. */
export interface Limits {
  unit: string;
  min?: number;
  above?: number;
  max?: number;
  integer?: boolean;
}

/** A wrong value is quoted up to this many characters. */
const MOST_SHOWN = 120;

/** A value as an error quotes it. */
export function shown(value: unknown): string {
  if (value === undefined) return "missing";
  if (typeof value === "function") return "a function";
  if (typeof value === "number" || typeof value === "bigint") return String(value);
  const text = Array.isArray(value) ? `[${value.slice(0, MOST_SHOWN).map(shown).join(", ")}]` : JSON.stringify(value);
  return text?.length > MOST_SHOWN ? `${text.slice(0, MOST_SHOWN)}...` : text;
}

function allowed({ unit, min, above, max, integer }: Limits): string {
  const low = above !== undefined ? `above ${above}` : min !== undefined ? `at least ${min}` : "";
  const bounds = min !== undefined && max !== undefined
    ? `from ${min} to ${max}`
    : [low, max !== undefined ? `at most ${max}` : ""].filter(Boolean).join(" and ");
  return `a ${integer ? "whole" : "finite"} number${unit ? ` of ${unit}` : ""}${bounds ? `, ${bounds}` : ""}`;
}

function fits(value: unknown, { min = -Infinity, above = -Infinity, max = Infinity, integer }: Limits): boolean {
  return typeof value === "number" && Number.isFinite(value) && value >= min && value > above && value <= max &&
    (!integer || Number.isInteger(value));
}

/** Returns `value`, or throws an error that names the field, its unit and the allowed range. */
export function checkNumber(field: string, value: unknown, limits: Limits): number {
  if (!fits(value, limits)) throw new InputError(`${field} is ${shown(value)}: it must be ${allowed(limits)}`);
  return value as number;
}

/** Checks each field of `options` that is present and has limits, and refuses the fields not in `others`. */
export function checkOptions(
  owner: string,
  options: object,
  limits: Record<string, Limits>,
  others: readonly string[] = [],
): void {
  checkKeys(owner, options, [...Object.keys(limits), ...others]);
  for (const [key, value] of Object.entries(options)) {
    if (value !== undefined && key in limits) checkNumber(`${owner}.${key}`, value, limits[key]);
  }
}

/** As {@link checkNumber}, for a `[min, max]` pair. */
export function checkSpan(field: string, value: unknown, limits: Limits): Span {
  if (!Array.isArray(value) || value.length !== 2 || !value.every((v) => fits(v, limits)) || value[0] >= value[1]) {
    throw new InputError(
      `${field} is ${shown(value)}: it must be [min, max] with min below max, each ${allowed(limits)}`,
    );
  }
  return [value[0], value[1]];
}

/** Returns `value` if it is one of `choices`. */
export function checkChoice<const T>(field: string, value: unknown, choices: readonly T[]): T {
  if (!choices.includes(value as T)) {
    throw new InputError(`${field} is ${shown(value)}: it must be one of ${choices.map(shown).join(", ")}`);
  }
  return value as T;
}

/** Refuses unknown fields, since `deno run` does not type-check and a misspelt one would be ignored. */
export function checkKeys(owner: string, options: unknown, keys: readonly string[]): void {
  if (typeof options !== "object" || options === null || Array.isArray(options)) {
    throw new InputError(`${owner} is ${shown(options)}: it must be an object with some of ${keys.join(", ")}`);
  }
  const unknown = Object.keys(options).find((key) => !keys.includes(key));
  if (unknown) throw new InputError(`${owner} has no field "${unknown}": its fields are ${keys.join(", ")}`);
}

/** The message of anything thrown, on one line. */
export function messageOf(error: unknown): string {
  return (error instanceof Error ? error.message : String(error)).trim().split("\n")[0];
}

/** Returns `value` if it can name a file or a folder. */
export function checkPath(field: string, value: unknown): string {
  if (typeof value === "string" && value && !value.includes("\0")) return value;
  throw new InputError(`${field} must be a path, as text`);
}

/** A count with thousands separators, for messages. */
export function counted(n: number, noun = ""): string {
  return `${String(n).replace(/\B(?=(\d{3})+$)/g, ",")}${noun && ` ${noun}${n === 1 ? "" : "s"}`}`;
}

/** Returns `value` if it is an object with these fields. `what` says what it must be, and where to get one. */
export function checkShape<T>(owner: string, value: T, what: string, ...fields: string[]): T {
  if (typeof value === "object" && value !== null && fields.every((field) => field in value)) return value;
  throw new InputError(
    `${owner} needs ${what}, but is given ${
      Array.isArray(value)
        ? "a list"
        : value instanceof Promise
        ? "a promise: await it"
        : typeof value === "object" && value
        ? "another object"
        : shown(value)
    }`,
  );
}
