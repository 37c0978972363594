import { setPriority } from "node:os";
import type { Command } from "commander";
import { checkAnalyseOptions, loadWorkflow, monitor, type MonitorOptions } from "../mod.ts";
import { withAnalysisFlags } from "./analysis_flags.ts";
import { checkUsage, number, UsageError, warn } from "./support.ts";

type Flags = Omit<MonitorOptions, "workflow"> & { workflow?: string };

/** The lowest priority, so that a recorder on the same computer always comes first. */
const NICE = 19;

async function run(path: string, { workflow, host, port, speed, ...overrides }: Flags): Promise<void> {
  checkUsage(() => checkAnalyseOptions(overrides));
  if (port !== undefined && !(Number.isInteger(port) && port >= 0 && port <= 65_535)) {
    throw new UsageError("--port must be a whole number from 0 to 65535");
  }
  if (speed !== undefined && speed <= 0) throw new UsageError("--speed must be above 0");
  const loaded = workflow ? await loadWorkflow(workflow) : undefined;
  const { url, exposed } = await monitor(path, { ...overrides, workflow: loaded, host, port, speed });
  if (exposed) warn(`Anyone who can reach ${host} can see the page: it asks for no password`);
  console.log(`Showing ${path} at ${url} (Ctrl-C ends it)`);
  setPriority(NICE);
}

export default function define(command: Command): void {
  withAnalysisFlags(command)
    .description("Serve a live page of a recorder's echoes and health, or replay a recording")
    .argument("<path>", "the folder that a recorder writes to, or a recording")
    .option("--host <address>", "where to listen (default: 127.0.0.1, this computer only)")
    .option("--port <n>", "default: 8050; 0 takes any free one", number)
    .option("--speed <x>", "replay this many times as fast (default: 1)", number)
    .action(run);
}
