/** The script of a report: it puts a timeline wherever bench/report/embed-timeline.ts has left one's data. */
import { render } from "preact";
import type { Timeline as Run } from "#bench/report/timeline";
import { unpack } from "./state/packing.js";
import { Timeline } from "./timeline/timeline.js";

interface Embedded {
  readonly timeline: Run;
  readonly window?: { readonly fromTick: number; readonly toTick: number };
}

async function show(place: HTMLElement): Promise<void> {
  const { timeline, window } = (await unpack(place.dataset.timeline ?? "")) as Embedded;
  const { periodCycles } = timeline;
  const cycles = window && { from: window.fromTick * periodCycles, to: window.toTick * periodCycles };
  render(<Timeline runs={[timeline]} opening={{ rows: "both", window: cycles }} />, place);
}

for (const place of document.querySelectorAll<HTMLElement>("[data-timeline]")) show(place);
