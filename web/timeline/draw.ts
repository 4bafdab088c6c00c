/** Draws one run. Only what is in sight is touched, and what is finer than a few pixels is summed up. */

import type { TimelineJob } from "#bench/report/timeline";
import type { Palette } from "../parts/canvas.js";
import { firstAbove, type Lane, lastTick, lossTick, overrunTick } from "./lanes.js";
import { drawMark, type Mark, TASK_COLORS, TEXT_ON_COLOR } from "./marks.js";
import { phaseOf } from "./phases.js";
import { cyclesPerPixel, GUTTER, RULER, rowOf, type Scene, topOf, xOf } from "./scene.js";
import { type RulerMark, rulerMarks } from "./window.js";

/** With less room than this for each span, job or mark, a lane sums them up or thins them out. */
const SPAN_PIXELS = 4;
const JOB_PIXELS = 24;
const MARK_PIXELS = 11;
/** A summed-up lane has a bar this wide, as high as the lane was busy. */
const BAR_PIXELS = 6;
/** With more cycles than this in a pixel, the kernel's phases would be a blur of colours, so all are grey. */
const PHASE_PIXEL_CYCLES = 500;
/** They come so close together that they take the room of one span. */
const PHASES_OF_A_TICK = 4;
const LETTER_PIXELS = 6.2;

function lossMark({ outcome }: TimelineJob): Mark {
  return outcome === "dropped" ? "dropped" : "missed";
}

export class Drawing {
  private readonly plotWidth: number;

  constructor(
    private readonly pen: CanvasRenderingContext2D,
    private readonly palette: Palette,
    private readonly scene: Scene,
  ) {
    this.plotWidth = scene.width - GUTTER;
  }

  draw(): void {
    const { palette, scene } = this;
    const { lanes, laneHeight, scrollTop, height } = scene;
    const firstRow = Math.floor(scrollTop / laneHeight);
    const shown = lanes.slice(firstRow, firstRow + Math.ceil(height / laneHeight));
    const eachLane = (draw: (lane: Lane, top: number) => void): void => {
      for (const [offset, lane] of shown.entries()) draw(lane, topOf(scene, firstRow + offset));
    };
    const marks = rulerMarks(scene.window, scene.run.periodCycles, this.plotWidth);
    for (const { cycle, isTick } of marks) {
      this.fill(isTick ? palette.line : palette.faint, Math.round(xOf(scene, cycle)), 0, 1, height);
    }
    eachLane((lane, top) => {
      this.drawWindows(lane, top);
      this.drawSpans(lane, top);
    });
    this.drawSelection();
    eachLane((lane, top) => this.drawMarks(lane, top));
    this.fill(palette.paper, 0, 0, GUTTER, height);
    eachLane((lane, top) => this.drawLabel(lane, top));
    this.drawRuler(marks);
  }

  private drawRuler(marks: readonly RulerMark[]): void {
    const { pen, palette, scene } = this;
    this.fill(palette.faint, 0, 0, scene.width, RULER - 1);
    pen.fillStyle = palette.muted;
    pen.fillText(marks.every(({ isTick }) => isTick) ? "tick" : "tick, + cycles", 8, RULER / 2);
    for (const { cycle, label, isTick } of marks) {
      const x = Math.round(xOf(scene, cycle));
      if (x < GUTTER) continue;
      this.fill(isTick ? palette.ink : palette.muted, x, RULER - 7, 1, 6);
      if (x + 4 + label.length * LETTER_PIXELS < scene.width) pen.fillText(label, x + 4, RULER / 2);
    }
  }

  private fill(color: string, x: number, y: number, width: number, height: number): void {
    this.pen.fillStyle = color;
    this.pen.fillRect(x, y, width, height);
  }

  private xOfTick(tick: number): number {
    return xOf(this.scene, tick * this.scene.run.periodCycles);
  }

  private colorOf(job: number): string {
    const { jobs, tasks, shades } = this.scene.run;
    const colors = TASK_COLORS[tasks[jobs[job].task].criticality];
    return colors[shades[jobs[job].task] % colors.length];
  }

  private drawLabel(lane: Lane, top: number): void {
    const { pen, palette, scene } = this;
    const { run, laneHeight } = scene;
    const task = run.tasks[run.taskLanes.indexOf(lane)];
    const startsTasks = lane === run.taskLanes[0] || lane === run.overrunLane;
    if (startsTasks && lane !== scene.lanes[0]) this.fill(palette.line, 0, top, scene.width, 1);
    let label = lane.label.slice(0, 24);
    while (pen.measureText(label).width > GUTTER - 34) label = `${label.slice(0, -2)}…`;
    pen.fillStyle = palette.ink;
    pen.fillText(label, 8, top + laneHeight / 2 + 1);
    if (task === undefined) return;
    this.fill(TASK_COLORS[task.criticality][0], GUTTER - 22, top + 2, 17, laneHeight - 3);
    pen.fillStyle = TEXT_ON_COLOR;
    pen.fillText(task.criticality, GUTTER - 18.5, top + laneHeight / 2 + 1);
  }

  /** Each job from its release to its deadline. */
  private drawWindows(lane: Lane, top: number): void {
    const { palette, pen } = this;
    const { run, window, laneHeight } = this.scene;
    const { jobs, cycles } = lane.arrivals;
    let first = firstAbove(cycles, window.from);
    const end = firstAbove(cycles, window.to, first);
    const most = this.plotWidth / JOB_PIXELS;
    const reachesIn = (job: number): boolean => lastTick(run.jobs[job]) * run.periodCycles > window.from;
    while (first > 0 && end - first <= most && reachesIn(jobs[first - 1])) first--;
    if (end - first > most) return;
    for (let place = first; place < end; place++) {
      const job = run.jobs[jobs[place]];
      const [left, right] = [Math.round(this.xOfTick(job.releaseTick)), Math.round(this.xOfTick(job.deadlineTick))];
      pen.globalAlpha = 0.16;
      this.fill(this.colorOf(jobs[place]), left, top + 2, right - left - 2, laneHeight - 3);
      if (job.loss) {
        const lossX = Math.round(this.xOfTick(job.loss.tick));
        pen.globalAlpha = 0.8;
        this.fill(palette.danger, lossX, top + Math.floor(laneHeight / 2), Math.max(0, right - lossX - 2), 1.5);
      }
      pen.globalAlpha = 1;
      this.fill(palette.muted, left - 1, top + 1, 1, laneHeight - 1);
    }
  }

  private drawSpans(lane: Lane, top: number): void {
    const { palette, scene } = this;
    const { run, window, laneHeight, selected } = scene;
    const first = firstAbove(lane.endCycles, window.from);
    const end = firstAbove(lane.startCycles, window.to, first);
    const isKernel = lane.kind === "kernel";
    if (end - first > (this.plotWidth / SPAN_PIXELS) * (isKernel ? PHASES_OF_A_TICK : 1)) {
      this.drawLoad(lane, top, first);
      return;
    }
    for (let place = first; place < end; place++) {
      const owner = run.spans.owner[lane.spans[place]];
      const left = Math.max(GUTTER, Math.round(xOf(scene, lane.startCycles[place])));
      const width = Math.max(1, Math.round(xOf(scene, lane.endCycles[place])) - left - 1);
      if (!isKernel && owner === selected) this.fill(palette.ink, left - 1, top + 1, width + 2, laneHeight - 1);
      this.fill(isKernel ? this.colorOfPhase(owner) : this.colorOf(owner), left, top + 2, width, laneHeight - 3);
      if (width >= 2 * LETTER_PIXELS) this.nameSpan(lane, lane.spans[place], left, top, width);
    }
  }

  private colorOfPhase(owner: number): string {
    return cyclesPerPixel(this.scene) > PHASE_PIXEL_CYCLES ? this.palette.muted : phaseOf(owner).color;
  }

  /** With what its lane does not say, if that fits. */
  private nameSpan({ kind }: Lane, span: number, left: number, top: number, width: number): void {
    const { run, laneHeight } = this.scene;
    const owner = run.spans.owner[span];
    const name = kind === "kernel" ? phaseOf(owner).name : run.tasks[run.jobs[owner].task].name;
    const label = kind === "task" ? `thread ${run.spans.thread[span]}` : name;
    // In a task's lane a mark may lie on the span's start.
    const indent = kind === "task" ? 8 : 1.5;
    if (label.length * LETTER_PIXELS + 2 * indent > width + 2) return;
    this.pen.fillStyle = TEXT_ON_COLOR;
    this.pen.fillText(label, left + indent, top + laneHeight / 2 + 1);
  }

  /** The bars keep to fixed times, so that they do not flicker as the window moves. */
  private drawLoad(lane: Lane, top: number, first: number): void {
    const { pen, scene } = this;
    const { startCycles, endCycles, busyBefore } = lane;
    const { width, laneHeight, window } = scene;
    const barCycles = BAR_PIXELS * cyclesPerPixel(scene);
    let place = first;
    const busyUntil = (cycle: number): number => {
      place = firstAbove(endCycles, cycle, place);
      return busyBefore[place] + (place < startCycles.length ? Math.max(0, cycle - startCycles[place]) : 0);
    };
    pen.fillStyle = lane.kind === "task" ? this.colorOf(lane.arrivals.jobs[0]) : this.palette.muted;
    let bar = Math.floor(window.from / barCycles);
    let busy = busyUntil(window.from);
    let left = GUTTER;
    let height = 0;
    for (let x = Math.round(xOf(scene, bar * barCycles)); left < width; x += BAR_PIXELS) {
      const before = busy;
      busy = busyUntil(++bar * barCycles);
      const next = Math.ceil(Math.min(1, (busy - before) / barCycles) * (laneHeight - 3));
      // Neighbours of one height are drawn as one.
      if (next === height && x < width) continue;
      if (height > 0) pen.fillRect(left, top + laneHeight - 1 - height, x - left, height);
      left = x;
      height = next;
    }
  }

  private drawMarks(lane: Lane, top: number): void {
    const { pen, palette, scene } = this;
    const gapCycles = MARK_PIXELS * cyclesPerPixel(scene);
    for (const events of [lane.overruns, lane.losses]) {
      const { jobs, cycles } = events;
      let place = firstAbove(cycles, scene.window.from - gapCycles);
      const end = firstAbove(cycles, scene.window.to, place);
      // A crowd would hide the lane, so its marks shrink: overruns to dots at the top, and losses to strokes.
      const isCrowd = end - place > this.plotWidth / (1.5 * MARK_PIXELS);
      const isLoss = events === lane.losses;
      pen.fillStyle = isLoss ? palette.danger : palette.warning;
      for (; place < end; place = firstAbove(cycles, cycles[place] + gapCycles, place + 1)) {
        const x = Math.round(xOf(scene, cycles[place]));
        const mark = isLoss ? lossMark(scene.run.jobs[jobs[place]]) : "overrun";
        if (isCrowd) pen.fillRect(x - 1, top + 2, isLoss ? 2 : 3, isLoss ? scene.laneHeight - 3 : 3);
        else drawMark(pen, palette, mark, x, top + scene.laneHeight / 2);
      }
    }
  }

  /** Frames the job, and joins each drop to the overrun that it was for. */
  private drawSelection(): void {
    const { pen, palette, scene } = this;
    const { run, selected, laneHeight } = scene;
    if (selected === undefined) return;
    const cause = run.jobs[selected].cause ?? selected;
    const victims = cause === selected ? (run.victims.get(selected) ?? []) : [selected];
    const rowTop = (job: number, shared?: Lane): number => topOf(scene, rowOf(scene, job, shared));
    Object.assign(pen, { strokeStyle: palette.ink, lineWidth: 1.5 });
    for (const job of new Set([selected, cause, ...victims])) {
      const [left, right] = [this.xOfTick(run.jobs[job].releaseTick), this.xOfTick(lastTick(run.jobs[job]))];
      pen.setLineDash(job === selected ? [] : [4, 3]);
      pen.strokeRect(left - 1, rowTop(job) + 1, Math.max(2, right - left), laneHeight - 1);
    }
    pen.setLineDash([]);
    Object.assign(pen, { strokeStyle: palette.danger, lineWidth: 2 });
    for (const victim of victims) {
      const [fromX, fromY] = [
        this.xOfTick(overrunTick(run.jobs[cause])),
        rowTop(cause, run.overrunLane) + laneHeight / 2,
      ];
      const [toX, toY] = [this.xOfTick(lossTick(run.jobs[victim])), rowTop(victim) + laneHeight / 2];
      pen.beginPath();
      pen.moveTo(fromX, fromY);
      pen.quadraticCurveTo(Math.max(fromX, toX) + 2 * laneHeight, (fromY + toY) / 2, toX, toY);
      pen.stroke();
      // The lane itself may have thinned this mark out.
      drawMark(pen, palette, "overrun", fromX, fromY);
    }
  }
}
