import assert from "node:assert/strict";
import { rangeTime, saveResults } from "../../mod.ts";
import { rgb, TYPE_COLORS } from "../../lib/plot/parts/colors.ts";
import { decodePng } from "../plot/pictures.ts";
import { readCsv } from "../results/read.ts";
import { AURORA, inFolder, RADAR, run, sweepsOf, WINDOW_S } from "./support.ts";

const METEOR = { rangeKm: 400, dopplerHz: 10, snrDb: 25 };

inFolder("a night's report is small, counts by hour, and shows a meteor of one window", async (folder) => {
  const usual = await sweepsOf(20), lone = await sweepsOf(20, { echoes: [AURORA, METEOR] });
  // Twelve hours of a radar that listens for one window in every 3 minutes.
  async function* sweeps() {
    for (let w = 0; w < 240; w++) {
      for (const sweep of w === 150 ? lone : usual) yield { ...sweep, timeS: sweep.timeS + 180 * w };
    }
  }
  const analysis = await run({ radar: RADAR, sweeps }, { method: "fit" });
  assert.equal(analysis.windows.length, 240);
  assert.deepEqual(analysis.hours.map(({ events }) => events.meteor), [0, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0]);
  assert.deepEqual(analysis.hours.map(({ echoes }) => echoes.I), Array(12).fill(20));
  await saveResults({ ...analysis, plots: [rangeTime({ color: "type" })] }, folder);

  const [meteor, ...others] = readCsv(`${folder}/events.csv`).filter(({ type }) => type === "meteor");
  assert.deepEqual([meteor.start, meteor.rows, others], ["2004-07-23T07:30:00.000Z", "1", []]);
  assert.ok(Math.abs(Date.parse(meteor.end) - Date.parse(meteor.start) - 1000 * WINDOW_S) < 1);
  const html = await Deno.readTextFile(`${folder}/report.html`);
  assert.ok(html.length < 20e6);
  assert.match(html, /<td>meteor<\/td><td>2004-07-23 07:30:00.000<\/td>/);
  assert.match(html, /<td>2004-07-23 07:00<\/td><td>1 \(1\)<\/td><td>20 /);

  const picture = decodePng(await Deno.readFile(`${folder}/plots/range_time_type.png`));
  const color = rgb(TYPE_COLORS.meteor);
  /** How many pixels have the meteor's colour, inside the panel and between two shares of the width. */
  function pixels(left, right) {
    let count = 0;
    for (let x = Math.round(left * picture.width); x < right * picture.width; x++) {
      for (let y = Math.round(0.2 * picture.height); y < 0.82 * picture.height; y++) {
        count += color.every((value, c) => picture.at(x, y)[c] === value);
      }
    }
    return count;
  }
  assert.deepEqual([pixels(0.4, 0.5), pixels(0.55, 0.65) >= 16], [0, true]); // 3 by 3, at 1.5 pixels for each.
});
