import { allocate } from "./table";

/**
 * A task and its current job. Times are in ticks. The workers leave the cache cold at each tick, so the fields are
 * grouped into lines of 32 bytes by when they are read.
 */
@unmanaged
@final
export class Task {
  // Read at every tick.
  /** The next subtask's place in PD2's order. */
  subtaskRank: u64;
  subtaskRelease: i32;
  /** Ticks that the job may still run; 0 when there is no job. */
  remaining: i32;
  /** The job's absolute deadline. */
  deadline: i32;
  /** max(C(n), C(l)), and whatever the policy adds at its end. The job overruns if it starts above loTicks. */
  budget: i32;
  index: u16;
  /** The thread that last ran the task. */
  thread: u16;
  isHi: bool;
  /** The job does not return: it is complete when its budget is used. */
  isTimed: bool;
  isRunning: bool;
  isSelected: bool;

  // Read when the job has run a tick, and at a release. See pfair.ts.
  subtaskDeadline: i32;
  subtaskExcess: i32;
  subtaskCount: i32;
  windowQuotient: i32;
  windowRemainder: i32;
  hasGroups: bool;
  relativeDeadline: i32;
  period: i32;

  // Read at a release.
  nextRelease: i32;
  loLimit: i32;
  /** C(l) and C(h). */
  loTicks: i32;
  hiTicks: i32;
  /** The steps of C(n) that cover (l, h]. See wcet.ts. */
  firstStep: i32;
  lastStep: i32;
  /** Of its hardware thread; -1 if the task set gives none. */
  priority: i16;
  ipcIn1024ths: u16;
  /** The higher wins. */
  fixedPriority: i32;

  // Read only in sets that use them.
  /** The only thread that may run it, or 0. */
  worker: i32;
  jitter: i32;
  /** The index of the task whose jobs release it, or -1. */
  after: i32;
  /** Requests that the release device holds for it. */
  requests: i32;
  /** The release device releases it, not the calendar. */
  isSporadic: bool;
  /** A job goes on past its deadline. */
  continuesLate: bool;
  /** The job has passed its deadline. */
  isLate: bool;
  /** It is more than periodic with one job at a time, so the end of a job concerns the calendar. */
  isIrregular: bool;

  /**
   * Along a chain of two-tick windows the excess falls by D - C with each subtask, and the group ends when it is used up.
   * A job without groups gets 0. It divides all the same, which costs a host less than a branch that it cannot predict.
   */
  @inline
  get groupDeadline(): i32 {
    const fall = max(1, this.windowRemainder);
    return select(this.subtaskDeadline + i32(u32(this.subtaskExcess + fall - 1) / u32(fall)), 0, this.hasGroups);
  }
}

const TASK_BYTES = 128;

export let taskCount = 0;
export let workers = 0;
/** The tick being scheduled. */
export let now = 0;

let records: usize = 0;

export function createTasks(count: i32, workerCount: i32): void {
  taskCount = count;
  workers = workerCount;
  records = allocate(count * TASK_BYTES);
  for (let index = 0; index < count; index++) taskAt(index).index = u16(index);
}

export function taskAt(index: i32): Task {
  return changetype<Task>(records + index * TASK_BYTES);
}

/** Up to this many tasks, looking at all of them costs less than keeping them in order. */
export const FEW_TASKS = 32;

/** Later than any tick. */
export const NEVER = i32.MAX_VALUE;

export function contextOf(task: Task): i32 {
  return i32(task.index) + 1;
}

export function setNow(tick: i32): void {
  now = tick;
}
