/** One run's picture, and what the pointer does to it. */
import type { JSX } from "preact";
import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import { formatNumber } from "#support/format";
import { freshPen, useSurface } from "../parts/canvas.js";
import { Drawing } from "./draw.js";
import { type IndexedRun, lanesOf, type Rows } from "./lanes.js";
import { GUTTER, type Hit, hitAt, RULER, rowOf, type Scene } from "./scene.js";
import type { TimeWindow } from "./window.js";

/** Further lanes scroll. */
const MAX_HEIGHT = 480;
/** Lanes share this height, within their limits. */
const USUAL_HEIGHT = 225;
const LANE_HEIGHTS = { least: 15, most: 26 } as const;
const DRAG_PIXELS = 4;
const WHEEL_PIXELS_TO_DOUBLE = 120;

interface Props {
  readonly run: IndexedRun;
  readonly rows: Rows;
  readonly window: TimeWindow;
  readonly selected?: number;
  /** `share` and `anchor` are fractions of the window's length. */
  onPan(share: number): void;
  onZoom(factor: number, anchor: number): void;
  onSelect(job: number | undefined): void;
  onKey(event: KeyboardEvent): void;
}

function describeLosses({ overrunLane: { overruns }, lossLane: { losses }, jobs }: IndexedRun): string {
  const dropped = losses.jobs.filter((job) => jobs[job].outcome === "dropped").length;
  const counts = { overran: overruns.jobs.length, dropped, missed: losses.jobs.length - dropped };
  const parts = Object.entries(counts).map(([fate, count]) => `${formatNumber(count)} ${fate}`);
  return `${formatNumber(jobs.length)} jobs: ${parts.join(", ")}`;
}

export function Panel({ run, rows, window, selected, onPan, onZoom, onSelect, onKey }: Props): JSX.Element {
  const scroller = useRef<HTMLDivElement>(null);
  const canvas = useRef<HTMLCanvasElement>(null);
  const drag = useRef<{ x: number; hasMoved: boolean } | undefined>(undefined);
  const { width, palette } = useSurface(scroller);
  const [scrollTop, setScrollTop] = useState(0);
  const [hover, setHover] = useState<Hit & { x: number; y: number }>();
  const lanes = useMemo(() => lanesOf(run, rows), [run, rows]);
  const losses = useMemo(() => describeLosses(run), [run]);
  const laneHeight = Math.max(LANE_HEIGHTS.least, Math.min(LANE_HEIGHTS.most, Math.floor(USUAL_HEIGHT / lanes.length)));
  const fullHeight = RULER + lanes.length * laneHeight + 2;
  const height = Math.min(MAX_HEIGHT, fullHeight);
  const scene: Scene = { run, lanes, window, width, height, laneHeight, scrollTop, selected };

  useLayoutEffect(() => {
    if (width <= GUTTER || canvas.current === null) return;
    new Drawing(freshPen(canvas.current, width, height, palette.paper), palette, scene).draw();
    // Tests and the benchmark wait for this.
    canvas.current.dataset.drawn = "";
  }, [lanes, window, width, palette, scrollTop, selected]);

  // An empty box lies on the chosen job's lane, so that the browser can scroll to it.
  const chosenLane = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => void chosenLane.current?.scrollIntoView({ block: "nearest" }), [selected]);

  const shareAt = ({ offsetX }: MouseEvent): number => Math.max(0, offsetX - GUTTER) / (width - GUTTER);
  const onWheel = (event: WheelEvent): void => {
    const { deltaX, deltaY, ctrlKey, metaKey, shiftKey } = event;
    const doublings = Math.max(-1, Math.min(1, -deltaY / WHEEL_PIXELS_TO_DOUBLE));
    if (ctrlKey || metaKey) onZoom(2 ** doublings, shareAt(event));
    else if (shiftKey || Math.abs(deltaX) > Math.abs(deltaY)) onPan((deltaX || deltaY) / (width - GUTTER));
    else return;
    event.preventDefault();
  };
  const onPointerMove = ({ clientX, offsetX: x, offsetY: y }: PointerEvent): void => {
    const held = drag.current;
    const hit = held ? undefined : hitAt(scene, x, y);
    setHover(hit && { ...hit, x, y });
    if (held === undefined || (!held.hasMoved && Math.abs(clientX - held.x) < DRAG_PIXELS)) return;
    onPan((held.x - clientX) / (width - GUTTER));
    drag.current = { x: clientX, hasMoved: true };
  };

  return (
    <section class="timeline-run">
      <h3>
        {run.title} <small>{losses}</small>
      </h3>
      <div class="timeline-frame">
        <div
          ref={scroller}
          class="timeline-lanes"
          style={{ height: `${height}px` }}
          onScroll={({ currentTarget }) => setScrollTop(currentTarget.scrollTop)}
        >
          <div style={{ position: "relative", height: `${fullHeight}px` }}>
            {selected !== undefined && (
              <div
                ref={chosenLane}
                class="timeline-chosen"
                style={{ top: `${RULER + rowOf(scene, selected) * laneHeight}px`, height: `${laneHeight}px` }}
              />
            )}
            <canvas
              ref={canvas}
              tabIndex={0}
              aria-label={`Timeline of ${run.title}. Left and right pan, plus and minus zoom, up and down choose a job.`}
              style={{ height: `${height}px`, cursor: hover?.job === undefined ? "grab" : "pointer" }}
              onKeyDown={onKey}
              onWheel={onWheel}
              onDblClick={(event) => onZoom(event.shiftKey ? 1 / 4 : 4, shareAt(event))}
              onPointerDown={({ button, clientX, pointerId, currentTarget }) => {
                if (button !== 0) return;
                drag.current = { x: clientX, hasMoved: false };
                currentTarget.setPointerCapture(pointerId);
              }}
              onPointerMove={onPointerMove}
              onPointerUp={({ offsetX, offsetY }) => {
                if (drag.current?.hasMoved === false) onSelect(hitAt(scene, offsetX, offsetY)?.job);
              }}
              onLostPointerCapture={() => {
                drag.current = undefined;
              }}
              onPointerLeave={() => setHover(undefined)}
            />
          </div>
        </div>
        {hover && (
          <div
            class="timeline-tip"
            style={{
              top: `${hover.y + 16}px`,
              ...(hover.x < width / 2 ? { left: `${hover.x + 10}px` } : { right: `${width - hover.x}px` }),
            }}
          >
            {hover.text}
          </div>
        )}
      </div>
    </section>
  );
}
