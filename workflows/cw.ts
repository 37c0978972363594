// A steady carrier measures Doppler but no range. Its picture is the Doppler-time plot.

import { classify, cw, defineWorkflow, dopplerTime, fitEchoes, preset, spectrum, taper, track } from "@fmcw/workbench";

export default defineWorkflow({
  name: "Plain CW",
  waveform: cw({ frequencyHz: 49.5e6, blockS: 0.22 }),
  source: preset("fig-5.14").scene,
  // Echoes lie among the strongest hum, which a Hann taper keeps from leaking over them.
  steps: [taper(), fitEchoes(), classify(), track()],
  plots: [dopplerTime(), spectrum()],
});
