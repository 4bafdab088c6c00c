// How a job begins and ends. Nothing here calls the policy.
import { report } from "./events";
import { ContextState, contextState, emit, inputSize, resetContext, stopThread } from "./hardware";
import { Signal } from "./signals";
import { contextOf, now, Task } from "./task";
import { budgetFor } from "./wcet";

let mayDrop = false;

/** A drop outside `shed` would take a job from under the loop that is charging, ranking or dispatching it. */
export function allowDrops(isAllowed: bool): void {
  mayDrop = isAllowed;
}

export function releaseJob(task: Task, deadline: i32): void {
  const size = inputSize(contextOf(task));
  const budget = budgetFor(task, size);
  task.budget = budget;
  task.remaining = budget;
  task.deadline = deadline;
  task.nextRelease = now + task.period;
  resetContext(contextOf(task));
  emit(Signal.Operand, size);
  report(Signal.Release, task, budget);
  if (budget > task.loTicks) report(Signal.Overrun, task, budget - task.loTicks);
}

export function hasHalted(task: Task): bool {
  return !task.isTimed && contextState(contextOf(task)) !== ContextState.Unfinished;
}

/**
 * Stops the job if it is running, and gives `intent` unless it proves to have finished or trapped. Workers go on while
 * the kernel decides, so only a stopped context's state is final.
 */
export function stopJob(task: Task, intent: Signal): Signal {
  if (!task.isRunning) return intent;
  task.isRunning = false;
  stopThread(task.thread);
  if (task.isTimed) return intent;
  const state = contextState(contextOf(task));
  if (state === ContextState.Unfinished) return intent;
  return state === ContextState.Finished ? Signal.Finish : Signal.Trap;
}

/** The job must be stopped. */
export function closeJob(task: Task, outcome: Signal): void {
  report(outcome, task, task.budget - task.remaining);
  task.remaining = 0;
}

/** Abandons a lo-job to make room for the latest overrun of `cause`. */
export function drop(task: Task, cause: Task, slotsNeeded: i32, slotsFreed: i32): void {
  if (!mayDrop || task.isHi || task.remaining === 0) abort("drop works only in shed, on a lo-job that has not ended");
  const outcome = stopJob(task, Signal.Drop);
  if (outcome === Signal.Drop) {
    emit(Signal.Operand, cause.index);
    emit(Signal.Operand, slotsNeeded);
    emit(Signal.Operand, slotsFreed);
  }
  closeJob(task, outcome);
}

/** Call it before the drops for that overrun, which then carry the shortfall. */
export function reportShortfall(cause: Task, slots: i32): void {
  report(Signal.Shortfall, cause, slots);
}
