import type { Input } from "../../input/campaign/inputs.ts";
import { InputError } from "../../radar/checks.ts";
import type { Reply, Request, Tasks } from "./worker.ts";

/** The items of a task that is already running. Unlike a generator's, `return` works before the first `next`. */
export type Running<T, R = unknown> = Pick<AsyncGenerator<T, R>, "next" | "return">;

type Items<K extends keyof Tasks> = ReturnType<Tasks[K]> extends AsyncGenerator<infer T, infer R> ? Running<T, R>
  : never;

interface Member {
  readonly worker: Worker;
  /** Where the replies of each unfinished task go, and whether it streams a file. */
  readonly tasks: Map<number, { deliver(reply: Reply): void; isFile: boolean }>;
  /** Whether it has been given fits. */
  fits?: boolean;
}

/** A task that streams a file keeps its worker about as busy as this many batches of fits. */
const FILE_WEIGHT = 1.5;

/** Workers that are started as they are needed. */
export class Pool implements Disposable {
  readonly #members: Member[] = [];
  #nextId = 0;

  /** At most `mostFitters` of the workers are given fits. */
  constructor(readonly size: number, readonly mostFitters: number = size) {}

  #spawn(): Member {
    const worker = new Worker(import.meta.resolve("./worker.ts"), { type: "module" });
    const member: Member = { worker, tasks: new Map() };
    worker.onmessage = ({ data }: MessageEvent<Reply>) => member.tasks.get(data.id)?.deliver(data);
    worker.onerror = (event) => {
      event.preventDefault();
      this.#members.splice(this.#members.indexOf(member), 1);
      const error = new Error(`A worker failed: ${event.message}`);
      for (const [id, task] of member.tasks) task.deliver({ id, error, isInputError: false });
    };
    this.#members.push(member);
    return member;
  }

  /** A new worker if those that there are have work, or else the one with the least. */
  #leastBusy(load: (member: Member) => number): Member {
    const best = this.#members.toSorted((a, b) => load(a) - load(b))[0];
    return this.#members.length < this.size && (!best || load(best) > 0) ? this.#spawn() : best;
  }

  #choose(task: keyof Tasks): Member {
    const files = ({ tasks }: Member) => tasks.values().filter(({ isFile }) => isFile).toArray().length;
    // Files go where there are the fewest files, whatever fits are waiting there.
    if (task !== "find") return this.#leastBusy((member) => 1000 * files(member) + member.tasks.size);
    const load = (member: Member) => member.tasks.size + (FILE_WEIGHT - 1) * files(member);
    const fitters = this.#members.filter(({ fits }) => fits).sort((a, b) => load(a) - load(b));
    const member = fitters.length >= this.mostFitters ? fitters[0] : this.#leastBusy(load);
    member.fits = true;
    return member;
  }

  /** Starts every worker now, so that they load while the first windows are made. */
  fill(): void {
    while (this.#members.length < this.size) this.#spawn();
  }

  /** Starts a task now. It pauses when it is `ahead` items ahead of its reader. `transfer` is given away with the input. */
  start<K extends keyof Tasks>(
    task: K,
    input: Parameters<Tasks[K]>[0],
    ahead: number,
    transfer: Transferable[] = [],
  ): Items<K> {
    const id = this.#nextId++;
    const { worker, tasks } = this.#choose(task);
    const send = (request: Request) => worker.postMessage(request);
    const replies: Reply[] = [];
    let wake = () => {}, taken = 0;
    tasks.set(id, {
      isFile: task !== "find",
      deliver(reply) {
        if ("error" in reply || reply.done) tasks.delete(id);
        replies.push(reply);
        wake();
      },
    });
    worker.postMessage({ id, start: { task, input }, credit: ahead } satisfies Request, transfer);
    const items: Running<unknown> = {
      async next() {
        if (!replies.length) await new Promise<void>((resolve) => wake = resolve);
        const reply = replies.shift()!;
        if ("error" in reply) throw reply.isInputError ? new InputError(reply.error.message) : reply.error;
        // Waking a thread is costly, so it is told of several items at a time.
        if (++taken >= ahead / 3 && tasks.has(id)) send({ id, credit: taken }), taken = 0;
        return reply;
      },
      return(value) {
        if (tasks.delete(id)) send({ id });
        return Promise.resolve({ done: true, value });
      },
    };
    return items as Items<K>;
  }

  [Symbol.dispose](): void {
    for (const { worker, tasks } of this.#members.splice(0)) {
      tasks.clear();
      worker.terminate();
    }
  }
}

/** Below this, starting workers takes longer than they save. */
const WORTH_WORKERS_BYTES = 8e6;
const MOST_DEFAULT_WORKERS = 4;

/** A pool of `workers`, or by default of as many as suit the inputs. */
export function poolFor(inputs: readonly Input[], workers?: number): Pool | undefined {
  if (workers !== undefined) return workers ? new Pool(workers) : undefined;
  const bytes = inputs.reduce(
    (sum, { file }) => sum + (file?.setup?.identity ? WORTH_WORKERS_BYTES : file?.bytes ?? 0),
    0,
  );
  const cores = Math.min(navigator.hardwareConcurrency, MOST_DEFAULT_WORKERS);
  if (bytes < WORTH_WORKERS_BYTES || cores < 2) return undefined;
  // Each thread compiles the fit for itself, which takes as long as fitting a file. So with one file, one only reads.
  return new Pool(cores, inputs.length === 1 ? cores - 1 : cores);
}
