/** Times recorded instructions on a pipeline that they have to themselves, for the fast engine's block costs. */
import { Flag, RecordField } from "../../isa/decoded";
import { Capacity } from "../../memory/block";
import { Group } from "./group";
import { calendar } from "./issue-calendar";
import { rebaseDividers } from "./long-waits";
import { frontEndCycles } from "./machine";
import { Record } from "./record";
import { HISTORY_RECORDS, MAX_THREADS, windowOf } from "./window";

const MAX_HISTORY_RECORDS = 80;

/** The host puts the records here. */
export const replayRecords =
  memory.data((MAX_HISTORY_RECORDS + Capacity.ReplayRecords) * RecordField.Bytes, 32) +
  MAX_HISTORY_RECORDS * RecordField.Bytes;

/**
 * Gives each record its commit cycle, counted from the first cycle in which one could issue, and counts its fetch
 * groups so far into its issue cycle. Each group first waits `fetchWaitCycles`.
 */
export function replay(count: i32, fetchWaitCycles: i32): void {
  const window = windowOf(MAX_THREADS);
  const first = Record.at(replayRecords);
  const end = first.before(-count);
  for (let age = 1; age <= HISTORY_RECORDS; age++) first.before(age).commitCycle = 0;
  end.before(1).flags |= u8(Flag.EndsGroup);
  let now = 0;
  let groups = 0;
  window.fetchCycle = window.lastCommitCycle = 0;
  for (let record = first; record !== end; ) {
    const fetchCycle = window.openCycle(record) + fetchWaitCycles;
    while (now < fetchCycle) calendar.retire(now++);
    const next = Group.fetch(window, calendar, record, now, false);
    for (groups++; record !== next; record = record.next) record.issueCycle = groups;
  }
  for (let record = first; record !== end; record = record.next) record.commitCycle -= frontEndCycles + fetchWaitCycles;
  calendar.clear(now, window.lastCommitCycle + 1);
  rebaseDividers(window.lastCommitCycle);
  window.rebase(window.lastCommitCycle, false);
}
