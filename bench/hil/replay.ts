/** Runs a recording again without its plant, and compares the events. */
import { isDeepStrictEqual } from "node:util";
import { InputError } from "../../emulator/input-error.js";
import type { Machine } from "../../emulator/machine.js";
import { openTaskSet, type TaskSetSource } from "../../runtime/runs/source.js";
import { loadPolicy } from "../../runtime/scheduling/policies.js";
import { provenance } from "../../support/provenance.js";
import { readMachine } from "../../support/read-machine.js";
import type { TaskSet } from "../../tasksets/task-set.js";
import { timingDigest } from "../../toolchain/shipped.js";
import { type Differences, describeDifferences, EventComparison } from "./comparison.js";
import type { HilOptions } from "./hil.js";
import { toCommand } from "./protocol.js";
import { type Entry, type Header, openRecording, portableTaskSet } from "./recording.js";
import type { Ending, HilResult } from "./result.js";
import { SteeredRun } from "./steered-run.js";

export interface ReplayResult extends HilResult {
  readonly replay: {
    /** False if the recording has no end, as when its run was killed. It is replayed as far as it goes. */
    readonly isComplete: boolean;
    /** The first line of the recording that the replay did not repeat; absent if all was the same. */
    readonly firstDifference?: string;
    /** Present if a release with other timing made the recording. Differences are then to be expected. */
    readonly otherTiming?: Differences & { readonly recorded: string | null; readonly current: string };
  };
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

/** Gives the recorded end, if there is one. */
async function replayEntries(
  run: SteeredRun,
  entries: AsyncIterable<Entry>,
  ticks: number,
  comparison: EventComparison,
): Promise<Ending | undefined> {
  let ending: Ending | undefined;
  for await (const entry of entries) {
    if (entry.tick + (entry.event ? 1 : 0) > ticks) {
      throw new InputError(`${entry.place}: tick: ${entry.tick} is past the end of the run; the recording is damaged`);
    }
    replayEntry(run, entry, comparison);
    ending = entry.end;
  }
  return ending;
}

/** A run fills these in where the file leaves them out, so the recording may have them and the file not. */
const CHOSEN_KEYS = ["worker", "fixedPriority"];

/**
 * The set as it was recorded, with the workloads of the given one. Another release may have read the same file
 * otherwise, so only its tasks' names and workloads must agree; with this release's timing, all must.
 */
function recordedTaskSet(
  given: TaskSet,
  recorded: Header["taskSet"],
  isOurTiming: boolean,
  path: string,
): { taskSet: object; isAsGiven: boolean } {
  // Through JSON, as the recorded one went, which drops the keys that are undefined.
  const portable = JSON.parse(JSON.stringify(portableTaskSet(given))) as typeof recorded;
  const withoutChosen = (task: object, index: number): object => {
    const isChosen = (key: string): boolean => CHOSEN_KEYS.includes(key) && !(key in (portable.tasks[index] ?? {}));
    return Object.fromEntries(Object.entries(task).filter(([key]) => !isChosen(key)));
  };
  const isAsGiven = isDeepStrictEqual(portable, { ...recorded, tasks: recorded.tasks.map(withoutChosen) });
  const outline = (set: typeof recorded): unknown => set.tasks.map(({ name, workload }) => [name, workload]);
  const isSameSet = isOurTiming ? isAsGiven : isDeepStrictEqual(outline(portable), outline(recorded));
  if (!isSameSet) {
    throw new InputError(`${path}: was recorded with another task set; give the one that its first line shows`);
  }
  return {
    isAsGiven,
    taskSet: {
      ...recorded,
      tasks: recorded.tasks.map((task, index) => ({ ...task, workload: given.tasks[index].workload })),
    },
  };
}

/** The settings that were given, and that the recording overrules. */
function describeUnused(given: HilOptions, { settings, seed, machine }: Header, givenMachine: Machine): string[] {
  const { policy, engine, clock, rate, warmUpTicks, ticks } = settings;
  const recorded = [
    ["--policy", given.policy, policy],
    ["--engine", given.engine, engine],
    ["--seed", given.seed, seed],
    ["--ticks", given.ticks, ticks],
    ["--clock", given.clock, clock],
    ["--rate", given.rate, rate],
    ["--warm-up", given.warmUp, warmUpTicks],
    ["--machine", given.machine && !isDeepStrictEqual(givenMachine, machine) ? "FILE" : undefined, "machine"],
    ["--partition", given.partition, "workers"],
  ] as const;
  return recorded
    .filter(([, value, own]) => value !== undefined && value !== own)
    .map(
      ([flag, value, own]) =>
        `${flag} ${value} is not used: a replay repeats the recording, with its ${own}; run the plant again to change that`,
    );
}

/** Runs the task set again on the recorded commands, with the recorded settings, and checks every event. */
export async function replayRecording(
  source: TaskSetSource,
  path: string,
  options: HilOptions = {},
): Promise<ReplayResult> {
  const { header, entries } = await openRecording(path);
  const { seed, settings, machine, timing = null } = header;
  const isOurTiming = timing === timingDigest();
  const { taskSet: given, format, ...reading } = await openTaskSet(source, options, machine);
  const recorded = recordedTaskSet(given, header.taskSet, isOurTiming, path);
  const { taskSet } = await openTaskSet(recorded.taskSet as TaskSet, {}, machine);
  const { engine, ticks } = settings;
  if (options.gdb !== undefined && engine !== "detailed") {
    throw new InputError(
      `--gdb: ${path} was recorded on the fast engine, whose run a debugger would change; record with --engine detailed`,
    );
  }
  const run = await SteeredRun.start(
    { taskSet, machine, policy: await loadPolicy(settings.policy) },
    { engine, ticks, seed, gdb: options.gdb, isPaced: settings.clock === "paced" },
  );
  const comparison = new EventComparison();
  run.listen(comparison);
  if (options.listener) run.listen(options.listener(settings.policy));
  const ending = await replayEntries(run, entries, ticks, comparison).finally(() => run.close());
  const { firstDifference, differences } = comparison;
  const outcome =
    firstDifference === undefined ? "every event is the same" : `the run differs: ${describeDifferences(differences)}`;
  const warnings = [
    ...describeUnused(options, header, await readMachine(options.machine)),
    ending === undefined && `${path} has no end, and was replayed as far as it goes`,
    !recorded.isAsGiven &&
      `${path} holds the task set with other figures than are read now; the recorded ones were used`,
    !isOurTiming && `${path} was recorded by a release with other timing; its commands were replayed, and ${outcome}`,
  ].filter((warning) => warning !== false);
  const otherTiming = isOurTiming ? undefined : { recorded: timing, current: timingDigest(), ...differences };
  return {
    ...provenance("hil", seed, settings, machine),
    ...reading,
    ...run.summarize([...reading.warnings, ...warnings]),
    ...(ending ?? { reason: "interrupted" }),
    replay: { isComplete: ending !== undefined, firstDifference, otherTiming },
  };
}
