// EDF-VD, the conventional scheme of section III-A: in LO mode a hi-job is ranked by a virtual deadline x * D.
import { DensityTest } from "rmtp/density";
import { groupOf, isInHiMode, startModes } from "rmtp/modes";
import { Task, taskAt, taskCount, workers } from "rmtp/policy";
import { Table } from "rmtp/table";

export { onEnd, onRelease, onSlot, quietTicks, shed } from "rmtp/modes";

/** By task: how long before its deadline the virtual one lies. */
let advances = Table.none<i32>();

/** Each worker of a partition has an x of its own. */
export function start(): bool {
  startModes();
  advances = Table.of<i32>(taskCount);
  let isAccepted = true;
  for (let group = 0; group <= workers; group++) {
    const tasks: Task[] = [];
    for (let index = 0; index < taskCount; index++) if (groupOf(taskAt(index)) === group) tasks.push(taskAt(index));
    if (!startGroup(tasks, group === 0 ? workers : 1)) isAccepted = false;
  }
  return isAccepted;
}

export function rank(task: Task): u64 {
  // A job that is far behind can have a virtual deadline before the origin of time.
  return i64(task.deadline) + i32.MAX_VALUE - (isInHiMode(task) ? 0 : advances[task.index]);
}

/** Accepts if LO mode fits the virtual deadlines and HI mode fits the time after them. */
function startGroup(tasks: Task[], groupWorkers: i32): bool {
  if (plainEdfSuffices(tasks, groupWorkers)) return true;
  const factor = smallestFactor(tasks, groupWorkers);
  const loMode = new DensityTest(tasks.length, groupWorkers);
  const hiMode = new DensityTest(tasks.length, groupWorkers);
  for (let index = 0; index < tasks.length; index++) {
    const task = tasks[index];
    // The small term keeps a rounding error in x from adding a tick.
    const virtualDeadline = task.isHi ? i32(ceil(factor * task.relativeDeadline - 1e-6)) : task.relativeDeadline;
    advances[task.index] = task.relativeDeadline - virtualDeadline;
    loMode.add(task.loTicks, virtualDeadline);
    if (task.isHi) hiMode.add(task.hiTicks, advances[task.index]);
  }
  return loMode.passes() && hiMode.passes();
}

function plainEdfSuffices(tasks: Task[], groupWorkers: i32): bool {
  const test = new DensityTest(tasks.length, groupWorkers);
  for (let index = 0; index < tasks.length; index++) test.add(tasks[index].hiTicks, tasks[index].relativeDeadline);
  return test.passes();
}

/** The smallest x at which LO mode passes the density test, or 1 if there is none. */
function smallestFactor(tasks: Task[], groupWorkers: i32): f64 {
  let loSum: f64 = 0;
  let loMax: f64 = 0;
  let hiSum: f64 = 0;
  let hiMax: f64 = 0;
  for (let index = 0; index < tasks.length; index++) {
    const task = tasks[index];
    const density = f64(task.loTicks) / task.relativeDeadline;
    if (task.isHi) {
      hiSum += density;
      hiMax = max(hiMax, density);
    } else {
      loSum += density;
      loMax = max(loMax, density);
    }
  }
  const others = f64(groupWorkers - 1);
  const room = groupWorkers - loSum;
  if (room <= others * loMax) return 1;
  return min(1, max(hiSum / (room - others * loMax), (hiSum + others * hiMax) / room));
}
