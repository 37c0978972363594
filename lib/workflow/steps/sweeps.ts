// Steps on the samples, before the spectra are taken.

import { cycleDifferences, mapSamples, swappedIq } from "../../dsp/spectra/condition.ts";
import type { SweepWindow } from "../../dsp/frames.ts";
import { balanced } from "../../dsp/spectra/imbalance.ts";
import { withoutImpulses } from "../../dsp/spectra/impulses.ts";
import { imbalanceOf } from "../../dsp/spectra/power.ts";
import { seesMeteors } from "../../dsp/search.ts";
import { checkKeys, checkOptions, InputError } from "../../radar/checks.ts";
import type { Radar, Sweep } from "../../radar/radar.ts";
import { makeStep, type Step } from "./step.ts";

/** A step from sweeps to sweeps. */
export type SweepStep = Step<SweepWindow, SweepWindow>;

const SWEEPS = { takes: ["sweeps"], gives: "sweeps" } as const;

function needsIq(name: string, options: object): Omit<SweepStep["step"], "takes" | "gives"> {
  checkKeys(name, options, []);
  const resolved = (radar: Radar) => {
    if (radar.signal === "real") throw new InputError(`${name}() needs I and Q, but the signal is real`);
    return options;
  };
  return { name, options, resolved };
}

export function swapIq(options: Record<string, never> = {}): SweepStep {
  return makeStep({ ...SWEEPS, ...needsIq("swapIq", options) }, (window) => mapSamples(window, swappedIq));
}

export function balanceIq(options: Record<string, never> = {}): SweepStep {
  return makeStep({ ...SWEEPS, ...needsIq("balanceIq", options) }, (window) => {
    const imbalance = imbalanceOf(window);
    return mapSamples(window, (iq, _, antenna) => balanced(iq, imbalance[antenna]));
  });
}

export function taper(options: { share?: number } = {}): SweepStep {
  checkOptions("taper", options, { share: { unit: "sweeps", min: 0, max: 1 } });
  const { share = 1 } = options;
  return makeStep({ ...SWEEPS, name: "taper", options: { share } }, (window) => ({ ...window, taper: share }));
}

export function subtractPreviousCycle(options: Record<string, never> = {}): SweepStep {
  checkKeys("subtractPreviousCycle", options, []);
  return makeStep({ ...SWEEPS, name: "subtractPreviousCycle", options }, cycleDifferences);
}

export function blankImpulses(options: { threshold?: number } = {}): SweepStep {
  checkOptions("blankImpulses", options, { threshold: { unit: "times the median amplitude", min: 2 } });
  const { threshold = 6.5 } = options;
  return makeStep(
    { ...SWEEPS, name: "blankImpulses", options: { threshold } },
    (window) => mapSamples(window, (iq) => withoutImpulses(iq, threshold)),
  );
}

export function blankStations(options: Record<string, never> = {}): SweepStep {
  checkKeys("blankStations", options, []);
  return makeStep({ ...SWEEPS, name: "blankStations", options }, (window) => ({ ...window, blankStations: true }));
}

export function findMeteors(options: { threshold?: number } = {}): SweepStep {
  checkOptions("findMeteors", options, { threshold: { unit: "times the noise power", min: 12 } });
  const { threshold = 21 } = options;
  return makeStep(
    { ...SWEEPS, name: "findMeteors", options: { threshold } },
    (window) => seesMeteors(window.radar) ? { ...window, meteorThreshold: threshold } : window,
  );
}

export function eachSweep(change: (sweep: Sweep, radar: Radar) => Float32Array): SweepStep {
  if (typeof change !== "function") throw new InputError("eachSweep() takes a function from a sweep to its samples");
  return makeStep({ ...SWEEPS, name: "eachSweep", options: {} }, (window) =>
    mapSamples(window, (iq, sweep) => {
      // A sweep is seen again as the cycle before the next window, so it must not be changed in place.
      const changed = change({ timeS: sweep.timeS, segment: sweep.segment, iq: iq.slice() }, window.radar);
      if (changed instanceof Float32Array && changed.length === iq.length) return changed;
      throw new InputError(`The function in eachSweep() must return a Float32Array of ${iq.length} values`);
    }));
}
