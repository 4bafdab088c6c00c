// For `guarded`, where hi-tasks outnumber the workers: the hi-tasks' claim on each tick. They get as many workers as
// their current weights add up to, for their open subtasks in PD2's order, whatever the lo-tasks need.
import { FRACTION_BITS, fits, Load, Weights } from "./load";
import { pd2Rank } from "./pfair";
import { Ranking } from "./ranking";
import { Table } from "./table";
import { now, Task, taskAt, taskCount, workers } from "./task";

let hiLoad = changetype<Load>(0);
let claimants = changetype<Ranking>(0);
/** By task: the tick after the last one in which it had a claim. */
let claimEnds = Table.none<i32>();
/** The hi-tasks' weights, rounded up to whole workers. */
let wholeShare = 0;
/** Whether the lo-tasks fit, but only with part of the last of those workers. */
let sharesWorker = false;
/** Fluid work less workers claimed so far, within (-1, 0]. */
let balance: i64 = 0;
/** By task: what rounding takes from the balance during its current job. It is given back, so errors never add up. */
let roundingLosses = Table.none<i64>();

export function startHiShare(): void {
  hiLoad = new Load(taskCount);
  const loLoad = new Load(taskCount);
  claimants = new Ranking(workers);
  claimEnds = Table.of<i32>(taskCount);
  roundingLosses = Table.of<i64>(taskCount);
  for (let index = 0; index < taskCount; index++) {
    const task = taskAt(index);
    hiLoad.add(task.isHi ? task.loTicks : 0, task.relativeDeadline);
    loLoad.add(task.isHi ? 0 : task.loTicks, task.relativeDeadline);
  }
  roundShareUp();
  sharesWorker = loLoad.exceeds(workers - wholeShare) && fits(Weights.Lo);
}

/** Call it at the release of a hi-job. */
export function reweigh(task: Task): void {
  const isChanged = hiLoad.get(task.index) !== task.budget;
  hiLoad.set(task.index, task.budget);
  if (sharesWorker) {
    balance += roundingLosses[task.index];
    roundingLosses[task.index] = hiLoad.roundingLoss(task.index);
  } else if (isChanged) roundShareUp();
}

function roundShareUp(): void {
  wholeShare = i32(hiLoad.estimate >> FRACTION_BITS);
  while (hiLoad.exceeds(wholeShare)) wholeShare++;
}

/** Call it once in every tick. */
export function claimWorkers(): void {
  let share = wholeShare;
  if (sharesWorker) {
    balance += hiLoad.estimate;
    share = -i32(-balance >> FRACTION_BITS);
    balance -= i64(share) << FRACTION_BITS;
  }
  if (share === 0) return;
  claimants.clear(min(share, workers));
  for (let index = 0; index < taskCount; index++) {
    const task = taskAt(index);
    if (task.isHi && task.remaining > 0) claimants.add(task, pd2Rank(task));
  }
  for (let index = 0; index < claimants.count; index++) claimEnds[claimants.taskAt(index).index] = now + 1;
}

export function hasClaim(task: Task): bool {
  return claimEnds[task.index] > now;
}
