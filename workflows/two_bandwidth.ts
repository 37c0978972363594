// Two slopes in turn: ghosts do not line up between them, and range extent can be told from Doppler width.

import { classify, COOPER_RAMP, defineWorkflow, fitEchoes, preset, track, twoBandwidth } from "@fmcw/workbench";

export default defineWorkflow({
  name: "Two-bandwidth auroral watch",
  waveform: twoBandwidth(COOPER_RAMP),
  source: preset("fig-5.14").scene,
  integrationS: 4.5,
  steps: [fitEchoes({ rangeKm: [400, 990] }), classify({ ionAcousticMS: 360 }), track()],
});
