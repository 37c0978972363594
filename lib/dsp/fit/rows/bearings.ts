import type { Bearing } from "../../../radar/place.ts";
import { combined, lineBearing } from "../../angles/bearing.ts";
import { addProducts } from "../../angles/cross.ts";
import type { Spectra } from "../../frames.ts";
import { type Component, lineIn, total } from "../model/components.ts";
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

/** The most nats by which one region's directions speak against a pairing. */
export const MOST_AGAINST = 30;
/** This share of a line's power may come from other directions at no cost, as when it fills some angle. */
const STRAY = 0.08, NATS_A_SHARE = 150;

/** Unit vectors that span some antenna phases, interleaved. */
function basisOf(bearings: readonly Bearing[]): number[][] {
  const basis: number[][] = [];
  for (const { phases } of bearings) {
    const vector = phases.flatMap((phase) => [Math.cos(phase), Math.sin(phase)]);
    for (const unit of basis) {
      // Taking out a complex multiple is taking out the unit and the unit turned by a right angle.
      for (const part of [unit, unit.map((_, i) => i % 2 ? unit[i - 1] : -unit[i + 1])]) {
        const along = part.reduce((sum, x, i) => sum + x * vector[i], 0);
        part.forEach((x, i) => vector[i] -= along * x);
      }
    }
    const length = Math.hypot(...vector);
    if (length > 0.1) basis.push(vector.map((x) => x / length));
  }
  return basis;
}

/**
 * In nats: how strongly a model's lines hold power from directions that none of the components there has. So a line
 * that two echoes share cannot be given to one.
 */
export function strayCost(spectra: Spectra, components: readonly Component[]): number {
  const { cross, radar: { antennas: n = 1 } } = spectra;
  if (!cross) return 0;
  const bearings = components.map((component) => bearingOf(spectra, [component], components));
  return total(
    components.flatMap(({ lines }) => lines).map((line) => {
      const { bins, matrices, noise, looks } = cross[line.segment], peak = heightAt(line, line.centre);
      const core = [...bins.keys()].filter((b) => heightAt(line, bins[b]) > 0.3 * peak), sum = new Float64Array(n * n);
      for (const b of core) sum.forEach((_, i) => sum[i] += matrices[b * n * n + i] - (i % (n + 1) ? 0 : 1));
      const there = bearings.filter((bearing, j): bearing is Bearing => {
        const other = lineIn(components[j], line.segment);
        return !!bearing && !!other && core.some((b) => heightAt(other, bins[b]) > 0.1 * peak);
      });
      const power = total(Array.from({ length: n }, (_, i) => sum[i * n + i]));
      const explained = total(
        basisOf(there).map((unit) => {
          const products = new Float64Array(n * n);
          addProducts(products, 0, Array.from({ length: n }, (_, m) => unit.slice(2 * m)), 0, 1);
          return products.reduce((all, x, i) => all + (i % (n + 1) ? 2 : 1) * x * sum[i], 0);
        }),
      );
      const chance = 4 * Math.sqrt(n * total(core.map((b) => noise[b] ** 2)) / looks);
      const share = power > 0 ? (power - explained - chance) / power - STRAY : 0;
      return Math.max(0, Math.min(MOST_AGAINST, NATS_A_SHARE * share));
    }),
  );
}
