// A long run of the emulated station, for lost sweeps and memory growth:
//   deno run -A --v8-flags=--expose-gc bench/soak.ts [MINUTES]

import { COOPER_RAMP, defineWorkflow, openRecording, record, twoBandwidth } from "../mod.ts";

const minutes = Number(Deno.args[0] ?? 10);
if (!(minutes > 0)) throw new Error("The argument must be a number of minutes");
const { gc } = globalThis as { gc?: () => void };
if (!gc) throw new Error("Run with --v8-flags=--expose-gc, so that garbage is not taken for growth");

const waveform = twoBandwidth(COOPER_RAMP);
const workflow = defineWorkflow({ name: "Soak", waveform, station: { sweepsPerFile: 500 } });
const out = await Deno.makeTempDir({ prefix: "fmcw-soak-" });

const startMs = performance.now();
const timer = setInterval(() => {
  gc();
  const { rss, heapUsed, external } = Deno.memoryUsage();
  const [resident, live] = [rss, heapUsed + external].map((bytes) => (bytes / 1e6).toFixed(1));
  const elapsed = ((performance.now() - startMs) / 60e3).toFixed(1);
  console.log(`${elapsed} min: ${resident} MB resident in all threads, ${live} MB live in the main one`);
}, minutes * 60e3 / 20);

try {
  const summary = await record({ out, workflow, emulate: true, durationS: 60 * minutes });
  clearInterval(timer);
  // The files are read back, so that the count of losses does not rest on the recorder's word.
  let read = 0, breaks = 0, last: { timeS: number; segment: number } | undefined;
  for (const path of summary.files) {
    for await (const sweep of (await openRecording(path)).sweeps()) {
      const skipped = last && sweep.timeS - last.timeS > 1.5 * COOPER_RAMP.sweepS;
      if (skipped || (last && sweep.segment !== (last.segment + 1) % waveform.segments.length)) breaks++;
      last = sweep;
      read++;
    }
  }
  const { turns, lateTurns, worstLateS, lostSweeps, files } = summary;
  console.log(`${turns} turns: ${lateTurns} over 0.25 ms late, the worst by ${(worstLateS * 1e3).toFixed(2)} ms`);
  console.log(`${read} sweeps read back from ${files.length} files: ${lostSweeps} lost, ${breaks} breaks`);
  if (lostSweeps || breaks || read !== turns) Deno.exitCode = 1;
} finally {
  clearInterval(timer);
  await Deno.remove(out, { recursive: true });
}
