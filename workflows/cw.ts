// A steady carrier measures Doppler but no range. Its picture is the Doppler-time plot.

import { classify, cw, defineWorkflow, dopplerTime, fitEchoes, preset, spectrum, track } from "../mod.ts";

export default defineWorkflow({
  name: "Plain CW",
  waveform: cw({ frequencyHz: 49.5e6, blockS: 0.22 }),
  source: preset("fig-5.14").scene,
  steps: [fitEchoes(), classify(), track()],
  plots: [dopplerTime(), spectrum()],
});
