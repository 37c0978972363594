import assert from "node:assert/strict";
import { aspectDeg } from "../../lib/geo/field.ts";
import { alongRay, heightAtKm, toward } from "../../lib/geo/wgs84.ts";
import { magneticField } from "../../mod.ts";
import { near } from "../support.ts";

const DEG = Math.PI / 180;

Deno.test("the field is that of another implementation of IGRF-14", () => {
  const at = { latitudeDeg: 57, longitudeDeg: -106.45, heightKm: 110 };
  for (
    const [time, expected] of [["2004-07-23", [10313.4, 2391.8, 55373.0]], ["2026-12-22", [11333.0, 1912.5, 53147.3]]]
  ) {
    const { northNT, eastNT, downNT } = magneticField(at, time);
    [northNT, eastNT, downNT].forEach((value, i) => near(value, expected[i], 1));
  }
  assert.throws(() => magneticField(at, "2031-01-01"), /1900 to 2030/);
});

Deno.test("a level ray along the equator follows a circle's tangent, across the date line", () => {
  const end = alongRay({ latitudeDeg: 0, longitudeDeg: 178, heightKm: 0 }, toward(90 * DEG, 0), 1000);
  near(end.heightKm, Math.hypot(6378.137, 1000) - 6378.137, 1e-6);
  near(end.longitudeDeg, 178 + Math.atan(1000 / 6378.137) / DEG - 360, 1e-9);
  near(end.latitudeDeg, 0, 1e-9);
});

Deno.test("a ray at 6 degrees is 110 km up near 700 km (Cooper 2006, figure 3.1)", () => {
  near(heightAtKm(700, 6 * DEG), 110, 1.5);
});

Deno.test("the aspect angle of a vertical ray is the field's dip", () => {
  const site = { latitudeDeg: 57, longitudeDeg: -106.45, heightKm: 0 };
  near(
    aspectDeg(site, [0, 0, 1], { ...site, heightKm: 110 }, 2004.5574),
    Math.atan2(55373, Math.hypot(10313.4, 2391.8)) / DEG,
    0.01,
  );
});
