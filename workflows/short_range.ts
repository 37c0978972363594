// A 24 GHz I/Q module that watches a room, such as a trolley pushed to and fro. If its I and Q are wired the other way
// round, add --swap-iq.

import { convolve, defineWorkflow, spectralSnr, taper, track, triangle } from "@fmcw/workbench";

export default defineWorkflow({
  name: "Short range, 24 GHz",
  waveform: triangle({ startHz: 24.005e9, bandwidthHz: 240e6, sweepS: 1e-3 }),
  receiver: { sampleRateHz: 200_000, samplesPerSweep: 200, delayS: 0 },
  integrationS: 0.13,
  steps: [
    taper(),
    // The transmitter leaks into the first bins.
    spectralSnr({ noise: "median", practicalHz: [2500, 100_000], threshold: 4 }),
    convolve({ rangeKm: [0.002, 0.03], dopplerHz: [-1000, 1000], strongest: 1, summit: 0.1 }),
    track({ rangeGateKm: 0.001, velocityGateMS: 2 }),
  ],
});
