/** What a sound card or a radio granted. */
export interface CardSetup {
  readonly device: string;
  readonly format: string;
  readonly channels: number;
  readonly sampleRateHz: number;
  /** The rate at which the card itself runs, if that is higher. */
  readonly cardRateHz?: number;
  /** Only a radio has these. Each of its channels gives an I and a Q. */
  readonly tunedHz?: number;
  readonly gainDb?: number;
}

/** A setup in words. */
export function describeCard(
  { device, channels, format, sampleRateHz, cardRateHz, tunedHz, gainDb }: CardSetup,
): string {
  const tuning = tunedHz === undefined ? "" : `, tuned to ${Number((tunedHz / 1e6).toFixed(6))} MHz`;
  const gain = gainDb === undefined ? "" : `, gain ${Number(gainDb.toFixed(1))} dB`;
  const rate = cardRateHz ? `${cardRateHz} Hz, decimated to ${sampleRateHz}` : sampleRateHz;
  return `${device}: ${channels} channel${channels > 1 ? "s" : ""} of ${format} at ${rate} Hz${tuning}${gain}`;
}

/** Frames that follow the last block directly, unless a gap came between. */
export interface CardBlock {
  readonly kind: "block";
  /** The channels that were asked for, in that order, with full scale at +-1. */
  readonly channels: Float32Array[];
  /** The monotonic time of the frame after the last, if the card could tell. It errs on the late side. */
  readonly endS?: number;
  /** After decimation, which hides it: the share of each channel's own samples that were at full scale. */
  readonly clipped?: readonly number[];
}

/** After a "gap" the card carries on; after "gone" it must be closed. "idle" means nothing yet. */
export type CardRead = CardBlock | { kind: "gap" | "gone"; reason: string } | { kind: "idle" };

/** A source of samples, real or emulated. */
export interface Card {
  readonly setup: CardSetup;
  /** Blocks for at most about a tenth of a second. */
  read(): CardRead;
  close(): void;
}

/** A sample of this size has clipped. */
export const FULL_SCALE = 0.999;

/** The length of a block. */
export const BLOCK_S = 0.025;

/** What an unread block counts for: its thousands of samples, and no fewer than 32. */
export function backlogOf({ channels }: CardBlock): number {
  return Math.max(32, Math.ceil(channels.length * channels[0].length / 1000));
}
