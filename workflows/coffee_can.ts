// A 2.3 GHz coffee-can radar on a sound card: the beat signal in one channel, and in the other a square wave that is
// high during the up sweep. The true length of the ramp is measured from that.

import {
  byRegion,
  convolve,
  defineWorkflow,
  smooth,
  spectralSnr,
  subtractPreviousCycle,
  taper,
  track,
  triangle,
} from "../mod.ts";

export default defineWorkflow({
  name: "Coffee-can radar",
  waveform: triangle({ startHz: 2225.8e6, bandwidthHz: 138.9e6, sweepS: 0.0205 }),
  receiver: { sampleRateHz: 44_100, delayS: 0, signal: "real" },
  integrationS: 0.12,
  steps: [
    // The ground returns far more than a vehicle does, but the same in every cycle.
    subtractPreviousCycle(),
    taper(),
    smooth({ points: 3 }),
    spectralSnr({ noise: "median", medianHz: 2500, threshold: 0.9, practicalHz: [600, 8000] }),
    byRegion(),
    // Nearer than 14 m are the operator and the roadside. Wheels and reflections give a vehicle a tail.
    convolve({ rangeKm: [0.014, 0.12], dopplerHz: [-500, 500], strongest: 2, summit: 0.4 }),
    track({ rangeGateKm: 0.005, velocityGateMS: 4 }),
  ],
});
