/** How soon the page of `rmtp ui` shows its first picture, and how smoothly its timeline pans. */
import { gzipSync } from "node:zlib";
import type { Browser, Page } from "playwright-core";
import { median } from "simple-statistics";
import { formatNumber } from "../../support/format.js";
import { serveSite } from "../ui/server.js";
import { readSite } from "../ui/site.js";
import { launchChromium } from "./chromium.js";

const VIEWPORT = { width: 1366, height: 768 };
const LOADS = 3;
const PAN_TICKS = 100_000;
const PAN_FRAMES = 60;
/** Each is four times as close as the one before, from half the run down to a dozen ticks. */
const ZOOM_LEVELS = 7;
const TIMEOUT_MS = 300_000;

export interface PageSpeed {
  /** From the request until both timelines are on the screen, with an empty cache. The median of a few loads. */
  readonly firstPictureMs: number;
  /** Of all that was asked for until then, with gzip. */
  readonly firstPictureBytes: number;
  /** From pressing Run to the same picture, made in the browser. It includes loading the emulator. */
  readonly firstRunMs: number;
  readonly firstRunBytes: number;
  /** By zoom level, with both runs shown by thread and by task. */
  readonly panFramesPerSecond: readonly number[];
}

/** Runs in the page. The time at which the frame with both timelines is over. */
async function awaitPicture(): Promise<number> {
  do await new Promise(requestAnimationFrame);
  while (document.querySelectorAll("canvas[data-drawn]").length < 2);
  await new Promise(requestAnimationFrame);
  return performance.now();
}

/** Runs in the page. It turns the wheel once in each frame, and counts only the frames in which the window moved. */
async function pan(frames: number): Promise<number> {
  const canvas = document.querySelector("canvas[data-drawn]") as HTMLElement;
  const place = (): string | null | undefined =>
    document.querySelector(".timeline-overview div")?.getAttribute("style");
  await new Promise(requestAnimationFrame);
  const startMs = performance.now();
  let moves = 0;
  for (let frame = 0; frame < frames; frame++) {
    const before = place();
    canvas.dispatchEvent(new WheelEvent("wheel", { deltaX: frame < frames / 2 ? 12 : -12, cancelable: true }));
    await new Promise(requestAnimationFrame);
    if (place() !== before) moves++;
  }
  return (1000 * moves) / (performance.now() - startMs);
}

async function load(browser: Browser, url: string): Promise<{ page: Page; pictureMs: number; bytes(): number }> {
  const context = await browser.newContext({ viewport: VIEWPORT });
  context.setDefaultTimeout(TIMEOUT_MS);
  const [site, names] = [readSite(), new Set<string>()];
  context.on("request", (request) => names.add(request.url().slice(url.length) || "index.html"));
  const page = await context.newPage();
  await page.addInitScript(`globalThis.picture = (${awaitPicture})()`);
  await page.goto(url);
  const bytes = (): number => [...names].reduce((sum, name) => sum + gzipSync(site.get(name) ?? "").length, 0);
  return { page, pictureMs: await page.evaluate<number>("picture"), bytes };
}

async function run(page: Page): Promise<number> {
  const startMs = performance.now();
  await page.getByRole("button", { name: "Run", exact: true }).click();
  await page.locator("form[aria-busy=false]").waitFor();
  return performance.now() - startMs;
}

async function measurePanning(page: Page): Promise<number[]> {
  const press = (name: string): Promise<void> => page.getByRole("button", { name, exact: true }).click();
  await page.getByLabel("Engine", { exact: true }).selectOption("ideal");
  await page.getByLabel("Ticks", { exact: true }).fill(String(PAN_TICKS));
  await run(page);
  await page.getByText(`of ${formatNumber(PAN_TICKS)}`).waitFor();
  for (const name of ["Both", "Whole run"]) await press(name);
  const rates: number[] = [];
  for (let level = 0; level < ZOOM_LEVELS; level++) {
    for (let step = 0; step < (level === 0 ? 1 : 2); step++) await press("Zoom in");
    rates.push(await page.evaluate(pan, PAN_FRAMES));
  }
  return rates;
}

/** Undefined without Chromium. */
export async function measurePage(): Promise<PageSpeed | undefined> {
  const browser = await launchChromium();
  if (browser === undefined) return undefined;
  const server = await serveSite(0);
  try {
    const loads = [];
    for (let count = 0; count < LOADS; count++) loads.push(await load(browser, server.url));
    const { page, bytes } = loads[LOADS - 1];
    const picture = { firstPictureMs: median(loads.map(({ pictureMs }) => pictureMs)), firstPictureBytes: bytes() };
    const firstRun = { firstRunMs: await run(page), firstRunBytes: bytes() };
    return { ...picture, ...firstRun, panFramesPerSecond: await measurePanning(page) };
  } finally {
    await browser.close();
    server.close();
  }
}

export function describePageSpeed(speed: PageSpeed | undefined): string {
  if (speed === undefined) return "The page is left out; it needs chromium on the PATH.";
  const cost = (ms: number, bytes: number): string =>
    `${formatNumber(ms / 1000, 2)} s and ${formatNumber(bytes / 1000)} kB`;
  const rates = speed.panFramesPerSecond;
  return (
    `The page in Chromium: its first picture takes ${cost(speed.firstPictureMs, speed.firstPictureBytes)} compressed; ` +
    `running that again takes ${cost(speed.firstRunMs, speed.firstRunBytes)} in all. On ${formatNumber(PAN_TICKS)} ticks ` +
    `the timeline pans at ${formatNumber(Math.min(...rates))} frames a second or more (by zoom: ${rates.map(Math.round).join(", ")}).`
  );
}
