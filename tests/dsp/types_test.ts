import assert from "node:assert/strict";
import { classify, track } from "../../mod.ts";

const row = (window, rangeKm, velocityMS, widthMS = 30) => ({
  timeS: 4.4 * window,
  durationS: 4.4,
  rangeKm,
  dopplerHz: velocityMS / 3,
  velocityMS,
  snrDb: 10,
  widthMS,
});
const typesOf = (rules, ...pairs) =>
  classify(rules)(pairs.map(([speed, width]) => row(0, 600, speed, width))).map((e) => e.type);
const tracksOf = (...rows) => track()(classify()(rows)).map((e) => e.track);

Deno.test("speed and width give the types, whichever way the echo moves", () => {
  assert.deepEqual(typesOf({}, [40, 5], [-360, 40], [30, 200], [-180, 25], [1000, 50], [50, 50]), [
    "meteor",
    "I",
    "II",
    "III",
    "IV",
    "unknown",
  ]);
});

Deno.test("the ion-acoustic speed moves the types' limits", () => {
  assert.deepEqual(typesOf({}, [700, 40]), ["IV"]);
  assert.deepEqual(typesOf({ ionAcousticMS: 600 }, [700, 40]), ["I"]);
});

Deno.test("a track follows a drifting echo over a missed window, but not over a long gap", () => {
  assert.deepEqual(tracksOf(row(0, 600, 300), row(1, 594, 310), row(3, 583, 300), row(20, 583, 300)), [1, 1, 1, 2]);
});

Deno.test("echoes that cross in range keep their tracks by their velocities", () => {
  assert.deepEqual(tracksOf(row(0, 596, 300), row(0, 604, 1000), row(1, 596, 1000), row(1, 604, 300)), [1, 2, 2, 1]);
});

Deno.test("two meteors are two tracks, and neither joins an aurora", () => {
  assert.deepEqual(tracksOf(row(0, 600, 20, 200), row(1, 600, 20, 4), row(2, 610, 20, 4)), [1, 2, 3]);
});

Deno.test("a broad line at the band's edge has no type", () => {
  const rows = [row(0, 600, 1100), { ...row(1, 600, 1100), flags: ["edge"] }];
  assert.deepEqual(classify()(rows).map(({ type }) => type), ["IV", "unknown"]);
});
