import { streamResampler } from "../../dsp/mixing/resample.ts";
import { type Card, FULL_SCALE } from "./card.ts";

function clippedShare(samples: Float32Array): number {
  let count = 0;
  for (let n = 0; n < samples.length; n++) if (Math.abs(samples[n]) >= FULL_SCALE) count++;
  return count / samples.length;
}

/** A card that delivers `sampleRateHz`, though it may run faster. The stamps allow for the filter's delay. */
export function decimated(card: Card, sampleRateHz: number): Card {
  const cardRateHz = card.setup.sampleRateHz;
  if (cardRateHz === sampleRateHz) return card;
  let resample = streamResampler(cardRateHz / sampleRateHz);
  return {
    setup: { ...card.setup, sampleRateHz, cardRateHz },
    read() {
      const read = card.read();
      if (read.kind === "gap") resample = streamResampler(cardRateHz / sampleRateHz);
      if (read.kind !== "block") return read;
      const { channels, lag } = resample(read.channels);
      if (!channels.length) return { kind: "idle" };
      const endS = read.endS === undefined ? undefined : read.endS - lag / cardRateHz;
      return { kind: "block", channels, endS, clipped: read.channels.map(clippedShare) };
    },
    close: card.close,
  };
}
