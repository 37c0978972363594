// The real libasound, on devices that read files.

import assert from "node:assert/strict";
import { type AlsaRequest, openAlsaCard } from "../../lib/hardware/alsa/card.ts";
import { scratch, testNeeding } from "./support.ts";

const test = testNeeding("libc", "libasound");

/** Opens the device "card" of a configuration, which is the only one that the library knows meanwhile. */
function open(definition: string, request: Partial<AlsaRequest> = {}) {
  const path = `${scratch()}/asound.conf`, before = Deno.env.get("ALSA_CONFIG_PATH");
  Deno.writeTextFileSync(path, `pcm.nothing { type null }\npcm.card { ${definition} }\n`);
  Deno.env.set("ALSA_CONFIG_PATH", path);
  try {
    return openAlsaCard({ device: "card", sampleRateHz: 9600, pick: [0, 1], ...request });
  } finally {
    if (before === undefined) Deno.env.delete("ALSA_CONFIG_PATH");
    else Deno.env.set("ALSA_CONFIG_PATH", before);
  }
}

/** A device with exactly this many channels. */
function fixedChannels(count: number): string {
  const bindings = Array.from({ length: count }, (_, c) => `bindings.${c} { slave a channel ${c} }`);
  return `type multi slaves.a { pcm nothing channels ${count} } ${bindings.join(" ")}`;
}

const FRAMES = 1000;

const LAYOUTS = [
  { format: "S32_LE", channels: 12, pick: [3, 2], bits: 24, bytes: 4, shift: 8 },
  { format: "S24_3LE", channels: 2, pick: [0, 1], bits: 24, bytes: 3, shift: 0 },
  { format: "S24_LE", channels: 2, pick: [1, 0], bits: 24, bytes: 4, shift: 0 },
  { format: "S16_LE", channels: 2, pick: [0, 1], bits: 16, bytes: 2, shift: 0 },
] as const;

for (const { format, channels, pick, bits, bytes, shift } of LAYOUTS) {
  test(`${channels} channels of ${format} arrive exactly`, () => {
    const half = 2 ** (bits - 1);
    // The two extremes, then values all over the range.
    const count = (n: number, c: number) => [-half, half - 1][n] ?? (n * 2_654_435 + c * 40_503) % (2 * half) - half;
    const raw = Uint8Array.from({ length: 2 * FRAMES * channels * bytes }, (_, at) => {
      const sample = Math.floor(at / bytes);
      return count(Math.floor(sample / channels), sample % channels) << shift >> 8 * (at % bytes);
    });
    const folder = scratch();
    Deno.writeFileSync(`${folder}/in.raw`, raw);
    const definition = `type file slave.pcm nothing file "${folder}/copy.raw" infile "${folder}/in.raw"`;
    const card = open(definition, { format, channels, pick });
    const got: number[][] = [[], []];
    while (got[0].length < FRAMES) {
      const read = card.read();
      assert.ok(read.kind === "block", read.kind);
      read.channels.forEach((samples, k) => got[k].push(...samples));
    }
    card.close();
    pick.forEach((c, k) =>
      assert.deepEqual(got[k].slice(0, FRAMES), Array.from({ length: FRAMES }, (_, n) => count(n, c) / half))
    );
  });
}

test("a card that has only 12 channels, like the Delta 66, is opened with all of them", () => {
  const card = open(fixedChannels(12));
  card.close();
  assert.deepEqual(card.setup, { device: "card", format: "S32_LE", channels: 12, sampleRateHz: 9600 });
});

test("a rate that is not granted is refused, never resampled", () => {
  assert.throws(() => open("type plug slave { pcm nothing rate 44100 }"), /not grant 9600 Hz: the nearest is 44100 Hz/);
});

test("a missing device, channel or format is named", () => {
  assert.throws(() => open("type null", { device: "absent" }), /Cannot open the sound device absent.*fmcw doctor/);
  assert.throws(() => open(fixedChannels(2), { pick: [0, 4] }), /offers 2 channels, and the station needs 5/);
  assert.throws(() => open("type alaw slave { pcm nothing format S16_LE }"), /does not offer S32_LE or S24_3LE/);
});
