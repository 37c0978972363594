// Giving rows and trails their directions and positions, by the site.

import { type AntennaArray, arrayOf, elevationFor, positionOf } from "../../geo/array.ts";
import { aspectDeg, decimalYear } from "../../geo/field.ts";
import { alongRay, dot, heightAtKm, RADIAN, toward, wrapped } from "../../geo/wgs84.ts";
import type { Bearing, Place } from "../../radar/place.ts";
import type { Radar } from "../../radar/radar.ts";
import type { SiteDescription } from "../../radar/site.ts";
import { hasClock } from "../../radar/time.ts";
import { square } from "../numerics/statistics.ts";
import { seesHardTargets } from "../search.ts";
import { type Lobe, lobesOf, type Sky } from "./direction.ts";

/** Where each kind of echo usually is, and the share of it that comes from outside the beam. */
const USUAL = {
  aurora: { heightKm: 105, spreadKm: 10, stray: 0.1 },
  meteor: { heightKm: 92, spreadKm: 8, stray: 0.6 },
};
/** This share of echoes may be at any height up to this: aircraft, and the F region. */
const ELSEWHERE = { share: 0.03, topKm: 400 };
/** A lobe is clear with this probability. */
const CLEAR = 0.95;
/** A row has no one direction if its lines disagree by this many nats, or the best lobe misses by this many radians. */
const CONFLICT = 8, MISFIT = 0.45;

type Row = Place & {
  readonly timeS: number;
  readonly rangeKm: number;
  readonly flags?: readonly string[];
  readonly trail?: number;
};

const normal = (x: number, sigma: number) => Math.exp(-square(x / sigma) / 2) / (Math.sqrt(2 * Math.PI) * sigma);

/** Places the rows of one radar. */
export class Locator {
  readonly array?: AntennaArray;
  /** Whether its echoes are near and solid, and so have no usual height. */
  readonly #near: boolean;
  readonly #boresight?: number;

  constructor(readonly site: SiteDescription | undefined, radar: Radar) {
    this.array = site?.antennas && radar.antennas ? arrayOf(site, radar) : undefined;
    this.#near = seesHardTargets(radar);
    this.#boresight = site?.boresightDeg === undefined ? undefined : site.boresightDeg / RADIAN;
  }

  /** What a line of antennas leaves to be assumed. One that lies along the beam, or stands upright, gives the elevation. */
  get lineAssumes(): "azimuth" | "height" | "elevation" | undefined {
    const line = this.array?.line, boresight = this.#boresight;
    if (!line) return undefined;
    const across = boresight === undefined
      ? Math.hypot(line[0], line[1])
      : Math.abs(dot(line, toward(boresight + Math.PI / 2, 0)));
    return across < 0.3 ? "azimuth" : this.#near ? "elevation" : "height";
  }

  #usual(row: Row) {
    const usual = USUAL[row.trail ? "meteor" : "aurora"];
    return { ...usual, heightKm: this.site?.assumedHeightKm ?? usual.heightKm };
  }

  /** The directions from which a row may come. Nothing if it is nearer than the height that must be assumed. */
  skyOf(row: Row): Sky | undefined {
    const { heightKm, spreadKm, stray } = this.#usual(row), { rangeKm } = row, assumes = this.lineAssumes;
    const middle = this.#boresight ?? 0,
      aloft = !this.#near && rangeKm > 0,
      beam = (this.site!.beamWidthDeg ?? 60) / 2.355 / RADIAN;
    const held = assumes === "height" && aloft ? elevationFor(this.site!, middle, rangeKm, heightKm) : 0;
    if (Number.isNaN(held)) return undefined;
    // A line cannot tell its front from its back, so with a boresight the front is taken.
    const reach = assumes === "azimuth" ? 0 : assumes && this.#boresight !== undefined ? Math.PI / 2 : Math.PI;
    const lowest = this.array!.level ? 0 : this.#near ? -Math.PI / 2 : -0.05;
    return {
      azimuths: [middle - reach, middle + reach],
      elevations: assumes && assumes !== "azimuth" ? [held, held] : [lowest, Math.PI / 2],
      logPrior: ({ azimuth, elevation, elevationErr }) => {
        const inBeam = this.#boresight === undefined ? 0 : (1 - stray) * normal(wrapped(azimuth - middle), beam);
        const kmPerRadian = rangeKm * Math.cos(elevation), km = heightAtKm(rangeKm, elevation), top = ELSEWHERE.topKm;
        const atHeight = normal(km - heightKm, Math.hypot(spreadKm, kmPerRadian * elevationErr)) +
          ELSEWHERE.share / top * Math.min(1, (top / Math.max(1, km)) ** 8);
        const upward = !elevationErr
          ? 1
          : aloft
          ? atHeight * kmPerRadian
          : Math.cos(elevation) * (this.#near ? 0.1 + normal(elevation, beam) : 1);
        return Math.log((inBeam + stray / (2 * Math.PI)) * Math.max(1e-12, upward));
      },
    };
  }

  #position(row: Row, { azimuth, elevation }: Pick<Lobe, "azimuth" | "elevation">): Place {
    const from = positionOf(this.site!), ray = toward(azimuth, elevation);
    if (!(row.rangeKm >= 0) || Number.isNaN(elevation)) return {};
    if (!from) {
      return this.#near ? {} : { heightKm: heightAtKm(row.rangeKm, elevation) + (this.site!.heightM ?? 0) / 1e3 };
    }
    const end = alongRay(from, ray, row.rangeKm),
      aspect = hasClock(row.timeS) && !this.#near ? aspectDeg(from, ray, end, decimalYear(row.timeS)) : NaN;
    return { ...end, ...Number.isFinite(aspect) && { aspectDeg: aspect } };
  }

  #measured(row: Row, bearing: Bearing): Place & { flags: string[] } {
    const sky = this.skyOf(row), [lobe] = sky ? lobesOf(bearing, this.array!, sky) : [], assumes = this.lineAssumes;
    if (!lobe) return { flags: ["direction"] };
    const { azimuth, elevation, azimuthErr, elevationErr } = lobe,
      { line } = this.array!,
      ray = toward(azimuth, elevation);
    const flags = [...lobe.probability < CLEAR ? ["lobe"] : [], ...lobe.misfit > MISFIT ? ["direction"] : []];
    const cone = line &&
      {
        coneDeg: Math.acos(dot(line, ray)) * RADIAN,
        assumed: assumes === "height" && !(row.rangeKm > 0) ? "elevation" : assumes,
      };
    // The error of the height that is assumed moves the azimuth on its cone.
    const tilt = assumes === "height" && row.rangeKm > 0
      ? this.#usual(row).spreadKm / row.rangeKm / Math.cos(elevation)
      : 0;
    const sideways = line && tilt
      ? tilt * dot(line, toward(azimuth, elevation + Math.PI / 2)) / dot(line, [ray[1], -ray[0], 0])
      : 0;
    const position = assumes === "azimuth" && this.#boresight === undefined
      ? { heightKm: this.#position(row, lobe).heightKm }
      : this.#position(row, lobe);
    return {
      ...azimuthErr &&
        {
          azimuthDeg: (wrapped(azimuth - Math.PI) + Math.PI) * RADIAN,
          azimuthErrDeg: Math.min(90, Math.hypot(azimuthErr, sideways) * RADIAN),
        },
      ...elevationErr && { elevationDeg: elevation * RADIAN, elevationErrDeg: elevationErr * RADIAN },
      ...elevationErr && position.heightKm !== undefined &&
        { heightErrKm: row.rangeKm * Math.cos(elevation) * elevationErr },
      ...{ ...cone, ...position, flags },
    };
  }

  /** On the boresight at the usual height, for a row without a direction of its own. */
  #assumed(row: Row): Place {
    const azimuth = this.#boresight;
    if (azimuth === undefined || !positionOf(this.site!)) return {};
    const elevation = this.#near ? 0 : elevationFor(this.site!, azimuth, row.rangeKm, this.#usual(row).heightKm);
    const position = this.#position(row, { azimuth, elevation });
    return position.latitudeDeg === undefined
      ? {}
      : { ...position, assumed: `azimuth ${this.#near ? "elevation" : "height"}` };
  }

  /** A row or a trail with its place, and without its bearing. */
  located<T extends Row>({ bearing, ...given }: T): T {
    const row = given as T;
    if (!bearing) {
      return this.array ? { ...row, flags: [...row.flags ?? [], "direction"] } : { ...row, ...this.#assumed(row) };
    }
    const { flags: doubts, ...place } = this.array
      ? this.#measured(row, bearing)
      : { flags: [], ...this.#assumed(row) };
    const flags = [...new Set([...row.flags ?? [], ...doubts, ...bearing.conflict! > CONFLICT ? ["direction"] : []])];
    const phasesDeg = bearing.phases.map((phase) =>
      Number((wrapped(phase - bearing.phases[0]) * RADIAN).toFixed(2)) + 0
    );
    return { ...row, ...place, coherence: bearing.coherence, phasesDeg, flags };
  }
}
