import { Decoded, Flag } from "../../isa/decoded";
import { Unit } from "../../isa/op";
import { Line } from "../../memory/block";
import { Counter } from "../counter";
import { Record } from "./context";
import { IssueCalendar } from "./issue-calendar";
import { endOfWait } from "./long-waits";
import { commitWidth, fetchWidth, frontEndCycles, windowEntries } from "./machine";
import { Window } from "./window";

/** What a thread fetches in one cycle: instructions of one cache line, up to a redirection or a full window. */
export class Group {
  /**
   * Fetches from `first`, short of `end`. Each instruction books its issue and learns when it commits. Cycles without
   * a commit are charged to the steps of the instruction that ends them. Returns the first record that is left.
   */
  @inline
  static fetch(window: Window, calendar: IssueCalendar, first: Record, end: usize, now: i32): Record {
    const earliestIssue = now + frontEndCycles;
    const limit = min(end, changetype<usize>(first) + fetchWidth * Decoded.Bytes);
    let record = first;
    let sequence = window.sequence;
    let lastCommit = window.lastCommitCycle;
    let flags: u32;
    const frontEndStallCycles = max(earliestIssue - lastCommit, 0);
    window.count(window.frontEndStall, frontEndStallCycles);
    window.count(Counter.UnitStall, -frontEndStallCycles);
    do {
      const unitShift: u32 = record.unitShift;
      const ready = max(
        max(earliestIssue, window.readyCycle(record.firstAwaited)),
        max(window.readyCycle(record.secondAwaited), window.readyCycle(record.thirdAwaited)),
      );
      const issue =
        window.outrankedThreads === 0
          ? calendar.book(earliestIssue, ready, unitShift)
          : calendar.bookWithPriority(window, ready, unitShift);

      const lineState = load<i32>(record.line);
      const lacksLine = (record.lineFlags & ~lineState) | i32(lineState >> Line.ArrivalShift > issue);
      let done = issue;
      if (lacksLine | i32(unitShift >= 4 * Unit.Divider)) done = endOfWait(window, record, now, issue);
      done += record.latencyCycles;

      const beforeIssue = max(issue, lastCommit);
      window.count(Counter.UnitStall, beforeIssue - lastCommit);
      window.count(Counter.ExecutionStall, max(done - 1 - beforeIssue, 0));
      lastCommit = max(max(done, lastCommit), window.entry(sequence - commitWidth).commitCycle + 1);
      const entry = window.entry(sequence);
      entry.issueCycle = issue;
      entry.doneCycle = done;
      entry.commitCycle = lastCommit;
      entry.registers = load<u32>(changetype<usize>(record), Decoded.Awaited);
      window.setUnitShift(sequence, unitShift);
      window.setReadyCycle(record.written, done);
      window.sequence = ++sequence;
      flags = record.flags;
      record = record.next;
    } while (
      !(
        (flags & Flag.EndsGroup) |
        i32(changetype<usize>(record) === limit) |
        i32(window.entry(sequence - windowEntries).commitCycle >= earliestIssue)
      )
    );

    window.frontEndStall = Counter.FetchStall;
    window.fetchCycle = now + 1;
    if (flags & Flag.Mispredicted) {
      window.awaitedBranch = sequence - (flags & Flag.InDelaySlot ? 2 : 1);
      window.fetchCycle = max(now + 1, window.entry(window.awaitedBranch).doneCycle);
      window.frontEndStall = Counter.MispredictionStall;
      window.count(Counter.Mispredictions, 1);
    }
    return record;
  }
}
