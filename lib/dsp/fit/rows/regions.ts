// Real lines are skewed or flat-topped, and a strong one takes several components to describe. One region is one row.

import { scratch } from "../../numerics/arrays.ts";
import {
  type Component,
  componentOf,
  DOPPLER,
  drawComponents,
  likelihoodRatios,
  lineIn,
  negativeLogShapePrior,
  type PlacedLine,
  POWER,
  RANGE,
  total,
  touch,
} from "../model/components.ts";
import { gainOverRefit, KNOWN_PLACE } from "../search/mixed.ts";
import { unlikeKinds } from "../model/flow.ts";
import { without } from "../search/moves.ts";
import type { Problem } from "../model/problem.ts";
import { heightAt, sigmaOf } from "../model/shape.ts";

/** Two lines are apart if the spectrum dips between them to this share of the lower one, with this much to spare. */
const VALLEY = 0.9, VALLEY_SIGMAS = 2.2;

/** A shoulder has no valley. It is this much lower than its neighbour, yet this far above the neighbour's flank. */
const SHOULDER_BELOW = 2.5, SHOULDER_ABOVE = 8;

/** A line that is this many times narrower than another is something else, such as a meteor within an aurora. */
const NARROWER = 3.5;

/** Whether the measured spectrum, less the lines of `others`, has a valley between two lines. */
function valley(problem: Problem, a: PlacedLine, b: PlacedLine, others: readonly Component[]): boolean {
  const { data, band, looks, base } = problem.projections[a.segment];
  const rest = drawComponents(problem, a.segment, others, scratch("valley", 0, problem.size));
  function level(centre: number, reach: number): { log: number; variance: number } {
    let sum = 0, weights = 0, information = 0;
    for (
      let i = Math.max(band.from, Math.round(centre - reach));
      i <= Math.min(band.to - 1, centre + reach + 0.5);
      i++
    ) {
      const own = heightAt(a, i) + heightAt(b, i) + base[Math.round(centre)], share = own / (own + rest[i] - base[i]);
      sum += share ** 2 * (data[i] - rest[i] + base[Math.round(centre)]);
      weights += share ** 2;
      information += looks * share ** 2;
    }
    return { log: Math.log(Math.max(sum / weights, 1e-300)), variance: 1 / information };
  }
  const tops = [a, b].map((line) => level(line.centre, 0.6 * sigmaOf(line)));
  return [0.3, 0.5, 0.7].some((share) => {
    const bottom = level(a.centre + share * (b.centre - a.centre), Math.abs(b.centre - a.centre) / 7);
    return tops.every((top) =>
      bottom.log + VALLEY_SIGMAS * Math.sqrt(top.variance + bottom.variance) < top.log + Math.log(VALLEY)
    );
  });
}

/** Whether two lines of one spectrum show as two. */
function apart(
  problem: Problem,
  a: PlacedLine,
  b: PlacedLine,
  others: readonly Component[],
  oneRange: boolean,
): boolean {
  const [narrow, broad] = a.variance < b.variance ? [a, b] : [b, a];
  const distance = Math.abs(a.centre - b.centre);
  const standsOut = (line: PlacedLine, other: PlacedLine) => heightAt(line, line.centre) / heightAt(other, line.centre);
  if (distance > 3 * (sigmaOf(a) + sigmaOf(b)) && Math.min(standsOut(a, b), standsOut(b, a)) > 2) return true;
  // At one range, a lower and broader line close by is the tail of a skewed spectrum.
  const tail = heightAt(broad, broad.centre) < heightAt(narrow, narrow.centre) && distance < 3.5 * sigmaOf(broad);
  if (oneRange && tail && sigmaOf(narrow) > 0.8) return false;
  const offCentre = distance > sigmaOf(broad) / 2 || sigmaOf(narrow) < 0.8;
  if (sigmaOf(broad) > NARROWER * sigmaOf(narrow) && standsOut(narrow, broad) > 2 && offCentre) return true;
  const [low, high] = [a, b].sort((x, y) => heightAt(x, x.centre) - heightAt(y, y.centre));
  const shoulder = heightAt(high, high.centre) > SHOULDER_BELOW * heightAt(low, low.centre) &&
    standsOut(low, high) > SHOULDER_ABOVE && distance > 1.2 * (sigmaOf(a) + sigmaOf(b));
  return shoulder || valley(problem, a, b, others);
}

/** Some of the components in groups that no spectrum shows apart, each with its most powerful component first. */
export function regions(problem: Problem, some: readonly Component[], all: readonly Component[]): Component[][] {
  const power = (component: Component) => total(component.lines.map((line) => line.power));
  const near = (a: Component, b: Component) =>
    a.lines.every((line) => {
      const other = lineIn(b, line.segment);
      return other && line.from < other.to && other.from < line.to;
    });
  const oneRange = ({ parameters: p }: Component, { parameters: q }: Component) =>
    Math.abs(p[RANGE] - q[RANGE]) < 0.4 * Math.abs(p[DOPPLER] - q[DOPPLER]);
  let groups: Component[][] = [];
  for (const component of some) {
    const others = all.filter((other) => !near(component, other));
    const joined = groups.filter((members) =>
      members.some((member) =>
        near(component, member) && unlikeKinds(problem, component, member) < 1 &&
        component.lines.every((line) =>
          !apart(problem, line, lineIn(member, line.segment)!, others, oneRange(component, member))
        )
      )
    );
    groups = [...groups.filter((group) => !joined.includes(group)), [...joined.flat(), component]];
  }
  return groups.map((group) => group.sort((a, b) => power(b) - power(a)));
}

/** The model may miss a line's true shape by this factor, so what stands no higher on it is no evidence. */
const MISFIT = 1.4;

/** One line does not place an echo, so however strong it is, it counts for no more than this. */
const ONE_LINE = 10;

/**
 * What a region adds to the log-likelihood, even if the lines beneath it are stronger than they were fitted; and how
 * much of that is evidence for an echo at its place.
 */
export function evidenceFor(
  problem: Problem,
  region: readonly Component[],
  all: readonly Component[],
): { gain: number; evidence: number } {
  const power = (component: Component) => component.parameters[POWER];
  const within = (host: Component) =>
    touch(host, region[0]) && unlikeKinds(problem, host, region[0]) === 1 && power(host) > power(region[0]);
  if (region.length === 1 && all.some(within)) {
    const gain = gainOverRefit(problem, region, all);
    return { gain, evidence: gain + KNOWN_PLACE };
  }
  const others = without(all, ...region).map(({ only, parameters: p, tailed, unequal }) => {
    const parameters = p.slice();
    for (let k = POWER; k < p.length; k++) parameters[k] += Math.log(MISFIT);
    return componentOf(problem, { only, parameters, tailed, unequal });
  });
  const each = likelihoodRatios(problem, region, others).map((gain) => Math.max(0, gain)),
    gain = total(each) - negativeLogShapePrior(region[0]);
  return { gain, evidence: gain - (problem.ranging ? Math.max(0, Math.max(...each) - ONE_LINE) : 0) };
}
