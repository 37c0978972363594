// A triangle and then a steady carrier (Cooper 2006, section 5.5.2). A ghost has no line in the CW spectrum.

import { classify, COOPER_RAMP, defineWorkflow, fitEchoes, preset, sweepCw, taper, track } from "@fmcw/workbench";

export default defineWorkflow({
  name: "Sweep-CW",
  waveform: sweepCw(COOPER_RAMP),
  source: preset("fig-5.12").scene,
  // CW echoes lie among the strongest hum, which a Hann taper keeps from leaking over them.
  steps: [taper(), fitEchoes({ rangeKm: [400, 990] }), classify(), track()],
});
