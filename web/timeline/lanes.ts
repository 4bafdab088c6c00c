/** A run's rows, each sorted by time, so that drawing and pointing cost the same however long the run is. */
import type { Timeline, TimelineJob } from "#bench/report/timeline";

export const ROW_CHOICES = ["tasks", "threads", "both"] as const;
export type Rows = (typeof ROW_CHOICES)[number];

/** Jobs to which one kind of thing happened, and the cycles at which it did, in rising order. */
export interface Events {
  /** Places in the run's `jobs`. */
  readonly jobs: readonly number[];
  readonly cycles: Float64Array;
}

export interface Lane {
  readonly kind: "kernel" | "thread" | "task" | "events";
  readonly label: string;
  /** Places in the run's `spans`. They do not overlap. */
  readonly spans: readonly number[];
  /** Of each of those spans. They are copied into typed arrays, since a frame searches them thousands of times. */
  readonly startCycles: Float64Array;
  readonly endCycles: Float64Array;
  /** The busy cycles before each span, and last those of the whole run. */
  readonly busyBefore: Float64Array;
  readonly arrivals: Events;
  readonly overruns: Events;
  readonly losses: Events;
}

export interface IndexedRun extends Timeline {
  /** By hardware thread, the kernel's first. */
  readonly threadLanes: readonly Lane[];
  readonly taskLanes: readonly Lane[];
  /** Of all tasks together, for when their own lanes are not shown. */
  readonly overrunLane: Lane;
  readonly lossLane: Lane;
  /** By overrun: the jobs that were dropped for it. */
  readonly victims: ReadonlyMap<number, readonly number[]>;
  /** By task: its place among those of its criticality, which picks its colour. */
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

const NO_EVENTS: Events = { jobs: [], cycles: new Float64Array() };

function laneOf(run: Timeline, kind: Lane["kind"], label: string, spans: number[], jobs: number[]): Lane {
  const [startCycles, endCycles] = [new Float64Array(spans.length), new Float64Array(spans.length)];
  const busyBefore = new Float64Array(spans.length + 1);
  for (let place = 0; place < spans.length; place++) {
    startCycles[place] = run.spans.startCycle[spans[place]];
    endCycles[place] = run.spans.endCycle[spans[place]];
    busyBefore[place + 1] = busyBefore[place] + endCycles[place] - startCycles[place];
  }
  const events = (places: number[], tickOf: (job: TimelineJob) => number): Events => {
    const sorted = places.toSorted((a, b) => tickOf(run.jobs[a]) - tickOf(run.jobs[b]));
    return { jobs: sorted, cycles: new Float64Array(sorted.map((job) => tickOf(run.jobs[job]) * run.periodCycles)) };
  };
  const overrunJobs = jobs.filter((job) => run.jobs[job].overrun);
  const lostJobs = jobs.filter((job) => run.jobs[job].loss);
  const arrivals = kind === "task" ? events(jobs, ({ arrivalTick }) => arrivalTick) : NO_EVENTS;
  const [overruns, losses] = [events(overrunJobs, overrunTick), events(lostJobs, lossTick)];
  return { kind, label, spans, startCycles, endCycles, busyBefore, arrivals, overruns, losses };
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
  const allEvents = laneOf(run, "events", "", [], [...jobs.keys()]);
  return {
    ...run,
    victims,
    shades: tasks.map(({ criticality }) => seen[criticality]++),
    threadLanes: spansByThread.map((own, thread) =>
      thread === 0 ? laneOf(run, "kernel", "kernel", own, []) : laneOf(run, "thread", `thread ${thread}`, own, []),
    ),
    taskLanes: tasks.map(({ name }, task) => laneOf(run, "task", name, spansByTask[task], jobsByTask[task])),
    overrunLane: { ...allEvents, label: "overruns", losses: NO_EVENTS },
    lossLane: { ...allEvents, label: "lost jobs", overruns: NO_EVENTS },
  };
}

/** On the ideal engine the kernel takes no time. */
export function hasKernel({ threadLanes }: IndexedRun): boolean {
  return threadLanes[0].spans.length > 0;
}

export function lanesOf(run: IndexedRun, rows: Rows): Lane[] {
  const [kernel, ...workers] = run.threadLanes;
  return [
    ...(hasKernel(run) ? [kernel] : []),
    ...(rows === "tasks" ? [] : workers),
    ...(rows === "threads" ? [run.overrunLane, run.lossLane] : run.taskLanes),
  ];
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
