// A table of text as samples: which column is time, and what is full scale.

import { counted, InputError } from "../../radar/checks.ts";
import { LARGEST_SAMPLE } from "../datatype.ts";
import { rateOf } from "../headerless.ts";
import type { FileSetup } from "../layout.ts";
import { inMemory, type SampleFile } from "../samples.ts";
import { arrangement } from "./shape.ts";
import { readTable, type Table } from "./text.ts";

/** What a column that only rises says: nothing but the row's number, or the time. */
function clockOf(column: Float64Array, name = ""): { rateHz?: number; gaps: number } | undefined {
  const first = column.map((value, i) => Number.isNaN(value) ? (i ? column[i - 1] : 2 * column[1] - column[2]) : value);
  const last = first.length - 1, step = (first[last] - first[0]) / last;
  if (last < 15 || !(step > 0) || first.some((value, i) => value < first[i - 1])) return undefined;
  // Times that are printed with too few digits step unevenly, but stay near their line.
  const longest = first.reduce((most, value, i) => i ? Math.max(most, value - first[i - 1]) : 0, 0);
  const least = first.reduce(
    (low, value, i) => i && value > first[i - 1] ? Math.min(low, value - first[i - 1]) : low,
    longest,
  );
  const gaps = first.filter((value, i) =>
    value - first[i - 1] > Math.max(1.6 * step, 2.5 * least) ||
    (least > 0.9 * step && least < step && value - first[i - 1] > 1.9 * least)
  ).length;
  const unit = /(?:^|[^a-z])([mµμun])s(?:ec)?(?:$|[^a-z])/i.exec(name)?.[1].toLowerCase();
  if (!unit && Number.isInteger(first[0]) && least === 1) return { gaps };
  const rateHz = 1 / step / (unit === "m" ? 1e-3 : unit === "n" ? 1e-9 : unit ? 1e-6 : 1);
  return { gaps, rateHz: Math.abs(Math.round(rateHz) / rateHz - 1) < 1 / last ? Math.round(rateHz) : rateHz };
}

/** Whole numbers are a converter's counts. They are scaled as the narrowest usual type that holds them. */
function fullScale(columns: readonly Float64Array[]): number {
  if (!columns.every((column) => column.every((value) => !(value % 1)))) return 1;
  const peak = Math.max(
    ...columns.map((column) => column.reduce((most, value) => Math.max(most, Math.abs(value) || 0), 0)),
  );
  return [2 ** 15, 2 ** 23, 2 ** 31].find((scale) => peak <= scale) ?? 1;
}

/** The rows of a table, each as one array for each part of its values. */
function rowsOf({ columns, complex }: Table): Float64Array[][] {
  const parts = complex ? [0, 1].map((part) => columns.filter((_, c) => c % 2 === part)) : [columns];
  return Array.from(columns[0], (_, row) => parts.map((some) => Float64Array.from(some, (column) => column[row])));
}

function joined(rows: readonly Float64Array[][]): Float64Array[] {
  return rows[0].map(({ length }, part) => {
    const whole = new Float64Array(length * rows.length);
    rows.forEach((row, i) => whole.set(row[part], i * length));
    return whole;
  });
}

/** A text file of `bytes` bytes. */
export function openText(path: string, bytes: number, setup: FileSetup): SampleFile {
  const table = readTable(path, bytes), { complex, names } = table, parts = complex ? 2 : 1;
  const shape = arrangement(table.columns[0].length, table.columns.length / parts);
  const timed = shape.channelsIn === "columns" && table.columns.length > parts;
  const clocks = timed ? table.columns.map((column, c) => clockOf(column, names[c / parts])) : [];
  const at = clocks.findIndex((own) => own?.rateHz), clock = clocks[at] ?? clocks.find((own) => own);
  let columns = table.columns.filter((_, c) => !clocks[c - c % parts]);
  if (!columns.length) throw new InputError("all its columns only rise, as times do: none holds samples");
  if (shape.channelsIn !== "columns") {
    columns = shape.channelsIn === "rows" ? rowsOf(table).flat() : joined(rowsOf(table));
  }
  if (/^(q|im(ag\w*)?),(i|re(al)?)$/i.test(names.filter((_, c) => !clocks[c]).join())) columns.reverse();
  const scale = fullScale(columns),
    rate = rateOf(clock?.rateHz, setup, "the rate of its column of times"),
    firstS = table.columns[at]?.[0];
  const channels = columns.map((column) =>
    Float32Array.from(column, (x) => Math.abs(x) <= LARGEST_SAMPLE ? x / scale : NaN)
  );
  return {
    ...{ path, format: "text", encoding: "float", sampleBytes: 4, littleEndian: true, ...complex && { complex } },
    ...{ ...inMemory(channels), ...rate },
    ...clock?.rateHz && firstS > 3e8 && firstS < 5e9 && { noted: { startS: firstS, source: "column of times" } },
    warnings: [
      ...[table, shape, rate].flatMap(({ warnings }) => warnings),
      ...setup.layout?.datatype ? ["is text: --datatype is not used"] : [],
      ...clock?.gaps
        ? [`has ${counted(clock.gaps, "jump")} in its column of times: rows are missing, so sweeps may be cut wrongly`]
        : [],
    ],
  };
}
