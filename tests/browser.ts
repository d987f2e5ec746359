/** Opens pages in headless Chromium, and collects whatever goes wrong in them. */

import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";
import type { Page } from "npm:playwright-core@1.66.1";

export type { Page };

function findChromium(): string | undefined {
  const names = ["chromium", "chromium-browser", "google-chrome", "chrome.exe"];
  const folders = (Deno.env.get("PATH") ?? "").split(delimiter);
  const paths = names.flatMap((name) => folders.map((folder) => join(folder, name)));
  return Deno.env.get("CHROMIUM") || paths.find((path) => {
    try {
      return Deno.statSync(path).isFile;
    } catch {
      return false;
    }
  });
}

const executablePath = findChromium();

/** A page that has loaded. Dispose of it to close the browser. */
export interface Visit extends AsyncDisposable {
  page: Page;
  /** Console errors, uncaught errors and network requests so far, each as a line of text. */
  problems: string[];
}

/** Defines a test that needs Chromium. Without it the test is ignored, but fails under CI. */
export function browserTest(name: string, fn: (t: Deno.TestContext) => Promise<void>): void {
  const ignore = !executablePath && !Deno.env.get("CI");
  // Playwright leaves timers and pipes of its own open.
  Deno.test({ name, fn, ignore, sanitizeOps: false, sanitizeResources: false });
}

/**
 * Opens HTML, a file of it, or a page served on loopback, in a browser of its own. The first two
 * are opened offline. `flags` go to Chromium.
 */
export async function openPage(
  source: { html: string } | { path: string } | { url: string },
  { width = 1280, height = 900, flags = [] as string[] } = {},
): Promise<Visit> {
  if (!executablePath) {
    throw new Error("Chromium was not found. Put it on PATH, or set CHROMIUM to its path.");
  }
  const { chromium } = await import("npm:playwright-core@1.66.1");
  await using stack = new AsyncDisposableStack();
  if ("html" in source) {
    const path = await Deno.makeTempFile({ suffix: ".html" });
    stack.defer(() => Deno.remove(path));
    await Deno.writeTextFile(path, source.html);
    source = { path };
  }
  const offline = "path" in source;
  const url = "path" in source ? pathToFileURL(source.path).href : source.url;
  const args = ["--enable-unsafe-swiftshader", ...flags];
  const browser = await chromium.launch({ executablePath, args });
  stack.defer(() => browser.close());
  const page = await browser.newPage({ offline, viewport: { width, height } });

  const problems: string[] = [];
  page.on("console", (message) => {
    if (message.type() === "error") problems.push(`console error: ${message.text()}`);
  });
  page.on("pageerror", (error) => problems.push(`page error: ${error.message}`));
  page.on("request", (request) => {
    const own = offline ? request.url() === url : request.url().startsWith(new URL("/", url).href);
    if (!own && !/^(data|blob):/.test(request.url())) problems.push(`request: ${request.url()}`);
  });
  await page.goto(url);
  const owned = stack.move();
  return { page, problems, [Symbol.asyncDispose]: () => owned.disposeAsync() };
}

/** Opens a report or a live page, and waits until it has started. */
export async function openReport(...args: Parameters<typeof openPage>): Promise<Visit> {
  const visit = await openPage(...args);
  try {
    await visit.page.waitForSelector("body[data-ready]");
    return visit;
  } catch (cause) {
    await visit[Symbol.asyncDispose]();
    throw new Error(`The report was not drawn. ${visit.problems.join("\n")}`, { cause });
  }
}
