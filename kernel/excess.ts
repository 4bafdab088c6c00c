// For `guarded`: workloads, whose real length the kernel does not know. Their WCET function may be too small, so a job
// may go on past its budget, and a hi-job keeps time in hand for that. docs/guarded.md has the argument.
import { hasHalted } from "./jobs";
import { Table } from "./table";
import { now, Task, taskCount } from "./task";

export const enum Stage {
  InBudget,
  /** Past its budget. A hi-job is within C(h). */
  Extended,
  /** A hi-job that seems endless: it gets only what no other job wants. */
  Background,
  /** A hi-job within twice C(h): it may be endless. It counts as Extended once the functions are known to be too small. */
  PastLimit,
}

const enum History {
  NoJobHasEnded,
  NoJobHasReturned,
  SomeJobHasReturned,
  /** Its latest job ran past C(h), and did not return. */
  SeemedEndless,
}

/** Of hardware threads. The higher wins in the pipeline and the cache. */
const enum Priority {
  Lo,
  Hi,
  ExtendedHi,
}

/** By task: its job's stage, and the share of its budget that its last job used. */
let stages = Table.none<u8>();
let usages = Table.none<f32>();
/** By task. */
let histories = Table.none<u8>();
/** The first hi-task to pass a budget. One job that does so may be endless; one that then ends, or a second task's, is not. */
let firstToPass: Task | null = null;
export let areFunctionsTooSmall = false;

export function startExcess(): void {
  stages = Table.of<u8>(taskCount);
  usages = Table.of<f32>(taskCount);
  histories = Table.of<u8>(taskCount);
}

export function stageOf(task: Task): Stage {
  if (task.isTimed) return Stage.InBudget;
  const stage: Stage = stages[task.index];
  return stage === Stage.PastLimit && areFunctionsTooSmall ? Stage.Extended : stage;
}

/** Call it at a release. Gives the ticks that the job is likely to need; a task's first job is taken to be short. */
export function beginJob(task: Task): i32 {
  if (task.isTimed) return task.budget;
  stages[task.index] = u8(Stage.InBudget);
  return max(1, i32(usages[task.index] * f32(task.budget)));
}

/** A job's windows are spread evenly over its budget, so they show how far it has come. */
export function noteUsage(task: Task): void {
  if (task.isTimed) return;
  const releaseTick = task.deadline - task.relativeDeadline;
  usages[task.index] = f32(task.subtaskDeadline - releaseTick) / f32(task.relativeDeadline);
  if (!hasHalted(task)) {
    if (stages[task.index] > u8(Stage.Extended)) histories[task.index] = u8(History.SeemedEndless);
    else if (histories[task.index] === u8(History.NoJobHasEnded)) histories[task.index] = u8(History.NoJobHasReturned);
    return;
  }
  histories[task.index] = u8(History.SomeJobHasReturned);
  if (task.isHi && stages[task.index] !== u8(Stage.InBudget)) areFunctionsTooSmall = true;
}

/** Gives the further ticks of a job that has used its budget. None reaches past its deadline. */
export function extend(task: Task): i32 {
  let ticks = task.deadline - now;
  let stage = Stage.Extended;
  if (task.isHi) {
    if (firstToPass === null) firstToPass = task;
    else if (firstToPass !== task) areFunctionsTooSmall = true;
    const ticksToLimit = task.hiTicks - task.budget;
    const seemedEndless = histories[task.index] === u8(History.SeemedEndless) && !areFunctionsTooSmall;
    if (ticksToLimit > 0) ticks = min(ticks, ticksToLimit);
    else if (seemedEndless || ticksToLimit <= -task.hiTicks) stage = Stage.Background;
    else {
      stage = Stage.PastLimit;
      ticks = min(ticks, ticksToLimit + task.hiTicks);
    }
  }
  stages[task.index] = u8(stage);
  return ticks;
}

/** Hi-jobs win, so that lo-jobs cannot slow them. That can starve a lo-job, so one that is short of time draws level. */
export function threadPriority(task: Task): i32 {
  const stage = stageOf(task);
  if (stage === Stage.Background) return Priority.Lo;
  if (task.isHi) return stage === Stage.Extended && areFunctionsTooSmall ? Priority.ExtendedHi : Priority.Hi;
  if (task.isTimed || histories[task.index] === u8(History.NoJobHasReturned)) return Priority.Lo;
  const isShort = stage === Stage.Extended || task.remaining >= task.deadline - now - task.budget;
  return isShort ? Priority.Hi : Priority.Lo;
}
