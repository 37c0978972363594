import type { PlotSpec } from "../parts/figure.ts";

/** What a report holds beside the run's own plots. */
export interface ReportOptions {
  /** Plots of your own, by the names of their files. They follow the run's first plot. */
  figures?: Readonly<Record<string, PlotSpec>>;
  /** The addresses of other pages, by their labels. */
  links?: Readonly<Record<string, string>>;
}
