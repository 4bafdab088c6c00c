/** The whole run in a strip: where jobs were lost, and which part is in sight. */
import type { JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { freshPen, useSurface } from "../parts/canvas.js";
import { type IndexedRun, lossTick } from "./lanes.js";
import { spanOf, type TimeWindow } from "./window.js";

const HEIGHT = 14;

interface Props {
  readonly runs: readonly IndexedRun[];
  readonly window: TimeWindow;
  readonly totalCycles: number;
  onMove(cycle: number): void;
}

export function Overview({ runs, window, totalCycles, onMove }: Props): JSX.Element {
  const canvas = useRef<HTMLCanvasElement>(null);
  const { width, palette } = useSurface(canvas);
  useLayoutEffect(() => {
    if (width === 0 || canvas.current === null) return;
    const pen = freshPen(canvas.current, width, HEIGHT, palette.faint);
    pen.fillStyle = palette.danger;
    for (const [row, { eventLane, jobs, periodCycles }] of runs.entries()) {
      const columns = eventLane.losses.map((job) =>
        Math.floor(((width - 2) * lossTick(jobs[job]) * periodCycles) / totalCycles),
      );
      for (const x of new Set(columns)) pen.fillRect(x, (row * HEIGHT) / runs.length, 2, HEIGHT / runs.length);
    }
  }, [runs, width, palette]);
  const follow = ({ buttons, offsetX, pointerId }: PointerEvent): void => {
    if (buttons !== 1) return;
    canvas.current?.setPointerCapture(pointerId);
    onMove((offsetX / width) * totalCycles);
  };
  const percent = (cycles: number): string => `${100 * Math.max(0, Math.min(1, cycles / totalCycles))}%`;
  return (
    <div class="timeline-overview" title="The whole run, with a stroke for each lost job. Drag to move through it.">
      <canvas ref={canvas} style={{ height: `${HEIGHT}px` }} onPointerDown={follow} onPointerMove={follow} />
      <div style={{ left: percent(window.from), width: percent(spanOf(window)) }} />
    </div>
  );
}
