// The figures of the 2004 radar (Cooper 2006, Table 3.1 and chapter 4). Defaults elsewhere come from here.

import type { Ramp } from "./waveform.ts";

/** One count of the AD9954's frequency words, with its 400 MHz clock. */
export const DDS_COUNT_HZ = 400e6 / 2 ** 32;

/** Seven counts every 900 ns. */
const SLOPE_HZ_PER_S = 7 * DDS_COUNT_HZ / 900e-9;

/** The 2004 radar's ramp, as its synthesiser made it: 49.42 to 49.58 MHz in 220.884 ms. */
export const COOPER_RAMP: Readonly<Ramp> = { startHz: 49.42e6, bandwidthHz: 160e3, sweepS: 160e3 / SLOPE_HZ_PER_S };

/** The 2004 radar's sampling. */
export const COOPER_RECEIVER = { sampleRateHz: 9600, samplesPerSweep: 2048, delayS: 0.006, signal: "iq" } as const;

/** The default length of a window, before rounding to whole cycles. */
export const COOPER_INTEGRATION_S = 4.5;

/** The band below the practical one (section 4.3.7) from which noise is taken, at the slope that it is meant for. */
export const COOPER_NOISE_BAND = { hz: [1500, 2000], slopeHzPerS: SLOPE_HZ_PER_S } as const;

/** Where E-region echoes are sought: beyond this range, and within this Doppler shift at this carrier. */
export const E_REGION = { nearestKm: 250, typicalKm: 500, dopplerHz: 500, carrierHz: 49.5e6 } as const;
