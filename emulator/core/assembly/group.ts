import { Flag } from "../../isa/decoded";
import { Line } from "../../memory/block";
import { Counter } from "../counter";
import { IssueCalendar } from "./issue-calendar";
import { endOfWait } from "./long-waits";
import { commitWidth, frontEndCycles, windowEntries } from "./machine";
import { Record } from "./record";
import { Window } from "./window";

/** What a thread fetches in one cycle: an aligned block of instructions, or its part up to a redirection. */
export class Group {
  /**
   * Fetches from `first` on. Each instruction waits in the thread's buffer for a window entry, books its issue, and
   * learns when it commits. Cycles without a commit are charged to what the next instruction to commit waited for.
   * Returns the first record that is left.
   */
  @inline
  static fetch(window: Window, calendar: IssueCalendar, first: Record, now: i32, outranksOthers: bool): Record {
    const earliestIssue = now + frontEndCycles;
    let record = first;
    let lastCommit = window.lastCommitCycle;
    const frontEndStallCycles = max(earliestIssue - lastCommit, 0);
    window.count(window.frontEndStall, frontEndStallCycles);
    let unitStallCycles = -frontEndStallCycles;
    while (true) {
      const ready = max(
        max(record.before(windowEntries).commitCycle + 1, window.readyCycle(record.firstAwaited)),
        max(window.readyCycle(record.secondAwaited), window.readyCycle(record.thirdAwaited)),
      );
      const issue = outranksOthers
        ? calendar.bookWithPriority(window, max(ready, earliestIssue), record.unitShift)
        : calendar.book(earliestIssue, ready, record.unitShift);
      record.issueCycle = issue;
      unitStallCycles += max(issue - lastCommit, 0);
      const lineState = load<i32>(record.line);
      let done = issue;
      if ((record.lineFlags & ~lineState) | ((issue - (lineState >> Line.ArrivalShift)) >>> 31)) {
        done = endOfWait(window, record, now, max(issue, lastCommit));
      }
      done += record.latencyCycles;
      record.doneCycle = done;
      window.setReadyCycle(record.written, done);
      record.commitCycle = lastCommit = max(max(done, lastCommit), record.before(commitWidth).commitCycle + 1);
      if (record.flags & Flag.EndsGroup) break;
      record = record.next;
    }

    window.lastCommitCycle = lastCommit;
    window.count(Counter.UnitStall, unitStallCycles);
    window.frontEndStall = Counter.FetchStall;
    window.fetchCycle = now + 1;
    if (record.flags & Flag.Mispredicted) {
      const branch = record.before(record.flags & Flag.InDelaySlot ? 1 : 0);
      window.awaitedBranch = window.sequenceOf(branch);
      window.fetchCycle = max(now + 1, branch.doneCycle);
      window.frontEndStall = Counter.MispredictionStall;
      window.count(Counter.Mispredictions, 1);
    }
    return record.next;
  }
}
