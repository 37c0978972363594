// What the monitor's server tells its page.

import type { Table } from "../plot/report/text_tables.ts";

/** "idle" is neither good nor bad: nothing is expected to arrive. */
export type Level = "ok" | "warn" | "bad" | "idle";

/** The page's headline. */
export interface Verdict {
  readonly level: Level;
  readonly word: string;
  readonly detail: string;
  /** How much longer it holds without news. After that the page declares the data stale by itself. */
  readonly holdsS?: number;
}

/** One line of the health table. */
export interface Reading {
  readonly name: string;
  readonly text: string;
  readonly level: Level;
}

/** The plots as SVG, and the echoes of the latest window. */
export interface Pictures {
  readonly when: string;
  readonly latest: string;
  readonly history: string;
  readonly echoes: Table;
  /** The latest trails, with the rate as the note. Absent unless meteors are sought. */
  readonly trails?: Table;
}

/** How the radar is doing. */
export interface Health {
  readonly title: string;
  readonly verdict: Verdict;
  /** The time since the newest sweep, if there has been one. The page counts on from it. */
  readonly ageS?: number;
  readonly readings: readonly Reading[];
  readonly warnings: readonly string[];
}

/** The answer to `GET /state?size=wide|narrow&have=REVISION`. */
export interface MonitorState extends Health {
  readonly revision: string;
  /** Absent if the page has this revision already, and null while there is nothing to show. */
  readonly pictures?: Pictures | null;
}
