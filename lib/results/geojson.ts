import type { RunView } from "../dsp/views.ts";
import { positionOf } from "../geo/array.ts";
import { doubtsOf } from "../radar/echo.ts";
import type { Place } from "../radar/place.ts";
import { isoTime } from "../radar/time.ts";
import { snakeName } from "./cells.ts";

const PROPERTIES = [
  "rangeKm",
  "velocityMS",
  "snrDb",
  "widthMS",
  "decayS",
  "azimuthDeg",
  "elevationDeg",
  "heightKm",
  "aspectDeg",
  "assumed",
  "type",
  "track",
  "trail",
];

function feature({ latitudeDeg, longitudeDeg, heightKm }: Place, properties: object): string {
  const coordinates = [
    Number(((longitudeDeg! + 540) % 360 - 180).toFixed(7)),
    Number(latitudeDeg!.toFixed(7)),
    Number((1e3 * heightKm!).toFixed(2)),
  ];
  const short = (_: string, value: unknown) => typeof value === "number" ? Number(value.toPrecision(10)) : value;
  return JSON.stringify({ type: "Feature", geometry: { type: "Point", coordinates }, properties }, short);
}

/** The site, and each row and trail that has a position, as GeoJSON (RFC 7946). */
export function* geoJsonLines({ site, echoes, meteors = [] }: RunView): Generator<string> {
  yield `{"type":"FeatureCollection","features":[\n${feature(positionOf(site!)!, { table: "site", name: site!.name })}`;
  for (const [table, rows] of [["echoes", echoes], ["meteors", meteors]] as const) {
    for (const row of rows) {
      if (row.latitudeDeg === undefined) continue;
      const values = PROPERTIES.map((key) => [snakeName(key), row[key as keyof typeof row]]);
      yield `,\n${
        feature(row, { table, time: isoTime(row.timeS), ...Object.fromEntries(values), doubts: doubtsOf(row) })
      }`;
    }
  }
  yield "\n]}\n";
}
