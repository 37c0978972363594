// Which way round a table of numbers holds its samples.

import { counted } from "../../radar/checks.ts";

/** A table has no more channels than this. A longer side is time. */
const MOST_TABLE_CHANNELS = 32;

/** Whether channels lie in the columns or in the rows. If neither side is short, the rows are one signal, end to end. */
export function arrangement(
  rows: number,
  columns: number,
): { channelsIn: "columns" | "rows" | "neither"; warnings: string[] } {
  if (columns <= MOST_TABLE_CHANNELS && (columns <= rows || rows === 0)) return { channelsIn: "columns", warnings: [] };
  if (rows <= 4 || (rows <= MOST_TABLE_CHANNELS && columns > 2 ** 13)) return { channelsIn: "rows", warnings: [] };
  const warning = `has ${counted(rows, "row")} of ${counted(columns, "value")}: read as one signal, row after row. ` +
    `If each row is a sweep, give --sweeps-end-to-end --samples-per-sweep ${columns}`;
  return { channelsIn: "neither", warnings: [warning] };
}
