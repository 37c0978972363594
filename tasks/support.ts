// What the commands share: parsing values, loading a workflow, and reporting.

import { InvalidArgumentError } from "commander";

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
