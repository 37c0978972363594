// A 77 GHz sensor whose file holds only the sampled part of each ramp, from eight antennas. Give their places with
// --site.

import { defineWorkflow, sawtooth } from "@fmcw/workbench";

const sampleRateHz = 4.884e6, samplesPerSweep = 240, sweepS = samplesPerSweep / sampleRateHz, periodS = 972.26e-6;

export default defineWorkflow({
  name: "77 GHz array",
  // The ramp climbs 70 MHz in a microsecond, and has reached 77.49 GHz at the first sample.
  waveform: sawtooth({ startHz: 77.49e9, bandwidthHz: 70e12 * sweepS, sweepS, periodS }),
  receiver: { sampleRateHz, samplesPerSweep, delayS: 0 },
  layout: { sweepsEndToEnd: true },
  integrationS: 16 * periodS,
});
