// Global EDF-VD, the conventional scheme of section III-A: in LO mode a hi-job is ranked by a virtual deadline x * D.
import { DensityTest } from "rmtp/density";
import { Task, taskAt, taskCount, workers } from "rmtp/policy";
import { isHiMode } from "rmtp/system-mode";
import { Table } from "rmtp/table";

export { dropLoJobsInHiMode as shed, watchForOverrun as onSlot } from "rmtp/system-mode";

/** By task: how long before its deadline the virtual one lies. */
let advances = Table.none<i32>();

/** Accepts if LO mode fits the virtual deadlines and HI mode fits the time after them. */
export function start(): bool {
  advances = Table.of<i32>(taskCount);
  if (plainEdfSuffices()) return true;
  const factor = smallestFactor();
  const loMode = new DensityTest();
  const hiMode = new DensityTest();
  for (let index = 0; index < taskCount; index++) {
    const task = taskAt(index);
    // The small term keeps a rounding error in x from adding a tick.
    const virtualDeadline = task.isHi ? i32(ceil(factor * task.relativeDeadline - 1e-6)) : task.relativeDeadline;
    advances[index] = task.relativeDeadline - virtualDeadline;
    loMode.add(task.loTicks, virtualDeadline);
    if (task.isHi) hiMode.add(task.hiTicks, advances[index]);
  }
  return loMode.passes() && hiMode.passes();
}

export function rank(task: Task): u64 {
  return task.deadline - (isHiMode() ? 0 : advances[task.index]);
}

function plainEdfSuffices(): bool {
  const test = new DensityTest();
  for (let index = 0; index < taskCount; index++) test.add(taskAt(index).hiTicks, taskAt(index).relativeDeadline);
  return test.passes();
}

/** The smallest x at which LO mode passes the density test, or 1 if there is none. */
function smallestFactor(): f64 {
  let loSum: f64 = 0;
  let loMax: f64 = 0;
  let hiSum: f64 = 0;
  let hiMax: f64 = 0;
  for (let index = 0; index < taskCount; index++) {
    const task = taskAt(index);
    const density = f64(task.loTicks) / task.relativeDeadline;
    if (task.isHi) {
      hiSum += density;
      hiMax = max(hiMax, density);
    } else {
      loSum += density;
      loMax = max(loMax, density);
    }
  }
  const others = f64(workers - 1);
  const room = workers - loSum;
  if (room <= others * loMax) return 1;
  return min(1, max(hiSum / (room - others * loMax), (hiSum + others * hiMax) / room));
}
