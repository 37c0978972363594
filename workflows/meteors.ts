// A trail lasts about a second, so short windows keep its signal from being diluted.

import { classify, COOPER_RAMP, defineWorkflow, type Echo, fitEchoes, preset, track, triangle } from "../mod.ts";

/** A step of our own is a plain function. */
function onlyMeteors(echoes: Echo[]): Echo[] {
  return echoes.filter((echo) => echo.type === "meteor");
}

export default defineWorkflow({
  name: "Meteors",
  waveform: triangle(COOPER_RAMP),
  source: preset("fig-5.1").scene,
  integrationS: 0.9,
  steps: [fitEchoes({ rangeKm: [100, 990] }), classify(), onlyMeteors, track()],
});
