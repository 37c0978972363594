// The real command, ioctl path and capture loop, on stand-ins for the port and the card.

import assert from "node:assert/strict";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { wallOffsetS } from "../../lib/hardware/system/clock.ts";
import { openRecording, triangle } from "../../mod.ts";
import { assertNear, testNeeding } from "../hardware/support.ts";
import { eventsIn, filesIn, QUICK, Rig, ROOT, statusIn, sweepsIn, together, until } from "./support.ts";

const test = testNeeding("libc", "libasound", "gcc");

const [EINTR, ENODEV, EPIPE, ESTRPIPE] = [4, 19, 32, 86];
const [FAIL_ONCE, HANG, FAIL_ALWAYS] = [1, 2, 3];

function assertSilenced(rig: Rig): void {
  const { board, ramps } = rig.board;
  assert.ok(ramps.length > 0, "it never swept");
  assert.ok(!board.transmitting, "it is still transmitting");
}

/** Each sample tells its own time, so every sweep can be held against the edge that the port saw. */
function assertAligned(rig: Rig, killed = false): number {
  const sweeps = sweepsIn(filesIn(rig.out), killed), { ramps } = rig.board, WRAP = 2 ** 22;
  for (const { iq, timeS, segment } of sweeps) {
    const first = iq[0] * 2 ** 23;
    assert.deepEqual(iq, iq.map((_, k) => (k % 2 ? -1 : 1) * ((first + (k >> 1)) % WRAP) / 2 ** 23 + 0));
    const ramp = ramps.findLast((ramp) => ramp.timeS < timeS - wallOffsetS() + 0.001)!;
    assert.equal(segment, ramp.slopeHzPerS > 0 ? 0 : 1);
    // A turn whose time is in doubt by more than 2 ms gives no sweep.
    const delayMs = ((first - ramp.timeS * 9600) % WRAP + WRAP) % WRAP / 9.6;
    assert.ok(delayMs > 5.9 && delayMs < 8.1, `sampling began ${delayMs} ms after the turn`);
  }
  return sweeps.length;
}

test("through overrun, suspend and unplugging, every sweep is whole and starts 6 ms after its turn", async () => {
  const rig = new Rig(), { child, ended } = await rig.transmit();
  await rig.fault("card", EINTR);
  for (const [code, words] of [[EPIPE, /overran/], [ESTRPIPE, /suspended/], [ENODEV, /went away/]] as const) {
    await rig.fault("card", code);
    await until(`the gap ${words}`, () => eventsIn(rig.out, "gap").some(({ reason }) => words.test(reason)));
  }
  child.kill("SIGTERM");
  const { code, stderr } = await ended;
  assert.equal(code, 0, stderr);
  assertSilenced(rig);
  assert.deepEqual(rig.board.misuses, []);
  assert.deepEqual(rig.board.ramps.slice(0, 2).map((ramp) => Math.round(ramp.slopeHzPerS)), [724_362, -724_362]);
  const status = statusIn(rig.out)!, gaps = eventsIn(rig.out, "gap");
  assert.equal(assertAligned(rig), status.sweeps);
  assert.match(gaps.map(({ reason }) => reason).join(), /overran.*suspended.*went away \(no such device\)/);
  assert.match(stderr, /overran[^]*suspended[^]*went away/);
  assert.equal(gaps.reduce((sum, gap) => sum + gap.sweeps, 0), status.lostSweeps);
  assert.equal(status.gaps, gaps.length);
  // The sweep under way at the signal is neither.
  assertNear(status.sweeps + status.lostSweeps, status.turns - 0.5, 0.5);
});

const SIGNALS = ["INT", "TERM", "HUP", "QUIT", "TSTP", "ABRT", "USR2", "ALRM", "VTALRM", "XCPU", "XFSZ", "PWR", "IO"];

test("each signal silences the board and closes the file", async () => {
  const waiting = SIGNALS.map((name) => `SIG${name}` as Deno.Signal);
  const lane = async () => {
    for (let signal; (signal = waiting.shift());) {
      const rig = new Rig(), { child, ended } = await rig.transmit();
      child.kill(signal);
      const { code, stderr } = await ended;
      assert.equal(code, 0, `${signal}: ${stderr}`);
      assertSilenced(rig);
      const { state, stoppedBy, sweeps } = statusIn(rig.out)!;
      assert.deepEqual([state, stoppedBy, sweeps], ["stopped", signal, assertAligned(rig)]);
    }
  };
  await together(lane(), lane(), lane());
});

test("after kill -9 the file opens, and --stop silences the board, though not while a recorder holds it", async () => {
  const rig = new Rig(), { child, ended } = await rig.transmit();
  const refused = await rig.fmcw("record", "--stop").ended;
  await until("sweeps on disk", () => statusIn(rig.out)?.sweeps);
  child.kill("SIGKILL");
  await ended;
  assert.equal(refused.code, 1);
  assert.match(refused.stderr, /STILL BE TRANSMITTING.*Cannot claim .*another program/);
  assert.ok(rig.board.board.transmitting);
  assert.equal(statusIn(rig.out)!.state, "running");
  assert.ok(assertAligned(rig, true) >= statusIn(rig.out)!.sweeps);
  assert.ok((await Array.fromAsync((await openRecording(filesIn(rig.out)[0])).sweeps(() => {}))).length > 0);
  const { stdout } = await rig.fmcw("doctor", "--out", rig.out).ended;
  assert.match(stdout, /warn +last run +it did not end cleanly[^]*record --stop/);
  const stopped = await rig.fmcw("record", "--stop").ended;
  assert.equal(stopped.code, 0);
  assert.match(stopped.stdout, /not confirmed/);
  assertSilenced(rig);
});

test("a failing port, a hung sweep thread or a lost card ends the run, and the reason is given", async () => {
  const meet = async (device: "port" | "card", fault: number, message: RegExp) => {
    const rig = new Rig({ reopenS: 0.3 }), { ended } = await rig.transmit();
    await rig.fault(device, fault);
    const { code, stderr } = await ended;
    assert.equal(code, 1);
    assert.match(stderr, message);
    assert.match(statusIn(rig.out)!.error!, message);
    if (fault !== FAIL_ALWAYS) assertSilenced(rig);
  };
  await together(
    meet("port", FAIL_ONCE, /Cannot write to .*port: input\/output error/),
    meet("port", HANG, /The sweep thread has stopped responding/),
    meet("port", FAIL_ALWAYS, /THE RADAR MAY STILL BE TRANSMITTING/),
    meet("card", -ENODEV, /went away \(no such device\) and did not return in 0.3 s/),
  );
});

test("a program that throws, rejects or exits while it records leaves the board silent", async () => {
  const end = async (how: string) => {
    const rig = new Rig(), script = join(rig.folder, "script.ts");
    Deno.writeTextFileSync(
      script,
      `import { record } from "${pathToFileURL(join(ROOT, "mod.ts"))}";
      import workflow from "./workflow.ts";
      const [out, site] = Deno.args, started = () => setTimeout(() => { ${how} });
      await record({ workflow, out, site, started, transmit: true });`,
    );
    assert.equal((await rig.spawn(script, rig.out, rig.site).ended).code, 1);
    assertSilenced(rig);
  };
  await together(...["throw new Error()", "Promise.reject(new Error())", "Deno.exit(1)"].map(end));
});

test("no byte reaches the port without --transmit, a licence, a working card and a writable folder", async () => {
  const untouched = async (rig: Rig, flags: string[], status: number, message: RegExp) => {
    const { code, stderr } = await rig.fmcw("record", "--out", rig.out, "--duration-s", "0.3", ...flags).ended;
    assert.match(stderr, message);
    assert.equal(code, status);
    assert.equal(Deno.readTextFileSync(rig.port), "");
  };
  const wide = new Rig({}, { ...QUICK, waveform: triangle({ startHz: 49.42e6, bandwidthHz: 280e3, sweepS: 0.1 }) });
  const transmit = ["--transmit", "--site", wide.site];
  await together(
    untouched(new Rig(), ["--site", wide.site], 0, /Not transmitting/),
    untouched(new Rig(), ["--transmit"], 2, /--transmit needs --site/),
    untouched(wide, transmit, 1, /Cannot sweep to 49.700 MHz: the site's licence ends at 49.580 MHz/),
    untouched(new Rig({ device: "absent" }), transmit, 1, /Cannot open the sound device absent/),
    untouched(new Rig(), [...transmit, "--out", wide.port], 1, /Cannot write .*events.jsonl/),
  );
});

test("the systemd unit's own commands and permissions record, and silence the board after kill -9", async () => {
  const rig = new Rig();
  const unit = Deno.readTextFileSync(join(ROOT, "deploy", "fmcw-record.service")).replaceAll("\\\n", "");
  const places = {
    "$FMCW": /"FMCW=(.*)"/.exec(unit)![1],
    "${PORT}": rig.port,
    "/etc/fmcw/site.json": rig.site,
    "/etc/fmcw/workflow.ts": rig.workflow,
    "/var/lib/fmcw": rig.out,
  };
  const start = (key: string) => {
    const words = new RegExp(`^${key}=(.*)`, "m").exec(unit)![1].replace("$FMCW", places.$FMCW).split(/ +/).slice(1);
    return rig.deno(words.map((word) => Object.entries(places).reduce((w, [a, b]) => w.replace(a, b), word)));
  };
  const first = await start("ExecStartPre").ended;
  assert.equal(first.code, 0, first.stderr);
  const { child, ended } = start("ExecStart");
  await until("sweeps on disk", () => statusIn(rig.out)?.sweeps);
  child.kill("SIGKILL");
  await ended;
  assert.ok(rig.board.board.transmitting && statusIn(rig.out)!.freeBytes! > 0);
  await start("ExecStopPost").ended;
  assertSilenced(rig);
});
