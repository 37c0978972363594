import { DeviceError } from "../../hardware/system/libc.ts";
import { InputError } from "../../radar/checks.ts";

/** The result of one check. A "fail" would stop or ruin a recording; a "warn" would make it worse. */
export interface Finding {
  /** What was checked, such as "card" or "hum". */
  readonly check: string;
  /** The verdict. */
  readonly status: "ok" | "warn" | "fail";
  /** What was found, in words. */
  readonly detail: string;
  /** Present unless the status is "ok". */
  readonly remedy?: string;
}

export type Verdict = Omit<Finding, "check">;

export const ok = (detail: string): Verdict => ({ status: "ok", detail });
export const unless = (good: boolean, status: Finding["status"], detail: string, remedy: string): Verdict =>
  good ? ok(detail) : { status, detail, remedy };

export function failure(error: unknown, remedy = "Correct the workflow or the site file"): Verdict {
  if (error instanceof DeviceError) return { status: "fail", detail: error.fault, remedy: error.remedy };
  if (error instanceof InputError) return { status: "fail", detail: error.message, remedy };
  throw error;
}

export function attempt(check: string, judge: () => Verdict): Finding {
  try {
    return { check, ...judge() };
  } catch (error) {
    return { check, ...failure(error) };
  }
}
