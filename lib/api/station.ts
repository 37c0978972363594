// The public face of the recorder. Each function loads its modules when called, so analysis never pays for them.

import type { DoctorOptions } from "../station/doctor/doctor.ts";
import type { Finding } from "../station/doctor/finding.ts";
import type { RecordOptions, RecordSummary } from "../station/options.ts";

export type { Radio, Station } from "../hardware/station.ts";
export type { StationOptions } from "../station/setup.ts";
export type { DoctorOptions, Finding, RecordOptions, RecordSummary };

/**
 * Runs the radar and writes its sweeps under `options.out`, until the duration is up or a signal comes. Nothing is
 * sent without `transmit`. The synthesiser is silent and the files are closed when this resolves or rejects.
 */
export async function record(options: RecordOptions): Promise<RecordSummary> {
  const { REAL_HOST, recordOn } = await import("../station/record.ts");
  return await recordOn(REAL_HOST, options);
}

/**
 * Silences the synthesiser on a parallel port (default /dev/parport0), after a recorder was killed, and returns the
 * port. `warn` (default `console.warn`) is called if the board does not confirm it.
 */
export async function stopTransmitter(port?: string, warn: (message: string) => void = console.warn): Promise<string> {
  const { DEFAULT_PORT } = await import("../hardware/station.ts");
  const { silencePort, stillTransmitting, unconfirmedSilence } = await import("../hardware/dds/stop.ts");
  const doubt = await silencePort(port ??= DEFAULT_PORT).catch((error) => Promise.reject(stillTransmitting(error)));
  if (doubt) warn(unconfirmedSilence(doubt));
  return port;
}

/** Checks a station without transmitting: its devices, clock and disk, and the signal in a short capture. */
export async function doctor(options: DoctorOptions = {}): Promise<Finding[]> {
  const { examine } = await import("../station/doctor/doctor.ts");
  return await examine(options);
}
