// The 2004 triangle, heard by a software radio in place of the mixer and the sound card. `record` stores the beat
// signal. Raw captures of the same sweeps, simulated or from another program, are dechirped as they are read.

import { COOPER_RAMP, COOPER_RECEIVER, defineWorkflow, preset, triangle } from "@fmcw/workbench";

export default defineWorkflow({
  name: "Software radio",
  waveform: triangle(COOPER_RAMP),
  // What the sweeps are decimated to.
  receiver: COOPER_RECEIVER,
  layout: { dechirp: true },
  // With several radios plugged in, add a device such as "driver=rtlsdr".
  station: { radio: { sampleRateHz: 1.024e6, gainDb: 20 } },
  source: preset("fig-5.5").scene,
});
