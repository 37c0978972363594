import { checkChoice, checkNumber, checkOptions, checkSpan, InputError, type Span } from "../radar/checks.ts";
import { ECHO_TYPES, type EchoType } from "../radar/echo.ts";
import { checkSite, type SiteDescription } from "../radar/site.ts";
import { parseUtc, type Time } from "../radar/time.ts";

/** One target. Without width and extent it is a hard one, coherent from sweep to sweep. Times count from the start. */
export interface SceneEcho {
  /** Copied to the truth; it does not affect the signal. */
  type?: EchoType;
  /** At `startS`. */
  rangeKm: number;
  /** Positive toward the radar. */
  dopplerHz: number;
  /** Peak spectral density over the sky's in the steepest sweep, at full strength. */
  snrDb: number;
  /** Its Doppler width, as a standard deviation. */
  widthHz?: number;
  /** Its depth in range, as a standard deviation. */
  extentKm?: number;
  /** A Lorentzian line has the half-width at half maximum of the Gaussian one. Default "gaussian". */
  shape?: "gaussian" | "lorentzian";
  /** When it appears, from the start of the scene. Default 0. */
  startS?: number;
  /** When it has gone. Default: never. */
  endS?: number;
  /** The amplitude grows linearly for this long after `startS`. */
  riseS?: number;
  /** How long it takes to fade before `endS`. */
  fadeS?: number;
  /** The amplitude falls by 1/e in this time, like an underdense meteor trail's. */
  decayS?: number;
  /** How fast the range changes. A plasma region drifts independently of its waves' Doppler shift. */
  rangeRateKmS?: number;
  /** Makes it a flat region this deep, about `rangeKm`. `snrDb` is then that of its mean level. */
  depthKm?: number;
  /** For a flat region: the standard deviation of the natural logarithm of its power, in lumps of about 9 km. */
  lumpiness?: number;
  /** For a flat region: how much the Doppler shift grows from its near end to its far end. */
  shearHz?: number;
  /** From 0 to 1: gives the spectrum a tail toward rest, which at 1 has half its power. `dopplerHz` is then the peak. */
  skew?: number;
  /** Makes the spectrum two equal peaks this far apart. */
  splitHz?: number;
  /** An underdense trail forms through its Fresnel zones and has `decayS`. An overdense one glints until `endS`. */
  trail?: "underdense" | "overdense";
  /** For an underdense trail: the meteoroid's speed. Default 35. */
  speedKmS?: number;
  /** With several antennas: clockwise from true north. Default: the site's boresight, or north. */
  azimuthDeg?: number;
  /** Above the horizontal. Default: that of `heightKm`, or 0 if the echo is nearer than that. */
  elevationDeg?: number;
  /** Above the ellipsoid. Default 105. */
  heightKm?: number;
}

/** Meteors that come at random. Each draws its values evenly from the spans. */
export interface SceneMeteors {
  /** The mean rate. */
  perHour: number;
  /** Default [300, 800]. */
  rangeKm?: Span;
  /** At the peak, as for a steady tone in one bin of one sweep. Default [20, 45]. */
  snrDb?: Span;
  /** The standard deviation of their drift toward the radar. Default 35. */
  windMS?: number;
  /** Default 0.03. */
  overdenseShare?: number;
  /** With several antennas they come from all round, between these heights. Default [82, 100]. */
  heightKm?: Span;
  /** With several antennas: the mean wind toward the east and the north, to which `windMS` adds. */
  meanWindMS?: readonly [east: number, north: number];
}

/** What the receiver adds. Amplitudes are multiples of `skyRms`. */
export interface SceneNoise {
  /** Of the complex white noise, with full scale at 1. Default 4e-4. */
  skyRms?: number;
  /** Where 1/f noise equals the sky's. Default 100. */
  flickerHz?: number;
  /** Default 60. */
  mainsHz?: number;
  /** Of the strongest harmonic, the second. Default 40. */
  hum?: number;
  /** The transmitter's leak: a slow beat, and a transient after each turn. Default 20. */
  feedThrough?: number;
  /** Q's gain over I's. Default 1. */
  iqGain?: number;
  /** How far I and Q are from a right angle. Default 0. */
  iqSkewDeg?: number;
  /** Clicks of a few samples. Default 0. */
  impulsesPerS?: number;
  /** The size of a click. Default 80. */
  impulseAmplitude?: number;
  /** Steady tones at signed baseband frequencies. */
  carriers?: readonly { hz: number; amplitude: number }[];
  /** Tones in the audio path, which both channels pick up. One that drifts turns back every `periodS`, 30 by default. */
  whistles?: readonly { hz: number; amplitude: number; driftHzPerS?: number; periodS?: number }[];
  /** Other transmitters, at radio frequencies. A sweep that crosses one hears a chirp. */
  stations?: readonly { hz: number; amplitude: number }[];
  /** Each turn comes up to this late, and so does the start of sampling. Default 0. */
  jitterS?: number;
}

/** All that a simulation needs besides the radar. The same scene always gives the same samples. */
export interface Scene {
  /** Only whole sweeps are made. */
  durationS: number;
  /** May be empty. */
  echoes: readonly SceneEcho[];
  /** Default: none but those among the echoes. */
  meteors?: SceneMeteors;
  /** Default 2004-07-23T00:00:00Z. */
  start?: Time;
  /** Default 1. */
  seed?: number;
  /** Fields that are left out keep their defaults. */
  noise?: SceneNoise;
  /** Where it is heard. With several antennas, each gives a signal, through a cable with its `phaseDeg`. */
  site?: SiteDescription;
}

const SECONDS = { unit: "s", min: 0 };
const AMPLITUDE = { unit: "times the sky's RMS", min: 0 };

function checkEcho(name: string, echo: SceneEcho): void {
  checkOptions(name, echo, {
    widthHz: { unit: "Hz", min: 0 },
    extentKm: { unit: "km", min: 0 },
    startS: SECONDS,
    endS: { unit: "s", above: echo?.startS ?? 0 },
    riseS: SECONDS,
    fadeS: SECONDS,
    decayS: { unit: "s", above: 0 },
    rangeRateKmS: { unit: "km/s" },
    depthKm: { unit: "km", min: 0, max: 3000 },
    lumpiness: { unit: "", min: 0, max: 5 },
    shearHz: { unit: "Hz" },
    skew: { unit: "", min: 0, max: 1 },
    splitHz: { unit: "Hz", min: 0 },
    speedKmS: { unit: "km/s", min: 5, max: 80 },
    azimuthDeg: { unit: "degrees", min: -360, max: 360 },
    elevationDeg: { unit: "degrees", min: -90, max: 90 },
    heightKm: { unit: "km", min: 0 },
  }, ["type", "shape", "trail", "rangeKm", "dopplerHz", "snrDb"]);
  checkChoice(`${name}.trail`, echo.trail ?? "underdense", ["underdense", "overdense"]);
  checkNumber(`${name}.rangeKm`, echo.rangeKm, { unit: "km", min: 0 });
  checkNumber(`${name}.dopplerHz`, echo.dopplerHz, { unit: "Hz" });
  checkNumber(`${name}.snrDb`, echo.snrDb, { unit: "dB", min: -100, max: 150 });
  checkChoice(`${name}.type`, echo.type ?? "unknown", ECHO_TYPES);
  checkChoice(`${name}.shape`, echo.shape ?? "gaussian", ["gaussian", "lorentzian"]);
}

function checkMeteors(meteors: SceneMeteors): void {
  const limits = { windMS: { unit: "m/s", min: 0 }, overdenseShare: { unit: "", min: 0, max: 1 } };
  checkOptions("scene.meteors", meteors, limits, ["perHour", "rangeKm", "snrDb", "heightKm", "meanWindMS"]);
  if (meteors.heightKm) checkSpan("scene.meteors.heightKm", meteors.heightKm, { unit: "km", min: 0 });
  for (const i of meteors.meanWindMS ? [0, 1] : []) {
    checkNumber(`scene.meteors.meanWindMS[${i}]`, meteors.meanWindMS![i], { unit: "m/s" });
  }
  checkNumber("scene.meteors.perHour", meteors.perHour, { unit: "meteors", min: 0, max: 1e5 });
  if (meteors.rangeKm) checkSpan("scene.meteors.rangeKm", meteors.rangeKm, { unit: "km", min: 0 });
  if (meteors.snrDb) checkSpan("scene.meteors.snrDb", meteors.snrDb, { unit: "dB", min: -100, max: 150 });
}

/** Returns the scene, or throws an error that names the wrong field. */
export function checkScene(scene: Scene): Scene {
  const seed = { unit: "", min: 0, max: 2 ** 32 - 1, integer: true };
  checkOptions("scene", scene, { seed }, ["durationS", "echoes", "start", "noise", "meteors", "site"]);
  if (scene.site !== undefined) checkSite(scene.site);
  checkNumber("scene.durationS", scene.durationS, { unit: "s", above: 0 });
  sceneStartS(scene);
  if (!Array.isArray(scene.echoes)) throw new InputError("scene.echoes must be a list, which may be empty");
  scene.echoes.forEach((echo, i) => checkEcho(`scene.echoes[${i}]`, echo));
  checkOptions("scene.noise", scene.noise ?? {}, {
    skyRms: { unit: "full scale", above: 0, max: 1 },
    flickerHz: { unit: "Hz", min: 0 },
    mainsHz: { unit: "Hz", min: 10, max: 1000 },
    hum: AMPLITUDE,
    feedThrough: AMPLITUDE,
    iqGain: { unit: "", min: 0.1, max: 10 },
    iqSkewDeg: { unit: "degrees", min: -45, max: 45 },
    impulsesPerS: { unit: "clicks a second", min: 0, max: 1000 },
    impulseAmplitude: AMPLITUDE,
    jitterS: { ...SECONDS, max: 0.1 },
  }, ["carriers", "whistles", "stations"]);
  for (const kind of ["carriers", "whistles", "stations"] as const) {
    scene.noise?.[kind]?.forEach((tone, i) => {
      checkNumber(`scene.noise.${kind}[${i}].hz`, tone.hz, { unit: "Hz" });
      checkNumber(`scene.noise.${kind}[${i}].amplitude`, tone.amplitude, AMPLITUDE);
    });
  }
  if (scene.meteors !== undefined) checkMeteors(scene.meteors);
  return scene;
}

/** The Unix time at which a scene begins. */
export function sceneStartS(scene: Scene): number {
  return parseUtc("scene.start", scene.start ?? "2004-07-23");
}

/** An echo's amplitude, from 0 to 1, at `t` seconds into the scene. */
export function envelope(echo: SceneEcho, t: number): number {
  const { startS = 0, endS = Infinity, riseS = 0, fadeS = 0, decayS = echo.trail === "underdense" ? 0.12 : Infinity } =
    echo;
  if (t < startS || t >= endS) return 0;
  const grown = riseS ? (t - startS) / riseS : 1, left = fadeS ? (endS - t) / fadeS : 1;
  return Math.min(1, grown, left) * Math.exp((startS - t) / decayS);
}

/** An echo's range at `t` seconds into the scene. */
export function rangeAtKm(echo: SceneEcho, t: number): number {
  return echo.rangeKm + (echo.rangeRateKmS ?? 0) * (t - (echo.startS ?? 0));
}
