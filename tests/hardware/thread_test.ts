import assert from "node:assert/strict";
import { Thread } from "../../lib/hardware/system/thread.ts";

Deno.test("a thread that dies is reported to its owner", async () => {
  const source = `data:text/javascript,self.onmessage = () => { throw new Error("out of luck") }`;
  const failed = Promise.withResolvers<Error>();
  const thread = new Thread("sweep", new Worker(source, { type: "module" }), {}, () => {}, failed.resolve);
  const { message } = await failed.promise;
  thread.stop();
  assert.match(message, /The sweep thread died: .*out of luck/);
});
