import { join } from "node:path";
import { type RecorderStatus, STATUS_FILE } from "../status.ts";
import { folderIsClaimed } from "../storage/claim.ts";
import { ok, type Verdict } from "./finding.ts";

/** How the last run in a folder ended, if there was one. */
export function checkLastRun(out: string): Verdict | undefined {
  let status: RecorderStatus;
  try {
    status = { ...JSON.parse(Deno.readTextFileSync(join(out, STATUS_FILE))) };
  } catch (error) {
    if (!(error instanceof SyntaxError)) return undefined;
    return { status: "warn", detail: `${STATUS_FILE} is damaged, so it may not have ended cleanly`, remedy: SILENCE };
  }
  const { state, time, mode, error, silence, stoppedBy } = status;
  if (state === "running" && folderIsClaimed(out)) return ok("it is still running");
  if (state === "stopped" && !error) {
    return ok(`stopped by ${stoppedBy} at ${time}${silence ? `, silence ${silence}` : ""}`);
  }
  const detail = `it did not end cleanly at ${time}: ${error ?? "it was killed, or the computer stopped"}`;
  const mayBeOn = mode === "transmit" && silence !== "confirmed";
  return { status: "warn", detail, remedy: mayBeOn ? SILENCE : "See the day's events.jsonl" };
}

const SILENCE = "The radar may still be transmitting: run `fmcw record --stop`";
