// Up sweeps only, with one FFT along each sweep and one across them (Cooper 2006, section 2.1.2). Doppler folds at
// half the sweep rate, here 50 Hz or 150 m/s, so this suits meteors and other slow, coherent targets.

import { defineWorkflow, sawtooth, track, twoFft } from "@fmcw/workbench";

export default defineWorkflow({
  name: "Sawtooth",
  waveform: sawtooth({ startHz: 49.48e6, bandwidthHz: 40e3, sweepS: 0.01 }),
  receiver: { sampleRateHz: 48_000, samplesPerSweep: 256, delayS: 0.0045 },
  source: {
    durationS: 8,
    echoes: [
      { rangeKm: 420, dopplerHz: 12, snrDb: 10 },
      { rangeKm: 615, dopplerHz: -23, snrDb: 20, startS: 2.6, decayS: 0.8 },
    ],
  },
  integrationS: 0.64,
  steps: [twoFft({ rangeKm: [250, 700] }), track()],
});
