// Prints the table of docs/method.md. Usage: deno task bench:accuracy [windows] [seed]

import { measure } from "./accuracy/score.ts";
import { SUITES } from "./accuracy/suites.ts";

const [windows = 300, seed = 1] = Deno.args.map(Number);
const shown = (value: number, digits: number): string => Number.isNaN(value) ? "-" : value.toFixed(digits);
const row = (cells: string[]): void => console.log(`| ${cells.join(" | ")} |`);

const HEADS = [
  "Scene",
  "Echoes",
  "Found",
  "False",
  "Type",
  "Range error, km",
  "In 2σ",
  "Width, %",
  "Extent, %",
  "Convolution",
];
row(HEADS);
row(HEADS.map(() => "---"));
for (const [i, [name, suite]] of Object.entries(SUITES).entries()) {
  const fit = await measure(suite, windows, 100 * seed + i);
  const published = await measure(suite, windows, 100 * seed + i, "convolution");
  row([
    name,
    String(fit.echoes),
    shown(fit.recall, 3),
    shown(fit.falsePer100Windows, 1),
    shown(fit.typeAccuracy, 2),
    shown(fit.medianRangeErrorKm, 2),
    shown(fit.withinTwoSigma, 2),
    shown(100 * fit.medianWidthError, 0),
    shown(100 * fit.medianExtentError, 0),
    `${shown(published.recall, 2)} / ${shown(published.falsePer100Windows, 0)}`,
  ]);
}
