import assert from "node:assert/strict";
import { Random } from "../../lib/sim/random.ts";
import { judgeSignal } from "../../lib/station/doctor/card.ts";
import type { Finding } from "../../lib/station/doctor/finding.ts";
import { signalHealth } from "../../lib/station/doctor/signal_health.ts";
import { type Finding, triangle } from "../../mod.ts";
import { assertNear, testNeeding } from "../hardware/support.ts";
import { filesIn, QUICK, Rig, sweepsIn, together } from "./support.ts";

/** Two seconds of circular noise, through a receiver with these faults. */
function capture({ rms = 0.001, gain = 1, skewDeg = 0, mainsHz = 50, hum = 0 }) {
  const random = new Random(5), skew = skewDeg * Math.PI / 180;
  const [i, q] = [new Float32Array(19_200), new Float32Array(19_200)];
  const clip = (value: number) => Math.max(-1, Math.min(1, value));
  for (let n = 0; n < i.length; n++) {
    const [x, y] = [rms * random.normal(), rms * random.normal()];
    const mains = hum * Math.sin(2 * Math.PI * 2 * mainsHz * n / 9600);
    [i[n], q[n]] = [clip(x + mains), clip(gain * (y * Math.cos(skew) + x * Math.sin(skew)) + mains)];
  }
  return signalHealth([i, q], 9600);
}

const faults = (findings: Finding[]) =>
  Object.fromEntries(findings.filter(({ status }) => status !== "ok").map(({ check, status }) => [check, status]));

Deno.test("a clean signal's level is measured, and nothing is found wrong", () => {
  const health = capture({});
  health.rmsDb.forEach((db) => assertNear(db, -60, 0.2));
  assert.deepEqual([health.hum, faults(judgeSignal(health))], [undefined, {}]);
});

Deno.test("hum at either mains frequency is measured, and does not disturb the I/Q balance", () => {
  for (const mainsHz of [50, 60]) {
    const health = capture({ mainsHz, hum: 0.1, gain: 1.2, skewDeg: 10 });
    assert.equal(health.hum!.mainsHz, mainsHz);
    assertNear(health.hum!.overRestDb, 10 * Math.log10(0.1 ** 2 / (0.001 ** 2 * (1 + 1.2 ** 2))), 0.5);
    assertNear(health.balance!.gainDb, 20 * Math.log10(1.2), 0.3);
    assertNear(health.balance!.skewDeg, 10, 2);
    assert.deepEqual(faults(judgeSignal(health)), { "hum": "warn", "I/Q balance": "warn" });
  }
});

Deno.test("clipping and a silent channel fail", () => {
  // 4.55% of a Gaussian lies beyond two standard deviations.
  assertNear(capture({ rms: 0.5 }).clipped, 0.0455, 0.004);
  assert.deepEqual(faults(judgeSignal(capture({ rms: 0.5 }))), { level: "warn", clipping: "fail" });
  assert.deepEqual(faults(judgeSignal(capture({ gain: 0 }))), { level: "fail" });
});

const test = testNeeding("libc", "libasound", "gcc");

async function examine(rig: Rig, ...flags: string[]): Promise<Record<string, string>> {
  const { code, stdout } = await rig.fmcw("doctor", "--json", ...flags).ended;
  const findings: Finding[] = JSON.parse(stdout);
  assert.ok(findings.every(({ status, remedy }) => (status === "ok") === (remedy === undefined)));
  return { code: String(code), ...Object.fromEntries(findings.map((f) => [f.check, `${f.status}: ${f.detail}`])) };
}

test("the doctor passes working devices without addressing the chips, and names each broken one", async () => {
  const good = new Rig(), bad = new Rig({ port: `${good.folder}/absent` });
  bad.env.FMCW_LIBASOUND = `${good.folder}/absent.so`;
  const unsynced = new Rig({ sync: 1 }, { ...QUICK, receiver: { signal: "real" } });
  await together(
    examine(unsynced).then(({ sync, port }) => {
      assert.deepEqual([sync, port], ["fail: channel 1 holds no square wave", undefined]);
    }),
    examine(good, "--site", good.site, "--out", good.out).then((found) => {
      assert.match(found.library, /^ok: libasound 1\./);
      assert.equal(found.card, "ok: card: 2 channels of S32_LE at 9600 Hz");
      assert.equal(found.rate, "ok: 9600 Hz measured");
      assert.match(found.port, /^warn: .*not confirmed/);
      assert.match(found.waveform, /^ok/);
      assert.match(found.disk, /GB free/);
      assert.doesNotMatch(Deno.readTextFileSync(good.port), /data (?!(0|12|14)$)|control [12]$/m);
    }),
    examine(bad, "--out", good.port).then((found) => {
      assert.equal(found.code, "1");
      assert.match(found.library, /^fail: Cannot load .*absent.so/);
      assert.match(found.port, /^fail: Cannot open .*absent/);
      assert.match(found.waveform, /^warn: .*no licence/);
      assert.match(found.disk, /^fail: .*not a directory/);
    }),
  );
});

test("a sync radar on a 16-bit file-backed card is recorded through the real libasound", async () => {
  const waveform = triangle({ startHz: 2.4e9, bandwidthHz: 80e6, sweepS: 0.05 });
  const receiver = { sampleRateHz: 8000, signal: "real", delayS: 0 } as const;
  const rig = new Rig({ sync: 0, format: "S16_LE" }, { name: "Coffee can", waveform, receiver });
  delete rig.env.FMCW_LIBASOUND;
  const samples = Int16Array.from({ length: 2 * 32_000 }, (_, k) => {
    const frame = k >> 1;
    return k % 2 ? frame : frame % 400 === 0 ? 0 : frame % 800 < 400 ? 9000 : -9000;
  });
  Deno.writeFileSync(`${rig.folder}/in.raw`, new Uint8Array(samples.buffer));
  const card = `type file slave.pcm { type null } file "/dev/null" infile "${rig.folder}/in.raw"`;
  Deno.writeTextFileSync(rig.env.ALSA_CONFIG_PATH, `pcm.card { ${card} }`);
  const { code, stderr } = await rig.fmcw("record", "--out", rig.out, "--duration-s", "2").ended;
  assert.equal(code, 0, stderr);
  const firsts = sweepsIn(filesIn(rig.out)).map(({ segment, iq }) => [segment, iq[0] * 2 ** 15]);
  assert.deepEqual(firsts, Array.from({ length: 38 }, (_, n) => [(n + 1) % 2, 400 * (n + 1)]));
  assert.equal(Deno.readTextFileSync(rig.port), "");
});

test("a user outside the audio group is told so, and unsampled sweeps are pointed out", async () => {
  const rig = new Rig({ device: "absent" }, { ...QUICK, receiver: { sampleRateHz: 48_000, samplesPerSweep: 472 } });
  rig.env.STAND_IN_LOCKED = "1";
  const [found, run] = await Promise.all([examine(rig), rig.fmcw("record", "--out", rig.out).ended]);
  assert.match(found.devices, /^warn: this user may open no card/);
  assert.match(found.sampling, /^warn: .*only 20% of each sweep/);
  assert.match(run.stderr, /permission denied\. Join the audio group/);
});

test("the sweep pin proves the cable and gives the converter's delay, with the chips held in reset", async () => {
  const unwired = new Rig({ beat: 0, sweepPin: 1 }, { ...QUICK, receiver: { signal: "real" } });
  unwired.env.STAND_IN_MUTE = "1";
  const [emulated, found] = await Promise.all([examine(new Rig({ sweepPin: 2 }), "--emulate"), examine(unwired)]);
  assert.match(emulated.port, /^ok: .*a board answers/);
  // The emulated converter takes 3 ms.
  assertNear(Number(/^ok: .*delay of (.*) ms/.exec(emulated["sweep pin"])[1]), 3, 0.3);
  assert.match(found["sweep pin"], /^fail: channel 1 shows 0 of/);
  assert.match(Deno.readTextFileSync(unwired.port), /data 5\n/);
  assert.ok(unwired.board.outputs.every(({ startHz, restHz }) => !startHz && !restHz));
});
