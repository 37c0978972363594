import assert from "node:assert/strict";
import { archive, assertRecords, assertWarnings, FRAMES, read, records, saved, SWEEP_S } from "../format/support.ts";

const list = records(200);
const open = (changed, options = {}) => read(saved(archive(changed, options)));
const dated = (source, index, timeS) => source.with(index, { ...source[index], timeS });
const moved = (from, to) => list.toSpliced(from, 1).toSpliced(to, 0, list[from]);
const changed = (change) => list.map((record) => ({ ...record, counts: record.counts.map(change) }));

Deno.test("a file that starts on a down sweep or runs past midnight is sound", async () => {
  for (const part of [list.slice(1), records(60, { startS: Date.UTC(2004, 11, 31, 23, 59, 55) / 1000 })]) {
    const result = await open(part);
    assertRecords(result.sweeps, part);
    assertWarnings(result);
  }
});

Deno.test("dropped sweeps are counted, and the others keep their flags", async () => {
  const left = list.filter((_, i) => ![1, 50, 90, 91].includes(i));
  const result = await open(left);
  assertRecords(result.sweeps, left);
  assertWarnings(result, /is missing 4 sweeps/);
});

Deno.test("reordered sweeps go back to their places", async () => {
  const swapped = (a, b) => list.with(a, list[b]).with(b, list[a]);
  const cases = [swapped(0, 1), swapped(0, 2), swapped(70, 71), swapped(70, 72), swapped(70, 90), swapped(198, 199)];
  for (const shuffled of [...cases, moved(50, 100), moved(100, 50), moved(0, 5), moved(199, 180)]) {
    const result = await open(shuffled);
    assertRecords(result.sweeps, list);
    assertWarnings(result, /out of order/);
  }
});

Deno.test("a sweep far from its place is left out without breaking the rest", async () => {
  for (const [from, to] of [[10, 150], [150, 10]]) {
    const result = await open(moved(from, to));
    assertRecords(result.sweeps, list.toSpliced(from, 1));
    assertWarnings(result, /fits nowhere/, /is missing 1 sweep/);
  }
});

Deno.test("a repeated record is left out, however late it comes", async () => {
  for (const [from, to] of [[0, 1], [40, 41], [40, 43], [5, 190], [199, 200]]) {
    const result = await open(list.toSpliced(to, 0, list[from]));
    assertRecords(result.sweeps, list);
    assertWarnings(result, /1 repeated sweep/);
  }
});

Deno.test("a record with stale samples under a new stamp is left out", async () => {
  for (const [index, source, fresh] of [[2, 0, 0], [80, 78, 0], [80, 78, FRAMES], [80, 79, 0]]) {
    const counts = [...list[index].counts.slice(0, fresh), ...list[source].counts.slice(fresh)];
    const result = await open(list.with(index, { ...list[index], counts }));
    assertRecords(result.sweeps, list.toSpliced(index, 1));
    assertWarnings(result, /1 sweep with stale samples/, /is missing 1 sweep/);
  }
});

Deno.test("noise-free data that repeats is not stale", async () => {
  const steady = changed((_, i) => Math.round(1e4 * Math.sin(i)));
  assertRecords((await open(steady)).sweeps, steady);
});

Deno.test("a stray stamp is dated from its neighbours, wherever it is", async () => {
  for (const index of [0, 1, 2, 41, 100, 198, 199]) {
    for (const timeS of [0, 12.5, 2 ** 31 - 1, list[index].timeS - 86_400]) {
      const result = await open(dated(list, index, timeS));
      assertRecords(result.sweeps, list, 2e-3);
      assertWarnings(result, /1 stray time stamp/);
    }
  }
});

Deno.test("a few stray stamps in a row, or one beside a dropped sweep, are dated too", async () => {
  for (const first of [0, 60]) {
    const run = [0, 1, 2].reduce((all, i) => dated(all, first + i, 5 + i * SWEEP_S), list);
    assertRecords((await open(run)).sweeps, list, 4e-3);
  }
  assertRecords((await open(dated(list, 60, 0).toSpliced(61, 1))).sweeps, list.toSpliced(61, 1), 2e-3);
});

Deno.test("a sweep that got a later sweep's stamp is redated, and the later one kept", async () => {
  for (const later of [1, 2, 4]) {
    const result = await open(dated(list, 60, list[60 + later].timeS));
    assertRecords(result.sweeps, list, 2e-3);
    assertWarnings(result, /1 stray time stamp/);
  }
});

Deno.test("after a clock step every sweep keeps its place and its stamp", async () => {
  for (const at of [4, 100, 190]) {
    for (const stepS of [-3600, -10, -2, -2 * SWEEP_S, -0.3, 5, 3600]) {
      const stepped = list.map((record, i) => i < at ? record : { ...record, timeS: record.timeS + stepS });
      const result = await open(stepped);
      assertRecords(result.sweeps, stepped, 2e-6);
      assertWarnings(result, stepS < 0 ? /1 break.*steps back/ : /1 break.*gap or clock step/);
    }
  }
});

Deno.test("a web file's old tail comes first", async () => {
  for (const fresh of [1, 7, 20, 38, 39]) {
    const result = await open([...list.slice(40, 40 + fresh), ...list.slice(fresh, 40)], { web: true });
    assertRecords(result.sweeps, list.slice(fresh, 40 + fresh));
    assertWarnings(result, /older sweep/);
    const earlier = records(40, { seed: 2, startS: list[0].timeS - 86_400 }).slice(fresh);
    const restarted = await open([...list.slice(0, fresh), ...earlier], { web: true });
    assertRecords(restarted.sweeps, [...earlier, ...list.slice(0, fresh)]);
  }
});

Deno.test("clipping is reported with its count", async () => {
  const loud = changed((count) => Math.max(-(2 ** 23), Math.min(2 ** 23 - 1, 1000 * count)));
  const samples = loud.flatMap(({ counts }) => counts).filter((count) => Math.abs(count) >= 0.995 * 2 ** 23).length;
  assertWarnings(await open(loud), new RegExp(`clips in every sweep \\(${samples.toLocaleString("en-US")} samples`));
  assertWarnings(await open(changed((count) => 800 * count)));
});

Deno.test("a dead, nearly dead or copied channel is reported", async () => {
  assertWarnings(
    await open(changed((count, i) => i % 2 ? 17 : count)),
    /dead Q channel: it is constant in every sweep/,
  );
  assertWarnings(await open(changed((count, i) => i % 2 ? count : 5000 + count % 9)), /nearly dead I channel/);
  assertWarnings(await open(changed((_, i, all) => all[i - i % 2])), /same samples in I and Q/);
  const { warnings } = await open(changed((count, i) => i % 2 ? count : Math.round(count / 10)));
  assert.deepEqual(warnings, []);
});
