import { Flag } from "../../isa/decoded";
import { Line } from "../../memory/block";
import { Counter } from "../counter";
import { IssueCalendar } from "./issue-calendar";
import { endOfWait } from "./long-waits";
import { commitWidth, frontEndCycles, windowEntries } from "./machine";
import { Record } from "./record";
import { after, fromVector, later, toVector } from "./vector-cycle";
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
    const earliestIssue = toVector(now + frontEndCycles);
    let record = first;
    let lastCommit = toVector(window.lastCommitCycle);
    // What the first instruction waits before it could issue is the front end's doing, and is taken off the units' stall.
    let unitStall = i32x4.sub(lastCommit, later(earliestIssue, lastCommit));
    window.count(window.frontEndStall, -fromVector(unitStall));
    while (true) {
      const ready = later(
        later(after(record.before(windowEntries).commitVector), window.readyVector(record.firstAwaited)),
        later(window.readyVector(record.secondAwaited), window.readyVector(record.thirdAwaited)),
      );
      const issue = outranksOthers
        ? calendar.bookWithPriority(window, fromVector(later(ready, earliestIssue)), record.unitShift)
        : calendar.book(earliestIssue, ready, record.unitShift);
      record.issueCycle = issue;
      const stallEnd = later(toVector(issue), lastCommit);
      unitStall = i32x4.add(unitStall, i32x4.sub(stallEnd, lastCommit));
      const lineState = load<i32>(record.line);
      const arrival = lineState >> Line.ArrivalShift;
      let done = max(issue, arrival);
      // A line that is on its way needs nothing more, if an earlier instruction has been charged with the wait.
      if ((record.lineFlags & ~lineState) | ((fromVector(stallEnd) - arrival) >>> 31)) {
        done = endOfWait(window, record, now, fromVector(stallEnd));
      }
      done += record.latencyCycles;
      record.doneCycle = done;
      window.setReadyCycle(record.written, done);
      lastCommit = later(later(toVector(done), lastCommit), after(record.before(commitWidth).commitVector));
      record.commitCycle = fromVector(lastCommit);
      if (record.flags & Flag.EndsGroup) break;
      record = record.next;
    }

    window.lastCommitCycle = fromVector(lastCommit);
    window.count(Counter.UnitStall, fromVector(unitStall));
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
