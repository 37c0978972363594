// Real lines are skewed or flat-topped, and a strong one takes several parts to describe. One region is one row.

import { lineIn, type Part, type PlacedLine } from "./model.ts";
import { heightAt, sigmaOf } from "./shape.ts";

/** Two lines are apart if their sum dips between them to this share of the lower one's top. */
const VALLEY = 0.8;

/** A line that is this many times narrower than another is something else, such as a meteor within an aurora. */
const NARROWER = 3.5;

/** Whether two lines show as two, among the others of their spectrum. */
function apart(a: PlacedLine, b: PlacedLine, all: readonly PlacedLine[]): boolean {
  const [narrow, broad] = a.variance < b.variance ? [a, b] : [b, a];
  const distance = Math.abs(a.centre - b.centre);
  if (distance > 6 * (sigmaOf(a) + sigmaOf(b)) && !a.tail && !b.tail) return true;
  const standsOut = heightAt(narrow, narrow.centre) > heightAt(broad, narrow.centre);
  const offCentre = distance > sigmaOf(broad) / 3 || sigmaOf(narrow) < 0.8;
  if (sigmaOf(broad) > NARROWER * sigmaOf(narrow) && standsOut && offCentre) return true;
  const heights = Array.from({ length: 17 }, (_, i) => {
    const at = a.centre + (b.centre - a.centre) * i / 16;
    return all.reduce((sum, line) => sum + heightAt(line, at), 0);
  });
  return heights.some((height, i) =>
    height < VALLEY * Math.min(Math.max(...heights.slice(0, i + 1)), Math.max(...heights.slice(i)))
  );
}

/** The parts in groups that no spectrum shows apart, each with its most powerful part first. */
export function regions(parts: readonly Part[]): Part[][] {
  const groups: Part[][] = [];
  const power = (part: Part) => part.lines.reduce((sum, line) => sum + line.power, 0);
  for (const part of parts.toSorted((a, b) => power(b) - power(a))) {
    const group = groups.find((members) =>
      members.some((member) =>
        part.lines.every((line) => {
          const other = lineIn(member, line.segment);
          return other && !apart(line, other, [line, ...members.flatMap((m) => lineIn(m, line.segment) ?? [])]);
        })
      )
    );
    if (group) group.push(part);
    else groups.push([part]);
  }
  return groups;
}
