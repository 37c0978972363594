import { InputError } from "../radar/checks.ts";
import type { Reply, Request, Tasks } from "./worker.ts";

/** The items of a task that is already running. Unlike a generator's, `return` works before the first `next`. */
export type Running<T, R = unknown> = Pick<AsyncGenerator<T, R>, "next" | "return">;

type Items<K extends keyof Tasks> = ReturnType<Tasks[K]> extends AsyncGenerator<infer T, infer R> ? Running<T, R>
  : never;

interface Member {
  readonly worker: Worker;
  /** Where the replies of each unfinished task go, and its weight in choosing the least busy worker. */
  readonly tasks: Map<number, { deliver(reply: Reply): void; weight: number }>;
}

/** A task that streams a file keeps its worker about as busy as this many batches of fits. */
const FILE_WEIGHT = 1.5;

/** Workers that are started as they are needed. */
export class Pool implements Disposable {
  readonly #members: Member[] = [];
  #nextId = 0;

  constructor(readonly size: number) {}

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

  #leastBusy(heavy: boolean): Member {
    // Files go where there are the fewest files, whatever fits are waiting there.
    const load = ({ tasks }: Member) =>
      tasks.values().reduce((sum, { weight }) => sum + (heavy && weight === FILE_WEIGHT ? 1000 : weight), 0);
    const best = this.#members.toSorted((a, b) => load(a) - load(b))[0];
    return this.#members.length < this.size && (!best || load(best) > 0) ? this.#spawn() : best;
  }

  /** Starts a task now. It pauses when it is `ahead` items ahead of its reader. */
  start<K extends keyof Tasks>(task: K, input: Parameters<Tasks[K]>[0], ahead: number): Items<K> {
    const id = this.#nextId++;
    const { worker, tasks } = this.#leastBusy(task !== "find");
    const send = (request: Request) => worker.postMessage(request);
    const replies: Reply[] = [];
    let wake = () => {};
    tasks.set(id, {
      weight: task === "find" ? 1 : FILE_WEIGHT,
      deliver(reply) {
        if ("error" in reply || reply.done) tasks.delete(id);
        replies.push(reply);
        wake();
      },
    });
    send({ id, start: { task, input }, credit: ahead });
    const items: Running<unknown> = {
      async next() {
        if (!replies.length) await new Promise<void>((resolve) => wake = resolve);
        const reply = replies.shift()!;
        if ("error" in reply) throw reply.isInputError ? new InputError(reply.error.message) : reply.error;
        if (tasks.has(id)) send({ id, credit: 1 });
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
