// Positions on the WGS84 ellipsoid, and straight rays from a site.

/** Three Cartesian components: east, north and up, unless it is said that they are earth-fixed. */
export type Vector = readonly [number, number, number];

/** A point on or above the ellipsoid. */
export interface Position {
  /** Geodetic. */
  readonly latitudeDeg: number;
  /** East of Greenwich. */
  readonly longitudeDeg: number;
  /** Above the ellipsoid. */
  readonly heightKm: number;
}

export const RADIAN = 180 / Math.PI;
/** For where the site's position is not known. */
export const MEAN_RADIUS_KM = 6371;

const EQUATOR_KM = 6378.137, FLATTENING = 1 / 298.257223563, E2 = FLATTENING * (2 - FLATTENING);

export const dot = (a: Vector, b: Vector): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

/** An angle in radians, from -pi to pi. */
export const wrapped = (angle: number): number => angle - 2 * Math.PI * Math.round(angle / (2 * Math.PI));

/** The unit vector toward an azimuth and an elevation, in radians. */
export function toward(azimuth: number, elevation: number): Vector {
  return [Math.sin(azimuth) * Math.cos(elevation), Math.cos(azimuth) * Math.cos(elevation), Math.sin(elevation)];
}

/** The earth-fixed directions of east, north and up at a place. */
export function localAxes({ latitudeDeg, longitudeDeg }: Position): readonly [Vector, Vector, Vector] {
  const [sinLat, sinLon] = [latitudeDeg, longitudeDeg].map((deg) => Math.sin(deg / RADIAN));
  const [cosLat, cosLon] = [latitudeDeg, longitudeDeg].map((deg) => Math.cos(deg / RADIAN));
  return [[-sinLon, cosLon, 0], [-sinLat * cosLon, -sinLat * sinLon, cosLat], [
    cosLat * cosLon,
    cosLat * sinLon,
    sinLat,
  ]];
}

/** A local vector as an earth-fixed one. */
export function earthFixed(at: Position, local: Vector): Vector {
  const [east, north, up] = localAxes(at), part = (i: number) => dot(local, [east[i], north[i], up[i]]);
  return [part(0), part(1), part(2)];
}

const normalKm = (sinLat: number) => EQUATOR_KM / Math.sqrt(1 - E2 * sinLat * sinLat);

/** A position from the earth's centre, in km. */
export function centred(at: Position): Vector {
  const up = localAxes(at)[2], normal = normalKm(up[2]), far = normal + at.heightKm;
  return [far * up[0], far * up[1], (far - E2 * normal) * up[2]];
}

/** Where a straight ray from a site ends. */
export function alongRay(site: Position, direction: Vector, rangeKm: number): Position {
  const ray = earthFixed(site, direction),
    [x, y, z] = centred(site).map((km, i) => km + rangeKm * ray[i]),
    fromAxis = Math.hypot(x, y);
  let latitude = site.latitudeDeg / RADIAN;
  for (let round = 0; round < 5; round++) {
    latitude = Math.atan2(z + E2 * normalKm(Math.sin(latitude)) * Math.sin(latitude), fromAxis);
  }
  const sin = Math.sin(latitude), heightKm = fromAxis * Math.cos(latitude) + z * sin - EQUATOR_KM ** 2 / normalKm(sin);
  return { latitudeDeg: latitude * RADIAN, longitudeDeg: Math.atan2(y, x) * RADIAN, heightKm };
}

/** Over a sphere: how far above the site a ray ends (Cooper 2006, figure 3.1). */
export function heightAtKm(rangeKm: number, elevation: number): number {
  return Math.sqrt(MEAN_RADIUS_KM ** 2 + rangeKm ** 2 + 2 * MEAN_RADIUS_KM * rangeKm * Math.sin(elevation)) -
    MEAN_RADIUS_KM;
}

/** The reverse. It is NaN if the range is less than the height. */
export function elevationOf(rangeKm: number, heightKm: number): number {
  return Math.asin((heightKm * (2 * MEAN_RADIUS_KM + heightKm) - rangeKm ** 2) / (2 * MEAN_RADIUS_KM * rangeKm));
}
