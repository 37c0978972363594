import assert from "node:assert/strict";
import { join } from "node:path";
import { assertRange, until } from "../monitor/station.ts";
import { Home, ROOT } from "./home.ts";
import { taskLine, WORKFLOW } from "./user.ts";

const COMMANDS = [
  "demo",
  "analyse",
  "plot",
  "init",
  "inspect",
  "calibrate",
  "simulate",
  "design",
  "convert",
  "record",
  "doctor",
  "monitor",
  "cache",
];

/** A task's permissions, with each item of a list apart: "read", "sys=statfs". */
function permissions(task: string): Set<string> {
  return new Set(
    taskLine(task).filter((word) => /^(--allow-|-[A-Z])/.test(word)).flatMap((flag) => {
      const [kind, items] = flag.replace("--allow-", "").split("=");
      return items ? items.split(",").map((item) => `${kind}=${item}`) : kind;
    }),
  );
}

Deno.test("only the monitor has the network, and fmcw has just what its commands have", () => {
  assert.deepEqual(COMMANDS.filter((name) => permissions(name).has("net")), ["monitor"]);
  assert.deepEqual(permissions("monitor"), new Set(["read", "net", "sys=setPriority"]));
  const all = COMMANDS.map(permissions).reduce((a, b) => a.union(b));
  assert.deepEqual([...all].filter((name) => !/^(read|write|env|ffi|net|sys=\w+)$/.test(name)), []);
  for (const task of ["fmcw", "install"]) assert.deepEqual(permissions(task), all);
});

Deno.test("each task gives its help, and refuses a wrong flag, into a pipe on its own permissions", async () => {
  using home = new Home();
  for (const name of COMMANDS) {
    const task = (flag: string) => home.attempt(Deno.execPath(), [...taskLine(name).slice(1), flag], ROOT);
    const [help, wrong] = await Promise.all([task("--help"), task("--no-such-flag")]);
    assert.deepEqual([help.code, help.err, wrong.code], [0, "", 2], name);
    assert.match(help.out, new RegExp(`^Usage: fmcw ${name}`));
  }
});

// Without a terminal, what would have been a prompt is an error. The tarball's test covers demo and analyse.
Deno.test("each task runs on its own permissions, with a workflow file elsewhere on the disk", async () => {
  using home = new Home();
  const [workflow, file, night] = ["mine.ts", "a.rdat24.gz", "night"].map((name) => join(home.path, name));
  await Deno.writeTextFile(workflow, WORKFLOW);
  const line = (name: string, ...args: string[]) => [...taskLine(name).slice(1), ...args];
  const task = (name: string, ...args: string[]) => home.run(Deno.execPath(), line(name, ...args), ROOT);
  assert.match(await task("design", "--workflow", workflow), /triangle/);
  assert.match(await task("simulate", file, "--workflow", workflow, "--duration-s", "4.5"), /20 sweeps/);
  assert.equal(JSON.parse(await task("inspect", file, "--json")).sweeps, 20);
  await task("convert", file, join(home.path, "a.wav"));
  assert.ok((await task("cache")).includes(home.path));
  assert.match(
    await task("record", "--emulate", "--workflow", workflow, "--duration-s", "0.5", "--out", night),
    /turns/,
  );
  // Its verdict depends on this computer's clock and load.
  const doctor = await home.attempt(Deno.execPath(), line("doctor", "--emulate", "--out", night), ROOT);
  assert.match(doctor.out, /^ok +card/m);
  assert.doesNotMatch(doctor.out + doctor.err, /--allow-/);

  await using monitor = home
    .command(Deno.execPath(), line("monitor", file, "--workflow", workflow, "--port", "0", "--speed", "100"), ROOT)
    .spawn();
  for await (const text of monitor.stdout.pipeThrough(new TextDecoderStream())) {
    const [url] = /http:\/\/127\.0\.0\.1:\d+\//.exec(text)!;
    const state = await until(url, ({ pictures }) => pictures);
    assertRange(state, 700);
    return;
  }
  assert.fail("The monitor printed no address");
});
