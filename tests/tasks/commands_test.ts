// The command-line contract, through the tasks and so with their permissions.

import assert from "node:assert/strict";
import { deno, inFolder, near } from "../support.ts";

const task = (...args) => deno("task", "--quiet", ...args);

function rowsOf(path) {
  const [names, ...lines] = Deno.readTextFileSync(path).trim().split("\n").map((line) => line.split(","));
  return lines.map((cells) => Object.fromEntries(names.map((name, i) => [name, cells[i]])));
}

Deno.test("design prints the published figures, and explains what cannot work", async () => {
  const { code, out } = await task("design");
  assert.equal(code, 0);
  for (const figure of ["970 m", "4.69 Hz", "14.2 m/s", "993 km", "890 km at 500 Hz", "0.221 s", "step 7 every 90"]) {
    assert.ok(out.includes(figure), figure);
  }
  const json = JSON.parse((await task("design", "--workflow", "workflows/short_range.ts", "--json")).out);
  near(json.range_resolution_km, 299_792.458 / 2 / 240e6, 1e-9);
  const refused = await task("design", "--sweep-s", "0.1", "--samples-per-sweep", "2048");
  assert.equal(refused.code, 1);
  assert.match(refused.err, /^error: Cannot take 2048 samples .*\n$/);
});

Deno.test("simulate writes a recording with its truth, and analyse gives the contract's files and columns", () =>
  inFolder(async (dir) => {
    const path = `${dir}/a night é.rdat24.gz`;
    assert.equal((await task("simulate", "--preset", "fig-5.12", "--duration-s", "9", "--out", path)).code, 0);
    assert.equal((await task("simulate", "--out", path)).code, 1, "a recording is never replaced");
    const { code, out, err } = await task(
      "analyse",
      path,
      "--out",
      `${dir}/out`,
      "--no-plots",
      "--cache-dir",
      `${dir}/cache`,
    );
    assert.deepEqual([code, err], [0, ""]);
    assert.match(out, /4 rows in 2 tracks/);
    const [truth] = JSON.parse(Deno.readTextFileSync(`${path}.truth.json`)).windows;
    const row = rowsOf(`${dir}/out/echoes.csv`)[0];
    assert.deepEqual([row.time, row.type, row.track], ["2004-11-10T04:24:49.000Z", "I", "1"]);
    const tolerances = { range_km: 1, doppler_hz: 4, velocity_m_s: 12, snr_db: 1.5, width_hz: 4, extent_km: 1 };
    for (const [name, tolerance] of Object.entries(tolerances)) {
      near(+row[name], truth.echoes[0][name], tolerance, name);
    }
    assert.ok(+row.range_err_km > 0 && +row.doppler_err_hz > 0);
    assert.equal(JSON.parse(Deno.readTextFileSync(`${dir}/out/run.json`)).parameters.method, "fit");

    await task(
      "analyse",
      path,
      "--out",
      `${dir}/out`,
      "--no-plots",
      "--no-cache",
      "--range-km",
      "900:950",
      "--doppler-hz",
      "-50:50",
    );
    assert.match(Deno.readTextFileSync(`${dir}/out/echoes.csv`), /^time,range_km,.*\n$/);

    const bytes = Deno.readFileSync(path);
    Deno.writeFileSync(`${dir}/cut.gz`, bytes.subarray(0, Math.round(0.7 * bytes.length)));
    const cut = await task("analyse", `${dir}/cut.gz`, "--out", `${dir}/out`, "--no-plots", "--no-cache");
    assert.equal(cut.code, 0);
    assert.match(cut.err, /warning: .*kept the 2\d whole sweeps/);
    assert.equal(rowsOf(`${dir}/out/echoes.csv`).length, 2);
  }));

Deno.test("a failure is one line and status 1, and bad usage is status 2", () =>
  inFolder(async (dir) => {
    const missing = await task("analyse", `${dir}/none.gz`, "--out", dir);
    assert.deepEqual([missing.code, missing.err], [1, `error: Cannot read ${dir}/none.gz: no such file or folder\n`]);
    const usages = [["a.gz"], ["--out", dir], ["a.gz", "--out", dir, "--method", "guess"], [
      "a.gz",
      "--out",
      dir,
      "--range-km",
      "9:1",
    ]];
    for (const args of usages) assert.equal((await task("analyse", ...args)).code, 2, args.join(" "));
    const help = await task("analyse", "--help");
    assert.ok(help.code === 0 && help.out.includes("--snr-threshold"));
  }));
