// How a job begins and ends. Nothing here calls the policy.
import { hasAgenda, makeDue } from "./due";
import { report } from "./events";
import { ContextState, contextState, emit, inputSize, resetContext, stopThread } from "./hardware";
import { Signal } from "./signals";
import { contextOf, now, Task } from "./task";
import { budgetFor } from "./wcet";

export const DROP_RULE = "drop works only in shed, on a lo-job that has not ended";

let mayDrop = false;

/** A drop outside `shed` would take a job from under the loop that is charging, ranking or dispatching it. */
export function allowDrops(isAllowed: bool): void {
  mayDrop = isAllowed;
}

/** With `mayHaveWaited` the job need not have arrived just now. */
export function releaseJob(task: Task, deadline: i32, mayHaveWaited: bool): void {
  const size = inputSize(contextOf(task));
  const budget = budgetFor(task, size);
  task.budget = budget;
  task.remaining = budget;
  task.deadline = deadline;
  resetContext(contextOf(task));
  const ageTicks = mayHaveWaited ? now - (deadline - task.relativeDeadline) : 0;
  inline.always(announceJob(task, size, budget, ageTicks));
}

export function announceJob(task: Task, size: i32, budget: i32, ageTicks: i32): void {
  emit(Signal.Operand, size);
  if (ageTicks > 0) emit(Signal.Age, ageTicks);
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
  if (hasAgenda && task.isIrregular) makeDue(task);
}

export function canDrop(task: Task): bool {
  return mayDrop && !task.isHi && task.remaining > 0;
}

/** Abandons a lo-job to make room for the latest overrun of `cause`. */
export function drop(task: Task, cause: Task, slotsNeeded: i32, slotsFreed: i32): void {
  if (!canDrop(task)) abort(DROP_RULE);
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
