import { isDeepStrictEqual } from "node:util";
import { InputError } from "../../emulator/input-error.js";
import { provenance } from "../../support/provenance.js";
import type { TaskSet } from "../../tasksets/task-set.js";
import { type JobEvent, toCommand } from "./protocol.js";
import { type Entry, openRecording, portableTaskSet } from "./recording.js";
import { type Ending, type HilResult, setupOf } from "./result.js";
import { SteeredRun } from "./steered-run.js";

export interface ReplayResult extends HilResult {
  readonly replay: {
    /** False if the recording has no end, as when its run was killed. It is replayed as far as it goes. */
    readonly isComplete: boolean;
    /** The first line of the recording that the replay did not repeat; absent if all was the same. */
    readonly firstDifference?: string;
  };
}

/** Holds the events of one tick at most, until the recording's have been read. */
class EventComparison {
  firstDifference?: string;
  private readonly unmatched: JobEvent[] = [];

  onEvent(event: JobEvent): void {
    if (this.firstDifference === undefined) this.unmatched.push(event);
  }

  expect(event: object | undefined, place: string): void {
    if (!isDeepStrictEqual(this.unmatched.shift(), event)) this.firstDifference ??= place;
  }

  expectNoMore(place: string): void {
    this.expect(undefined, place);
  }
}

function replayEntry(run: SteeredRun, { tick, command, event, place }: Entry, comparison: EventComparison): void {
  // A command comes before its tick, and an event in it.
  while (run.tick < (event ? tick + 1 : tick)) {
    comparison.expectNoMore(place);
    run.step();
  }
  if (event) comparison.expect(event, place);
  else comparison.expectNoMore(place);
  if (command !== undefined) run.obey(toCommand(command, place), place);
}

/** Runs the task set again on the recorded commands, with the recorded settings, and checks every event. */
export async function replayRecording(taskSet: TaskSet, path: string): Promise<ReplayResult> {
  const { header, entries } = await openRecording(path);
  if (!isDeepStrictEqual(JSON.parse(JSON.stringify(portableTaskSet(taskSet))), header.taskSet)) {
    throw new InputError(`${path}: was recorded with another task set; give the one that its first line shows`);
  }
  const origin = provenance("hil", header.seed, header.settings, header.machine);
  const run = await SteeredRun.start(taskSet, setupOf(origin));
  const comparison = new EventComparison();
  run.listen(comparison);
  let ending: Ending | undefined;
  for await (const entry of entries) {
    if (entry.tick + (entry.event ? 1 : 0) > header.settings.ticks) {
      throw new InputError(`${entry.place}: tick: ${entry.tick} is past the end of the run; the recording is damaged`);
    }
    replayEntry(run, entry, comparison);
    ending = entry.end;
  }
  const replay = { isComplete: ending !== undefined, firstDifference: comparison.firstDifference };
  return { ...origin, ...run.summarize(), ...(ending ?? { reason: "interrupted" }), replay };
}
