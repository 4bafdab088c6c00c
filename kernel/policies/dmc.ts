// The paper's scheme: PD2 with task-level modes, eq. 10 and FIND_DROP.
import { Load, loadOf } from "rmtp/load";
import {
  drop,
  reportShortfall,
  startWindows,
  subtasksDueBy,
  Task,
  taskAt,
  taskCount,
  Weights,
  workers,
} from "rmtp/policy";
import { Table } from "rmtp/table";

export { onSlot, rank, rankUntil } from "./pd2";

/** The current utilization. It holds the modes: a task in HI mode weighs C(n) if it is a hi-task, and 0 if not. */
let utilization = changetype<Load>(0);
/** The lo-tasks by rising WCET, and the slots that dropping each would free. */
let loList = Table.none<Task>();
let slots = Table.none<i32>();
let loCount = 0;
/** The overruns released in this tick. They wait until all its lo-jobs are released too. */
let overruns = Table.none<Task>();
let overrunCount = 0;

export function start(): bool {
  utilization = loadOf(Weights.Lo);
  loList = Table.of<Task>(taskCount);
  slots = Table.of<i32>(taskCount);
  overruns = Table.of<Task>(taskCount);
  for (let index = 0; index < taskCount; index++) {
    const task = taskAt(index);
    if (task.isHi) continue;
    let place = loCount++;
    for (; place > 0 && loList[place - 1].loTicks > task.loTicks; place--) loList[place] = loList[place - 1];
    loList[place] = task;
  }
  return !utilization.exceeds(workers);
}

export function onRelease(task: Task): void {
  startWindows(task, task.budget);
  if (task.budget > task.loTicks) overruns[overrunCount++] = task;
  else if (!task.isHi) utilization.set(task.index, task.loTicks);
}

export function onEnd(task: Task): void {
  if (task.isHi) utilization.set(task.index, task.loTicks);
}

export function shed(): void {
  for (let index = 0; index < overrunCount; index++) {
    const task = overruns[index];
    utilization.set(task.index, task.budget);
    if (utilization.exceeds(workers)) findDrop(task);
  }
  overrunCount = 0;
}

/** Fig. 5: the first job that frees enough alone; failing that, those that free most, until it is enough. */
function findDrop(overrun: Task): void {
  const needed = overrun.budget - overrun.loTicks;
  let lacking = needed;
  for (let place = 0; place < loCount; place++) {
    const task = loList[place];
    slots[place] = task.remaining > 0 ? subtasksDueBy(task, overrun.deadline) : 0;
    if (slots[place] >= needed) {
      dropAt(place, overrun, needed);
      return;
    }
    lacking = max(0, lacking - slots[place]);
  }
  if (lacking > 0) reportShortfall(overrun, lacking);
  for (let freed = 0; freed < needed - lacking; ) {
    let most = 0;
    for (let place = 1; place < loCount; place++) if (slots[place] > slots[most]) most = place;
    freed += slots[most];
    dropAt(most, overrun, needed);
  }
}

function dropAt(place: i32, overrun: Task, needed: i32): void {
  drop(loList[place], overrun, needed, slots[place]);
  utilization.set(loList[place].index, 0);
  slots[place] = 0;
}
