/** The timeline's signs. Each has a shape or a place of its own, so that colour only adds to it. */
import type { Palette } from "../parts/canvas.js";

/** SVG paths round the origin, for the canvas and the legend alike. */
export const MARKS = {
  overrun: { path: "M0-5.5 5 0 0 5.5-5 0Z", color: "warning" },
  dropped: { path: "M-5.5-3.5l2-2L0-2l3.5-3.5 2 2L2 0l3.5 3.5-2 2L0 2l-3.5 3.5-2-2L-2 0Z", color: "danger" },
  missed: { path: "M-6-5H6L0 6Z", color: "danger" },
} as const;

export type Mark = keyof typeof MARKS;

/** Warm for hi-tasks and cool for lo-tasks. Dark text can be read on each, in either theme. */
export const TASK_COLORS = {
  hi: ["#f4a259", "#ebc95e", "#f0907e", "#d9a3d0", "#d6b083", "#f29bb8", "#c9bd62"],
  lo: ["#6cb4e8", "#66ccb0", "#a0acf2", "#98cc7a", "#72d0e6", "#a9bad0", "#62b5bc"],
} as const;
export const TEXT_ON_COLOR = "#14181f";

const STAMP_PIXELS = 14;
const stamps = new Map<string, OffscreenCanvas>();

/** A picture can hold a thousand marks, and copying one is much cheaper than filling its outline. */
function stampOf(palette: Palette, mark: Mark): OffscreenCanvas {
  const key = `${mark} ${palette.paper} ${devicePixelRatio}`;
  const known = stamps.get(key);
  if (known) return known;
  const side = Math.round(STAMP_PIXELS * devicePixelRatio);
  const [stamp, path] = [new OffscreenCanvas(side, side), new Path2D(MARKS[mark].path)];
  const pen = stamp.getContext("2d") as OffscreenCanvasRenderingContext2D;
  pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, side / 2, side / 2);
  Object.assign(pen, { strokeStyle: palette.paper, lineWidth: 2, fillStyle: palette[MARKS[mark].color] });
  pen.stroke(path);
  pen.fill(path);
  stamps.set(key, stamp);
  return stamp;
}

export function drawMark(pen: CanvasRenderingContext2D, palette: Palette, mark: Mark, x: number, y: number): void {
  const [left, top] = [Math.round(x - STAMP_PIXELS / 2), Math.round(y - STAMP_PIXELS / 2)];
  pen.drawImage(stampOf(palette, mark), left, top, STAMP_PIXELS, STAMP_PIXELS);
}
