// The public face of the monitor. Its modules load when it is called, so analysis never pays for them.

import type { Monitor, MonitorOptions, startMonitor } from "../monitor/monitor.ts";

export type { Monitor, MonitorOptions };

/**
 * Serves a live page of the latest map, the echoes and the radar's health. Given the folder of a recorder it follows
 * that, and given a recording it replays it. It only reads, and runs until it is closed.
 */
export async function monitor(path: string, options: MonitorOptions = {}): Promise<Monitor> {
  // Deno reads ahead, at every start, the modules that an import names literally.
  const url = import.meta.resolve("../monitor/monitor.ts");
  const loaded: { startMonitor: typeof startMonitor } = await import(url);
  return await loaded.startMonitor(path, options);
}
