/** A run's rows, each sorted by time, so that drawing and pointing cost the same however long the run is. */
import type { Timeline, TimelineJob } from "#bench/report/timeline";

export const ROW_CHOICES = ["tasks", "threads", "both"] as const;
export type Rows = (typeof ROW_CHOICES)[number];

export interface Lane {
  /** "events" holds all overruns and losses, for when the tasks' own lanes are not shown. */
  readonly kind: "kernel" | "thread" | "task" | "events";
  readonly label: string;
  /** Places in the run's `spans`. They do not overlap. */
  readonly spans: number[];
  /** For each of those and for the end: the busy cycles before it. */
  readonly busyBefore: number[];
  /** These three are places in the run's `jobs`. */
  readonly jobs: number[];
  readonly overruns: number[];
  readonly losses: number[];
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

function emptyLane(kind: Lane["kind"], label: string): Lane {
  return { kind, label, spans: [], busyBefore: [0], jobs: [], overruns: [], losses: [] };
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

export function indexRun(run: Timeline): IndexedRun {
  const { jobs, spans, tasks } = run;
  const threadLanes = Array.from({ length: run.workers + 1 }, (_, thread) =>
    thread === 0 ? emptyLane("kernel", "kernel") : emptyLane("thread", `thread ${thread}`),
  );
  const taskLanes = tasks.map(({ name }) => emptyLane("task", name));
  const eventLane = emptyLane("events", "events");
  const add = (lane: Lane, span: number): void => {
    lane.busyBefore.push(lane.busyBefore[lane.spans.length] + spans.endCycle[span] - spans.startCycle[span]);
    lane.spans.push(span);
  };
  for (let span = 0; span < spans.owner.length; span++) {
    add(threadLanes[spans.thread[span]], span);
    if (spans.thread[span] > 0) add(taskLanes[jobs[spans.owner[span]].task], span);
  }
  const victims = new Map<number, number[]>();
  for (const [place, { task, overrun, loss, cause }] of jobs.entries()) {
    taskLanes[task].jobs.push(place);
    if (overrun) for (const lane of [taskLanes[task], eventLane]) lane.overruns.push(place);
    if (loss) for (const lane of [taskLanes[task], eventLane]) lane.losses.push(place);
    if (cause !== undefined) victims.set(cause, [...(victims.get(cause) ?? []), place]);
  }
  eventLane.overruns.sort((a, b) => overrunTick(jobs[a]) - overrunTick(jobs[b]));
  eventLane.losses.sort((a, b) => lossTick(jobs[a]) - lossTick(jobs[b]));
  const seen = { hi: 0, lo: 0 };
  const shades = tasks.map(({ criticality }) => seen[criticality]++);
  return { ...run, threadLanes, taskLanes, eventLane, victims, shades };
}

/** On the ideal engine the kernel takes no time. */
export function hasKernel({ threadLanes }: IndexedRun): boolean {
  return threadLanes[0].spans.length > 0;
}

export function lanesOf(run: IndexedRun, rows: Rows): Lane[] {
  const threads = run.threadLanes.slice(hasKernel(run) ? 0 : 1, rows === "tasks" ? 1 : undefined);
  return [...threads, ...(rows === "threads" ? [run.eventLane] : run.taskLanes)];
}

/** The first place from `start` whose item has a time above `limit`, or the list's length. The times must rise. */
export function firstAbove(
  items: readonly number[],
  timeOf: (item: number) => number,
  limit: number,
  start = 0,
): number {
  let [low, high] = [start, items.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (timeOf(items[middle]) > limit) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** The task's job that has arrived last by this cycle, or else its first. */
export function jobNear(run: IndexedRun, task: number, cycle: number): number | undefined {
  const { jobs } = run.taskLanes[task];
  const next = firstAbove(jobs, (job) => run.jobs[job].arrivalTick, cycle / run.periodCycles);
  return jobs[Math.max(0, next - 1)];
}

export function jobName(run: Timeline, place: number): string {
  return `${run.tasks[run.jobs[place].task].name} job ${run.jobs[place].job}`;
}
