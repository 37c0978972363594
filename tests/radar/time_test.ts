import assert from "node:assert/strict";
import { isoMicros, parseUtc } from "../../lib/radar/time.ts";

const MINUTE_S = 1_090_550_820;

Deno.test("a time reads alike in the ways that people type it", () => {
  const forms = [
    ...[
      "2004-07-23T02:47:00Z",
      "2004-07-23T02:47",
      "2004-07-23 02:47Z",
      " 2004-07-23t02:47:00.000z ",
      "2004-07-23 2:47 UTC",
    ],
    ...["2004-07-23T04:47+02:00", "2004-07-22 20:47:00 -0600", "2004-07-23T03:47+01", "2004-07-23 08:17 UTC+05:30"],
    ...["20040723T024700Z", "2004/07/23 02:47", "2004-07-23_02:47", "2004-07-23T02:46:60Z"],
  ];
  for (const text of forms) assert.equal(parseUtc("from", text), MINUTE_S, text);
  assert.equal(parseUtc("from", "2004-07-23T02:47:26,25"), MINUTE_S + 26.25);
  assert.equal(parseUtc("from", "2004-07-22T24:00"), parseUtc("from", "2004-07-23"));
});

Deno.test("a time that is ambiguous or does not exist is refused", () => {
  const forms = [
    "",
    "yesterday",
    "07/08/2004",
    "04-07-23",
    "2004-02-30",
    "2004-13-01",
    "2004-07-23T25:00",
    "2004-07-23 02:47 CET",
    "2004-07-23 2:47 PM",
    "2004072302",
  ];
  for (const text of forms) {
    assert.throws(() => parseUtc("from", text), /^InputError: from is ".*": it must be a UTC time/, text);
  }
});

Deno.test("microseconds survive printing and reading", () => {
  for (const text of ["2004-07-23T02:47:26.000001Z", "2037-12-31T23:59:59.999999Z", "1970-01-01T00:00:00.000000Z"]) {
    assert.equal(isoMicros(parseUtc("time", text)), text);
  }
});
