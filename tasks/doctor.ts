import type { Command } from "commander";
import { doctor, InputError, loadWorkflow } from "../mod.ts";
import { printTable } from "./support.ts";

interface Flags {
  workflow?: string;
  site?: string;
  out?: string;
  emulate?: boolean;
  json?: boolean;
}

async function run({ workflow, json, ...options }: Flags): Promise<void> {
  const findings = await doctor({ ...options, workflow: workflow ? await loadWorkflow(workflow) : undefined });
  if (json) console.log(JSON.stringify(findings, null, 2));
  else {
    printTable(findings.flatMap(({ check, status, detail, remedy }) => [
      [`${status.padEnd(4)}  ${check}`, detail] as const,
      ...remedy ? [["", `Remedy: ${remedy}`] as const] : [],
    ]));
  }
  const failed = findings.filter(({ status }) => status === "fail").map(({ check }) => check);
  if (failed.length) throw new InputError(`The station is not ready: see ${failed.join(", ")}`);
}

export default function define(command: Command): void {
  command
    .description("Check the station and its signal, without transmitting")
    .option("--workflow <file.ts>", "the experiment and its station (default: the 2004 radar)")
    .option("--site <file.json>", "check the waveform against this site's licence")
    .option("--out <dir>", "where the recordings will go (default: here)")
    .option("--emulate", "check the emulated station")
    .option("--json", "print the findings as JSON")
    .action(run);
}
