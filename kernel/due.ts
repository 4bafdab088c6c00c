// When each task next needs the calendar: for a deadline or a release.
import { Table } from "./table";
import { now, Task, taskCount } from "./task";

/** By task. Apart from the tasks, so that a scan reads few cache lines. */
export let dueTicks = Table.none<i32>();
/** No task is due before it. */
export let nextDueTick = 0;
/** Some task is more than periodic with one job at a time. Only then does the end of a job concern the calendar. */
export let isIrregular = false;

export function createDueTicks(): void {
  dueTicks = Table.of<i32>(taskCount);
}

export function setNextDueTick(tick: i32): void {
  nextDueTick = tick;
}

export function makeIrregular(): void {
  isIrregular = true;
}

export function makeDue(task: Task): void {
  dueTicks[task.index] = now;
  nextDueTick = now;
}
