import assert from "node:assert/strict";
import { checkPlots, defaultPlots, rangeDopplerSeries, rangeTime, spectrum } from "../../lib/plot/requests.ts";

Deno.test("requests survive JSON, and missing options get their defaults", () => {
  for (const method of ["fit", "convolution", "two-fft", "cw"] as const) {
    assert.deepEqual(checkPlots(JSON.parse(JSON.stringify(defaultPlots(method)))), defaultPlots(method));
  }
  assert.deepEqual(checkPlots([{ kind: "rangeTime" }]), [{ kind: "rangeTime", color: "snr" }]);
});

Deno.test("a wrong request is refused by name", () => {
  const faults: [() => unknown, RegExp][] = [
    [() => rangeTime({ color: "power" as never }), /rangeTime.color is "power".*"snr", "velocity", "width", "type"/],
    [() => rangeTime({ colour: "snr" } as never), /no field "colour"/],
    [() => rangeDopplerSeries({ count: 2.5 }), /rangeDopplerSeries.count is 2.5.*from 1 to 36/],
    [() => checkPlots([{ kind: "spectrum", color: "snr" }]), /spectrum has no field "color"/],
    [() => checkPlots([spectrum(), rangeTime]), /plots\[1\] is a function: call it, as in rangeTime\(\)/],
    [() => checkPlots([{ kind: "pie" }]), /plots\[0\].kind is "pie"/],
    [() => checkPlots([null]), /plots\[0\] is null/],
    [() => checkPlots(spectrum()), /plots must be a list/],
  ];
  for (const [call, message] of faults) assert.throws(call, { name: "InputError", message });
});
