/** The Gantt chart of a run: one panel by hardware thread, one by task. */
import { InputError } from "../../emulator/input-error.js";
import { isLost, type JobRecord, lossTick, type Trace } from "../../runtime/runs/trace.js";
import type { TaskSet } from "../../tasksets/task-set.js";
import { COLORS, type Figure, type PlotSpec } from "../report/figure.js";
import type { TickWindow } from "../report/timeline.js";
import { explainLoss } from "./job-table.js";

interface GanttRow {
  /** "run", "window" (from release to deadline), "overrun window", "kernel", "flow" or a marker. */
  readonly kind: string;
  readonly task?: string;
  readonly thread?: string;
  readonly start: number;
  readonly end?: number;
  readonly detail: string;
  /** Of a flow: the task that reads. */
  readonly reader?: string;
}

const DEFAULT_WINDOW_TICKS = 120;
const MAX_DEFAULT_SLICES = 1000;
const MAX_ROWS = 50_000;
const PIXELS_PER_TICK = 6;
/** A chart that is longer or emptier than this is drawn at the least width. */
const MAX_SPREAD_TICKS = 5000;
const MAX_SPREAD_TICKS_FOR_A_MARK = 10;
const MIN_WIDTH_PIXELS = 720;
const KERNEL_LANE = "0 (kernel)";

/** Outlines within a square from -1 to 1. */
const MARKERS = {
  release: { color: "#1f2430", shape: "M0,1.5V-1.5M-.5,-.8L0,-1.5L.5,-.8" },
  deadline: { color: COLORS.grey, shape: "M0,-1.5V1.5M-.5,.8L0,1.5L.5,.8" },
  overrun: { color: "#b45309", shape: "diamond" },
  dropped: { color: "#7c3aed", shape: "M-1,-1L1,1M-1,1L1,-1" },
  missed: { color: "#dc2626", shape: "M0,-1A1,1 0 1 0 0,1A1,1 0 1 0 0,-1M-.7,.7L.7,-.7" },
  exceeded: { color: "#dc2626", shape: "square" },
  trapped: { color: "#dc2626", shape: "triangle-up" },
} as const;

/** Two of the shortest periods, or as much of that as can be drawn. Pfair with fine ticks makes millions of slices. */
function defaultLength({ jobs, ticks }: Trace, { tasks }: TaskSet): number {
  const slices = jobs.reduce((sum, job) => sum + job.slices.length, 1);
  const twoPeriods = 2 * Math.min(...tasks.map(({ period }) => period));
  return Math.max(DEFAULT_WINDOW_TICKS, Math.min(twoPeriods, Math.floor((MAX_DEFAULT_SLICES * ticks) / slices)));
}

/** Without `fromTick`, a run too long to show whole is shown around the first job that was lost. */
export function chooseWindow(
  trace: Trace,
  taskSet: TaskSet,
  fromTick?: number,
  lengthTicks = defaultLength(trace, taskSet),
): TickWindow {
  if (fromTick !== undefined && fromTick >= trace.ticks) {
    throw new InputError(
      `--chart-from: the run ends before tick ${fromTick}; give less than ${trace.ticks}, or more --ticks`,
    );
  }
  const firstLossTick = trace.jobs.filter(isLost).reduce((first, job) => Math.min(first, lossTick(job)), Infinity);
  const centred = firstLossTick === Infinity ? 0 : firstLossTick - Math.floor(lengthTicks / 2);
  const start = fromTick ?? Math.max(0, Math.min(centred, trace.ticks - lengthTicks));
  return { fromTick: start, toTick: Math.min(trace.ticks, start + lengthTicks) };
}

function taskLane({ name, criticality }: TaskSet["tasks"][number]): string {
  return `${name} (${criticality})`;
}

function jobRows(job: JobRecord, taskSet: TaskSet, { periodCycles }: Trace): GanttRow[] {
  const task = taskLane(taskSet.tasks[job.task]);
  const row = (kind: string, start: number, end?: number, more = ""): GanttRow => {
    return { kind, task, thread: undefined, start, end, detail: `${task} job ${job.job}: ${kind} ${more}`.trim() };
  };
  const rows = [
    row(job.overrun ? "overrun window" : "window", job.releaseTick, job.deadlineTick),
    row("release", job.releaseTick, undefined, `with n = ${job.n} and ${job.budgetTicks} ticks`),
    row("deadline", job.deadlineTick),
  ];
  if (job.overrun) rows.push(row("overrun", job.overrun.tick, undefined, `by ${job.overrun.extraTicks} ticks`));
  if (isLost(job)) rows.push(row(job.outcome, lossTick(job), undefined, explainLoss(job, taskSet)));
  for (const { thread, startCycle, endCycle } of job.slices) {
    rows.push({ ...row("run", startCycle / periodCycles, endCycle / periodCycles), thread: String(thread) });
  }
  return rows;
}

function kernelRows({ kernelSpans, periodCycles }: Trace): GanttRow[] {
  return kernelSpans.map(({ phase, startCycle, endCycle }) => {
    const [start, end] = [startCycle / periodCycles, endCycle / periodCycles];
    return { kind: "kernel", task: undefined, thread: KERNEL_LANE, start, end, detail: `kernel: ${phase}` };
  });
}

/** From the moment that a job's output took effect to the release of each job that read it. */
function flowRows({ flows, periodCycles }: Trace, { tasks }: TaskSet, { fromTick, toTick }: TickWindow): GanttRow[] {
  return flows
    .filter(({ from, to }) => from.cycle >= fromTick * periodCycles && to.cycle <= toTick * periodCycles)
    .map(({ signals, from, to }) => {
      const [task, reader] = [taskLane(tasks[from.task]), taskLane(tasks[to.task])];
      const detail = `${signals.join(", ")}: from ${task} job ${from.job} to ${reader} job ${to.job}`;
      return { kind: "flow", task, start: from.cycle / periodCycles, end: to.cycle / periodCycles, detail, reader };
    });
}

function cropped(rows: readonly GanttRow[], { fromTick, toTick }: TickWindow): GanttRow[] {
  return rows.flatMap((row) => {
    if (row.end === undefined) return row.start >= fromTick && row.start <= toTick ? [row] : [];
    const [start, end] = [Math.max(row.start, fromTick), Math.min(row.end, toTick)];
    return start < end ? [{ ...row, start, end }] : [];
  });
}

function ganttSpec(threads: string[], tasks: string[], markers: string[], window: TickWindow, width: number): PlotSpec {
  const only = (...kinds: string[]) => [{ filter: { field: "kind", oneOf: kinds } }];
  const lanes = (field: string, domain: string[]) =>
    ({
      field,
      type: "nominal",
      scale: { domain, paddingInner: 0.15 },
      axis: { ticks: false, domain: false, labelPadding: 10, labelLimit: 300, titlePadding: 4 },
    }) as const;
  const scale = { domain: [window.fromTick, window.toTick], nice: false, zero: false };
  const x = { field: "start", type: "quantitative", title: "tick", scale, axis: { tickMinStep: 1 } } as const;
  const x2 = { field: "end" };
  const description = { field: "detail" };
  const fill = { field: "task", type: "nominal", scale: { domain: tasks, scheme: "tableau20" }, legend: null } as const;
  const styles = markers.map((kind) => MARKERS[kind as keyof typeof MARKERS]);
  const byMarker = (range: string[]) =>
    ({ field: "kind", type: "nominal", title: null, scale: { domain: markers, range } }) as const;
  const windows = (kind: string, color: string) =>
    ({ transform: only(kind), mark: { type: "bar", color, aria: false }, encoding: { x2 } }) as const;
  return {
    config: { legend: { orient: "bottom", symbolSize: 90 } },
    vconcat: [
      {
        width,
        height: { step: 18 },
        encoding: { x, x2, y: lanes("thread", threads), description },
        layer: [
          { transform: only("run"), mark: "bar", encoding: { fill } },
          { transform: only("kernel"), mark: { type: "bar", color: "#1f2430", stroke: "#1f2430", strokeWidth: 0.3 } },
        ],
      },
      {
        width,
        height: { step: 24 },
        encoding: { x, y: { ...lanes("task", tasks), title: null }, description },
        layer: [
          windows("window", "#0000000a"),
          windows("overrun window", "#f59e0b38"),
          { transform: only("run"), mark: { type: "bar", height: 10 }, encoding: { x2, fill } },
          {
            transform: only("flow"),
            mark: { type: "rule", color: COLORS.green, strokeWidth: 1.2 },
            encoding: { x2, y2: { field: "reader" } },
          },
          {
            transform: only(...markers),
            mark: { type: "point", size: 150, strokeWidth: 1.5, opacity: 1 },
            encoding: {
              stroke: byMarker(styles.map((style) => style.color)),
              shape: byMarker(styles.map((style) => style.shape)),
            },
          },
        ],
      },
    ],
  };
}

function ganttRows(trace: Trace, taskSet: TaskSet, window: TickWindow): GanttRow[] {
  const jobs = trace.jobs.filter(
    (job) => job.releaseTick <= window.toTick && Math.max(job.deadlineTick, job.endTick ?? Infinity) >= window.fromTick,
  );
  const flows = flowRows(trace, taskSet, window);
  const marks = cropped([...jobs.flatMap((job) => jobRows(job, taskSet, trace)), ...kernelRows(trace)], window);
  // The CSV takes its columns from the first row.
  return flows.length > 0 ? [...marks.map((row) => ({ ...row, reader: undefined })), ...flows] : marks;
}

/** Workers that no job can reach are left out. */
function threadLanes({ kernelSpans }: Trace, { workers, tasks }: TaskSet): string[] {
  const lastWorker = Math.max(Math.min(workers, tasks.length), ...tasks.map(({ worker = 0 }) => worker));
  const lanes = Array.from({ length: lastWorker }, (_, index) => `${index + 1}`);
  return kernelSpans.length > 0 ? [KERNEL_LANE, ...lanes] : lanes;
}

function widthPixels({ fromTick, toTick }: TickWindow, marks: number): number {
  const ticks = toTick - fromTick;
  const isSpread = ticks <= MAX_SPREAD_TICKS && marks > ticks / MAX_SPREAD_TICKS_FOR_A_MARK;
  return Math.max(MIN_WIDTH_PIXELS, isSpread ? PIXELS_PER_TICK * ticks : 0);
}

export function ganttFigure(
  trace: Trace,
  taskSet: TaskSet,
  title: string,
  window = chooseWindow(trace, taskSet),
): Figure {
  const rows = ganttRows(trace, taskSet, window);
  if (rows.length > MAX_ROWS)
    throw new InputError(`--chart-ticks: the chart would have over ${MAX_ROWS} marks; give fewer ticks`);
  const kinds = new Set(["release", ...rows.map((row) => row.kind)]);
  const markers = Object.keys(MARKERS).filter((kind) => kinds.has(kind));
  return {
    name: "gantt",
    title: `${title}: ticks ${window.fromTick} to ${window.toTick} of ${trace.ticks}`,
    caption:
      "Above, what each hardware thread ran; below, each task's jobs in the same colours. " +
      "A job's time from release to deadline is shaded, in orange if it overran." +
      (kinds.has("flow") ? " A green line carries a job's output to the release of a job that read it." : ""),
    rows,
    spec: ganttSpec(
      threadLanes(trace, taskSet),
      taskSet.tasks.map(taskLane),
      markers,
      window,
      widthPixels(window, rows.length),
    ),
  };
}
