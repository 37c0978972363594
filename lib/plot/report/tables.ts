// The report's tables of events and of counts by hour.

import { measuredVelocityMS } from "../../radar/beat.ts";
import { counted } from "../../radar/checks.ts";
import { doubtsOf, type Echo, ECHO_TYPES, type EchoType } from "../../radar/echo.ts";
import { hasClock, isoTime } from "../../radar/time.ts";
import type { EchoEvent, HourCount, RunView } from "../../dsp/views.ts";
import { hourlyRate } from "../../dsp/echoes/counts.ts";
import type { Trail } from "../../radar/trail.ts";
import { rangeUnit } from "../parts/axes.ts";
import { withError } from "../parts/words.ts";
import { list, paragraph, table } from "./html.ts";
import { trailTable } from "./text_tables.ts";

const MOST_EVENTS = 1000;

/** The strongest events of each type in turn, so that thousands of one type crowd out no other. */
function strongest(events: readonly EchoEvent[]): EchoEvent[] {
  const ranked = [...Map.groupBy(events, (event) => event.type).values()]
    .flatMap((group) => group.sort((a, b) => b.peakSnrDb - a.peakSnrDb).map((event, rank) => ({ event, rank })));
  return ranked.sort((a, b) => a.rank - b.rank).slice(0, MOST_EVENTS).map(({ event }) => event);
}

/** What the tables list: events, each with the row that speaks for it, and trails. Both are in time order. */
export interface Listed {
  readonly events: ReadonlyMap<EchoEvent, Echo | undefined>;
  readonly trails: readonly Trail[];
}

export function listedOf({ events, echoes, meteors = [] }: RunView): Listed {
  const tracks = Map.groupBy(echoes, ({ track }) => track);
  const shown = strongest(events).sort((a, b) => a.startS - b.startS || a.track - b.track);
  return {
    events: new Map(
      shown.map((event) => [event, tracks.get(event.track)?.find(({ snrDb }) => snrDb === event.peakSnrDb)]),
    ),
    trails: meteors.toSorted((a, b) => b.snrDb - a.snrDb).slice(0, MOST_EVENTS).sort((a, b) => a.timeS - b.timeS),
  };
}

type Items = ReadonlyMap<Echo | Trail | undefined, number>;

export function trailsHtml({ meteors = [] }: RunView, { trails }: Listed, items: Items): string {
  if (!trails.length) return "";
  const { head, rows } = trailTable(trails), noted = head.at(-1) === "Note";
  const note = trails.length < meteors.length
    ? `Showing the strongest ${counted(trails.length)} of ${counted(meteors.length)}. All are in meteors.csv. `
    : "";
  return paragraph(`${note}Click on a trail to inspect it.`) +
    list(
      noted ? head : [...head, "Note"],
      noted ? rows : rows.map((cells) => [...cells, ""]),
      trails.map((trail) => items.get(trail)),
    );
}

export function eventsHtml({ events, rangeKm, radar }: RunView, listed: Listed, items: Items): string {
  if (events.length === 0) return paragraph("No events.");
  const unit = rangeUnit(rangeKm ?? [0, Infinity]),
    shown = [...listed.events.keys()],
    rowOf = (event: EchoEvent) => listed.events.get(event);
  const fixed = (value: number, digits: number, error = NaN) =>
    !Number.isFinite(value) ? "" : error > 0 ? withError(value, error) : value.toFixed(digits);
  const velocityDigits = shown.some((event) => Math.abs(event.velocityMS) >= 100) ? 0 : 2;
  const rows = shown.map((event) => [
    String(event.track),
    event.type,
    hasClock(event.startS) ? isoTime(event.startS).slice(0, -1).replace("T", " ") : event.startS.toFixed(3),
    (event.endS - event.startS).toFixed(3),
    String(event.rows),
    fixed(event.rangeKm * unit.scale, 1, rowOf(event)?.rangeErrKm! * unit.scale),
    fixed(event.velocityMS, velocityDigits, measuredVelocityMS(radar, rowOf(event)?.dopplerErrHz!)),
    fixed(event.peakSnrDb, 1),
    doubtsOf(event),
  ]);
  const start = hasClock(shown[0].startS) ? "Start (UTC)" : "Start (s)";
  const head = ["Track", "Type", start, "Duration (s)", "Rows", `Range (${unit.name})`, "Velocity (m/s)"];
  const note = shown.length < events.length
    ? `Showing ${counted(shown.length)} of ${counted(events.length)} events, the strongest of each type. ` +
      "All are in events.csv. "
    : "";
  return paragraph(
    `${note}Range and velocity are those of an event's strongest row. Click on an event to inspect that row, or on a heading to sort.`,
  ) +
    list([...head, "Peak SNR (dB)", "Doubts"], rows, shown.map((event) => items.get(rowOf(event))));
}

/** The echoes and events of each hour by type, with totals. */
export function hoursHtml({ hours }: RunView): string {
  if (hours.length === 0) return paragraph("No echoes.");
  const counts = (some: readonly HourCount[]) =>
    [...ECHO_TYPES.map((type): EchoType[] => [type]), [...ECHO_TYPES]].map((types) => {
      const sum = (field: "echoes" | "events") =>
        some.reduce((total, hour) => types.reduce((n, type) => n + hour[field][type], total), 0);
      return sum("echoes") + sum("events") > 0 ? `${counted(sum("echoes"))} (${counted(sum("events"))})` : "0";
    });
  const name = (hourS: number) =>
    hasClock(hourS) ? isoTime(hourS).slice(0, 16).replace("T", " ") : String(Math.round(hourS / 3600));
  const sought = hours.some(({ trails }) => trails !== undefined);
  function rates(some: readonly HourCount[]): string[] {
    const [observedS, trails] = (["observedS", "trails"] as const).map((key) =>
      some.reduce((sum, h) => sum + (h[key] ?? 0), 0)
    );
    const { rate, error } = hourlyRate(trails, observedS);
    return [
      (observedS / 60).toFixed(1),
      ...sought ? [counted(trails), observedS ? `${rate.toFixed(0)} ± ${error.toFixed(0)}` : ""] : [],
    ];
  }
  const rows = hours.map((hour) => [name(hour.hourS), ...counts([hour]), ...rates([hour])]);
  if (hours.length > 1) rows.push(["Total", ...counts(hours), ...rates(hours)]);
  const head = [
    hasClock(hours[0].hourS) ? "Hour (UTC)" : "Hour from the start",
    ...ECHO_TYPES,
    "All",
    "Observed (min)",
    ...sought ? ["Trails", "Trails an hour"] : [],
  ];
  return paragraph("Rows of echoes.csv, and in brackets the events that began in the hour.") + table(head, rows);
}
