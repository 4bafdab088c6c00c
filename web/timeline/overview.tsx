/** The whole run in a strip: where jobs were lost, and which part is in sight. */
import type { JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { freshPen, useSurface } from "../parts/canvas.js";
import type { IndexedRun } from "./lanes.js";
import { spanOf, type TimeWindow } from "./window.js";

const HEIGHT = 14;
const STROKE = 2;

interface Props {
  readonly runs: readonly IndexedRun[];
  readonly window: TimeWindow;
  readonly totalCycles: number;
  onMove(cycle: number): void;
}

function lossesByColumn({ lossLane }: IndexedRun, columns: number, totalCycles: number): number[] {
  const counts = new Array<number>(columns).fill(0);
  for (const cycle of lossLane.losses.cycles) counts[Math.floor(((columns - 1) * cycle) / totalCycles)]++;
  return counts;
}

export function Overview({ runs, window, totalCycles, onMove }: Props): JSX.Element {
  const canvas = useRef<HTMLCanvasElement>(null);
  const { width, palette } = useSurface(canvas);
  useLayoutEffect(() => {
    if (width === 0 || canvas.current === null) return;
    const pen = freshPen(canvas.current, width, HEIGHT, palette.faint);
    pen.fillStyle = palette.danger;
    const counts = runs.map((run) => lossesByColumn(run, Math.ceil(width / STROKE), totalCycles));
    const most = Math.max(...counts.flat());
    for (const [row, byColumn] of counts.entries()) {
      for (const [column, count] of byColumn.entries()) {
        pen.globalAlpha = count === 0 ? 0 : 0.3 + (0.7 * count) / most;
        pen.fillRect(column * STROKE, (row * HEIGHT) / runs.length, STROKE, HEIGHT / runs.length);
      }
    }
    pen.globalAlpha = 1;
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
