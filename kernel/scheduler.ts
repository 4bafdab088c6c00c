// Boot and the tick loop. The host calls create, the setters, start and run, in that order; only run is on the clock.
import { abortJob, createCalendar, releaseDueJobs } from "./calendar";
import { rank, shed, start as startPolicy } from "./callbacks";
import { chargeJobs, createThreads, dispatch } from "./dispatch";
import { Phase } from "./events";
import { emit, waitTick } from "./hardware";
import { stopJob } from "./jobs";
import { Ranking } from "./ranking";
import { Signal } from "./signals";
import { createTasks, now, setNow, taskAt, taskCount, workers } from "./task";
import { createSteps } from "./wcet";

let reportsPhases = false;
let ranking = changetype<Ranking>(0);

export function create(tasks: i32, workerCount: i32, steps: i32, withPhases: bool): void {
  createTasks(tasks, workerCount);
  createSteps(steps);
  ranking = new Ranking(workerCount);
  reportsPhases = withPhases;
}

export function setTimes(index: i32, period: i32, deadline: i32, offset: i32): void {
  const task = taskAt(index);
  task.period = period;
  task.relativeDeadline = deadline;
  task.nextRelease = offset;
}

export function setWcet(index: i32, loLimit: i32, loTicks: i32, hiTicks: i32, firstStep: i32, lastStep: i32): void {
  const task = taskAt(index);
  task.loLimit = loLimit;
  task.loTicks = loTicks;
  task.hiTicks = hiTicks;
  task.firstStep = firstStep;
  task.lastStep = lastStep;
}

export function setKind(index: i32, isHi: bool, isTimed: bool, priority: u16, ipcIn1024ths: u16): void {
  const task = taskAt(index);
  task.isHi = isHi;
  task.isTimed = isTimed;
  task.priority = priority;
  task.ipcIn1024ths = ipcIn1024ths;
}

/** Gives the result of the acceptance test. Nothing is allocated after this. */
export function start(): bool {
  createCalendar();
  createThreads();
  return startPolicy();
}

/** Schedules `ticks` ticks, settles the jobs that are due at their end, and stops the workers. */
export function run(ticks: i32): void {
  let firedTick = -1;
  for (let tick = 0; tick <= ticks; tick++) {
    // A kernel that is late works through the ticks that it has missed.
    while (firedTick < tick) firedTick = waitTick();
    setNow(tick);
    emit(Signal.Tick, tick);
    if (tick < ticks) scheduleTick();
    else settle();
  }
}

function scheduleTick(): void {
  enter(Phase.Release);
  chargeJobs(ranking);
  releaseDueJobs();
  enter(Phase.FindDrop);
  shed();
  enter(Phase.Selection);
  selectJobs(ranking);
  enter(Phase.Dispatch);
  dispatch(ranking);
  enter(Phase.Idle);
}

function enter(phase: Phase): void {
  if (reportsPhases) emit(Signal.Phase, phase);
}

function selectJobs(jobs: Ranking): void {
  jobs.clear(workers);
  for (let index = 0, count = taskCount; index < count; index++) {
    const task = taskAt(index);
    if (task.remaining > 0) jobs.add(task, rank(task));
  }
}

function settle(): void {
  chargeJobs(ranking);
  for (let index = 0; index < taskCount; index++) {
    const task = taskAt(index);
    if (task.remaining > 0 && task.deadline <= now) abortJob(task);
    else stopJob(task, Signal.Preempt);
  }
}
