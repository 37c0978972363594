import { decodeText, parseJson } from "../format/files.ts";
import { checkKeys, checkSpan, InputError, messageOf, type Span } from "../radar/checks.ts";
import { COOPER_RAMP } from "../radar/cooper.ts";
import { bandHz, type Waveform } from "../radar/waveform.ts";

/** Where a radar stands and what it may send. It is kept apart from the experiments that run there. */
export interface Site {
  /** It is stored in each recording. */
  name: string;
  /** The lowest and highest frequency that the licence allows. */
  licenceHz: Span;
}

/** The licence of the 2004 radar, against which emulated runs are checked by default. */
export const EMULATED_SITE: Site = {
  name: "Emulated station",
  licenceHz: [COOPER_RAMP.startHz, COOPER_RAMP.startHz + COOPER_RAMP.bandwidthHz],
};

/** Returns the site, or throws an error that names the wrong field. */
export function checkSite(site: Site): Site {
  checkKeys("site", site, ["name", "licenceHz"]);
  if (typeof site.name !== "string" || !site.name.trim()) throw new InputError("site.name must be the site's name");
  return { name: site.name, licenceHz: checkSpan("site.licenceHz", site.licenceHz, { unit: "Hz", above: 0 }) };
}

/** Reads a site from a JSON file. */
export function readSite(path: string): Site {
  try {
    return checkSite(parseJson(decodeText(Deno.readFileSync(path))) as Site);
  } catch (error) {
    const reason = error instanceof SyntaxError
      ? `it is not JSON: ${messageOf(error)}`
      : messageOf(error).replace(/ \(os error.*/, "");
    throw new InputError(`Cannot read the site file ${path}: ${reason}`);
  }
}

/** Allows for rounding in a segment's end, which is its start plus slope times duration. */
const ROUNDING_HZ = 1e-3;

/** Refuses a waveform that leaves the site's licensed band. */
export function checkLicence(waveform: Waveform, site: Site): void {
  const [low, high] = bandHz(waveform), [from, to] = site.licenceHz;
  const hint = site === EMULATED_SITE ? ". The emulated station has the 2004 licence unless a site file is given" : "";
  const refuse = (hz: number, edge: string, limitHz: number) => {
    const digits = Math.abs(hz - limitHz) < 1e3 ? 6 : 3;
    const [wanted, limit] = [hz, limitHz].map((value) => `${(value / 1e6).toFixed(digits)} MHz`);
    return new InputError(`Cannot sweep to ${wanted}: the site's licence ${edge} at ${limit}${hint}`);
  };
  if (low < from - ROUNDING_HZ) throw refuse(low, "begins", from);
  if (high > to + ROUNDING_HZ) throw refuse(high, "ends", to);
}
