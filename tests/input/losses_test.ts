// Ways to lose or misdate samples that leave a file well formed.

import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { inspectRecording } from "../../mod.ts";
import { noise, pack, sigmfMeta, wav } from "../format/signals.ts";
import { archive, assertWarnings, read, records, saved, savedPair } from "../format/support.ts";

Deno.test("WAV files that were joined end to end are all read", async () => {
  const joined = Buffer.concat([300, 500, 200].map((frames) => wav(noise(2, frames))));
  const { frames, warnings } = await inspectRecording(saved(joined));
  assert.equal(frames, 1000);
  assert.match(warnings.join(), /is 3 WAV files end to end/);
});

Deno.test("SigMF times in whole seconds make a gap only from a second up", async () => {
  // At 1000 Hz, the second capture truly begins 1.6 s after the first.
  async function warningsAt(second) {
    const captures = [[0, "00"], [1600, second]].map(([start, seconds]) => (
      { "core:sample_start": start, "core:datetime": `2024-01-01T00:00:${seconds}Z` }
    ));
    const path = savedPair(sigmfMeta({ "core:sample_rate": 1000 }, captures), pack(noise(2, 3000), "f", 32));
    return (await inspectRecording(path)).warnings.join();
  }
  assert.match(await warningsAt("01"), /^[^,]*times in whole seconds[^,]*,[^,]*$/);
  assert.match(await warningsAt("03"), /has 1 gap/);
  assert.match(await warningsAt("02.000"), /has 1 gap/);
});

Deno.test("a block of zeros among the samples is a warning", async () => {
  const bytes = Buffer.from(archive(records(4, { frames: 2048 }))).fill(0, 16_384, 20_480);
  const result = await read(saved(bytes));
  assert.equal(result.sweeps.length, 4);
  assertWarnings(result, /stretch of zeros in 1 of 4 sweeps/);
});
