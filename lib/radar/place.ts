// Where an echo is, beyond its range.

/**
 * The phases with which one echo reached the antennas. It knows nothing of the site, and is plain data.
 * @internal
 */
export interface Bearing {
  /** In radians, from any common origin. */
  readonly phases: readonly number[];
  readonly variances: readonly number[];
  readonly coherence: number;
  /** In nats: how strongly its lines speak against having come from one direction. */
  readonly conflict?: number;
}

/** What several antennas, or the site's position, add to a row or a trail. Errors are standard deviations. */
export interface Place {
  /** Clockwise from true north. */
  azimuthDeg?: number;
  /** Its standard error. */
  azimuthErrDeg?: number;
  /** Above the horizontal, along a straight ray. */
  elevationDeg?: number;
  /** Its standard error. */
  elevationErrDeg?: number;
  /** For antennas in a line, all that is measured: the angle from that line, which runs from the first antenna to the farthest. */
  coneDeg?: number;
  /** The mean coherence between two antennas, from 0 to 1, noise included. */
  coherence?: number;
  /** Each antenna's measured phase less the first's, before calibration. */
  phasesDeg?: readonly number[];
  /** On WGS84. */
  latitudeDeg?: number;
  /** East of Greenwich. */
  longitudeDeg?: number;
  /** Above the ellipsoid. */
  heightKm?: number;
  /** Its standard error. */
  heightErrKm?: number;
  /** The angle between the ray and the geomagnetic field, less 90 degrees. */
  aspectDeg?: number;
  /** What was not measured but assumed: any of "azimuth", "elevation" and "height", with spaces between. */
  assumed?: string;
  /**
   * Until the site has been applied.
   * @internal
   */
  bearing?: Bearing;
}
