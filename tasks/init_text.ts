// The text of a first workflow for a recording.

import { designFigures, type Inspection, type Layout, type Ramp, type Receiver } from "../mod.ts";

/** What the user has said already. */
export interface Told {
  readonly kind?: string;
  readonly ramp: Partial<Ramp>;
  readonly receiver: Partial<Receiver>;
  readonly layout: Layout;
}

const literal = (value: unknown): string => JSON.stringify(value).replace(/"(\w+)":/g, " $1: ").replace(/}/g, " }");

/** One field, or a mark that it must be filled in. NaN passes the type check, and is refused by name when it is run. */
function field(name: string, value: number | undefined, about: string): string {
  return value === undefined
    ? `    ${name}: NaN, // FILL IN: ${about}`
    : `    ${name}: ${Number(value.toPrecision(12))}, // ${about[0].toUpperCase()}${about.slice(1)}`;
}

/** The function that makes the waveform, and its call. */
function waveformOf({ radar, sync, frequencyHz }: Inspection, { kind, ramp }: Told): [name: string, lines: string[]] {
  if (radar && !kind) {
    const head = `  // The recording states its waveform: ${designFigures(radar).kind}.`;
    return ["waveform", [
      head,
      "  waveform: waveform([",
      ...radar.waveform.segments.map((s) => `    ${literal(s)},`),
      "  ]),",
    ]];
  }
  const tuned = frequencyHz ? `. The receiver was tuned to ${frequencyHz}` : "";
  if (kind === "cw") {
    const fields = [
      field("frequencyHz", ramp.startHz, `the transmitter's frequency${tuned}`),
      field("blockS", ramp.sweepS ?? 0.22, "the length of one spectrum"),
    ];
    return ["cw", ["  waveform: cw({", ...fields, "  }),"]];
  }
  const name = (kind ?? "triangle").replace(/-(.)/, (_, letter) => letter.toUpperCase());
  return [name, [
    ...kind ? [] : ["  // CHECK: the others are sawtooth, twoBandwidth, sweepCw, and cw({ frequencyHz, blockS })."],
    `  waveform: ${name}({`,
    field("startHz", ramp.startHz, `the bottom of the band${tuned}`),
    field("bandwidthHz", ramp.bandwidthHz, "how far one sweep rises. Every range depends on it"),
    field(
      "sweepS",
      ramp.sweepS ?? (sync && Number(sync.rampS.toPrecision(4))),
      sync ? `one ramp, as the sync in channel ${sync.channel} shows` : "the time of one ramp",
    ),
    ramp.periodS
      ? field("periodS", ramp.periodS, "from one cycle to the next")
      : "    // periodS: 0.05, // From one cycle to the next, if the radar pauses",
    ramp.waveSpeedMS
      ? field("waveSpeedMS", ramp.waveSpeedMS, "the speed of the wave")
      : "    // waveSpeedMS: 343, // For sound, or for ice",
    "  }),",
  ]];
}

/** A commented workflow for a recording at `source`. */
export function workflowText(name: string, source: string, found: Inspection, told: Told): string {
  const [maker, waveform] = waveformOf(found, told), { channels, sync, radar, sampleRateHz } = found;
  const real = channels === 1 || (channels === 2 && sync) || told.layout.beat !== undefined;
  const untimed = !radar && !sync && maker !== "cw" && told.layout.firstSweepS === undefined &&
    !told.layout.sweepsEndToEnd;
  const seconds = Number((found.frames / sampleRateHz).toPrecision(3));
  return [
    `// ${found.format}: ${channels} channel${channels > 1 ? "s" : ""} at ${sampleRateHz} Hz, for ${seconds} s.`,
    ...found.warnings.map((warning) => `// Warning: ${warning.replace(/\p{Cc}|\p{Zl}|\p{Zp}/gu, " ")}`),
    "",
    `import { defineWorkflow, ${maker} } from "@fmcw/workbench";`,
    "",
    "export default defineWorkflow({",
    `  name: ${JSON.stringify(name)},`,
    `  source: [${JSON.stringify(source)}],`,
    ...waveform,
    ...radar ? [] : [
      `  // ${
        real ? "One channel holds the signal, so it has no Q." : "Two channels are taken to be I and Q."
      } Add sampleRateHz to analyse at a lower rate.`,
      `  receiver: ${literal({ signal: real ? "real" : "iq", ...told.receiver })},`,
    ],
    ...untimed
      ? [
        `  // ${
          real ? "FILL IN" : "CHECK"
        }: there is no sync. Give firstSweepS, the time at which a cycle begins, or sweepsEndToEnd: true.`,
        "  // If it holds the sweeps themselves, as a software radio records them, give dechirp: true.",
      ]
      : [],
    ...maker === "cw" && told.layout.carrierHz === undefined
      ? ["  // CHECK: carrierHz is where the carrier lies in the recording, if not at 0 Hz."]
      : [],
    `  layout: ${Object.keys(told.layout).length ? literal(told.layout) : "{}"},`,
    "  // The window, the search, the steps and the plots follow from the radar. To change them, import fitEchoes and add:",
    "  // integrationS: 0.25,",
    "  // steps: [fitEchoes({ rangeKm: [0.01, 0.1] })],",
    "});",
    "",
  ].join("\n");
}
