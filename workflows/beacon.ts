// Meteors by forward scatter: a distant beacon, heard as mono audio from an upper-sideband receiver. As written it
// suits a BRAMS station. For GRAVES, set 143.05e6 and the pitch at which your receiver puts the carrier.

import { cw, defineWorkflow } from "@fmcw/workbench";

export default defineWorkflow({
  name: "Meteor beacon",
  waveform: cw({ frequencyHz: 49.97e6, blockS: 0.22 }),
  // With a lower-sideband receiver, give the pitch as a negative number.
  layout: { carrierHz: 1000 },
});
