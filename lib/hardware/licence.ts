import { InputError } from "../radar/checks.ts";
import { COOPER_RAMP } from "../radar/cooper.ts";
import type { Site, SiteDescription } from "../radar/site.ts";
import { bandHz, type Waveform } from "../radar/waveform.ts";

/** The licence of the 2004 radar, against which emulated runs are checked by default. */
export const EMULATED_SITE: Site = {
  name: "Emulated station",
  licenceHz: [COOPER_RAMP.startHz, COOPER_RAMP.startHz + COOPER_RAMP.bandwidthHz],
};

/** Allows for rounding in a segment's end, which is its start plus slope times duration. */
const ROUNDING_HZ = 1e-3;

/** Refuses a waveform that leaves the site's licensed band. */
export function checkLicence(waveform: Waveform, site: SiteDescription): void {
  if (!site.licenceHz) {
    throw new InputError("Cannot transmit: site.licenceHz is missing, and must state the licensed band");
  }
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
