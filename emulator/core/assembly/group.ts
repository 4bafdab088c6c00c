import { Flag } from "../../isa/decoded";
import { Line } from "../../memory/block";
import { Counter } from "../counter";
import { IssueCalendar } from "./issue-calendar";
import { endOfWait } from "./long-waits";
import { commitWidth, frontEndCycles, windowEntries } from "./machine";
import { Record } from "./record";
import { Window } from "./window";

/** What a thread fetches in one cycle: instructions of one aligned block, up to a redirection or a full window. */
export class Group {
  /**
   * Fetches from `first` on. Each instruction books its issue and learns when it commits. Cycles without a commit are
   * charged to the steps of the instruction that ends them. Returns the first record that is left.
   */
  @inline
  static fetch(window: Window, calendar: IssueCalendar, first: Record, now: i32, outranksOthers: bool): Record {
    const earliestIssue = now + frontEndCycles;
    let record = first;
    let lastCommit = window.lastCommitCycle;
    const frontEndStallCycles = max(earliestIssue - lastCommit, 0);
    window.count(window.frontEndStall, frontEndStallCycles);
    /** Two sums, which stay below 2^32: stalls up to issue in the low half, and those after it in the high half. */
    let stallCycles = -i64(frontEndStallCycles);
    while (true) {
      const ready = max(
        max(earliestIssue, window.readyCycle(record.firstAwaited)),
        max(window.readyCycle(record.secondAwaited), window.readyCycle(record.thirdAwaited)),
      );
      const issue = outranksOthers
        ? calendar.bookWithPriority(window, ready, record.unitShift)
        : calendar.book(earliestIssue, ready, record.unitShift);
      record.issueCycle = issue;
      const beforeIssue = max(issue, lastCommit);
      const lineState = load<i32>(record.line);
      let done = issue;
      if ((record.lineFlags & ~lineState) | ((issue - (lineState >> Line.ArrivalShift)) >>> 31)) {
        done = endOfWait(window, record, now, beforeIssue);
      }
      done += record.latencyCycles;
      record.doneCycle = done;
      window.setReadyCycle(record.written, done);
      stallCycles += i64(u32(beforeIssue - lastCommit)) + (i64(u32(max(done - 1 - beforeIssue, 0))) << 32);
      record.commitCycle = lastCommit = max(max(done, lastCommit), record.before(commitWidth).commitCycle + 1);
      if (record.flags & Flag.EndsGroup) break;
      if (record.next.before(windowEntries).commitCycle >= earliestIssue) break;
      record = record.next;
    }

    window.lastCommitCycle = lastCommit;
    window.count(Counter.UnitStall, i32(stallCycles));
    window.count(Counter.ExecutionStall, i32(stallCycles >> 32));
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
