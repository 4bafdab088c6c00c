// MC-ADAPT (Lee et al., EMSOFT 2017) on each worker of a partition: EDF with virtual deadlines, in which a hi-task
// switches mode by itself, and only as many lo-tasks are dropped as the worker's load then needs. The equations are those
// of EDF-AD-E in its authors' simulator; docs/scheduler.md names the source of each.
import { drop, Task, taskAt, taskCount, workers } from "rmtp/policy";
import { Table } from "rmtp/table";

export { quietTicks } from "rmtp/modes";

const ROUNDING_ERROR = 1e-9;
/** Binary places of a virtual deadline. */
const FRACTION_BITS: i64 = 30;

class Worker {
  tasks: Task[] = [];
  /** x: a hi-job in LO mode is due at this share of its deadline. */
  factor: f64 = 1;
  jobs: i32 = 0;
  /** The latest task to switch since the worker was last idle. */
  cause: Task | null = null;
  mustShed: bool = false;
}

/** By worker. A set on one worker need not be pinned, and is at 0. */
const byWorker: Worker[] = [];
/** By task: a hi-task is in HI mode, or a lo-task is dropped. */
let isSwitched = Table.none<bool>();
/** By task: how long before its deadline the virtual one lies. */
let advances = Table.none<i64>();

function density(task: Task, ticks: i32): f64 {
  return f64(ticks) / task.relativeDeadline;
}

export function start(): bool {
  isSwitched = Table.of<bool>(taskCount);
  advances = Table.of<i64>(taskCount);
  for (let worker = 0; worker <= workers; worker++) byWorker.push(new Worker());
  for (let index = 0; index < taskCount; index++) byWorker[taskAt(index).worker].tasks.push(taskAt(index));
  let isAccepted = true;
  for (let worker = 0; worker <= workers; worker++) if (!startWorker(byWorker[worker])) isAccepted = false;
  return isAccepted;
}

/** x is the largest at which the worker holds with every hi-task switched and every lo-task dropped. */
function startWorker(worker: Worker): bool {
  let loLoad: f64 = 0;
  let hiLoad: f64 = 0;
  for (let place = 0; place < worker.tasks.length; place++) {
    const task = worker.tasks[place];
    if (task.isHi) hiLoad += density(task, task.hiTicks);
    else loLoad += density(task, task.loTicks);
  }
  if (loLoad > 0) worker.factor = max(0, min(1, (1 - hiLoad) / loLoad));
  for (let place = 0; place < worker.tasks.length; place++) {
    const task = worker.tasks[place];
    if (task.isHi)
      advances[task.index] = i64((1.0 - worker.factor) * task.relativeDeadline * f64(i64(1) << FRACTION_BITS));
  }
  resetModes(worker);
  return hiLoad <= 1 + ROUNDING_ERROR && loadOf(worker) <= 1 + ROUNDING_ERROR;
}

/** A hi-task that would weigh more in LO mode than in HI mode stays in HI mode. */
function resetModes(worker: Worker): void {
  worker.cause = null;
  worker.mustShed = false;
  for (let place = 0; place < worker.tasks.length; place++) {
    const task = worker.tasks[place];
    isSwitched[task.index] = task.isHi && task.loTicks >= worker.factor * task.hiTicks;
  }
}

/** The online test passes while this is at most 1. */
function loadOf(worker: Worker): f64 {
  let load: f64 = 0;
  for (let place = 0; place < worker.tasks.length; place++) {
    const task = worker.tasks[place];
    const inLoMode = density(task, task.loTicks);
    if (task.isHi) load += isSwitched[task.index] ? density(task, task.hiTicks) : inLoMode / worker.factor;
    else load += isSwitched[task.index] ? worker.factor * inLoMode : inLoMode;
  }
  return load;
}

export function onRelease(task: Task): void {
  byWorker[task.worker].jobs++;
}

export function onSlot(task: Task): void {
  if (!task.isHi || isSwitched[task.index] || task.budget - task.remaining < task.loTicks) return;
  isSwitched[task.index] = true;
  byWorker[task.worker].cause = task;
  byWorker[task.worker].mustShed = true;
}

export function onEnd(task: Task): void {
  const worker = byWorker[task.worker];
  if (--worker.jobs === 0 && worker.cause !== null) resetModes(worker);
}

export function shed(): void {
  for (let index = 0; index <= workers; index++) {
    const worker = byWorker[index];
    const cause = worker.cause;
    if (cause === null) continue;
    while (worker.mustShed && loadOf(worker) > 1 + ROUNDING_ERROR) worker.mustShed = dropHeaviestTask(worker);
    worker.mustShed = false;
    for (let place = 0; place < worker.tasks.length; place++) {
      const task = worker.tasks[place];
      if (task.isHi || !isSwitched[task.index] || task.remaining === 0) continue;
      drop(task, cause, cause.hiTicks - cause.loTicks, task.remaining);
      onEnd(task);
    }
  }
}

/** False if no lo-task is left. */
function dropHeaviestTask(worker: Worker): bool {
  let heaviest: Task | null = null;
  for (let place = 0; place < worker.tasks.length; place++) {
    const task = worker.tasks[place];
    if (task.isHi || isSwitched[task.index]) continue;
    if (heaviest === null || density(task, task.loTicks) > density(heaviest, heaviest.loTicks)) heaviest = task;
  }
  if (heaviest !== null) isSwitched[heaviest.index] = true;
  return heaviest !== null;
}

export function rank(task: Task): u64 {
  // A job that is far behind can have a virtual deadline before the origin of time.
  const deadline = (i64(task.deadline) + i32.MAX_VALUE) << FRACTION_BITS;
  return deadline - (isSwitched[task.index] ? 0 : advances[task.index]);
}
