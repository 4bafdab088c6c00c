/** A headless Chromium, for the page's benchmark and tests. */
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import type { Browser } from "playwright-core";

/** Left alone, it would look for its maker's servers. */
const QUIET_FLAGS = [
  "--disable-gpu",
  "--disable-quic",
  "--disable-background-networking",
  "--disable-component-update",
];

/** Undefined if there is none on the PATH. */
export async function launchChromium(): Promise<Browser | undefined> {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const executablePath = folders.map((folder) => join(folder, "chromium")).find(existsSync);
  if (executablePath === undefined) return undefined;
  return (await import("playwright-core")).chromium.launch({ executablePath, args: QUIET_FLAGS });
}
