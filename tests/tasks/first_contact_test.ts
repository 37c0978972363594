import assert from "node:assert/strict";
import { triangle } from "../../mod.ts";
import { capture } from "../format/signals.ts";
import { deno, inFolder, near, ROOT, wavOf } from "../support.ts";

const BAND = ["--start-hz", "2.3e9", "--bandwidth-hz", "140e6"];

Deno.test("a coffee can needs only its band, by flags or by init, and the new folder passes the type check", () =>
  inFolder(async (dir) => {
    const echoes = [{ rangeKm: 0.05, dopplerHz: 20, amplitude: 0.01 }], path = `${dir}/can.wav`;
    const { i, sync } = capture(triangle({ startHz: 2.3e9, bandwidthHz: 140e6, sweepS: 0.0207 }), {
      rateHz: 44_100,
      durationS: 0.45,
      echoes,
    });
    Deno.writeFileSync(path, wavOf([i, sync], 44_100));
    assert.match(
      (await deno("task", "-q", "init", path, "--out", `${dir}/blank.ts`)).out,
      /Fill in +startHz, bandwidthHz/,
    );
    assert.equal((await deno("task", "-q", "init", path, ...BAND)).code, 0);
    assert.match((await deno("task", "-q", "init", path)).err, /exists already/);
    Deno.copyFileSync(`${ROOT}workflows/coffee_can.ts`, `${dir}/copied.ts`);
    const checked = await new Deno.Command(Deno.execPath(), {
      args: ["check", "workflow.ts", "blank.ts", "copied.ts"],
      cwd: dir,
    }).output();
    assert.equal(checked.code, 0, new TextDecoder().decode(checked.stderr));
    for (const args of [[path, ...BAND], ["--workflow", `${dir}/workflow.ts`]]) {
      const { code, err } = await deno(
        "task",
        "-q",
        "analyse",
        ...args,
        "--out",
        `${dir}/out`,
        "--no-plots",
        "--no-cache",
      );
      assert.deepEqual([code, err], [0, ""]);
      near(Number(Deno.readTextFileSync(`${dir}/out/echoes.csv`).split("\n")[1].split(",")[1]), 0.05, 5e-4);
    }
    assert.equal((await deno("task", "-q", "analyse", path, "--start-hz", "2.3e9", "--out", dir)).code, 2);
  }));

Deno.test("an absurd simulation is refused at once, and an interrupted one leaves nothing", () =>
  inFolder(async (dir) => {
    assert.match((await deno("task", "-q", "simulate", `${dir}/a.gz`, "--duration-s", "1e12")).err, /Cannot simulate/);
    const args = ["run", "-RW", "tasks/fmcw.ts", "simulate", `${dir}/a.gz`, "--duration-s", "1e5"];
    const child = new Deno.Command(Deno.execPath(), { args, cwd: ROOT }).spawn();
    while (![...Deno.readDirSync(dir)].length) await new Promise((done) => setTimeout(done, 20));
    child.kill("SIGINT");
    assert.deepEqual([(await child.status).code, [...Deno.readDirSync(dir)]], [130, []]);
  }));
