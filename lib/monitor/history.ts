// The latest windows of a stream of sweeps. They are searched for echoes only when somebody looks, newest first.

import { setImmediate } from "node:timers/promises";
import { measure } from "../dsp/evidence/measured.ts";
import { bySegment, windowView } from "../dsp/evidence/window_view.ts";
import type { Spectra, WindowTime } from "../dsp/frames.ts";
import { Windower } from "../dsp/spectra/windows.ts";
import { CarrierRemover } from "../dsp/mixing/carrier.ts";
import type { Measured } from "../dsp/views.ts";
import { hasCarrier } from "../input/carrier.ts";
import type { SiteDescription } from "../radar/site.ts";
import type { Time } from "../radar/time.ts";
import type { Recent } from "./pictures.ts";
import { messageOf } from "../radar/checks.ts";
import { type Radar, sameRadar, type Sweep } from "../radar/radar.ts";
import { arraysOf, decide, type Found, prepare, search, spectraOf } from "../workflow/apply.ts";
import { makePlan, type Overrides, type Plan, resolvedSteps, searchOf, settingsOf } from "../workflow/plan.ts";
import type { Workflow } from "../workflow/workflow.ts";

/** The history spans this many window lengths. */
export const MOST_WINDOWS = 150;

/** One look spends about this long on windows older than the newest. */
const BUDGET_MS = 300;

const MOST_WARNINGS = 5;

interface Entry {
  readonly spectra: Spectra;
  /** What the finding step made of it, once it has been searched. */
  found?: Found;
  /** What its picture shows. */
  measured?: Measured;
}

/** Takes sweeps in order, and tells what the latest windows hold. */
export class History {
  /** Changes whenever {@link recent} would. */
  revision = 0;
  /** Why the newest window could not be analysed. */
  problem?: string;
  readonly warnings: string[] = [];
  #setup?: { readonly plan: Plan; readonly windower: Windower; readonly remover?: CarrierRemover };
  #entries: Entry[] = [];

  constructor(readonly workflow: Partial<Workflow>, readonly overrides: Overrides) {}

  /** Keeps the latest few, each once. */
  readonly warn = (message: string): void => {
    if (!this.warnings.includes(message) && this.warnings.push(message) > MOST_WARNINGS) this.warnings.shift();
  };

  /** The length of a window, once the radar is known. */
  get windowS(): number | undefined {
    return this.#setup && this.#setup.windower.cycles * this.#setup.windower.periodS;
  }

  get radar(): Radar | undefined {
    return this.#setup?.windower.radar;
  }

  get newest(): WindowTime | undefined {
    return this.#entries.at(-1)?.spectra;
  }

  /** Announces a file's radar. Another radar starts the history again. It throws if the steps do not suit it. */
  begin(radar: Radar, periodS?: number, carrierHz?: number, site?: SiteDescription): void {
    if (this.radar && sameRadar(this.radar, radar)) return;
    this.#setup = undefined;
    this.#entries = [];
    this.revision++;
    const plan = makePlan({ ...this.workflow, site: this.workflow.site ?? site }, this.overrides, radar, this.warn);
    resolvedSteps(plan, radar);
    const remover = hasCarrier(radar) ? new CarrierRemover(radar, carrierHz) : undefined;
    this.#setup = {
      plan,
      remover,
      windower: new Windower(radar, { integrationS: plan.integration.integrationS, periodS }),
    };
  }

  push(sweep: Sweep): void {
    this.#add(this.#setup!.remover?.push(sweep) ?? [sweep]);
  }

  /** Says that no sweep will follow. Those of plain CW are held for some seconds, while their carrier is measured. */
  end(): void {
    if (this.#setup?.remover) this.#add(this.#setup.remover.flush());
  }

  #add(sweeps: readonly Sweep[]): void {
    const { plan, windower } = this.#setup!;
    for (const window of sweeps.flatMap((sweep) => windower.push(sweep))) {
      const spectra = spectraOf(window, plan.sweepSteps, plan.integration);
      if (!spectra) continue;
      const oldestS = spectra.timeS - (MOST_WINDOWS - 0.5) * this.windowS!;
      // After the clock is set back, what lies ahead of it goes too.
      const kept = this.#entries.filter(({ spectra: { timeS } }) => timeS > oldestS && timeS < spectra.timeS);
      this.#entries = [...kept, { spectra }];
      this.revision++;
    }
  }

  /** Searches the newest window, and as many before it as there is time for. */
  async search(): Promise<void> {
    const untilMs = performance.now() + BUDGET_MS;
    const plan = this.#setup?.plan;
    for (const entry of this.#entries.filter(({ found }) => found === undefined).reverse()) {
      try {
        entry.found = search(plan!, prepare(plan!, entry.spectra)).found;
      } catch (error) {
        if (entry === this.#entries.at(-1)) this.problem = messageOf(error);
        else this.#entries = this.#entries.filter((other) => other !== entry);
        return this.warn(messageOf(error));
      }
      if (entry === this.#entries.at(-1)) this.problem = undefined;
      this.revision++;
      if (performance.now() > untilMs) return;
      await setImmediate();
    }
  }

  /** The windows that have been searched, judged together as an analysis would judge them. */
  recent(): Recent | undefined {
    const searched = this.#entries.filter(({ found }) => found !== undefined);
    if (!searched.length) return undefined;
    const { plan, windower: { radar } } = this.#setup!;
    const { echoes, meteors, notes } = decide(plan, searched.map(({ found }) => found!), this.warn);
    const { spectra } = searched[searched.length - 1], { timeS } = spectra;
    const rows = echoes.filter((echo) => echo.timeS === timeS);
    const settings = settingsOf(plan, radar), notesOf = (timeS: number) => notes.get(timeS) ?? {};
    function measuredAt(timeS: Time): Measured {
      const entry = searched.find(({ spectra }) => spectra.timeS === timeS)!;
      return entry.measured ??= measure(bySegment(entry.spectra), [], notesOf(entry.spectra.timeS), settings);
    }
    return {
      radar,
      measuredAt,
      latest: windowView(arraysOf(prepare(plan, spectra)), rows, notesOf(timeS), settings),
      windows: searched.map((entry) => entry.spectra),
      echoes,
      meteors,
      ...searchOf(plan, radar),
    };
  }
}
