import assert from "node:assert/strict";
import * as fmcw from "../../mod.ts";
import { C, deno, inFolder, mixerRecording, near, normals, ROOT } from "../support.ts";

const DEG = Math.PI / 180, WAVELENGTH = C / 49.5e6, radar = fmcw.defineRadar(fmcw.triangle(fmcw.COOPER_RAMP));
const CROSS = [[0, 0, 0], [12, 0, 0.5], [-15, 0, 0], [0, 12, 1], [0, -15, 0]].map(([eastM, northM, upM]) => ({
  eastM,
  northM,
  upM,
}));
const SITE = { name: "Test", latitudeDeg: 52, longitudeDeg: -106, boresightDeg: 0, antennas: CROSS };
const CABLES = [0, 50, -120, 170, 10],
  wired = { ...SITE, antennas: CROSS.map((a, m) => ({ ...a, phaseDeg: CABLES[m] })) };
const quiet = { cache: false, onWarning() {} };
const aurora = (rangeKm, dopplerHz, azimuthDeg) => ({
  rangeKm,
  dopplerHz,
  azimuthDeg,
  snrDb: 20,
  widthHz: 12,
  extentKm: 4,
});

/** The mixer's own signal on each antenna: the path back is shorter by the antenna's step toward the target. */
function planeWave(antennas, azimuthDeg, elevationDeg) {
  const one = mixerRecording(radar, [{ rangeM: 600e3, towardMS: 200, amplitude: 1e-3 }], 20, {
    noise: 0,
  });
  const [az, el] = [azimuthDeg * DEG, elevationDeg * DEG], normal = normals(5);
  const phases = antennas.map(({ eastM, northM, upM = 0 }) =>
    2 * Math.PI / WAVELENGTH * (Math.cos(el) * (eastM * Math.sin(az) + northM * Math.cos(az)) + upM * Math.sin(el))
  );
  return {
    radar: { ...radar, antennas: antennas.length },
    async *sweeps() {
      for await (const sweep of one.sweeps()) {
        const [iq, ...others] = phases.map((phase) =>
          sweep.iq.map((x, i) =>
            x * Math.cos(phase) + (i % 2 ? sweep.iq[i - 1] : -sweep.iq[i + 1]) * Math.sin(phase) + 2e-3 * normal()
          )
        );
        yield { ...sweep, iq, others };
      }
    },
  };
}

Deno.test("a plane wave is found where it comes from, by the fit and by the convolution", async () => {
  for (const method of ["fit", "convolution"]) {
    const { echoes: [row] } = await fmcw.analyse(planeWave(CROSS, 17, 7.5), { ...quiet, site: SITE, method });
    near(row.azimuthDeg, 17, 0.2), near(row.elevationDeg, 7.5, 1);
    assert.ok(row.latitudeDeg > 56 && row.longitudeDeg > -104 && !row.assumed);
  }
});

Deno.test("a line gives a cone angle, and one antenna an assumed place, and both say so", async () => {
  const antennas = [0, 3, 9].map((eastM) => ({ eastM, northM: 0 }));
  const line = await fmcw.analyse(planeWave(antennas, 17, 7.5), { ...quiet, site: { ...SITE, antennas } }),
    [row] = line.echoes;
  near(row.coneDeg, Math.acos(Math.sin(17 * DEG) * Math.cos(7.5 * DEG)) / DEG, 0.3);
  assert.deepEqual([row.elevationDeg, row.assumed], [undefined, "height"]);
  assert.match(line.warnings.join(), /cone angle/);
  const one = await fmcw.analyse(fmcw.simulate(radar, { durationS: 4.5, echoes: [aurora(600, 100)] }), {
    ...quiet,
    site: { ...SITE, antennas: undefined },
  });
  assert.equal(one.echoes[0].assumed, "azimuth height");
  near(one.echoes[0].heightKm, 105, 0.1), near(one.echoes[0].longitudeDeg, -106, 1e-6);
});

Deno.test("directions pair like echoes whose lines cross, or coincide in one sweep", async () => {
  for (const [farKm, hz] of [[630, 130], [650, 121]]) {
    const echoes = [aurora(600, -hz, 12), aurora(farKm, hz, 340)];
    const run = await fmcw.analyse(fmcw.simulate(radar, { durationS: 9, echoes, site: wired }), quiet);
    assert.equal(run.echoes.length, 4);
    for (const row of run.echoes) {
      const truth = echoes[Number(row.dopplerHz > 0)];
      near(row.rangeKm, truth.rangeKm, 2), near(row.azimuthDeg, truth.azimuthDeg, 0.3);
      assert.ok(!row.ambiguous);
    }
  }
});

Deno.test("hum in an echo's bins does not pull its direction", async () => {
  const scene = {
    durationS: 4.5,
    echoes: [{ ...aurora(150, 0, 25), widthHz: 40, snrDb: 18 }],
    site: wired,
    noise: { hum: 100 },
  };
  const { echoes: [row] } = await fmcw.analyse(fmcw.simulate(radar, scene), { ...quiet, rangeKm: [100, 400] });
  near(row.azimuthDeg, 25, 0.15);
});

Deno.test("meteors give the wind, and a saved run keeps its places", () =>
  inFolder(async (dir) => {
    const meteors = {
      perHour: 4000,
      rangeKm: [120, 300],
      snrDb: [32, 42],
      windMS: 0,
      meanWindMS: [35, -50],
      heightKm: [89, 91],
      overdenseShare: 0,
    };
    const run = await fmcw.analyse(fmcw.simulate(radar, { durationS: 40, echoes: [], meteors, site: wired }), {
      ...quiet,
      rangeKm: [100, 990],
    });
    const [wind, ...others] = run.winds.filter(({ eastMS }) => eastMS !== undefined);
    assert.deepEqual([wind.heightKm, others], [90, []]);
    near(wind.eastMS, 35, 3), near(wind.northMS, -50, 3);
    await fmcw.saveResults(run, dir, { plots: false });
    const again = await fmcw.openResults(dir),
      { features } = JSON.parse(await Deno.readTextFile(`${dir}/echoes.geojson`));
    near(again.winds.find(({ heightKm }) => heightKm === 90).eastMS, wind.eastMS, 1e-3);
    assert.ok(features.length > 20 && features.every(({ geometry }) => Math.abs(geometry.coordinates[0] + 106) < 5));
    for (const plot of [fmcw.echoMap(), fmcw.skyMap(), fmcw.meteorHeights(), fmcw.windTime()]) {
      assert.doesNotMatch(await fmcw.renderSvg(fmcw.plotSpec(plot, again)), /NaN/);
    }
  }));

Deno.test("calibrate finds the cables, and its site applies from the cache", () =>
  inFolder(async (dir) => {
    const file = `${dir}/a.rdat24.gz`, cache = { dir: `${dir}/cache` };
    await fmcw.saveSimulation(file, radar, { durationS: 14, echoes: [aurora(600, 100, 20)], site: wired });
    await Deno.writeTextFile(`${dir}/site.json`, JSON.stringify(SITE));
    await deno(
      "task",
      "calibrate",
      file,
      "--site",
      `${dir}/site.json`,
      "--azimuth-deg",
      "20",
      "--height-km",
      "105",
      "--cache-dir",
      cache.dir,
      "--out",
      `${dir}/new.json`,
    );
    const site = fmcw.readSite(`${dir}/new.json`);
    site.antennas.forEach(({ phaseDeg }, m) => near(phaseDeg, CABLES[m], 1.5));
    const run = await fmcw.analyse(file, { site, cache });
    assert.ok(run.inputs[0].fromCache);
    near(run.echoes[0].azimuthDeg, 20, 0.1);
    await assert.rejects(fmcw.calibrateCommon(await fmcw.openRecording(file)), /Cannot calibrate/);
  }));

Deno.test("a signal that is common to the channels gives the cables", async () => {
  const level = { ...SITE, antennas: wired.antennas.map((antenna) => ({ ...antenna, upM: 0 })) };
  const overhead = { rangeKm: 600, dopplerHz: 0, snrDb: 70, elevationDeg: 90 };
  const { site } = await fmcw.calibrateCommon(
    fmcw.simulate(radar, { durationS: 2, echoes: [overhead], site: level }),
    SITE,
  );
  site.antennas.forEach(({ phaseDeg }, m) => near(phaseDeg, CABLES[m], 0.5));
});

Deno.test("a line of spacing 1.5 wavelengths has grating lobes where the sine is 2/3", async () => {
  const { waveform, receiver } = await fmcw.loadWorkflow(`${ROOT}workflows/mmwave.ts`);
  const antennas = [0, 1, 2, 3].map((m) => ({ eastM: 1.5 * m * C / 79.21e9, northM: 0 }));
  const { ambiguities } = fmcw.arrayFigures(fmcw.defineRadar(waveform, receiver), {
    name: "Line",
    boresightDeg: 0,
    antennas,
  });
  assert.deepEqual(ambiguities.map(({ azimuthDeg }) => Math.round(azimuthDeg)).sort((a, b) => a - b), [42, 318]);
});
