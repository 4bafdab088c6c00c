// When each task next needs the calendar: for a deadline or a release.
import { Table } from "./table";
import { Task, taskCount } from "./task";
import { Tournament } from "./tournament";

/** By task. Apart from the tasks, so that a scan reads few cache lines. */
export let dueTicks = Table.none<i32>();
/** No task is due before it. */
export let nextDueTick = 0;
/** The same ticks in order, if the tasks are many or some are irregular. Otherwise they are scanned. */
export let agenda = changetype<Tournament>(0);
export let hasAgenda = false;
/** The first tick whose releases have not been made. */
let openTick = 0;

export function createDueTicks(): void {
  dueTicks = Table.of<i32>(taskCount);
}

export function createAgenda(): void {
  hasAgenda = true;
  agenda = new Tournament(taskCount);
  for (let index = 0; index < taskCount; index++) agenda.set(index, dueTicks[index]);
}

export function setNextDueTick(tick: i32): void {
  nextDueTick = tick;
}

export function setOpenTick(tick: i32): void {
  openTick = tick;
}

/** These two need the agenda. */
export function setDueTick(index: i32, tick: i32): void {
  dueTicks[index] = tick;
  agenda.set(index, tick);
  nextDueTick = i32(agenda.lowestKey);
}

export function makeDue(task: Task): void {
  setDueTick(task.index, openTick);
}
