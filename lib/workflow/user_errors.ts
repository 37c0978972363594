import { messageOf } from "../radar/checks.ts";

const LIBRARY = new URL("..", import.meta.url).href;

/** The message of what a user's own code threw, on one line, with the first place in their files that its stack names. */
export function messageWithPlace(error: unknown): string {
  const places = [...((error as Error | undefined)?.stack ?? "").matchAll(/(file:\/\/\S+?):(\d+):\d+/g)];
  const [, url, line] =
    places.find(([, url]) => !url.startsWith(LIBRARY) && !/\/tasks\/\w+\.[jt]s$|\/npm\//.test(url)) ?? [];
  return messageOf(error) + (url ? ` (${decodeURIComponent(url.slice(url.lastIndexOf("/") + 1))}, line ${line})` : "");
}
