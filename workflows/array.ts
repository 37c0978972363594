// Five antennas in a cross, with arms of 2 and 2.5 wavelengths (Jones, Webster and Hocking 1998). They give each echo
// a direction, a height and an aspect angle, and the meteors give the wind.

import { classify, COOPER_RAMP, defineWorkflow, findMeteors, fitEchoes, track, triangle } from "@fmcw/workbench";

const WAVELENGTH_M = 6.05;

export default defineWorkflow({
  name: "Aurora and meteors on five antennas",
  waveform: triangle(COOPER_RAMP),
  site: {
    name: "an example site",
    latitudeDeg: 52.2,
    longitudeDeg: -106.5,
    heightM: 500,
    boresightDeg: 10,
    antennas: [[0, 0], [2, 0], [-2.5, 0], [0, 2], [0, -2.5]].map(([east, north]) => ({
      eastM: east * WAVELENGTH_M,
      northM: north * WAVELENGTH_M,
    })),
  },
  source: {
    durationS: 120,
    echoes: [
      {
        type: "I",
        rangeKm: 620,
        dopplerHz: 115,
        snrDb: 24,
        widthHz: 10,
        extentKm: 4,
        azimuthDeg: -8,
        rangeRateKmS: 0.3,
      },
      {
        type: "II",
        rangeKm: 800,
        dopplerHz: -40,
        snrDb: 20,
        widthHz: 45,
        extentKm: 4,
        azimuthDeg: 27,
        rangeRateKmS: -0.3,
      },
    ],
    meteors: { perHour: 2400, rangeKm: [120, 350], snrDb: [30, 45], windMS: 4, meanWindMS: [40, -20] },
  },
  steps: [findMeteors(), fitEchoes({ rangeKm: [100, 990] }), classify(), track()],
});
