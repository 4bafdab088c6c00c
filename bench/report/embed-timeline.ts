/** The interactive timeline within a report. The build makes its script and style from web/report.tsx. */
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { constants, deflateRawSync } from "node:zlib";
import { packagePath } from "../../support/package-path.js";
import type { TickWindow, Timeline } from "./timeline.js";

export interface TimelineAssets {
  readonly style: string;
  readonly script: string;
  /** For a Content-Security-Policy: it lets this script run, and no other. */
  readonly scriptSource: string;
}

export function timelineAssets(): TimelineAssets {
  const [script, style] = ["js", "css"].map((kind) => readFileSync(packagePath(`dist/web/report.${kind}`), "utf8"));
  return { style, script, scriptSource: `'sha256-${createHash("sha256").update(script).digest("base64")}'` };
}

/** The data goes as base64, in which no name of a user's can end an attribute or begin a tag. */
export function timelineElement(timeline: Timeline, window?: TickWindow): string {
  const packed = deflateRawSync(JSON.stringify({ timeline, window }), { level: constants.Z_BEST_SPEED });
  return `<div data-timeline="${packed.toString("base64")}"><noscript>The timeline needs JavaScript.</noscript></div>`;
}
