// The fit's range-Doppler map. A cell holds the geometric mean of the measured spectra at its beat frequencies, as in
// the convolution, but each spectrum is first shared out among the components, and only one component's lines meet.

import { beatHzPerKm, type PointEcho } from "../../radar/beat.ts";
import type { Echo } from "../../radar/echo.ts";
import { binHz, type Radar } from "../../radar/radar.ts";
import { mapAxes } from "../convolution/map.ts";
import { heightAt, sigmaOf } from "../fit/model/shape.ts";
import type { RangeDopplerMap, Spectra } from "../frames.ts";
import type { Search } from "../search.ts";
import type { Measured } from "../views.ts";
import { componentOfRow } from "./measured.ts";
import type { ModelComponent } from "./notes.ts";

/** Cells below this power SNR are left blank, and so are those where a line has under this share of the noise. */
const SHOWN = 0.25, REACH = 0.05;
/** The corners of a contour. */
const CORNERS = 48;

/** The measured power above the background, in units of the noise, with the trails back in the averages. */
function excessOf({ snr, flashes, looks, radar }: Measured): Float32Array[] {
  const excess = snr.map((values) => values.map((value) => value - 1));
  for (const { segment, hz, power } of flashes) {
    const first = (radar.samplesPerSweep >> 1) + Math.round(hz / binHz(radar)) - (power.length >> 1);
    power.forEach((value, j) => excess[segment][first + j] += (value - 1) / looks[segment]);
  }
  return excess;
}

/** The closed curve about a row on which `level` is reached, or nothing if the row itself lies under it. */
function contourAbout(
  row: PointEcho,
  step: PointEcho,
  level: number,
  at: (km: number, hz: number) => number,
): PointEcho[][] {
  if (!(at(row.rangeKm, row.dopplerHz) > level)) return [];
  return [Array.from({ length: CORNERS + 1 }, (_, n) => {
    const km = step.rangeKm * Math.sin(2 * Math.PI * n / CORNERS),
      hz = step.dopplerHz * Math.cos(2 * Math.PI * n / CORNERS);
    const inside = (far: number) => at(row.rangeKm + far * km, row.dopplerHz + far * hz) > level;
    let far = 1;
    while (far < 4096 && inside(far)) far *= 2;
    for (let change = far / 2, round = 0; round < 7; round++, change /= 2) far += inside(far) ? change : -change;
    return { rangeKm: row.rangeKm + far * km, dopplerHz: row.dopplerHz + far * hz };
  })];
}

/** One line's factor in each bin. It is zero outside these places. */
type Share = { readonly values: Float32Array; readonly from: number; readonly to: number };

/** Adds to each cell the product of one component's shares, at the bins in which an echo there would lie. */
function addProducts(
  snr: Float32Array,
  { rangeKm, dopplerHz }: ReturnType<typeof mapAxes>,
  shares: readonly Share[],
  radar: Radar,
): void {
  const hz = binHz(radar), binsPerCell = dopplerHz.step / hz, row = new Float32Array(dopplerHz.count);
  const slopes = radar.waveform.segments.map(beatHzPerKm), starts = new Float64Array(shares.length);
  for (let r = 0; r < rangeKm.count; r++) {
    let first = 0, end = dopplerHz.count;
    for (let s = 0; s < shares.length; s++) {
      starts[s] = (radar.samplesPerSweep >> 1) +
        (slopes[s] * (rangeKm.first + r * rangeKm.step) + dopplerHz.first) / hz;
      first = Math.max(first, Math.ceil((shares[s].from - starts[s]) / binsPerCell));
      end = Math.min(end, Math.ceil((shares[s].to - starts[s]) / binsPerCell));
    }
    if (!(first < end)) continue;
    row.fill(1, first, end);
    for (let s = 0; s < shares.length; s++) {
      const { values } = shares[s], nearest = starts[s] + 0.5;
      for (let d = first | 0; d < end; d++) row[d] *= values[(nearest + d * binsPerCell) | 0];
    }
    for (let d = first | 0, at = r * dopplerHz.count; d < end; d++) if (row[d] >= SHOWN) snr[at + d] += row[d];
  }
}

/** The map of one window, with the model's contours at half of each row's peak and at the level of the noise. */
export function pairedMap(
  spectra: Spectra,
  measured: Measured,
  background: readonly Float32Array[],
  fitted: readonly ModelComponent[],
  rows: readonly Echo[],
  search: Search,
): RangeDopplerMap {
  const { radar, timeS, durationS } = spectra, axes = mapAxes(radar, search), { rangeKm, dopplerHz } = axes;
  const zero = radar.samplesPerSweep >> 1, hz = binHz(radar), slopes = radar.waveform.segments.map(beatHzPerKm);
  const noise = (s: number, bin: number) => background[s][bin], excess = excessOf(measured);
  const unfitted = rows.filter((echo) => !fitted.some(({ row }) => row?.rangeKm === echo.rangeKm));
  const all = [...fitted, ...unfitted.map((row) => componentOfRow(spectra, row, noise))];
  const lines = all.flatMap((component) => component.lines), power = 1 / slopes.length;
  const place = (s: number, km: number, doppler: number) => zero + (slopes[s] * km + doppler) / hz;
  const snr = new Float32Array(rangeKm.count * dopplerHz.count), placed = all.filter(({ row }) => row);

  for (const component of placed) {
    // Each of its lines takes the share of the measured excess that the model gives it, to the power of the mean.
    const shares = component.lines.map((line) => {
      const s = line.segment, values = new Float32Array(excess[s].length), reach = 2 + 6 * sigmaOf(line);
      const others = lines.filter((other) => other.segment === s);
      let from = Infinity, to = -Infinity;
      for (let i = Math.max(0, Math.ceil(line.centre - reach)); i < Math.min(values.length, line.centre + reach); i++) {
        const own = heightAt(line, i);
        if (own < REACH * noise(s, i) || excess[s][i] <= 0) continue;
        values[i] = (excess[s][i] * own / others.reduce((sum, other) => sum + heightAt(other, i), 0)) ** power;
        from = Math.min(from, i), to = i;
      }
      return { values, from: from - 0.5, to: to + 0.5 };
    });
    addProducts(snr, axes, shares, radar);
  }

  const contours = [...Map.groupBy(placed, ({ row }) => row!.rangeKm).values()].flatMap((region) => {
    const at = (km: number, doppler: number) =>
      region.reduce((sum, { lines }) => {
        const heights = lines.map((line, s) =>
          heightAt(line, place(s, km, doppler)) / noise(s, Math.round(line.centre))
        );
        return sum + heights.reduce((product, height) => product * height) ** power;
      }, 0);
    const row = region[0].row!, peak = at(row.rangeKm, row.dopplerHz);
    const step = { rangeKm: rangeKm.step, dopplerHz: dopplerHz.step };
    return (peak > 4 ? [peak / 2, 1] : [peak / 2]).flatMap((level) => contourAbout(row, step, level, at));
  });
  return { timeS, durationS, label: "measured, as the fit paired it", ...axes, snr, contours };
}
