// The monitor: a feed of sweeps, their history, and a server for the page.

import { fileError } from "../format/files.ts";
import { openRecording } from "../input/open.ts";
import { type PageSize, picturesOf } from "./pictures.ts";
import type { Pictures } from "./state.ts";
import { cadenceS } from "../radar/cadence.ts";
import { checkOptions, InputError, messageOf } from "../radar/checks.ts";
import { checkOverrides, type Overrides } from "../workflow/plan.ts";
import { checkWorkflow, type Workflow } from "../workflow/workflow.ts";
import type { Feed } from "./feed.ts";
import { Follower } from "./follow.ts";
import { History } from "./history.ts";
import { Replay } from "./replay.ts";
import { isLoopback, serve, type StateSource } from "./server.ts";

/** Where to serve the page, and how to find the echoes. What is given here overrides the workflow. */
export interface MonitorOptions extends Overrides {
  /** Not needed for recordings that state their own waveform. */
  workflow?: Workflow;
  /** Default "127.0.0.1", which only this computer reaches. The page asks for no password. */
  host?: string;
  /** Default 8050. With 0, any free one. */
  port?: number;
  /** How many times as fast as it was made a file is replayed. Default 1. */
  speed?: number;
}

/** A running monitor. */
export interface Monitor {
  /** The address of the page. */
  readonly url: string;
  /** Whether other computers can reach it. */
  readonly exposed: boolean;
  /** Stops reading and serving. */
  close(): Promise<void>;
}

function checkMonitorOptions(options: MonitorOptions): void {
  checkOptions("monitor", options, {
    port: { unit: "", min: 0, max: 65_535, integer: true },
    speed: { unit: "", above: 0 },
  }, ["workflow", "host", "method", "integrationS", "rangeKm", "dopplerHz", "snrThreshold", "swapIq", "site"]);
  checkOverrides(options);
  if (options.host !== undefined && (typeof options.host !== "string" || !options.host)) {
    throw new InputError("monitor.host must be a name or an address");
  }
}

async function openFeed(path: string, { workflow, speed, site }: MonitorOptions, history: History): Promise<Feed> {
  const info = await Deno.stat(path).catch((error) => Promise.reject(fileError("read", path, error)));
  if (info.isDirectory) {
    if (speed !== undefined) throw new InputError(`A speed is for replaying a file, but ${path} is a folder`);
    return new Follower(path);
  }
  const recording = await openRecording(path, { ...workflow, site: site ?? workflow?.site });
  const periodS = await cadenceS(recording.radar, recording.sweeps(() => {}));
  history.begin(recording.radar, periodS, recording.carrierHz, recording.site);
  return new Replay(path, recording, periodS, speed ?? 1);
}

/** Pages are answered one at a time, and each revision is drawn once for each size however many ask. */
function stateSource(feed: Feed, history: History): StateSource {
  // A page that outlives a monitor must not take the next one's revisions for its own.
  const run = crypto.randomUUID().slice(0, 8);
  const drawn = new Map<PageSize, { revision: string; pictures: Pictures | null; problem?: string }>();
  let queue: Promise<unknown> = Promise.resolve();

  async function draw(size: PageSize) {
    await history.search();
    const revision = `${run}-${size}-${history.revision}`;
    if (drawn.get(size)?.revision === revision) return drawn.get(size)!;
    try {
      const recent = history.recent();
      drawn.set(size, { revision, pictures: recent ? await picturesOf(recent, size) : null });
    } catch (error) {
      drawn.set(size, { revision, pictures: null, problem: `Cannot show the echoes: ${messageOf(error)}` });
    }
    return drawn.get(size)!;
  }

  return async (size, have) => {
    const turn = queue.then(() => draw(size));
    queue = turn.catch(() => {});
    const { revision, pictures, problem } = await turn;
    const health = await feed.health(history);
    const verdict = problem ? { level: "bad", word: "FAULT", detail: problem } as const : health.verdict;
    return { ...health, verdict, revision, pictures: revision === have ? undefined : pictures };
  };
}

/** As the public `monitor`. */
export async function startMonitor(path: string, options: MonitorOptions): Promise<Monitor> {
  checkMonitorOptions(options);
  const { host = "127.0.0.1", port = 8050, workflow } = options;
  const history = new History(workflow ? checkWorkflow(workflow) : {}, options);
  const feed = await openFeed(path, options, history);
  const stop = new AbortController();
  const { url, finished } = serve({ host, port, signal: stop.signal }, stateSource(feed, history));
  const reading = feed.run(history, stop.signal);
  return {
    url,
    exposed: !isLoopback(host),
    async close() {
      stop.abort();
      await Promise.all([finished, reading]);
    },
  };
}
