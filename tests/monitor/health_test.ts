import assert from "node:assert/strict";
import { recorderHealth, type Situation } from "../../lib/monitor/health.ts";
import type { RecorderStatus } from "../../lib/station/status.ts";
import { RADAR, statusAt } from "./station.ts";

const NOW_S = 1.8e9;
const ago = (s: number) => new Date(1e3 * (NOW_S - s)).toISOString();
const endedAgo = (s: number) => ({ newest: { timeS: NOW_S - s - 4.5, durationS: 4.5 } });

function health(status: Partial<RecorderStatus> = {}, others: Partial<Situation> = {}) {
  const usual = { folder: "night", nowS: NOW_S, radar: RADAR, windowS: 4.5, warnings: [], ...endedAgo(1) };
  return recorderHealth({ ...usual, status: statusAt(NOW_S, status), ...others });
}

Deno.test("a healthy recorder is live for a few seconds only, and flags nothing", () => {
  const { verdict, readings, ageS } = health();
  assert.deepEqual([verdict.word, verdict.level, ageS], ["LIVE", "ok", 0.5]);
  assert.deepEqual([verdict.holdsS, health({}, { windowS: 60 }).verdict.holdsS], [14, 15]);
  assert.deepEqual(readings.filter(({ level }) => level !== "ok"), []);
  assert.equal(health({}, endedAgo(14)).verdict.holdsS, 1);
});

Deno.test("each way of not being live is named", () => {
  const cases: [Partial<RecorderStatus>, Partial<Situation>, RegExp][] = [
    [{ time: ago(7) }, {}, /^bad STALE .* silent for 7 s$/],
    [{ time: ago(-60) }, {}, /^bad FAULT .* clock is 60 s ahead/],
    [{ lastSweep: ago(300) }, {}, /^bad STALE .* no sweep for 5 min$/],
    [{}, endedAgo(16), /^bad STALE .* no whole window .* 16 s$/],
    [{ droppedSweeps: 40 }, endedAgo(900), /^warn QUIET .* 15 min$/],
    [{ started: ago(3) }, endedAgo(900), /^warn STARTING/],
    [{ started: ago(30) }, { newest: undefined }, /^bad STALE .* 30 s$/],
    [
      { state: "stopped", time: ago(3 * 3600), stoppedBy: "error", error: "No card" },
      {},
      /^bad STOPPED .* 3 h ago: No card$/,
    ],
    [{}, { problem: "The step mine failed" }, /^bad FAULT The step mine failed$/],
    [{}, { status: undefined }, /^bad NO RECORDER night has no status.json/],
  ];
  for (const [status, others, expected] of cases) {
    const { level, word, detail } = health(status, others).verdict;
    assert.match(`${level} ${word} ${detail}`, expected);
  }
});

Deno.test("gaps, timing, the clock, clipping and the disk each raise their own reading", () => {
  const gap = (s: number) => ({ gaps: 2, lostSweeps: 9, lastGap: { time: ago(s), reason: "an overrun" } });
  const cases: [Partial<RecorderStatus>, string[]][] = [
    [gap(30), ["warn Gaps: 2, with 9 sweeps lost. The last 30 s ago: an overrun"]],
    [gap(3000), []],
    [{ lateTurns: 50, worstLateS: 0.0031 }, ["warn Timing: 50 of 1,000 turns late, the worst by 3.10 ms"]],
    [{ clockSynchronised: false }, ["warn Clock: not synchronised"]],
    [{ clippedSweeps: 3, lastClipped: ago(2), peak: 0.5 }, [
      "warn Clipping: 3 sweeps, the last 2 s ago; peak now -6.0 dBFS",
    ]],
    // 12,288 bytes a sweep, and 4.53 sweeps a second.
    [{ freeBytes: 2e9 }, ["warn Disk: 2.0 GB free, enough for about 10 h"]],
    [{ freeBytes: 1e8 }, ["bad Disk: 100 MB free, enough for about 30 min"]],
  ];
  for (const [status, expected] of cases) {
    const raised = health(status).readings.filter(({ level }) => level !== "ok");
    assert.deepEqual(raised.map(({ level, name, text }) => `${level} ${name}: ${text}`), expected);
  }
});

Deno.test("a radio is named, and its lock is flagged when it slips or is gone", () => {
  const lock = {
    sweeps: 9,
    lostSweeps: 0,
    feedThroughDb: -12,
    overNoiseDb: 90,
    frequencyErrorHz: 50,
    rateErrorPpm: 1,
    jitterS: 1e-4,
  };
  const level = (status) =>
    health({ radio: "driver=rtlsdr", ...status }).readings.find(({ name }) => name === "Lock").level;
  assert.deepEqual([{ lock }, { lock: { ...lock, lostSweeps: 2 } }, {}].map(level), ["ok", "warn", "bad"]);
  assert.ok(!health().readings.some(({ name }) => name === "Radio"));
});
