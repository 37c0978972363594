import type { Command } from "commander";
import { cacheInfo, clearCache } from "../mod.ts";
import { printTable, UsageError } from "./support.ts";

interface Flags {
  cacheDir?: string;
  clear?: boolean;
  json?: boolean;
}

const megabytes = (bytes: number): string => `${(bytes / 1e6).toFixed(1)} MB`;

async function run(action: string | undefined, { cacheDir: dir, clear, json }: Flags): Promise<void> {
  if (action && action !== "show" && action !== "clear") throw new UsageError(`"${action}" is neither show nor clear`);
  if (clear || action === "clear") return console.log(`Removed ${megabytes(await clearCache({ dir }))}`);
  const info = await cacheInfo({ dir });
  const usedAt = (timeS: number) => new Date(timeS * 1000).toISOString();
  if (json) {
    const entries = info.entries.map(({ path, bytes, usedAtS }) => ({ path, bytes, used: usedAt(usedAtS) }));
    return console.log(
      JSON.stringify({ dir: info.dir, max_mb: info.maxMb, disk_bytes: info.diskBytes, entries }, null, 2),
    );
  }
  printTable([
    ["Folder", info.dir],
    ["Size", `${megabytes(info.diskBytes)} on disk, capped at ${info.maxMb} MB of spectra`],
    ["Entries", String(info.entries.length)],
    ...info.entries.map(({ path, bytes, usedAtS }) =>
      ["", `${usedAt(usedAtS)}  ${megabytes(bytes)}  ${path}`] as const
    ),
  ]);
}

export default function define(command: Command): void {
  command
    .description("Show or clear the cache of spectra")
    .argument("[action]", "show (the default) or clear")
    .option("--clear", "the same as the action clear")
    .option("--cache-dir <dir>", "default: in the user's cache folder")
    .option("--json", "print JSON")
    .action(run);
}
