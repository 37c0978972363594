// Trails among the rows of echoes.csv. A brief one was left out of the averages, and gets its row here.

import { velocityMS } from "../../radar/beat.ts";
import type { Echo } from "../../radar/echo.ts";
import { binHz, type Radar } from "../../radar/radar.ts";
import type { Trail } from "../../radar/trail.ts";
import { cycleS } from "../../radar/waveform.ts";
import type { WindowTime } from "../frames.ts";
import type { Seen } from "./chains.ts";

/** A row of the fit may be made of a trail's lines if it is no broader than this, in bins, and lies this near. */
const NARROW_BINS = 2.2, NEAR_BINS = 2.5;

/** A trail that starts or stops in a sweep has skirts, which may give a row this near and with this share of its energy. */
const SKIRT_BINS = 20, SKIRT = 0.1;

function rowOf(radar: Radar, trail: Trail, seen: readonly Seen[], { timeS, durationS }: WindowTime): Echo[] {
  const { rangeKm, rangeErrKm, dopplerHz, dopplerErrHz } = trail;
  if (dopplerHz === undefined || seen.every(({ kind, snr }) => kind === "faint" && snr < 30)) return [];
  const energy = seen.reduce((sum, { snr }) => sum + snr, 0);
  const sweeps = durationS / cycleS(radar.waveform) * radar.waveform.segments.length;
  return [{
    timeS,
    durationS,
    rangeKm,
    dopplerHz,
    velocityMS: velocityMS(radar.waveform, dopplerHz),
    snrDb: 10 * Math.log10(energy / sweeps),
    rangeErrKm,
    dopplerErrHz,
    evidence: energy,
    ambiguous: trail.flags.includes("ambiguous"),
    flags: [],
    trail: trail.trail,
    ...trail.bearing && { bearing: trail.bearing },
  }];
}

/**
 * The rows of one radar's windows, with one for each trail in each window that saw it. Where the fit has found the
 * same target, its row is kept. Where it has paired a brief trail's line with another, its row is dropped; a
 * long trail is then marked as ambiguous, in place.
 */
export function withTrailRows(
  radar: Radar,
  windows: readonly WindowTime[],
  echoes: readonly Echo[],
  trails: readonly { readonly trail: Trail; readonly seen: readonly Seen[] }[],
): Echo[] {
  const rows = Map.groupBy(echoes, ({ timeS }) => timeS), binMS = velocityMS(radar.waveform, binHz(radar));
  const inOrder = windows.toSorted((a, b) => a.timeS - b.timeS);
  const onLine = (echo: Echo, { hz, hzPerKm, hzErr }: Seen, bins = NEAR_BINS) =>
    Math.abs((hzPerKm && hzPerKm * echo.rangeKm) + echo.dopplerHz - hz) < bins * binHz(radar) + hzErr;
  let first = 0;
  for (const { trail, seen } of trails) {
    while (inOrder[first + 1]?.timeS < trail.timeS - 2) first++;
    for (let w = first; inOrder[w]?.timeS <= seen[seen.length - 1].timeS; w++) {
      const window = inOrder[w], { timeS, durationS } = window, all = rows.get(timeS) ?? [];
      const here = seen.filter((sighting) => sighting.timeS >= timeS && sighting.timeS < timeS + durationS);
      const sharing = all.filter((echo) =>
        !echo.trail && echo.lineWidthMS! < NARROW_BINS * binMS && here.some((sighting) => onLine(echo, sighting))
      );
      const same = sharing.find((echo) =>
        3 * seen.filter((sighting) => onLine(echo, sighting)).length > 2 * seen.length
      );
      // The fit has seen all of a steady line, and may pair it better.
      if (!same && here.every(({ kind }) => kind === "steady")) {
        if (sharing.length) trail.flags = [...new Set([...trail.flags, "ambiguous" as const])];
        continue;
      }
      const own = same ? [{ ...same, trail: trail.trail }] : rowOf(radar, trail, here, window);
      const energy = here.reduce((sum, { snr }) => sum + snr, 0);
      const others = all.filter((echo) => !sharing.includes(echo)).map((echo): Echo => {
        const skirt = !echo.trail && echo.evidence! < SKIRT * energy && here.every((s) => onLine(echo, s, SKIRT_BINS));
        return skirt ? { ...echo, flags: [...new Set([...echo.flags!, "interference" as const])] } : echo;
      });
      rows.set(timeS, [...others, ...own]);
    }
  }
  return windows.flatMap(({ timeS }) => {
    const own = rows.get(timeS) ?? [];
    rows.delete(timeS);
    return own.sort((a, b) => b.snrDb - a.snrDb);
  });
}
