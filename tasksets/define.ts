/** From a task set in the file format to a TaskSet: checks, defaults and whole ticks. Every format passes here. */
import { InputError } from "../emulator/input-error.js";
import type { Machine } from "../emulator/machine.js";
import { machineOf } from "../support/machine-file.js";
import { checkOptions, type Given } from "../support/options.js";
import { quote } from "../support/quote.js";
import { formatPath, validate } from "../support/read-schema.js";
import { verdictsOf } from "./analysis/verdicts.js";
import { type NamedEntry, type RefuseField, settleArrivals } from "./arrivals.js";
import { defineTask, type Rounding } from "./define-task.js";
import { READ_OPTIONS } from "./options.js";
import { chooseQuantum, finerQuanta, snap } from "./quantum.js";
import { simsoSetSchema, type TaskSetDocument, taskSetSchema } from "./schema.js";
import type { TaskSet } from "./task-set.js";

export type ReadOptions = Given<typeof READ_OPTIONS>;

/** What a format's reader makes of a file. */
export interface Draft {
  readonly document: unknown;
  /** The unit of its times. Unless that is ticks, a quantum is chosen. */
  readonly unit: string;
  readonly warnings: readonly string[];
  /** The line of each task, where known. */
  readonly lines?: readonly number[];
  /** Its tasks may have a WCET of 0. */
  readonly isSimso?: boolean;
  readonly partition?: readonly number[];
}

export interface Definition {
  readonly taskSet: TaskSet;
  readonly quantum: number;
  readonly rounding: readonly Rounding[];
  readonly warnings: readonly string[];
}

export function defineTaskSet(document: TaskSetDocument, options: ReadOptions = {}): TaskSet {
  const { taskSet, quantum } = defineDocument(document, checkOptions(READ_OPTIONS, options));
  return quantum === (options.quantum ?? 1) ? taskSet : { ...taskSet, quantum };
}

/** For an object in the file format that comes from no file. */
export function defineDocument(document: unknown, options: ReadOptions): Definition {
  return defineDraft({ document, unit: "ticks", warnings: [] }, "task set", ".", options);
}

/** `source` begins each message, and workload paths are relative to `folder`. */
export function defineDraft(draft: Draft, source: string, folder: string, options: ReadOptions): Definition {
  const describePath = (path: readonly PropertyKey[]): string => describePlace(draft, path);
  const refuserOf =
    (index: number): RefuseField =>
    (field, problem) => {
      throw new InputError(`${source}: ${describePath(["tasks", index, field])}: ${problem}`);
    };
  const file = validate(draft.isSimso ? simsoSetSchema : taskSetSchema, draft.document, source, describePath);
  const machine = machineOf(options.machine);
  const entries = settleArrivals(file.tasks, refuserOf);
  const { workers, assumption } = settleWorkers(options.workers ?? file.workers, entries, machine);

  const defineAt = (quantum: number): Definition => {
    const rounding: Rounding[] = [];
    const warnings = [...draft.warnings, ...assumption];
    const tasks = entries.map((entry, index) => {
      const warn = (problem: string): void => void warnings.push(`${describePath(["tasks", index])}: ${problem}`);
      return defineTask(entry, { quantum, machine, workers, folder, rounding, refuse: refuserOf(index), warn });
    });
    const taskSet = {
      workers,
      tasks,
      ...(file.durationTicks && { durationTicks: Math.ceil(snap(file.durationTicks / quantum)) }),
      ...(file.policy !== undefined && { policy: file.policy }),
      ...(draft.partition && { partition: draft.partition }),
    };
    return { taskSet, quantum, rounding, warnings };
  };

  const quantum = options.quantum ?? (draft.unit === "ticks" ? 1 : chooseQuantum(entries));
  // A function's cycles are so many ticks whatever the quantum, so no finer reading of such a set exists.
  if (entries.some(({ wcet }) => typeof wcet !== "number")) return defineAt(quantum);
  // A workload's cycles do not shrink with the tick either, so its set keeps the first quantum.
  const isFree = options.quantum === undefined && entries.every(({ workload }) => workload === undefined);
  return keepVerdicts([quantum, ...finerQuanta(entries, quantum)], defineAt, isFree, machine.tickCycles);
}

function settleWorkers(
  given: number | undefined,
  entries: readonly NamedEntry[],
  machine: Machine,
): { workers: number; assumption: string[] } {
  if (given !== undefined) return { workers: given, assumption: [] };
  const highest = Math.max(...entries.map(({ worker = 0 }) => worker));
  const isPartition = entries.every(({ worker }) => worker !== undefined);
  const workers = isPartition ? highest : Math.max(highest, machine.hardwareThreads - 1);
  const reason = workers === highest ? "the highest that a task names" : "all hardware threads but the kernel's";
  return {
    workers,
    assumption: [`the number of workers is not given, so ${workers} is assumed: ${reason}; --workers sets it`],
  };
}

/** The set at each quantum that can hold it, up to the first that rounds nothing. There is at least one. */
function readingsAt(
  quanta: readonly number[],
  defineAt: (quantum: number) => Definition,
  isFree: boolean,
): Definition[] {
  const readings: Definition[] = [];
  let firstError: unknown;
  for (const quantum of quanta) {
    try {
      const reading = defineAt(quantum);
      readings.push(reading);
      if (reading.rounding.length === 0) break;
    } catch (error) {
      if (!(error instanceof InputError) || (!isFree && readings.length === 0)) throw error;
      firstError ??= error;
    }
  }
  if (readings.length === 0) throw firstError;
  return readings;
}

/**
 * The set at the longest of the quanta at which every test judges it as it does at the finest. Unless `isFree`, the
 * first quantum stands, and a warning says if it changes a verdict.
 */
function keepVerdicts(
  quanta: readonly number[],
  defineAt: (quantum: number) => Definition,
  isFree: boolean,
  tickCycles: number,
): Definition {
  const readings = readingsAt(quanta, defineAt, isFree);
  const [first, finest] = [readings[0], readings[readings.length - 1]];
  const coarser = readings.slice(0, -1);
  const verdicts = coarser.length > 0 && verdictsOf(finest.taskSet, tickCycles);
  const agreeing = coarser.find(({ taskSet }) => verdictsOf(taskSet, tickCycles) === verdicts) ?? finest;
  if (agreeing.quantum === quanta[0]) return first;
  const change = `rounding to a tick of ${quanta[0]} changes whether the set is accepted`;
  return isFree
    ? { ...agreeing, warnings: [...agreeing.warnings, `${change}, so a finer one is used`] }
    : { ...first, warnings: [...first.warnings, `${change}; --quantum ${agreeing.quantum} would not`] };
}

function describePlace({ document, lines }: Draft, path: readonly PropertyKey[]): string {
  const [key, index, ...rest] = path;
  if (key !== "tasks" || typeof index !== "number") return formatPath(path);
  const name = (document as { tasks: ({ name?: unknown } | null)[] }).tasks[index]?.name;
  const task = lines ? `line ${lines[index]}` : `tasks[${index}]`;
  return [typeof name === "string" ? `${task} (${quote(name)})` : task, formatPath(rest)].filter(Boolean).join(", ");
}
