// Which task is on which thread. A context stays on its thread, running or stopped, until another needs the thread.
// Lists are built by writing every entry and counting only the wanted ones, which needs no branch.
import { endJob, extendsBudgets, onBudgetUsed, onSlot, setsThreadPriorities, threadPriority } from "./callbacks";
import { runThread, setPriority, setTargetIpc, stopThread, swapThread } from "./hardware";
import { hasHalted, stopJob } from "./jobs";
import { hasQueue } from "./queue";
import { Ranking } from "./ranking";
import { Signal } from "./signals";
import { notePreemption, noteRun, noteSwap, reportSwitches } from "./switches";
import { allocate, Table } from "./table";
import { contextOf, Task, taskAt, taskCount, workers } from "./task";

/** By thread, from 1. An empty thread holds a blank task, which is never selected. */
let residents = Table.none<Task>();
let blank = changetype<Task>(0);
let entering = Table.none<Task>();
let leaving = Table.none<Task>();
let freeThreads = Table.none<i32>();
/** Most sets give no priorities or target IPCs, and dispatch then need not read them. */
let hasThreadControls = false;
/** The policy's priorities matter only to workloads. */
let hasWorkloads = false;
/** By thread: the priority that it has. */
let priorities = Table.none<i32>();

export function createThreads(): void {
  residents = Table.of<Task>(workers + 1);
  entering = Table.of<Task>(workers);
  leaving = Table.of<Task>(workers);
  priorities = Table.of<i32>(workers + 1);
  freeThreads = Table.of<i32>(workers);
  blank = changetype<Task>(allocate(offsetof<Task>()));
  for (let thread = 1; thread <= workers; thread++) residents[thread] = blank;
  for (let index = 0; index < taskCount; index++) {
    const task = taskAt(index);
    task.thread = u16((index % workers) + 1);
    if (task.priority >= 0 || task.ipcIn1024ths > 0) hasThreadControls = true;
    if (!task.isTimed) hasWorkloads = true;
  }
}

/** Charges the past tick to the jobs that had it, and ends those that have halted or used their budget. */
export function chargeJobs(selection: Ranking): void {
  for (let slot = 0, count = selection.count; slot < count; slot++) {
    const task = selection.taskAt(slot);
    task.isSelected = false;
    if (--task.remaining > 0 && !hasHalted(task)) inline.always(onSlot(task));
    else if (!extendBudget(task)) endJob(task, stopJob(task, task.isTimed ? Signal.Finish : Signal.Exceed));
  }
}

function extendBudget(task: Task): bool {
  if (!extendsBudgets() || task.isTimed || hasHalted(task)) return false;
  const ticks = max(0, onBudgetUsed(task));
  task.budget += ticks;
  task.remaining = ticks;
  return ticks > 0;
}

/** Puts each selected job that is pinned on its own thread, for `dispatch` to run. */
export function placePinnedJobs(selection: Ranking): void {
  for (let slot = 0, count = selection.count; slot < count; slot++) selection.taskAt(slot).isSelected = true;
  for (let slot = 0, count = selection.count; slot < count; slot++) {
    const task = selection.taskAt(slot);
    if (task.worker === 0 || residents[task.worker] === task) continue;
    if (residents[task.thread] === task) vacate(task.thread);
    vacate(task.worker);
    swapIn(task, task.worker);
  }
}

/** A selected job is not ended here even if it has just returned: its next tick sees to that. */
function vacate(thread: i32): void {
  const task = residents[thread];
  residents[thread] = blank;
  if (!task.isRunning) return;
  if (!task.isSelected) {
    preempt(task);
    return;
  }
  task.isRunning = false;
  stopThread(thread);
  notePreemption(task);
}

/** Runs the selected jobs, and no others. A task goes back to the thread that it last had if that is free. */
export function dispatch(selection: Ranking): void {
  const starters = entering;
  let starterCount = 0;
  for (let slot = 0, count = selection.count; slot < count; slot++) {
    const task = selection.taskAt(slot);
    task.isSelected = true;
    starters[starterCount] = task;
    starterCount += i32(task.isRunning) ^ 1;
  }
  // The order in which a queue gives its jobs depends on how it was prepared, and the threads must not.
  if (hasQueue) sortByIndex(starters, starterCount);
  freeUnselectedThreads();
  for (let index = 0, nextFree = 0; index < starterCount; index++) {
    const task = starters[index];
    let thread: i32 = task.thread;
    if (residents[thread] !== task) {
      while (residents[thread].isSelected) thread = freeThreads[nextFree++];
      inline.always(swapIn(task, thread));
    }
    task.isRunning = true;
    runThread(thread);
    inline.always(noteRun(task, thread));
  }
  reportSwitches();
  if (!setsThreadPriorities() || !hasWorkloads) return;
  for (let slot = 0, count = selection.count; slot < count; slot++) {
    const task = selection.taskAt(slot);
    prioritize(task.thread, hasThreadControls && task.priority >= 0 ? task.priority : threadPriority(task));
  }
}

/** Shell's sort. Tasks lie in memory in the order of their indexes. */
function sortByIndex(tasks: Table<Task>, count: i32): void {
  for (let gap = (count >> 4) | 1; gap > 0; gap = gap === 1 ? 0 : (gap >> 2) | 1) {
    for (let next = gap; next < count; next++) {
      const task = tasks[next];
      let place = next;
      for (; place >= gap && changetype<usize>(tasks[place - gap]) > changetype<usize>(task); place -= gap) {
        tasks[place] = tasks[place - gap];
      }
      tasks[place] = task;
    }
  }
}

function prioritize(thread: i32, priority: i32): void {
  if (priorities[thread] === priority) return;
  priorities[thread] = priority;
  setPriority(thread, priority);
}

function freeUnselectedThreads(): void {
  const tasks = residents;
  const stoppers = leaving;
  const free = freeThreads;
  let stopperCount = 0;
  for (let thread = 1, last = workers, freeCount = 0; thread <= last; thread++) {
    const task = tasks[thread];
    const isFree = i32(task.isSelected) ^ 1;
    free[freeCount] = thread;
    freeCount += isFree;
    stoppers[stopperCount] = task;
    stopperCount += isFree & i32(task.isRunning);
  }
  for (let index = 0; index < stopperCount; index++) inline.always(preempt(stoppers[index]));
}

function preempt(task: Task): void {
  const outcome = inline.always(stopJob(task, Signal.Preempt));
  if (outcome === Signal.Preempt) inline.always(notePreemption(task));
  else endJob(task, outcome);
}

function swapIn(task: Task, thread: i32): void {
  inline.always(noteSwap(task, thread));
  residents[thread] = task;
  task.thread = u16(thread);
  swapThread(thread, contextOf(task));
  if (hasThreadControls) setControls(task, thread);
}

function setControls(task: Task, thread: i32): void {
  prioritize(thread, max(0, i32(task.priority)));
  setTargetIpc(thread, task.ipcIn1024ths);
}
