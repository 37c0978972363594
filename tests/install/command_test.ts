import assert from "node:assert/strict";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { testWith } from "../browser/tools.ts";
import { Home, ROOT } from "./home.ts";
import { checkAnalyse, checkDemo, copySource } from "./user.ts";

testWith(["git"], "fmcw installs from a git URL, and works in an empty folder", async (git, t) => {
  using home = new Home();
  const origin = copySource(home.folder("origin"));
  const author = ["-c", "user.name=test", "-c", "user.email=test@example.test"];
  for (const args of [["init"], ["add", "."], [...author, "commit", "-m", "Snapshot"]]) {
    await home.run(git, args, origin);
  }
  await home.run(git, ["clone", pathToFileURL(origin).href, "clone"], home.path);
  await home.run(Deno.execPath(), ["task", "install"], join(home.path, "clone"));

  const installed = join(home.path, ".deno", "bin", "fmcw"), folder = home.folder("my work");
  const fmcw = (...args: string[]) => home.run(installed, args, folder);
  await t.step("demo", () => checkDemo(fmcw, folder));
  await t.step("analyse", () => checkAnalyse(fmcw, folder));

  await t.step("a workflow has no network, and may import another copy of the library", async () => {
    await Deno.writeTextFile(
      join(folder, "other.ts"),
      `import { COOPER_RAMP, defineWorkflow, triangle, twoFft } from "${pathToFileURL(join(ROOT, "mod.ts"))}";
      console.log(Deno.permissions.querySync({ name: "net" }).state);
      export default defineWorkflow({ name: "Other", waveform: triangle(COOPER_RAMP), steps: [twoFft()] });`,
    );
    const args = ["analyse", "a.rdat24.gz", "--workflow", "other.ts", "--out", "other"];
    const { code, out, err } = await home.attempt(installed, args, folder);
    assert.deepEqual([code, out], [1, "prompt\n"]);
    assert.match(err, /^error: .*twoFft\(\) needs a sawtooth, but the waveform is triangle\n$/);
  });
});
