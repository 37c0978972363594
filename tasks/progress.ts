import { warn } from "./support.ts";

const WIDTH = 30;

/** A progress bar on standard error, if that is a terminal, and warnings that do not run into it. */
export function progressBar(): { onProgress(share: number): void; onWarning(message: string): void; clear(): void } {
  const write = (text: string) => Deno.stderr.isTerminal() && Deno.stderr.writeSync(new TextEncoder().encode(text));
  let shown: number | undefined;
  function clear(): void {
    if (shown !== undefined) write("\r\x1b[K");
    shown = undefined;
  }
  return {
    clear,
    onWarning: (message) => (clear(), warn(message)),
    onProgress(share) {
      const percent = Math.floor(100 * share);
      if (percent !== shown) write(`\r[${"#".repeat(Math.floor(WIDTH * share)).padEnd(WIDTH, ".")}] ${percent}%`);
      shown = percent;
    },
  };
}
