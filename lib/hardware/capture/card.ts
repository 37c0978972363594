/** What a sound card granted. */
export interface CardSetup {
  readonly device: string;
  readonly format: string;
  readonly channels: number;
  readonly sampleRateHz: number;
}

/** A setup in words. */
export function describeCard({ device, channels, format, sampleRateHz }: CardSetup): string {
  return `${device}: ${channels} channel${channels > 1 ? "s" : ""} of ${format} at ${sampleRateHz} Hz`;
}

/** Frames that follow the last block directly, unless a gap came between. */
export interface CardBlock {
  readonly kind: "block";
  /** The channels that were asked for, in that order, with full scale at +-1. */
  readonly channels: Float32Array[];
  /** The monotonic time of the frame after the last, if the card could tell. It errs on the late side. */
  readonly endS?: number;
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

/** The length of a block. */
export const BLOCK_S = 0.025;
