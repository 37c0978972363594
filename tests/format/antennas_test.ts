import assert from "node:assert/strict";
import { openRecording } from "../../mod.ts";
import { near, ROOT } from "../support.ts";

for (const name of ["v2.rdat24.gz", "v2.wav", "v2.sigmf-meta"]) {
  Deno.test(`${name} opens with its antennas, pause, wave speed and site`, async () => {
    const { radar, site, sweeps } = await openRecording(`${ROOT}tests/format/versions/${name}`);
    const [{ pauseS, waveSpeedMS }] = radar.waveform.segments, all = await Array.fromAsync(sweeps(() => {}));
    assert.deepEqual([radar.antennas, waveSpeedMS, site.antennas[1].eastM, all.length], [2, 343, 0.01, 2]);
    near(pauseS, 0.001, 1e-9);
    all.forEach(({ iq, others }, s) =>
      [iq, ...others].forEach((samples, m) =>
        assert.deepEqual([...samples], Array.from({ length: 32 }, (_, i) => (1000 * m + 100 * s + i + 1) / 8192))
      )
    );
  });
}
