// The windows of a run that are kept in full for its plots, in bounded memory.

import type { WindowArrays } from "../dsp/evidence/window_view.ts";
import type { Spectra } from "../dsp/frames.ts";
import { Thinned } from "../dsp/numerics/thinned.ts";
import { MOST_DETAILS } from "../results/views.ts";
import { arraysOf, type Searched } from "../workflow/apply.ts";

const MOST_DETAIL_BYTES = 60e6;

/** An even number, since neighbours are merged in pairs. */
function detailsThatFit({ values }: Spectra): number {
  const pairs = Math.floor(MOST_DETAIL_BYTES / 2 / (values.length * values[0].byteLength));
  return Math.min(MOST_DETAILS, 2 * Math.max(1, pairs));
}

function stronger(a: Searched, b: Searched): Searched {
  const peak = ({ strengths }: Searched) => strengths.reduce((most, db) => Math.max(most, db), -Infinity);
  return peak(b) > peak(a) ? b : a;
}

/** The window with the strongest echo in each stretch of the run. */
export class PlotWindows {
  #kept?: Thinned<Searched>;

  /** Returns whether the window's arrays are kept. */
  add(window: Searched): boolean {
    return (this.#kept ??= new Thinned(detailsThatFit(window.spectra), stronger)).add(window);
  }

  get arrays(): WindowArrays[] {
    return this.#kept?.items.map(arraysOf) ?? [];
  }
}
