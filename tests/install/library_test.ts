import assert from "node:assert/strict";
import { dirname, join } from "node:path";
import { testWith } from "../browser/tools.ts";
import { Home } from "./home.ts";
import { checkAnalyse, checkDemo, copySource, ranges, taskLine } from "./user.ts";

const SCRIPT = `
import { analyse, monitor, record, saveResults } from "@fmcw/workbench";
import workflow from "./mine.ts";

await saveResults(await analyse("a.rdat24.gz", { workflow, workers: 1, cache: false }), "script", { plots: false });
console.log((await record({ out: "night", emulate: true, durationS: 0.5 })).turns);
console.log(Object.keys(await Object(workflow.waveform)[Symbol.for("Jupyter.display")]())[1]);
const { url, close } = await monitor("night", { port: 0 });
console.log((await (await fetch(url + "state")).json()).verdict.word);
await close();
`;

testWith(["npm"], "the library installs from a tarball, and works in an empty folder", async (npm, t) => {
  using home = new Home();
  const deno = Deno.execPath(), folder = home.folder("my work");
  await home.run(deno, ["pack", "--output", join(home.path, "library.tgz")], copySource(home.folder("source")));
  await home.run(npm, ["install", "--prefix", ".", "--prefer-offline", "--no-audit", "../library.tgz"], folder);

  // Each command has only the permissions of its task.
  const fmcw = (name: string, ...args: string[]) =>
    home.run(
      deno,
      [...taskLine(name).slice(1, -2), "node_modules/@fmcw/workbench/tasks/fmcw.js", name, ...args],
      folder,
    );
  await t.step("demo", () => checkDemo(fmcw, folder));
  await t.step("analyse", () => checkAnalyse(fmcw, folder));

  await Deno.writeTextFile(join(folder, "run.ts"), SCRIPT);
  await t.step("a script of the user's own analyses, records, draws and monitors", async () => {
    assert.equal(await home.run(deno, ["run", "-RWESN", "--allow-ffi", "run.ts"], folder), "2\nimage/png\nSTOPPED\n");
    assert.deepEqual(ranges(join(folder, "script")), [700, 700]);
  });

  // Packing also lists, as without types, each module that no public signature refers to.
  await t.step("every declaration that its types refer to is there", () => {
    const seen = new Set([join(folder, "node_modules/@fmcw/workbench/mod.d.ts")]);
    for (const path of seen) {
      for (const [, to] of Deno.readTextFileSync(path).matchAll(/"(\.[^"]*)\.js"/g)) {
        seen.add(join(dirname(path), `${to}.d.ts`));
      }
    }
    assert.ok(seen.size > 30);
  });

  await t.step("its types come with it", async () => {
    await Deno.writeTextFile(
      join(folder, "wrong.ts"),
      'import "./run.ts";\nimport { triangle } from "@fmcw/workbench";\ntriangle(1);',
    );
    const { err } = await home.attempt(deno, ["check", "wrong.ts"], folder);
    assert.deepEqual(err.match(/^TS\d+.*/gm), [
      "TS2345 [ERROR]: Argument of type 'number' is not assignable to parameter of type 'Ramp'.",
    ]);
  });
});
