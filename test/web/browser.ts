import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { extname, join } from "node:path";
import { afterAll, expect, onTestFinished } from "vitest";
import { launchChromium } from "#bench/speed/chromium";
import { needTools } from "../helpers/needs";

const MEDIA_TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".wasm": "application/wasm" };

/** Gives `open(context, url)`, with one Chromium for the whole file. A test fails if its page errs or asks another site. */
export function useBrowser() {
  let browser = null;
  afterAll(() => browser?.close());
  return async (context, url, options = {}) => {
    needTools(context, "chromium");
    browser ??= await launchChromium();
    const session = await browser.newContext({ viewport: { width: 1280, height: 800 }, ...options });
    session.setDefaultTimeout(100_000);
    const [page, problems, requests] = [await session.newPage(), [], []];
    const site = url.startsWith("file:") ? url : new URL(".", url).href;
    session.on("request", (request) => (request.url().startsWith(site) ? requests : problems).push(request.url()));
    page.on("dialog", (dialog) => problems.push(dialog.message()));
    page.on("pageerror", (error) => problems.push(error.message));
    page.on("console", (message) => message.type() === "error" && problems.push(message.text()));
    onTestFinished(async () => {
      await session.close();
      expect(problems).toEqual([]);
    });
    await page.goto(url);
    return Object.assign(page, { askedFor: requests });
  };
}

/** A plain web host, for the length of a test. */
export async function hostFolder(folder) {
  const server = createServer(({ url }, response) => {
    const path = join(folder, url.replace(/\/$/, "/index.html"));
    if (!existsSync(path)) return response.writeHead(url === "/favicon.ico" ? 204 : 404).end();
    response.writeHead(200, { "Content-Type": MEDIA_TYPES[extname(path)] ?? "text/plain" }).end(readFileSync(path));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}/`;
}

export const press = (page, name) => page.getByRole("button", { name, exact: true }).first().click();

export const windowText = (page) => page.locator(".timeline-window").textContent();

/** What the timeline says of the chosen job. */
export function chosenJob(page) {
  return page.locator(".timeline-job").evaluate((box) => ({
    name: box.querySelector("h3")?.textContent,
    ...Object.fromEntries(
      [...box.querySelectorAll("dt")].map((term) => [term.textContent, term.nextSibling.textContent]),
    ),
  }));
}
