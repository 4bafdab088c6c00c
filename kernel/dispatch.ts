// Which task is on which thread. A context stays on its thread, running or stopped, until another needs the thread.
import { endJob, onSlot } from "./callbacks";
import { report, Signal } from "./events";
import { runThread, setPriority, setTargetIpc, swapThread } from "./hardware";
import { hasHalted, stopJob } from "./jobs";
import { Table } from "./table";
import { contextOf, Task, taskAt, taskCount, workers } from "./task";

/** By thread, from 1. */
let residents = Table.none<Task | null>();
/** The tasks of the latest dispatch. */
let dispatched = Table.none<Task>();
let dispatchedCount = 0;
/** Most sets give no priorities or target IPCs, and dispatch then need not read them. */
let hasThreadControls = false;

export function createThreads(): void {
  residents = Table.of<Task | null>(workers + 1);
  dispatched = Table.of<Task>(workers);
  for (let index = 0; index < taskCount; index++) {
    if (taskAt(index).priority > 0 || taskAt(index).ipcIn1024ths > 0) hasThreadControls = true;
  }
}

/** Charges the past tick to the jobs that had it, and ends those that have halted or used their budget. */
export function chargeJobs(): void {
  const tasks = dispatched;
  for (let slot = 0, count = dispatchedCount; slot < count; slot++) {
    const task = tasks[slot];
    task.isSelected = false;
    if (--task.remaining > 0 && !hasHalted(task)) onSlot(task);
    else endJob(task, stopJob(task, task.isTimed ? Signal.Finish : Signal.Exceed));
  }
}

/** Runs the first `count` of `selected`, and no others. */
export function dispatch(selected: Table<Task>, count: i32): void {
  const tasks = dispatched;
  for (let slot = 0; slot < count; slot++) selected[slot].isSelected = true;
  for (let slot = 0, previousCount = dispatchedCount; slot < previousCount; slot++) {
    const task = tasks[slot];
    if (task.isRunning && !task.isSelected) preempt(task);
  }
  let freeThread = 1;
  for (let slot = 0; slot < count; slot++) {
    const task = selected[slot];
    tasks[slot] = task;
    if (task.isRunning) continue;
    if (residents[task.thread] !== task) {
      while (isTaken(freeThread)) freeThread++;
      swapIn(task, task.thread > 0 && !isTaken(task.thread) ? task.thread : freeThread);
    }
    task.isRunning = true;
    runThread(task.thread);
    report(Signal.Run, task, task.thread);
  }
  dispatchedCount = count;
}

function preempt(task: Task): void {
  const outcome = stopJob(task, Signal.Preempt);
  if (outcome === Signal.Preempt) report(outcome, task, task.thread);
  else endJob(task, outcome);
}

function isTaken(thread: i32): bool {
  const resident = residents[thread];
  return resident === null ? false : resident.isSelected;
}

function swapIn(task: Task, thread: i32): void {
  residents[thread] = task;
  task.thread = u16(thread);
  swapThread(thread, contextOf(task));
  if (!hasThreadControls) return;
  setPriority(thread, task.priority);
  setTargetIpc(thread, task.ipcIn1024ths);
}
