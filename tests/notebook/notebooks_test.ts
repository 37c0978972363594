import assert from "node:assert/strict";
import { testWith } from "../browser/tools.ts";
import { Home } from "../install/home.ts";
import { decodePng } from "../plot/pictures.ts";
import { execute, installKernel, notebookNames } from "./jupyter.ts";

/** The rows of a table, as the numbers in them after any time. */
function numbers(table: string): number[][] {
  const rows = table.split("\n").slice(1);
  return rows.map((row) => row.replace(/^.*UTC|± \S+/g, "").match(/-?\d[\d.]*/g)?.map(Number) ?? []);
}

function assertEchoes(table: string, expected: number[][]): void {
  const found = numbers(table).sort((a, b) => a[0] - b[0]);
  assert.equal(found.length, expected.length, table);
  expected.forEach(([km, hz], i) =>
    assert.ok(Math.abs(found[i][0] - km) < 0.97 && Math.abs(found[i][1] - hz) < 4.7, table)
  );
}

/** For each notebook: what its code cells show in turn (Plot, Table or nothing), and what its prose says of the tables. */
const EXPECTED: Record<string, [string, (tables: string[]) => void]> = {
  "1_iq_to_map.ipynb": ["PTPPPPPPT", ([, found]) => assertEchoes(found, [[700, 120]])],
  "2_ghosts.ipynb": ["PTPPTTTT", ([, both, plain, twins, settled]) => {
    for (const table of [both, plain]) assertEchoes(table, [[510, 140], [680, 100]]);
    assertEchoes(settled, [[510, 140], [570, 100]]);
    assert.deepEqual([both, plain, twins, settled].map((table) => table.split("ambiguous").length - 1), [0, 0, 2, 0]);
  }],
  "3_design.ipynb": ["TPTP", ([, table]) => {
    const trials = numbers(table);
    assert.deepEqual(trials.map(([, , found]) => found), Array(9).fill(30));
    const meanRatio = trials.reduce((sum, [, , , km, statedKm, hz, statedHz]) =>
      sum + km / statedKm + hz / statedHz, 0) / 18;
    assert.ok(Math.abs(meanRatio - 1) < 0.15, `The scatter is ${meanRatio} times the stated error`);
    // The stated range error, against four times the integration and against twice the bandwidth.
    for (const other of [2, 3]) assert.ok(Math.abs(trials[0][4] / trials[other][4] - 2) < 0.2, table);
  }],
  "4_night.ipynb": ["TPTTPT-", ([, meteors, located, inputs]) => {
    assert.equal(meteors.match(/meteor/g)?.length, 4);
    assert.match(located, /Elevation/);
    assert.equal(inputs.match(/true/g)?.length, 5);
  }],
  "5_array.ipynb": ["TPTPPP", ([, antennas]) => assert.match(antennas, /-7[45]\b/)],
};

function assertDrawn(data: Record<string, unknown>): void {
  assert.match((data["application/vnd.vegalite.v5+json"] as { $schema: string }).$schema, /vega-lite\/v5/);
  const { width, height, at } = decodePng(Uint8Array.fromBase64(String(data["image/png"])));
  let coloured = 0;
  // Axes are grey, and a legend lies to the right of this part.
  for (let y = 0; y < height; y += 2) {
    for (let x = 0; x < 0.72 * width; x += 2) coloured += Number(Math.abs(at(x, y)[0] - at(x, y)[2]) > 30);
  }
  assert.ok(coloured > 100, `"${data["text/plain"]}" has ${coloured} coloured pixels`);
}

testWith(["jupyter-nbconvert"], "the notebooks run on the Deno kernel, and bear out their prose", async (_, t) => {
  assert.deepEqual(notebookNames(), Object.keys(EXPECTED));
  using home = new Home();
  await installKernel(home);
  for (const [name, [kinds, checkTables]] of Object.entries(EXPECTED)) {
    await t.step(name, async () => {
      const outputs = (await execute(home, name)).cells.flatMap(({ outputs }) => outputs ? [outputs] : []);
      assert.deepEqual(outputs.flat().filter(({ output_type }) => output_type !== "execute_result"), []);
      const shown = outputs.map(([output]) => output?.data ?? {});
      assert.equal(shown.map((data) => data["image/png"] ? "P" : data["text/html"] ? "T" : "-").join(""), kinds);
      shown.filter((data) => data["image/png"]).forEach(assertDrawn);
      checkTables(shown.filter((data) => data["text/html"]).map((data) => [data["text/plain"]].flat().join("")));
    });
  }
});
