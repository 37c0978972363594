// Meteors are found sweep by sweep, and listed in meteors.csv. They come from nearer than the aurora does.

import {
  classify,
  COOPER_RAMP,
  defineWorkflow,
  type Echo,
  findMeteors,
  fitEchoes,
  track,
  triangle,
} from "@fmcw/workbench";

/** A step of our own is a plain function. */
function onlyMeteors(echoes: Echo[]): Echo[] {
  return echoes.filter((echo) => echo.type === "meteor");
}

export default defineWorkflow({
  name: "Meteors",
  waveform: triangle(COOPER_RAMP),
  source: { durationS: 120, echoes: [], meteors: { perHour: 1200, rangeKm: [150, 800], snrDb: [30, 45] } },
  steps: [findMeteors(), fitEchoes({ rangeKm: [100, 990] }), classify(), onlyMeteors, track()],
});
