// The site is applied to a run's rows last, so that another calibration needs no new spectra.

import { type Crossed, withBearing } from "../dsp/angles/bearing.ts";
import { Locator } from "../dsp/angles/locate.ts";
import type { WindowTime } from "../dsp/frames.ts";
import type { Echo } from "../radar/echo.ts";
import { type Radar, sameRadar } from "../radar/radar.ts";
import type { SiteDescription } from "../radar/site.ts";
import type { Trail } from "../radar/trail.ts";

const LINE_ASSUMES = {
  azimuth: "the elevation takes each echo to lie on the boresight",
  elevation: "the azimuth takes each echo to lie on the horizon",
  height: "the azimuth takes each echo to lie at its usual height",
};

function caution({ site, array, lineAssumes }: Locator, { antennas }: Radar): string | undefined {
  if (lineAssumes) {
    return `The antennas stand in a line, which measures only a cone angle: ${LINE_ASSUMES[lineAssumes]}`;
  }
  if (array) return undefined;
  if (antennas) {
    return `The recording has ${antennas} antennas, but no site says where they stand: give --site for directions`;
  }
  if (site?.latitudeDeg === undefined) return undefined;
  return site.boresightDeg === undefined
    ? "With one antenna, positions need the site's boresightDeg"
    : "With one antenna, positions are assumed: on the boresight, at the usual height";
}

/** The rows and trails of a run with their directions and positions. */
export function located<Found extends { echoes: Echo[]; meteors?: Trail[] }>(
  { site }: { readonly site?: SiteDescription },
  windows: readonly (WindowTime & Crossed)[],
  found: Found,
  warn: (message: string) => void,
): Found {
  if (!windows.length || (site?.latitudeDeg === undefined && !windows.some(({ radar }) => radar.antennas))) {
    return found;
  }
  const known: { radar: Radar; locator: Locator }[] = [],
    byTime = new Map(windows.map((window) => [window.timeS, window]));
  function locatorOf(radar: Radar): Locator {
    const old = known.find((each) => sameRadar(each.radar, radar))?.locator, locator = old ?? new Locator(site, radar);
    const words = old ? undefined : (known.push({ radar, locator }), caution(locator, radar));
    if (words) warn(words);
    return locator;
  }
  locatorOf(windows[0].radar);
  const windowAt = (timeS: number) =>
    byTime.get(timeS) ?? windows.findLast((window) => window.timeS <= timeS) ?? windows[0];
  return {
    ...found,
    echoes: found.echoes.map((row) =>
      locatorOf(windowAt(row.timeS).radar).located(withBearing(row, windowAt(row.timeS)))
    ),
    ...found.meteors &&
      {
        meteors: found.meteors.map((trail) =>
          locatorOf(known.length > 1 ? windowAt(trail.timeS).radar : known[0].radar).located(trail)
        ),
      },
  };
}
