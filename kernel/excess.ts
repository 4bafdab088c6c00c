// For `guarded`: workloads, whose real length the kernel does not know. Their WCET function may be too small, so a job
// may go on past its budget, and a hi-job keeps time in hand for that. docs/guarded.md has the argument.
import { Table } from "./table";
import { now, Task, taskCount } from "./task";

export const enum Stage {
  InBudget,
  /** Past its budget. A hi-job is within C(h). */
  Extended,
  /** A hi-job past C(h): nothing was set aside for it, so it gets only what no other job wants. */
  Background,
}

/** By task: its job's stage, and the share of its budget that its last job used. */
let stages = Table.none<u8>();
let usages = Table.none<f32>();

export function startExcess(): void {
  stages = Table.of<u8>(taskCount);
  usages = Table.of<f32>(taskCount);
}

export function stageOf(task: Task): Stage {
  return task.isTimed ? Stage.InBudget : stages[task.index];
}

/** Call it at a release. Gives the ticks that the job is likely to need; a task's first job is taken to be short. */
export function beginJob(task: Task): i32 {
  if (task.isTimed) return task.budget;
  stages[task.index] = u8(Stage.InBudget);
  return max(1, i32(usages[task.index] * f32(task.budget)));
}

/** Call it at a job's end. Its windows are spread evenly over its budget, so they show how far it has come. */
export function noteUsage(task: Task): void {
  if (task.isTimed) return;
  const releaseTick = task.deadline - task.relativeDeadline;
  usages[task.index] = f32(task.subtaskDeadline - releaseTick) / f32(task.relativeDeadline);
}

/** Gives the further ticks of a job that has used its budget. None reaches past its deadline. */
export function extend(task: Task): i32 {
  const ticksLeft = task.deadline - now;
  const isWithinLimit = task.budget < task.hiTicks;
  stages[task.index] = u8(task.isHi && !isWithinLimit ? Stage.Background : Stage.Extended);
  return task.isHi && isWithinLimit ? min(ticksLeft, task.hiTicks - task.budget) : ticksLeft;
}

/** Hi-jobs win in the pipeline and the cache, so that lo-jobs cannot slow them; nor can one that never ends. */
export function threadPriority(task: Task): i32 {
  if (!task.isHi) return 0;
  return stageOf(task) === Stage.Background ? 1 : 2;
}
