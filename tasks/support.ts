// What the commands share: parsing values, and reporting.

import { InvalidArgumentError } from "commander";
import { InputError } from "../mod.ts";

/** A flag or a combination of flags that cannot work. It gives exit status 2. */
export class UsageError extends Error {}

/** Parses a flag's value as a number. */
export function number(text: string): number {
  if (text.trim() === "" || !Number.isFinite(Number(text))) throw new InvalidArgumentError("It must be a number.");
  return Number(text);
}

/** Parses a flag's value as MIN:MAX. */
export function span(text: string): [number, number] {
  const parts = text.split(":");
  if (parts.length !== 2) throw new InvalidArgumentError("It must be MIN:MAX.");
  return [number(parts[0]), number(parts[1])];
}

/** Prints a warning on standard error. */
export function warn(message: string): void {
  console.error(`warning: ${message}`);
}

/** Prints names and values in two columns. */
export function printTable(rows: readonly (readonly [string, string])[]): void {
  const width = Math.max(...rows.map(([name]) => name.length));
  for (const [name, value] of rows) console.log(`${name.padEnd(width)}  ${value}`.trimEnd());
}

/** Runs a check on the values of flags. What it refuses is bad usage. */
export function checkUsage<T>(check: () => T): T {
  try {
    return check();
  } catch (error) {
    throw error instanceof InputError ? new UsageError(error.message) : error;
  }
}

/** Prints a value as JSON, with field names in snake_case. */
export function printJson(value: unknown): void {
  const renamed = (key: string) => key.replace(/[A-Z]/g, (capital) => `_${capital.toLowerCase()}`);
  const snakeCase = (_key: string, field: unknown) =>
    field?.constructor === Object ? Object.fromEntries(Object.entries(field).map(([k, v]) => [renamed(k), v])) : field;
  console.log(JSON.stringify(value, snakeCase, 2));
}

/** Runs a job that writes files. A signal ends the program by exiting, so that the unfinished files are removed. */
export async function interruptibly<T>(job: () => Promise<T>): Promise<T> {
  const codes: [Deno.Signal, number][] = Deno.build.os === "windows"
    ? [["SIGINT", 130]]
    : [["SIGHUP", 129], ["SIGINT", 130], ["SIGTERM", 143]];
  const listeners = codes.map(([signal, code]) => [signal, () => Deno.exit(code)] as const);
  for (const [signal, listener] of listeners) Deno.addSignalListener(signal, listener);
  try {
    return await job();
  } finally {
    for (const [signal, listener] of listeners) Deno.removeSignalListener(signal, listener);
  }
}
