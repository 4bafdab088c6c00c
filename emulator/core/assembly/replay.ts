/** Times recorded instructions on a pipeline that they have to themselves, for the fast engine's block costs. */
import { Flag, RecordField } from "../../isa/decoded";
import { Unit } from "../../isa/op";
import { Capacity } from "../../memory/block";
import { Probe, Rival } from "../../memory/slice";
import { Group } from "./group";
import { CALENDAR_BYTES, CALENDAR_CYCLES, ISSUE_SLOT, IssueCalendar } from "./issue-calendar";
import { rebaseReplayDividers } from "./long-waits";
import * as machine from "./machine";
import { Record } from "./record";
import { HISTORY_RECORDS, MAX_THREADS, windowOf } from "./window";

/** The rival books this far beyond the last commit, which is further than most fetch groups reach. */
const RIVAL_LEAD_CYCLES = 64;

/** A copy of the records, which the host may change between `stageReplay` and `replay`. */
export const replayRecords =
  memory.data((Capacity.HistoryRecords + Capacity.ReplayRecords) * RecordField.Bytes, 32) +
  Capacity.HistoryRecords * RecordField.Bytes;

/** Its own, since threads may be in the pipeline meanwhile. It is cleared on first use. */
const calendar = IssueCalendar.at(memory.data(CALENDAR_BYTES, 64));
let isCalendarClear = false;

/** What a replay leaves: 0, and then each record's commit cycle, counted from the first cycle in which one could issue. */
export const replayCommits = memory.data(4 * (Capacity.ReplayRecords + 1), 4);

const probeLines = memory.data(4 * Probe.Lines, 4);

/** A line that is in no cache and no address space. In a replay, the first access to it misses. */
export function probeLine(number: i32): usize {
  return probeLines + 4 * number;
}

/** The `Rival` in the calendar's terms: half of some units, rounded up in odd cycles. */
function rivalLoad(rival: Rival, cycle: i32): i32 {
  const odd = cycle & 1;
  if (rival === Rival.Accesses) return ((machine.loadStoreUnits + odd) >> 1) << (4 * Unit.LoadStore);
  if (rival !== Rival.Execution) return 0;
  return (
    (((machine.issueWidth + odd) >> 1) * ISSUE_SLOT) |
    (((machine.aluUnits + odd) >> 1) << (4 * Unit.Alu)) |
    (((machine.branchUnits + odd) >> 1) << (4 * Unit.Branch)) |
    (((machine.fpuUnits + odd) >> 1) << (4 * Unit.Fpu))
  );
}

/** Copies the records, less some `Flag`s, and with every access a hit. */
export function stageReplay(source: usize, count: i32, clearedFlags: i32): void {
  memory.copy(replayRecords, source, count * RecordField.Bytes);
  for (let record = Record.at(replayRecords), left = count; left > 0; record = record.next, left--) {
    record.flags &= u8(~clearedFlags);
    if (record.line !== 0) record.lineFlags = 0;
    record.line = 0;
  }
}

export function replay(count: i32, rival: Rival): void {
  if (!isCalendarClear) calendar.clear(0, CALENDAR_CYCLES);
  isCalendarClear = true;
  const window = windowOf(MAX_THREADS);
  const first = Record.at(replayRecords);
  const end = first.before(-count);
  for (let age = 1; age <= HISTORY_RECORDS; age++) first.before(age).commitCycle = 0;
  end.before(1).flags |= u8(Flag.EndsGroup);
  memory.fill(probeLines, 0, 4 * Probe.Lines);
  let now = 0;
  let rivalCycle = 0;
  let turnCycle = 0;
  window.fetchCycle = window.lastCommitCycle = 0;
  for (let record = first; record !== end; ) {
    const fetchCycle = max(window.openCycle(record), turnCycle);
    turnCycle = fetchCycle + (rival === Rival.Fetch ? 2 : 1);
    for (
      ;
      rival > Rival.Fetch && rivalCycle < max(window.lastCommitCycle, fetchCycle) + RIVAL_LEAD_CYCLES;
      rivalCycle++
    ) {
      calendar.addIfEmpty(rivalCycle, rivalLoad(rival, rivalCycle));
    }
    while (now < fetchCycle) calendar.retire(now++);
    record = Group.fetch(window, calendar, record, now, false);
  }
  for (let at = 0; at < count; at++) {
    store<i32>(replayCommits + 4 * at, first.before(-at).commitCycle - machine.frontEndCycles, 4);
  }
  calendar.clear(now, max(rivalCycle, window.lastCommitCycle + 1));
  rebaseReplayDividers(window.lastCommitCycle);
  window.rebase(window.lastCommitCycle, false);
}
