// The analysis as Cooper (2006) published it in section 4.3, one step at a time. Its maps keep their ghosts.

import {
  convolve,
  COOPER_RAMP,
  defineWorkflow,
  preset,
  smooth,
  spectralSnr,
  subtractMirror,
  triangle,
} from "@fmcw/workbench";

export default defineWorkflow({
  name: "The published chain",
  waveform: triangle(COOPER_RAMP),
  source: preset("fig-5.5").scene,
  steps: [
    smooth({ points: 5 }),
    subtractMirror(),
    spectralSnr({ noiseBandHz: [1500, 2000], threshold: 2 }),
    convolve(),
  ],
});
