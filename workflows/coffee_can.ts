// A 2.3 GHz coffee-can radar on a sound card: the beat signal in one channel, and in the other a square wave that is
// high during the up sweep. The true length of the ramp is measured from that.

import { defineWorkflow, fitEchoes, subtractPreviousCycle, triangle } from "@fmcw/workbench";

export default defineWorkflow({
  name: "Coffee-can radar",
  waveform: triangle({ startHz: 2225.8e6, bandwidthHz: 138.9e6, sweepS: 0.0205 }),
  receiver: { sampleRateHz: 44_100, delayS: 0, signal: "real" },
  integrationS: 0.12,
  steps: [
    // The ground returns far more than a vehicle does, but the same in every cycle.
    subtractPreviousCycle(),
    // Nearer than 14 m are the operator and the roadside.
    fitEchoes({ rangeKm: [0.014, 0.12], dopplerHz: [-500, 500] }),
  ],
});
