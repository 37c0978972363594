// The real libasound, on devices that read files.

import assert from "node:assert/strict";
import { type AlsaRequest, openAlsaCard } from "../../lib/hardware/alsa/card.ts";
import { decimated } from "../../lib/hardware/capture/decimated.ts";
import { assertNear, scratch, testNeeding } from "./support.ts";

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

test("a card without the rate is opened at a higher one, and a slower card is refused", () => {
  for (const rate of [44_100, 48_000]) {
    const card = open(`type plug slave { pcm nothing rate ${rate} }`);
    card.close();
    assert.equal(card.setup.sampleRateHz, rate);
  }
  assert.throws(
    () => open("type plug slave { pcm nothing rate 8000 }"),
    /not grant 9600 Hz: its highest rate is 8000 Hz/,
  );
});

Deno.test("a faster card is decimated: tones keep their time, aliases vanish, and clipping is still seen", () => {
  for (const cardRateHz of [11_025, 44_100, 48_000, 192_000]) {
    let frame = 0, frames = 0;
    const tone = (hz, timeS) => 0.5 * Math.cos(2 * Math.PI * hz * timeS);
    const read = () => {
      const count = 100 + frame % 777,
        block = (of) => Float32Array.from({ length: count }, (_, n) => of((frame + n) / cardRateHz));
      const channels = [block((timeS) => tone(3100, timeS)), block((timeS) => 2 * tone(5400, timeS))];
      return { kind: "block", channels, endS: (frame += count) / cardRateHz };
    };
    const card = decimated({ setup: { sampleRateHz: cardRateHz }, read }, 9600);
    for (let clipped = false; frames < 2000 || !clipped;) {
      const block = card.read();
      if (block.kind !== "block") continue;
      const [wanted, alias] = block.channels;
      wanted.forEach((value, n) => assertNear(value, tone(3100, block.endS - (wanted.length - n) / 9600), 1e-3));
      assert.ok(alias.every((value) => Math.abs(value) < 1e-3));
      assert.equal(block.clipped[0], 0);
      clipped ||= block.clipped[1] > 0;
      frames += wanted.length;
    }
  }
});

test("a missing device, channel or format is named", () => {
  assert.throws(() => open("type null", { device: "absent" }), /Cannot open the sound device absent.*fmcw doctor/);
  assert.throws(() => open(fixedChannels(2), { pick: [0, 4] }), /offers 2 channels, and the station needs 5/);
  assert.throws(() => open("type alaw slave { pcm nothing format S16_LE }"), /does not offer S32_LE or S24_3LE/);
});
