// The values of the tables as text and as arrays, and the names of fields in files.

import { isoTime } from "../radar/time.ts";
import type { Column } from "./tables.ts";

/** A field's name as it is in files: `rangeKm` becomes `range_km`, and `typeIVFrom` `type_iv_from`. */
export function snakeName(key: string): string {
  return key.replace(/I{2,3}|IV|[A-Z]/g, (start) => `_${start.toLowerCase()}`);
}

function textOf(value: unknown, key: PropertyKey): string {
  if ((key === "flags" || key === "phasesDeg") && Array.isArray(value)) return value.join(" ");
  return typeof value === "object" ? JSON.stringify(value) : String(value);
}

/** One column of a table. What is missing is NaN, or in a column of text the empty string. */
export function columnValues<Row>({ key, unit }: Column<Row>, rows: readonly Row[]): Float64Array | string[] {
  if (unit === "text") return rows.map((row) => textOf(row[key] ?? "", key));
  return new Float64Array(rows.map((row) => Number(row[key] ?? NaN)));
}

/** Text that a spreadsheet reads as text: it would run what begins like a formula, even in quotes. */
function textCell(text: string): string {
  const inert = /^\s*[=+\-@]|^[\t\r]/.test(text) ? `'${text}` : text;
  return /[",;\t\r\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

function cell(value: unknown, unit: string, key: PropertyKey): string {
  if (value === undefined || value === null || Number.isNaN(value)) return "";
  if (typeof value !== "number") return textCell(textOf(value, key));
  return unit === "time" ? isoTime(value) : String(Number.isInteger(value) ? value : Number(value.toPrecision(7)));
}

/** The lines of a table as CSV, each with its ending. There is a header even when there are no rows. */
export function* csvLines<Row>(columns: readonly Column<Row>[], rows: readonly Row[]): Generator<string> {
  yield `${columns.map(({ name }) => name).join()}\n`;
  // The rows of a window share its time and its length, which are slow to print.
  const values: unknown[] = columns.map(() => undefined), cells = columns.map(() => "");
  for (const row of rows) {
    columns.forEach(({ key, unit }, i) => {
      if (row[key] !== values[i]) cells[i] = cell(values[i] = row[key], unit, key);
    });
    yield `${cells.join()}\n`;
  }
}

/** The reverse of {@link snakeName}, for names without Roman numerals. */
function camelName(name: string): string {
  return name.replace(/_([a-z])/g, (_, letter) => letter.toUpperCase());
}

/** Columns whose 1 is `true`, and those that a row has even when they are empty. */
const TRUTHS = ["ambiguous", "widthIsUpperBound"], NEVER_ABSENT = ["rangeKm", "flags"];

/** The rows of a table, from its columns by name. */
export function rowsOf<Row>(
  known: readonly Column<Row>[],
  table: ReadonlyMap<string, readonly (number | string)[]>,
): Row[] {
  const rows: Record<string, unknown>[] = Array.from(table.get("time") ?? [], () => ({}));
  const order = (name: string) => known.findIndex((column) => column.name === name) >>> 0;
  for (const [name, values] of [...table].sort(([a], [b]) => order(a) - order(b))) {
    const key = String(known[order(name)]?.key ?? camelName(name));
    values.forEach((value, i) => {
      if ((value === "" || Number.isNaN(value)) && !NEVER_ABSENT.includes(key)) return;
      rows[i][key] = key === "flags"
        ? String(value).split(" ").filter(Boolean)
        : key === "phasesDeg"
        ? String(value).split(" ").map(Number)
        : TRUTHS.includes(key)
        ? value === 1
        : value;
    });
  }
  return rows as Row[];
}

function renamed(value: unknown, name: (key: string) => string): unknown {
  if (Array.isArray(value)) return value.map((item) => renamed(item, name));
  if (typeof value !== "object" || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([key, field]) => [name(key), renamed(field, name)]));
}

/** The value with its fields named as they are in files. */
export const snakeCase = (value: unknown): unknown => renamed(value, snakeName);

/** The value with its fields named as they are in the code. */
export const camelCase = (value: unknown): unknown => renamed(value, camelName);
