// Columns of numbers, as spreadsheets, oscilloscopes, MATLAB and NumPy save them.

import { counted, InputError } from "../../radar/checks.ts";
import { decodeText, NotARecording, readBytes } from "../files.ts";

/** The numbers of a text file. An empty or unreadable cell is NaN, and a complex one takes two columns. */
export interface Table {
  readonly columns: Float64Array[];
  /** The headings, if there is a line of as many. */
  readonly names: string[];
  readonly complex: boolean;
  readonly warnings: string[];
}

const MOST_BYTES = 5e8;
const REAL = String.raw`(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?`;
const NUMBER = new RegExp(`^[+-]?(?:${REAL}|nan|inf(?:inity)?)$`, "i");
const COMPLEX = new RegExp(String.raw`^\(?([+-]?${REAL})\s*([+-])\s*(-?${REAL})[ij]\)?$`, "i");
const COMMENT = /^\s*(#|%|\/\/|!|$)/;

/** How a line parts into cells, and whether a comma within one is a decimal mark. */
type Dialect = (line: string) => string[];

const unquoted = (cell: string): string => cell.trim().replace(/^["'](.*)["']$/, "$1").trim().replaceAll("\u2212", "-");

function splitAt(separator: string | RegExp): Dialect {
  return (line) =>
    line.trim().replace(/\s+[#%].*|;$/, "").split(separator).map((cell) => unquoted(cell).replace(",", "."));
}

/** One column with decimal commas looks like two of integers, but no integer begins with 0 or is -0. */
function hasDecimalCommas(lines: readonly string[]): boolean {
  return lines.every((line) => /^\s*[+-]?\d+(,\d+)?(e[+-]?\d+)?\s*$/i.test(line)) &&
    lines.some((line) => /^\s*-0,|,0\d|e/i.test(line));
}

/** The dialect of some lines of data. */
function dialectOf(lines: readonly string[]): Dialect {
  const most = (pattern: RegExp) => 2 * lines.filter((line) => pattern.test(line.trim())).length > lines.length;
  if (most(/;./)) return splitAt(";");
  if (most(/\|/)) return splitAt("|");
  if (most(/"\s*,\s*"|"[^"]*\d,\d[^"]*"/)) return splitAt(/,(?=(?:[^"]*"[^"]*")*[^"]*$)/);
  if (most(/[^,]\t/)) return splitAt(/\t+/);
  return most(/,/) && !most(/\d,\d\S* +[+-]?\d+,\d/) && !hasDecimalCommas(lines)
    ? splitAt(",")
    : splitAt(/(?<![+-])\s+(?![+-]\s)/);
}

const isValue = (cell: string): boolean => NUMBER.test(cell) || COMPLEX.test(cell);

function withoutBlankEnd(cells: string[]): string[] {
  return cells.slice(0, cells.findLastIndex((cell) => cell !== "") + 1);
}

/** Reads a text file of `bytes` bytes. Lines before the first row of numbers are its heading. */
export function readTable(path: string, bytes: number): Table {
  if (bytes > MOST_BYTES) throw new InputError(`it is text of over ${MOST_BYTES / 1e6} MB. Save it as .npy or WAV`);
  const text = decodeText(readBytes(path, 0, bytes)), lines = text.split(/\r\n?|\n/);
  const sample = lines.slice(0, 2000).filter((line) => /(^|[,;\t])[\s"'(]*[+\u2212-]?[.,]?\d/.test(line)).slice(-200);
  const dialect = dialectOf(sample), usual = sample.map(dialect);
  const labels = (usual.at(-2) ?? []).map((_, c) =>
    usual.every((cells) => /^\p{L}/u.test(cells[c] ?? "") && !isValue(cells[c]))
  );
  const split = (line: string) => dialect(line).filter((_, c) => !labels[c]),
    rows = sample.map((line) => withoutBlankEnd(split(line)));
  const widths = rows.filter((cells) => cells.every(isValue)).map((cells) => cells.length).sort((a, b) => a - b);
  const width = widths[widths.length >> 1];
  if (!width || 2 * widths.length < rows.length) {
    throw new NotARecording("it is not a recording: it is text, but not columns of numbers");
  }
  const complex = rows.some((cells) => cells.some((cell) => COMPLEX.test(cell))), parts = complex ? 2 : 1;
  const columns = Array.from({ length: parts * width }, () => new Float64Array(lines.length));
  let count = 0, skipped = 0, names: string[] = [], wholeRows = 0;
  for (const line of lines) {
    const comment = COMMENT.test(line), cells = withoutBlankEnd(split(line.replace(COMMENT, "")));
    const values = comment ? 0 : cells.filter(isValue).length;
    if (!count && values < width && cells.length === width && !values) names = cells;
    // A line such as "Rate, 9600" is part of the heading, and a row with one spoilt cell is not.
    const heading = values < width && (values < Math.max(2, width - 1)) || cells.length > width;
    if (comment || (!count && heading)) continue;
    if (!values) {
      if (cells.length) skipped++;
      continue;
    }
    for (let c = 0; c < width; c++) {
      const cell = cells.length > width ? "" : cells[c] ?? "", [, re, sign, im] = complex && COMPLEX.exec(cell) || [];
      columns[parts * c][count] = Number(re ?? (cell || NaN));
      if (complex) columns[2 * c + 1][count] = re ? Number(sign + 1) * Number(im) : 0;
    }
    count++;
    if (values === width) wholeRows = count;
  }
  const warnings = [
    ...skipped ? [`has ${counted(skipped, "line")} of words among its numbers: skipped`] : [],
    ...wholeRows < count ? [`ends inside a row: kept the ${counted(wholeRows, "whole row")}`] : [],
  ];
  return { columns: columns.map((column) => column.subarray(0, wholeRows)), names, complex, warnings };
}
