// Headless Chromium, kept off the network.

import type { Page } from "playwright-core";
import { testWith } from "./tools.ts";

const FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"];

export const DESKTOP = { width: 1280, height: 900 }, PHONE = { width: 375, height: 740 };

/** An open page, with all that it has complained of and asked for. */
export interface Tab {
  page: Page;
  complaints: string[];
  requests: string[];
}

export type Open = (url: string, viewport: typeof DESKTOP) => Promise<Tab>;

/** A test with one browser for all its steps. */
export function browserTest(name: string, fn: (open: Open, t: Deno.TestContext) => Promise<void>): void {
  testWith(["chromium", "chromium-browser", "google-chrome"], name, async (executablePath, t) => {
    const { chromium } = await import("playwright-core");
    const browser = await chromium.launch({ executablePath, args: FLAGS, chromiumSandbox: Deno.uid() !== 0 });
    try {
      await fn(async (url, viewport) => {
        const page = await browser.newPage({ viewport });
        const tab: Tab = { page, complaints: [], requests: [] };
        page.setDefaultTimeout(60_000);
        page.on("console", (message) => tab.complaints.push(message.text()));
        page.on("pageerror", (error) => tab.complaints.push(error.message));
        page.on("request", (request) => request.url().startsWith("data:") || tab.requests.push(request.url()));
        await page.goto(url);
        return tab;
      }, t);
    } finally {
      await browser.close();
    }
  });
}

/** How far the page is wider than its window. */
export function overflow(page: Page): Promise<number> {
  return page.evaluate("document.documentElement.scrollWidth - document.documentElement.clientWidth");
}
