// Pfair windows, eq. 8 and 9. A job of C subtasks that is due D ticks after its release has weight C / D, and its
// subtask j is due at ceil(j D / C). Each such deadline follows from the last by addition, with
// excess = deadline * C - j * D kept in [0, C), so all is exact and no product can overflow.
import { WAIT } from "./ranking";
import { NEVER, now, Task } from "./task";

/** A subtask's rank is its deadline, above this many bits of tie-breaks. Ranks stay below 2^62. */
const TIE_BREAK_BITS: u64 = 31;
const NO_OVERLAP = 0x7fffffff;

/** Spreads `subtasks` windows evenly from the job's release to its deadline, and opens the first. */
export function startWindows(task: Task, subtasks: i32): void {
  const span = task.relativeDeadline;
  const release = task.deadline - span;
  task.subtaskCount = subtasks;
  task.windowQuotient = i32(u32(span) / u32(subtasks));
  task.windowRemainder = span - task.windowQuotient * subtasks;
  task.subtaskDeadline = release;
  task.subtaskExcess = 0;
  // Only weights in (1/2, 1) have chains of overlapping two-tick windows, and so group deadlines.
  task.hasGroups = task.windowQuotient === 1 && task.windowRemainder > 0;
  nextWindow(task);
}

/** Moves on to the next subtask. */
export function nextWindow(task: Task): void {
  task.subtaskRelease = task.subtaskDeadline - i32(task.subtaskExcess > 0);
  const difference = task.subtaskExcess - task.windowRemainder;
  const carry = difference >>> 31;
  const excess = difference + (task.subtaskCount & -carry);
  const deadline = task.subtaskDeadline + task.windowQuotient + carry;
  task.subtaskExcess = excess;
  task.subtaskDeadline = deadline;
  // A window that overlaps its successor's goes first, as running it late would shorten that one.
  // Of two such, the later group deadline goes first, as running it late would force the longer cascade.
  const tieBreak = select(NO_OVERLAP - 1 - task.groupDeadline, NO_OVERLAP, excess > 0);
  task.subtaskRank = (u64(u32(deadline)) << TIE_BREAK_BITS) | u64(u32(tieBreak));
}

/** PD2's order; a subtask waits until its window opens. */
export function pd2Rank(task: Task): u64 {
  return select(task.subtaskRank, WAIT, task.subtaskRelease <= now);
}

export function pd2RankUntil(task: Task): i32 {
  return task.subtaskRelease > now ? task.subtaskRelease : NEVER;
}

/** How many of the job's unexecuted subtasks are due by `tick`. Its windows must be spread over its budget. */
export function subtasksDueBy(task: Task, tick: i32): i32 {
  if (tick >= task.deadline) return task.remaining;
  if (tick < task.subtaskDeadline) return 0;
  const span = task.relativeDeadline;
  const work = u64(u32(tick - (task.deadline - span))) * u64(u32(task.budget));
  // The chip divides only 32 bits at a time.
  const due = work >> 32 === 0 ? u32(work) / u32(span) : u32(work / u64(span));
  return i32(due) - (task.budget - task.remaining);
}
