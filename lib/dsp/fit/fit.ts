// The joint fit of one window. Each sweep is a projection of the range-Doppler plane; docs/method.md has the whole.

import { steepestHzPerKm } from "../../radar/beat.ts";
import type { Echo } from "../../radar/echo.ts";
import { binHz } from "../../radar/radar.ts";
import type { ModelComponent } from "../evidence/notes.ts";
import type { Spectra, WindowTime } from "../frames.ts";
import { inSearch } from "../search.ts";
import { withPooledArrays } from "../numerics/arrays.ts";
import { type Component, likelihoodRatioOf, negativeLogDopplerPrior, WIDTH } from "./model/components.ts";
import { bearingOf, MOST_AGAINST, strayCost } from "./rows/bearings.ts";
import { overlapsAny } from "./search/moves.ts";
import { broadest, clusters, type Errors, errorsOf, FINE, optimise } from "./model/optimise.ts";
import { pairings } from "./search/pairings.ts";
import { type FitSettings, type Problem, problemOf } from "./model/problem.ts";
import { evidenceFor, regions } from "./rows/regions.ts";
import { negativeLogFlowPrior } from "./model/flow.ts";
import { qualityOf } from "./rows/quality.ts";
import { rowOf } from "./rows/rows.ts";
import { selectModel } from "./search/search.ts";
import { STRONG_LINE } from "./search/weak.ts";

/** A row that a window may hold. */
export interface Candidate {
  readonly echo: Echo;
  /** What it adds to the log-likelihood, and how much of that speaks for an echo at its place. */
  readonly gain: number;
  readonly evidence: number;
  /** The cost in nats of its Doppler shift, if it is new. */
  readonly negativeLogDopplerPrior: number;
  /** Whether it lies in the search that was asked for. */
  readonly wanted: boolean;
  /** Its part of the model. */
  readonly components: readonly ModelComponent[];
}

/** What one window says on its own. It is plain data. */
export interface WindowFit extends WindowTime {
  /** The likely ways to pair its lines, best first, with their relative log-likelihoods. */
  readonly pairings: readonly {
    readonly penalisedLikelihood: number;
    /** The part of that which says that separate regions share a flow. It is the same claim in every window. */
    readonly flowPrior: number;
    readonly echoes: readonly Candidate[];
    /** The rest of the model. */
    readonly others: readonly ModelComponent[];
  }[];
  /** How many strong lines no echo accounts for. */
  readonly unpaired: number;
  /** The spacing of the bins, and the slope of the steepest sweep. */
  readonly binHz: number;
  readonly hzPerKm: number;
  /** The time from an up sweep to its down sweep. */
  readonly sweepS: number;
  /** Whether the signal is real and unswept, so that Doppler shifts have no sign. */
  readonly unsigned: boolean;
}

/** The floor is not known well enough to tell a broad line this faint from an error in it. */
const FAINTEST_DB = -6.5;

function polished(problem: Problem, components: readonly Component[]): Map<Component, Errors> {
  return new Map(
    clusters(components).flatMap((group) => {
      const fitted = optimise(problem, group, [], FINE);
      return errorsOf(problem, fitted).map((errors, j) => [fitted[j], errors] as const);
    }),
  );
}

function linesOf({ lines }: Component): ModelComponent {
  return {
    lines: lines.map(({ segment, power, centre, variance, tail }) => ({ segment, power, centre, variance, tail })),
  };
}

function candidates(
  problem: Problem,
  spectra: Spectra,
  settings: FitSettings,
  rough: readonly Component[],
): { echoes: Candidate[]; others: ModelComponent[] } {
  const errors = polished(problem, rough), components = [...errors.keys()];

  const isEcho = ({ only, parameters }: Component) =>
    (only < 0 || !problem.ranging) && parameters[WIDTH] < broadest(problem);
  const echoes = regions(problem, components.filter(isEcho), components).map((region) => {
    const { gain, evidence } = evidenceFor(problem, region, components),
      quality = qualityOf(problem, region, components);
    const echo = {
      ...rowOf(problem, spectra, region, errors.get(region[0])!, quality),
      evidence,
      ...spectra.cross && { bearing: bearingOf(spectra, region, components) },
    };
    return {
      echo,
      gain,
      evidence,
      negativeLogDopplerPrior: negativeLogDopplerPrior(problem, region[0]),
      components: region.map(linesOf),
      wanted: echo.snrDb > FAINTEST_DB && inSearch(settings, problem.ranging ? echo.rangeKm : 0, echo.dopplerHz),
    };
  }).sort((a, b) => b.echo.snrDb - a.echo.snrDb);
  return { echoes, others: components.filter((component) => !isEcho(component)).map(linesOf) };
}

function fitWindow(spectra: Spectra, settings: FitSettings): WindowFit {
  const problem = problemOf(spectra, settings);
  const found = pairings(problem, selectModel(problem), spectra.cross && MOST_AGAINST);
  const weighed = found.map(({ components, penalisedLikelihood }) => {
    const model = candidates(problem, spectra, settings, components);
    // The lines of one echo come from one direction.
    const conflict = model.echoes.reduce((sum, { echo }) => sum + (echo.bearing?.conflict ?? 0), 0);
    return {
      penalisedLikelihood: penalisedLikelihood - conflict - strayCost(spectra, components),
      flowPrior: -negativeLogFlowPrior(problem, components, true),
      ...model,
    };
  });
  const ranked = spectra.cross ? weighed.toSorted((a, b) => b.penalisedLikelihood - a.penalisedLikelihood) : weighed;
  const { components } = found[weighed.indexOf(ranked[0])],
    echoes = components.filter((component) => component.only < 0);
  const alone = problem.ranging
    ? components.filter((component) => component.only >= 0 && !overlapsAny(component, echoes))
    : [];
  return {
    timeS: spectra.timeS,
    durationS: spectra.durationS,
    pairings: ranked,
    unpaired: alone.filter((component) => likelihoodRatioOf(problem, component, []) > STRONG_LINE).length,
    binHz: binHz(spectra.radar),
    hzPerKm: steepestHzPerKm(spectra.radar.waveform),
    sweepS: spectra.radar.waveform.segments[0].durationS,
    unsigned: spectra.radar.signal === "real" && !problem.ranging,
  };
}

/** Fits one window's power spectra. */
export function fitSpectra(spectra: Spectra, settings: FitSettings): WindowFit {
  return withPooledArrays(() => fitWindow(spectra, settings));
}
