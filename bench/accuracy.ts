// Prints the tables of docs/method.md and docs/meteors.md. Usage: deno task bench:accuracy [windows] [seed]

import { measure } from "./accuracy/score.ts";
import { measureSky, SKIES } from "./accuracy/skies.ts";
import { SUITES, TRIANGLE } from "./accuracy/suites.ts";
import { measureTrails } from "./accuracy/trails.ts";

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

function head(...cells: string[]): void {
  console.log();
  row(cells);
  row(cells.map(() => "---"));
}

head("Sky", "Found", "By a sure row", "False", "False and sure", "Sure, wrong type");
for (const [i, [name, sky]] of Object.entries(SKIES).entries()) {
  const { found, foundSure, falseRows, falseSure, wrongType } = await measureSky(sky, windows, 100 * seed + i);
  row([name, shown(found, 2), shown(foundSure, 2), shown(falseRows, 1), shown(falseSure, 1), shown(wrongType, 3)]);
}

const DECAYS_S = [0.03, 0.1, 0.3];
head("Peak SNR, dB", ...DECAYS_S.map((decayS) => `Decay ${decayS} s`));
for (const snrDb of [15, 20, 25, 30, 40]) {
  const cells = [String(snrDb)];
  for (const decayS of DECAYS_S) {
    const { listed, withDoppler } = await measureTrails(
      TRIANGLE,
      snrDb,
      decayS,
      Math.ceil(windows / 3),
      100 * seed + snrDb,
    );
    cells.push(`${shown(listed, 2)} / ${shown(withDoppler, 2)}`);
  }
  row(cells);
}
