/** A run's rows, each sorted by time, so that drawing and pointing cost the same however long the run is. */
import type { Timeline, TimelineJob } from "#bench/report/timeline";

export const ROW_CHOICES = ["tasks", "threads", "both"] as const;
export type Rows = (typeof ROW_CHOICES)[number];

/** Jobs, by the rising cycles of something that befell them. */
export interface Events {
  /** Places in the run's `jobs`. */
  readonly jobs: readonly number[];
  readonly cycles: Float64Array;
}

export interface Lane {
  /** "events" holds all overruns and losses, for when the tasks' own lanes are not shown. */
  readonly kind: "kernel" | "thread" | "task" | "events";
  readonly label: string;
  /** Places in the run's `spans`. They do not overlap. */
  readonly spans: readonly number[];
  /** For each of those. A frame searches these thousands of times, so they lie close together. */
  readonly startCycles: Float64Array;
  readonly endCycles: Float64Array;
  /** For each and for the end: the busy cycles before it. */
  readonly busyBefore: Float64Array;
  readonly arrivals: Events;
  readonly overruns: Events;
  readonly losses: Events;
}

export interface IndexedRun extends Timeline {
  /** By hardware thread, the kernel's first. */
  readonly threadLanes: readonly Lane[];
  readonly taskLanes: readonly Lane[];
  readonly eventLane: Lane;
  /** By overrun: the jobs that were dropped for it. */
  readonly victims: ReadonlyMap<number, readonly number[]>;
  /** By task: how many of its criticality come before it. */
  readonly shades: readonly number[];
}

export function overrunTick({ overrun }: TimelineJob): number {
  return overrun?.tick ?? 0;
}

export function lossTick({ loss }: TimelineJob): number {
  return loss?.tick ?? 0;
}

/** A late job may go on past its deadline. */
export function lastTick({ deadlineTick, endTick = 0 }: TimelineJob): number {
  return Math.max(deadlineTick, endTick);
}

function laneOf(run: Timeline, kind: Lane["kind"], label: string, spans: number[], jobs: number[]): Lane {
  const [startCycles, endCycles] = [new Float64Array(spans.length), new Float64Array(spans.length)];
  const busyBefore = new Float64Array(spans.length + 1);
  for (let place = 0; place < spans.length; place++) {
    startCycles[place] = run.spans.startCycle[spans[place]];
    endCycles[place] = run.spans.endCycle[spans[place]];
    busyBefore[place + 1] = busyBefore[place] + endCycles[place] - startCycles[place];
  }
  const events = (befell: (job: TimelineJob) => unknown, tickOf: (job: TimelineJob) => number): Events => {
    const sorted = jobs
      .filter((job) => befell(run.jobs[job]))
      .sort((a, b) => tickOf(run.jobs[a]) - tickOf(run.jobs[b]));
    return { jobs: sorted, cycles: new Float64Array(sorted.map((job) => tickOf(run.jobs[job]) * run.periodCycles)) };
  };
  return {
    ...{ kind, label, spans, startCycles, endCycles, busyBefore },
    arrivals: events(
      () => kind === "task",
      ({ arrivalTick }) => arrivalTick,
    ),
    overruns: events(({ overrun }) => overrun, overrunTick),
    losses: events(({ loss }) => loss, lossTick),
  };
}

export function indexRun(run: Timeline): IndexedRun {
  const { jobs, spans, tasks } = run;
  const lists = (length: number): number[][] => Array.from({ length }, () => []);
  const [spansByThread, spansByTask, jobsByTask] = [lists(run.workers + 1), lists(tasks.length), lists(tasks.length)];
  for (let span = 0; span < spans.owner.length; span++) {
    spansByThread[spans.thread[span]].push(span);
    if (spans.thread[span] > 0) spansByTask[jobs[spans.owner[span]].task].push(span);
  }
  const victims = new Map<number, number[]>();
  for (const [place, { task, cause }] of jobs.entries()) {
    jobsByTask[task].push(place);
    if (cause !== undefined) victims.set(cause, [...(victims.get(cause) ?? []), place]);
  }
  const seen = { hi: 0, lo: 0 };
  return {
    ...{ ...run, victims, shades: tasks.map(({ criticality }) => seen[criticality]++) },
    threadLanes: spansByThread.map((own, thread) =>
      thread === 0 ? laneOf(run, "kernel", "kernel", own, []) : laneOf(run, "thread", `thread ${thread}`, own, []),
    ),
    taskLanes: tasks.map(({ name }, task) => laneOf(run, "task", name, spansByTask[task], jobsByTask[task])),
    eventLane: laneOf(run, "events", "events", [], [...jobs.keys()]),
  };
}

/** On the ideal engine the kernel takes no time. */
export function hasKernel({ threadLanes }: IndexedRun): boolean {
  return threadLanes[0].spans.length > 0;
}

export function lanesOf(run: IndexedRun, rows: Rows): Lane[] {
  const threads = run.threadLanes.slice(hasKernel(run) ? 0 : 1, rows === "tasks" ? 1 : undefined);
  return [...threads, ...(rows === "threads" ? [run.eventLane] : run.taskLanes)];
}

/** The first place from `start` that is above `limit`, or the list's length. The cycles must rise. */
export function firstAbove(cycles: Float64Array, limit: number, start = 0): number {
  // The place is mostly near the start, so the stride grows from there.
  let low = start;
  let high = start;
  for (let stride = 1; high < cycles.length && cycles[high] <= limit; stride *= 4) {
    low = high + 1;
    high = Math.min(cycles.length, high + stride);
  }
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (cycles[middle] > limit) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** The lane's job that has arrived last by this cycle, or else its first. */
export function jobNear({ arrivals }: Lane, cycle: number): number | undefined {
  return arrivals.jobs[Math.max(0, firstAbove(arrivals.cycles, cycle) - 1)];
}

export function jobName(run: Timeline, place: number): string {
  return `${run.tasks[run.jobs[place].task].name} job ${run.jobs[place].job}`;
}
