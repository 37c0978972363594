// What could leave the transmitter on, or on in vain: the real command, on stand-ins for the port and the card.

import assert from "node:assert/strict";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { monotonicS } from "../../lib/hardware/system/clock.ts";
import { assertNear, testNeeding } from "../hardware/support.ts";
import { eventsIn, filesIn, Rig, ROOT, statusIn, together, until } from "./support.ts";

const test = testNeeding("libc", "libasound", "gcc");
const [STALL, JUMP_FOR_EVER] = [1000, 1001];

const transmit = (rig, ...flags) =>
  rig.fmcw("record", "--transmit", "--site", rig.site, "--out", rig.out, ...flags).ended;

/** Runs a program that records with these further options. */
function program(rig, options) {
  const script = join(rig.folder, "script.ts");
  Deno.writeTextFileSync(
    script,
    `import { record } from "${pathToFileURL(join(ROOT, "mod.ts"))}";
    import workflow from "./workflow.ts";
    const [out, site, port] = Deno.args;
    await record({ workflow, out, site, transmit: true, ${options} });`,
  );
  return rig.spawn(script, rig.out, rig.site, rig.port);
}

test("a card with a fine pointer is read about once a period, and its measured rate is stored", async () => {
  const rig = new Rig(), reads = join(rig.folder, "reads"), fromS = monotonicS();
  Deno.writeTextFileSync(reads, "");
  rig.env.STAND_IN_RATE = "9595";
  const { code, stdout, stderr } = await transmit(rig, "--duration-s", "1");
  assert.equal(code, 0, stderr);
  assert.ok(Deno.statSync(reads).size < 100 * (monotonicS() - fromS));
  assert.match(stdout, /^Transmitting[^]*silence +not confirmed/);
  const { measuredRateHz } =
    JSON.parse(/\{"format".*"measuredRateHz".*?\}\}/.exec(Deno.readTextFileSync(filesIn(rig.out)[0]))[0]).notes;
  for (const hz of [measuredRateHz, statusIn(rig.out).measuredRateHz, eventsIn(rig.out, "stop")[0].measuredRateHz]) {
    assertNear(hz, 9595, 2);
  }
});

test("transmission is announced before the board is written to", async () => {
  const rig = new Rig();
  const { stdout } = await program(rig, "durationS: 0.2, announce: () => console.log(Deno.readTextFileSync(port))")
    .ended;
  assert.match(stdout, /^\S+ control 12\s+$/);
  assert.ok(rig.board.ramps.length > 0);
});

test("the sweep thread silences the board at its end, and when the program hangs", async () => {
  const hang = async (options, sweptS) => {
    const rig = new Rig(), forEver = "Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0)";
    const { child, ended } = program(rig, `${options} started: () => ${forEver}`);
    await until("silence", () => {
      const text = Deno.readTextFileSync(rig.port);
      return text.lastIndexOf("data 192\n") > text.lastIndexOf("data 5\n") && text.includes("data 5\n") &&
        text.endsWith("data 0\n");
    });
    child.kill("SIGKILL");
    await ended;
    assert.ok(!rig.board.board.transmitting);
    assertNear(rig.board.ramps.reduce((sum, ramp) => sum + ramp.rampS, 0), sweptS, 0.3 * sweptS);
  };
  await together(hang("durationS: 1,", 1), hang("", 5));
});

test("--stop shares the port with the printer driver, within a time limit, and every failure warns", async () => {
  const stop = async (prepare) => {
    const rig = new Rig();
    prepare(rig);
    return { ...await rig.fmcw("record", "--stop").ended, written: Deno.readTextFileSync(rig.port) };
  };
  const [shared, ...failed] = await Promise.all([
    stop((rig) => rig.env.STAND_IN_LP = "idle"),
    stop((rig) => rig.env.STAND_IN_LP = "busy"),
    stop((rig) => rig.env.FMCW_LIBC = join(rig.folder, "absent.so")),
    stop((rig) => Deno.writeTextFileSync(rig.workflow, "export default {")),
  ]);
  assert.equal(shared.code, 0, shared.stderr);
  assert.match(shared.written, /data 192\n\S+ control 2\n/);
  assert.match(failed[0].stderr, /still in use after 5 s/);
  for (const { code, stderr } of failed) assert.deepEqual([code, /STILL BE TRANSMITTING/.test(stderr)], [1, true]);
});

test("a clock that is 0.2% or 1.9% slow fails the doctor, and is refused before anything is sent", async () => {
  await together(...[9581, 9418].map(async (rate) => {
    const rig = new Rig();
    rig.env.STAND_IN_RATE = String(rate);
    const { code, stderr } = await transmit(rig, "--duration-s", "20");
    assert.equal(code, 1);
    assert.match(stderr, /granted 9600 Hz but delivers 9[45]\d\d frames/);
    assert.ok(!rig.board.board.transmitting);
    if (rate < 9500) assert.deepEqual(rig.board.ramps, []);
    assert.match((await rig.fmcw("doctor").ended).stdout, /fail +rate/);
  }));
});

test("silent input is warned of, a stall is an overrun, and a lasting loss ends the run", async () => {
  const rig = new Rig();
  rig.env.STAND_IN_MUTE = "1";
  const { ended } = await rig.transmit();
  await rig.fault("card", STALL);
  await until("the gap", () => eventsIn(rig.out, "gap").length);
  await rig.fault("card", JUMP_FOR_EVER);
  const { code, stderr } = await ended;
  assert.equal(code, 1);
  assert.match(stderr, /The input is silent/);
  assert.doesNotMatch(stderr, /went away/);
  assert.match(stderr, /Stopped transmitting: for 20 s nearly every sweep was lost \(the sound card overran\)/);
  assert.ok(!rig.board.board.transmitting);
});
