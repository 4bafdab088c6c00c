/** The rod, and its angle over the last seconds. */
import type { JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { formatNumber } from "#support/format";
import { freshPen, type Palette, useSurface } from "../parts/canvas.js";
import { drawMark } from "../timeline/marks.js";
import type { LoopFrame } from "../worker/loop.js";
import { SHOWN_SECONDS } from "./loop-history.js";

/** Both pictures magnify small angles, so that a tremble shows as well as a fall. */
const SCALE_DEGREES = [-45, -4, -2, -1, 0, 1, 2, 4, 45];
/** This angle reaches halfway to the edge. */
const HALFWAY_DEGREES = 2;
const ROD_LENGTH = 190;
const WIDEST_LEAN_DEGREES = 62;
const STRIP = { height: 300, left: 40, top: 44, bottom: 24 } as const;

/** From -1 to 1. */
function stretched(degrees: number): number {
  return Math.atan(degrees / HALFWAY_DEGREES) / Math.atan(45 / HALFWAY_DEGREES);
}

export function Rod({ degrees }: { readonly degrees: number }): JSX.Element {
  const lean = (angle: number): string => `rotate(${WIDEST_LEAN_DEGREES * stretched(angle)})`;
  return (
    <svg class="rod" viewBox="-220 -250 440 300" role="img" aria-label="The pendulum">
      {SCALE_DEGREES.map((angle) => (
        <g key={angle} transform={lean(angle)}>
          <path d={`M0 ${-ROD_LENGTH - 20}v-8`} stroke="var(--muted)" />
          <text y={-ROD_LENGTH - 33} font-size="11" fill="var(--muted)">
            {Math.abs(angle)}°
          </text>
        </g>
      ))}
      <path d="M-70 22h140M-16 22 0 0l16 22" fill="var(--faint)" stroke="var(--muted)" stroke-width="2" />
      <g transform={lean(degrees)}>
        <path d={`M0 0V${-ROD_LENGTH}`} stroke="var(--ink)" stroke-width="5" />
        <circle cy={-ROD_LENGTH} r="15" fill="var(--accent)" />
      </g>
      <circle r="7" fill="var(--ink)" />
      <text y="42" font-size="14" fill="var(--ink)">
        {formatNumber(degrees, 1)}°
      </text>
    </svg>
  );
}

function drawStrip(pen: CanvasRenderingContext2D, palette: Palette, width: number, frames: readonly LoopFrame[]): void {
  const { height, left, top, bottom } = STRIP;
  const startSeconds = Math.max(0, (frames.at(-1)?.seconds ?? 0) - SHOWN_SECONDS);
  const xOf = (seconds: number): number => left + ((seconds - startSeconds) / SHOWN_SECONDS) * (width - left - 8);
  const yOf = (degrees: number): number => top + ((1 - stretched(degrees)) / 2) * (height - top - bottom);
  const write = (text: string, x: number, y: number, textAlign: CanvasTextAlign): void => {
    Object.assign(pen, { fillStyle: palette.muted, textAlign }).fillText(text, x, y);
  };
  for (const degrees of SCALE_DEGREES) {
    pen.fillStyle = palette.line;
    pen.fillRect(left, Math.round(yOf(degrees)), width - left, 1);
    write(`${degrees}°`, left - 6, yOf(degrees), "right");
  }
  for (let seconds = 2 * Math.ceil(startSeconds / 2); seconds < startSeconds + SHOWN_SECONDS; seconds += 2) {
    write(`${seconds} s`, xOf(seconds), height - bottom / 2, "center");
  }
  pen.beginPath();
  for (const { seconds, degrees } of frames) pen.lineTo(xOf(seconds), yOf(degrees));
  Object.assign(pen, { strokeStyle: palette.accent, lineWidth: 2 }).stroke();
  for (const [place, { policy, seconds, overrunSeconds, lossSeconds }] of frames.entries()) {
    for (const each of overrunSeconds) drawMark(pen, palette, "overrun", xOf(each), 10);
    for (const each of lossSeconds) {
      pen.fillStyle = palette.danger;
      pen.fillRect(xOf(each) - 0.5, 20, 1.5, 14);
    }
    if (policy === frames[place - 1]?.policy) continue;
    write(policy, xOf(seconds) + 5, top + 10, "left");
    if (place > 0) pen.fillRect(xOf(seconds), top, 1, height - top - bottom);
  }
}

export function Strip({ frames }: { readonly frames: readonly LoopFrame[] }): JSX.Element {
  const canvas = useRef<HTMLCanvasElement>(null);
  const { width, palette } = useSurface(canvas);
  useLayoutEffect(() => {
    if (width === 0 || canvas.current === null) return;
    drawStrip(freshPen(canvas.current, width, STRIP.height, palette.paper), palette, width, frames);
  });
  return (
    <canvas
      ref={canvas}
      class="strip"
      style={{ height: `${STRIP.height}px` }}
      aria-label={`The angle over the last ${SHOWN_SECONDS} seconds`}
    />
  );
}
