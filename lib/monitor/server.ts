// Two read-only routes: the page and its state. No request ever names a file.

import { isIPv6 } from "node:net";
import { gzipSync } from "node:zlib";
import { PAGE, POLICY } from "./page.ts";
import type { PageSize } from "./pictures.ts";
import type { MonitorState } from "./state.ts";
import { InputError, messageOf } from "../radar/checks.ts";

/** The state for a page that has the pictures of some revision already. */
export type StateSource = (size: PageSize, have: string) => Promise<MonitorState>;

/** Whether a name or an address means this computer alone. */
export function isLoopback(host: string): boolean {
  return /^(localhost|127(\.\d+){3}|::1|\[::1\])$/.test(host);
}

function respond(request: Request, status: number, type: string, text: string): Response {
  const packed = status === 200 && /\bgzip\b/.test(request.headers.get("accept-encoding") ?? "");
  const headers = {
    "content-type": `${type}; charset=utf-8`,
    "cache-control": "no-store",
    "x-content-type-options": "nosniff",
    ...type === "text/html" && { "content-security-policy": POLICY },
    ...packed && { "content-encoding": "gzip" },
    ...status === 405 && { allow: "GET, HEAD" },
  };
  return new Response(packed ? new Uint8Array(gzipSync(text)) : text, { status, headers });
}

async function answer(request: Request, host: string, state: StateSource): Promise<Response> {
  const refuse = (status: number, why: string) => respond(request, status, "text/plain", `${why}\n`);
  const url = URL.parse(request.url);
  // Otherwise a web page could read the monitor by pointing a name of its own at this computer.
  if (!url || (isLoopback(host) && !isLoopback(url.hostname))) return refuse(403, "Open the monitor as localhost");
  if (request.method !== "GET" && request.method !== "HEAD") return refuse(405, "The monitor is read-only");
  if (url.pathname === "/") return respond(request, 200, "text/html", PAGE);
  if (url.pathname !== "/state") return refuse(404, "The monitor has only / and /state");
  const size = url.searchParams.get("size") === "narrow" ? "narrow" : "wide";
  return respond(
    request,
    200,
    "application/json",
    JSON.stringify(await state(size, url.searchParams.get("have") ?? "")),
  );
}

/** Starts the server. Aborting the signal stops it, without waiting for slow clients. */
export function serve(
  { host, port, signal }: { host: string; port: number; signal: AbortSignal },
  state: StateSource,
): { url: string; finished: Promise<void> } {
  const address = isIPv6(host) ? `[${host}]` : host;
  try {
    const server = Deno.serve(
      { hostname: host, port, signal, onListen() {} },
      (request) => answer(request, host, state),
    );
    return { url: `http://${address}:${server.addr.port}/`, finished: server.finished };
  } catch (error) {
    const reason = error instanceof Deno.errors.AddrInUse
      ? "the port is in use, so choose another"
      : messageOf(error).replace(/ \(os error.*/, "");
    throw new InputError(`Cannot listen on ${address}:${port}: ${reason}`);
  }
}
