import { CarrierRemover } from "../dsp/mixing/carrier.ts";
import { strayCarrierHz } from "../dsp/mixing/stray_carrier.ts";
import { seesMeteors } from "../dsp/search.ts";
import type { Radar, Recording } from "../radar/radar.ts";
import { waveformKind } from "../radar/waveform.ts";
import { strayCarrierNotes } from "./cutting/tuning.ts";

/** A carrier that strays by more than this from its stated place is worth a word. */
const DRIFTED_HZ = 5;

/** The sweeps of a file that is not cut here are looked at for a carrier elsewhere, this many of them. */
const LOOKED_AT = 15;

/** Whether a radar's direct signal would hide the echoes that it is meant for. */
export function hasCarrier(radar: Radar): boolean {
  return waveformKind(radar.waveform) === "cw" && radar.signal === "iq" && seesMeteors(radar);
}

/** A CW recording without its carrier. Any other is given back as it is. `name` goes before each warning. */
export function withoutCarrier(recording: Recording, name: string): Recording {
  const { radar, carrierHz, tuned } = recording;
  if (!hasCarrier(radar) && !carrierHz) return recording;
  return {
    ...recording,
    async *sweeps(warn = () => {}) {
      const remover = new CarrierRemover(radar, carrierHz), blocks: Float32Array[] = [];
      let count = 0;
      for await (const sweep of recording.sweeps(warn)) {
        if (!tuned && count++ % 8 === 0 && blocks.length < LOOKED_AT) blocks.push(sweep.iq.slice());
        yield* remover.push(sweep);
      }
      yield* remover.flush();
      const strayHz = blocks.length > 4 ? strayCarrierHz(blocks, radar.sampleRateHz, carrierHz ?? 0, false) : [];
      for (const note of strayCarrierNotes(strayHz, carrierHz ?? 0)) warn(`${name} ${note}`);
      const [low, high] = remover.followedHz ?? [0, 0];
      if (Math.max(-low, high) > DRIFTED_HZ) {
        warn(
          `${name} has its carrier ${low.toFixed(1)} to ${
            high.toFixed(1)
          } Hz from where it was expected: Doppler shifts count from that`,
        );
      }
    },
  };
}
