import type { Bearing } from "../../../radar/place.ts";
import { combined, lineBearing } from "../../angles/bearing.ts";
import type { Spectra } from "../../frames.ts";
import { type Component, lineIn } from "../model/components.ts";
import { heightAt } from "../model/shape.ts";

/** A bin in which a region has under this share of the noise adds nothing to its bearing. */
const FAINT = 0.03;

/** The bearing of a region, in which each bin counts by the model's share of it. Nothing with one antenna. */
export function bearingOf(
  { radar, cross }: Spectra,
  region: readonly Component[],
  all: readonly Component[],
): Bearing | undefined {
  if (!cross) return undefined;
  const others = all.filter((component) => !region.includes(component));
  return combined(region[0].lines.map(({ segment }) => {
    const [own, foreign] = [region, others].map((some) =>
      some.flatMap((component) => lineIn(component, segment) ?? [])
    );
    const power = (lines: typeof own, bin: number) =>
      lines.reduce((sum, line) => sum + heightAt(line, bin), 0) / cross[segment].floor;
    return lineBearing(
      cross[segment],
      radar.antennas!,
      (bin) => power(own, bin) > FAINT ? [power(own, bin), power(foreign, bin)] : undefined,
    );
  }));
}
