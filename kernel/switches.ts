// Pre-emptions and migrations. The kernel counts them, so that a host that wants only counts need not hear of each.
import { report } from "./events";
import { emit } from "./hardware";
import { SIGNAL_BITS, Signal } from "./signals";
import { Task } from "./task";

/** Whether the host follows which job is on which thread. */
let isTraced = false;
/** In this tick. */
let preemptions = 0;
let migrations = 0;

export function traceSwitches(isWanted: bool): void {
  isTraced = isWanted;
}

/** Call it while `task.thread` is still the old one. A job that has not run yet has nothing to migrate from. */
export function noteSwap(task: Task, thread: i32): void {
  migrations += i32(thread !== task.thread) & i32(task.remaining < task.budget);
}

export function noteRun(task: Task, thread: i32): void {
  if (isTraced) report(Signal.Run, task, thread);
}

export function notePreemption(task: Task): void {
  preemptions++;
  if (isTraced) report(Signal.Preempt, task, task.thread);
}

export function reportSwitches(): void {
  emit(Signal.Switches | (preemptions << SIGNAL_BITS), migrations);
  preemptions = 0;
  migrations = 0;
}
