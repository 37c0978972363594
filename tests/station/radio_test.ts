// Recording through the real SoapySDR, from the module in stand_ins/sky.cpp, and through the emulated radio.

import assert from "node:assert/strict";
import { analyse, cw, doctor, openRecording, record } from "../../mod.ts";
import { scratch, skyModule, testNeeding } from "../hardware/support.ts";
import { dftAt, near } from "../support.ts";
import { eventsIn, filesIn, QUICK, QUICK_S, Rig, statusIn, sweepsIn, together } from "./support.ts";

const test = testNeeding("libsoapysdr-dev", "g++", "gcc", "libasound");
const SKY = `driver=sky,bandwidth_hz=40e3,sweep_s=${QUICK_S}`;

function rig(args = "", radio = {}, workflow = QUICK) {
  const made = new Rig({}, workflow), device = `${SKY},log=${made.folder}/log${args}`;
  const station = { port: made.port, radio: { device, sampleRateHz: 400_200, ...radio } };
  Deno.writeTextFileSync(made.workflow, `export default ${JSON.stringify({ ...workflow, station })};`);
  made.env.SOAPY_SDR_PLUGIN_PATH = skyModule();
  return made;
}

async function recorded(made, durationS, ...flags) {
  const { code, stdout, stderr } = await made.fmcw(
    "record",
    "--out",
    made.out,
    "--duration-s",
    `${durationS}`,
    ...flags,
  ).ended;
  assert.equal(code, 0, stderr);
  return { stdout, stderr, status: statusIn(made.out) };
}

async function assertSky(out, windows) {
  const { echoes } = await analyse(out, { cache: false, integrationS: 1, onWarning() {} });
  assert.ok(echoes.length >= windows, `${echoes.length} rows`);
  for (const { rangeKm, dopplerHz } of echoes) near(rangeKm, 650, 0.4), near(dopplerHz, 110, 2);
}

test("a radio that only receives stores the beat signal, at the rate and tuning that it granted, and is closed", async () => {
  const made = rig(), { stdout, status } = await recorded(made, 4);
  assert.match(stdout, /1 channel of CF32 at 400000 Hz, tuned to 49.36 MHz/);
  assert.deepEqual([status.lostSweeps, status.mode, status.radio.includes("driver=sky")], [0, "listen", true]);
  near(status.sweeps, 4 / QUICK_S, 3),
    near(status.lock.rateErrorPpm, 12, 2),
    near(status.lock.feedThroughDb, -12.04, 0.1);
  assert.equal(Deno.readTextFileSync(`${made.folder}/log`), "deactivated\nclosed\nunmade\n");
  await assertSky(made.out, 3);
});

test("an overflow, a silent loss and an unplugging are gaps, and the sweeps around them are sound", () =>
  together(
    ...[["overflow_at", /overflowed/, 9], ["drop_at", /no steady feed-through/, 1], ["gone_at", /radio went away/, 5]]
      .map(async ([fault, reason, least]) => {
        const made = rig(`,${fault}=2.2`), { status } = await recorded(made, 3.6), [gap] = eventsIn(made.out, "gap");
        assert.match(gap.reason, reason);
        assert.ok(status.lostSweeps >= least && status.sweeps > 55, JSON.stringify(status));
        await assertSky(made.out, 2);
      }),
  ));

test("a beacon is recorded as plain CW without a break in phase, on two antennas, with the clock's error allowed for", async () => {
  const workflow = {
    name: "Beacon",
    waveform: cw({ frequencyHz: 49.42e6, blockS: 0.1 }),
    receiver: { sampleRateHz: 5120, samplesPerSweep: 512, delayS: 0, antennas: 2 },
  };
  const made = rig(",bandwidth_hz=0,feed_through=0,ppm=60.8", { clockPpm: 60.8 }, workflow);
  await recorded(made, 1.5);
  const sweeps = await Array.fromAsync((await openRecording(filesIn(made.out)[0])).sweeps()), [first] = sweeps;
  assert.ok(sweeps.length >= 13);
  const [a, b] = dftAt(first.iq, 11);
  // 110 Hz makes a whole number of turns in a block.
  for (const { iq, others } of sweeps) {
    const [[c, d], [e, f]] = [dftAt(iq, 11), dftAt(others[0], 11)];
    near(Math.hypot(c, d) / 512, 3e-4, 3e-5), near(Math.atan2(a * d - b * c, a * c + b * d), 0, 0.2);
    near(Math.atan2(c * f - d * e, c * e + d * f), Math.PI / 2, 0.15);
  }
});

test("a radio that cannot do as asked is refused before anything is sent", () =>
  together(...[
    [{ device: "driver=absent" }, /Cannot open the radio driver=absent/],
    [{ antenna: "TX" }, /refuses antenna TX: there is no such socket/],
    [{ sampleRateHz: 20e6 }, /granted 3200000 Hz, and its band.*does not hold the sweep/],
    [{ tunedHz: 50e6 }, /The radio's band.*does not hold the sweep/],
  ].map(async ([radio, said]) => {
    const made = rig("", radio),
      { code, stderr } = await made.fmcw("record", "--out", made.out, "--transmit", "--site", made.site).ended;
    assert.deepEqual([code, made.board.ramps.length], [1, 0]);
    assert.match(stderr, said);
  })));

test("beside the synthesiser, sweeps whose feed-through is not heard are counted as lost", async () => {
  const made = rig(",feed_through=0,range_km=1e9,bandwidth_hz=0"),
    { status } = await recorded(made, 2, "--transmit", "--site", made.site);
  assert.equal(status.sweeps, 0);
  near(status.lostSweeps, status.turns, 2);
  assert.match(status.lastGap.reason, /no steady feed-through/);
});

test("doctor knows the radio, its level and its lock, and a missing library", async () => {
  const findings = async (made) =>
    Object.fromEntries(
      JSON.parse((await made.fmcw("doctor", "--json").ended).stdout).map((each) => [each.check, each]),
    );
  const without = rig();
  without.env.FMCW_LIBSOAPYSDR = "/absent.so";
  const [good, loud, none] = await Promise.all([rig(), rig("", { gainDb: 33 }), without].map(findings));
  for (const check of ["library", "devices", "radio", "rate", "overflows", "level", "clipping", "lock"]) {
    assert.equal(good[check].status, "ok", check);
  }
  assert.match(good.lock.detail, /feed-through -12.0 dBFS/);
  assert.deepEqual([good.port, loud.clipping.status, none.library.status, none.radio], [
    undefined,
    "fail",
    "fail",
    undefined,
  ]);
});

testNeeding("libc")("the emulated radio hears the emulated synthesiser, with no library", async () => {
  const out = scratch(), workflow = { ...QUICK, station: { radio: { sampleRateHz: 1e5 } } };
  const emulate = { durationS: 60, echoes: [{ rangeKm: 650, dopplerHz: 110, snrDb: 30 }] };
  const summary = await record({ out, workflow, emulate, durationS: 3, warn() {} });
  near(summary.sweeps + summary.lostSweeps, summary.turns, 2);
  assert.equal(sweepsIn(filesIn(out)).length, summary.lock.sweeps);
  await assertSky(out, 1);
  assert.equal((await doctor({ workflow, emulate })).find(({ check }) => check === "radio").status, "ok");
  await assert.rejects(
    record({ out, workflow: { ...workflow, station: { ...workflow.station, sync: 1 } } }),
    /station.sync is for a sound card/,
  );
});
