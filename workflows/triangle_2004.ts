// The radar of Cooper (2006) as it ran in July 2004. Analysed without a recording, it simulates figure 5.5.

import {
  classify,
  COOPER_RAMP,
  COOPER_RECEIVER,
  defineWorkflow,
  fitEchoes,
  preset,
  track,
  triangle,
} from "@fmcw/workbench";

export default defineWorkflow({
  name: "The 2004 triangle",
  waveform: triangle(COOPER_RAMP),
  receiver: COOPER_RECEIVER,
  source: preset("fig-5.5").scene,
  integrationS: 4.5,
  steps: [fitEchoes({ rangeKm: [400, 990] }), classify(), track()],
});
