import assert from "node:assert/strict";
import { join } from "node:path";
import { COOPER_RAMP, defineRadar, twoBandwidth } from "../../mod.ts";
import { assertRange, Folder, showing, stretches, sweepsOf, watch } from "./station.ts";

const [A, B, C] = ["000000", "000003", "000005"].map((time) => `2004-07-23/20040723T${time}Z.rdat24.gz`);
const NEXT_DAY = "2004-07-24/20040724T000000Z.rdat24.gz";

Deno.test("the monitor waits for a recorder, and follows its file as it grows", async () => {
  using folder = new Folder();
  await using client = await watch(folder.path);
  const empty = await client.until(() => true);
  assert.deepEqual([empty.verdict.word, empty.pictures], ["NO RECORDER", null]);

  const near = await sweepsOf(14, 500), far = await sweepsOf(14, 700);
  await folder.announce(A, await folder.append(A, near.slice(0, 8)));
  assertRange(await client.until((state) => state.pictures), 500);
  const whole = await folder.append(A, far.slice(8, 13));
  await folder.append(A, far.slice(13), { cut: 100 });
  await folder.announce(A, whole);
  const state = await client.until(showing(far[8]));
  assertRange(state, 700);
  assert.deepEqual(state.warnings, []);
});

Deno.test("windows run on across rotations, even through a file that was never announced", async () => {
  using folder = new Folder();
  const sweeps = await sweepsOf(25, 600);
  await folder.announce(A, await folder.append(A, sweeps.slice(0, 6)));
  await using client = await watch(folder.path);
  await client.until(showing(sweeps[0]));
  await folder.append(A, sweeps.slice(6, 10));
  await folder.append(B, sweeps.slice(10, 19));
  await folder.announce(NEXT_DAY, await folder.append(NEXT_DAY, sweeps.slice(19)));
  await client.until((state) => showing(sweeps[20])(state) && stretches(state) === 1);
});

Deno.test("the last window of a recorder that stopped is shown, with the file before it", async () => {
  using folder = new Folder();
  const sweeps = await sweepsOf(16, 600);
  await folder.append(A, sweeps.slice(0, 4));
  const bytes = await folder.append(B, sweeps.slice(8, 12));
  await folder.announce(B, bytes);
  await using client = await watch(folder.path);
  await client.until((state) => state.pictures);
  await folder.announce(B, await folder.append(B, sweeps.slice(12)), { state: "stopped", stoppedBy: "SIGTERM" });
  const state = await client.until((state) => showing(sweeps[12])(state) && stretches(state) === 2);
  assert.match(state.verdict.detail, /stopped .* by SIGTERM/);
});

Deno.test("the monitor recovers from a recorder killed in a write, and from a change of waveform", async () => {
  using folder = new Folder();
  const before = await sweepsOf(10, 500), after = await sweepsOf(5, 650, 1);
  await folder.announce(A, await folder.append(A, before.slice(0, 6)));
  await using client = await watch(folder.path);
  await client.until(showing(before[0]));
  await folder.append(A, before.slice(6), { cut: 5000 });
  await folder.announce(B, await folder.append(B, after));
  const restarted = await client.until((state) => showing(after[0])(state) && stretches(state) === 2);
  assertRange(restarted, 650);
  assert.match(restarted.warnings.join(), /ends inside sweep/);

  const radar = defineRadar(twoBandwidth(COOPER_RAMP)), other = await sweepsOf(5, 800, 2, radar);
  await folder.announce(C, await folder.append(C, other, { radar }));
  const changed = await client.until(showing(other[0]));
  assertRange(changed, 800);
  assert.equal(stretches(changed), 1);
});

Deno.test("a foreign status or a missing file is a fault that passes", async () => {
  using folder = new Folder();
  await Deno.writeTextFile(join(folder.path, "status.json"), '{ "state": "fine" }');
  await using client = await watch(folder.path);
  const { verdict } = await client.until(() => true);
  assert.match(
    `${verdict.word}: ${verdict.detail}`,
    /^FAULT: Cannot read .*status.json: it is not a recorder's status$/,
  );
  await folder.announce(A, 100);
  await client.until(({ warnings }) => /no such file/.test(warnings.join()));
  const sweeps = await sweepsOf(5, 500);
  await folder.announce(A, await folder.append(A, sweeps));
  assert.deepEqual((await client.until(showing(sweeps[0]))).warnings, []);
});
