/** From a task set in the file format to a TaskSet: checks, defaults and whole ticks. Every format passes here. */
import { InputError } from "../emulator/input-error.js";
import { DEFAULT_MACHINE, type Machine } from "../emulator/machine.js";
import { formatPath, validate } from "../support/read-schema.js";
import { quote } from "../support/read-text.js";
import { inputLimits } from "./input-limits.js";
import { chooseQuantum, snap, toTicks } from "./quantum.js";
import { type TaskEntry, type TaskSetDocument, taskSetSchema } from "./schema.js";
import { LIMITS, resolveWorkload, type Task, type TaskSet } from "./task-set.js";
import { wcetTicks } from "./wcet-function.js";

export interface DefineOptions {
  readonly machine?: Machine;
  /** The length of a tick in the unit of the given times. */
  readonly quantum?: number;
  /** Replaces the set's own number of workers. */
  readonly workers?: number;
}

/** What a format's reader makes of a file. */
export interface Draft {
  readonly document: unknown;
  /** The unit of its times. Unless that is ticks, a quantum is chosen. */
  readonly unit: string;
  readonly warnings: readonly string[];
  /** The line of each task, where known. */
  readonly lines?: readonly number[];
}

/** A time that is no whole number of ticks. `given` and `used` are in the file's unit. */
export interface Rounding {
  readonly task: string;
  readonly field: TimeField;
  readonly given: number;
  readonly used: number;
}

export interface Definition {
  readonly taskSet: TaskSet;
  readonly quantum: number;
  readonly rounding: readonly Rounding[];
  readonly warnings: readonly string[];
}

type TimeField = "period" | "deadline" | "offset" | "wcet";

interface TaskContext {
  readonly quantum: number;
  readonly machine: Machine;
  readonly folder: string;
  readonly rounding: Rounding[];
  readonly refuse: (field: string, problem: string) => never;
  readonly warn: (problem: string) => void;
}

export function defineTaskSet(document: TaskSetDocument, options: DefineOptions = {}): TaskSet {
  return defineDraft({ document, unit: "ticks", warnings: [] }, "task set", ".", options).taskSet;
}

/** `source` begins each message, and workload paths are relative to `folder`. */
export function defineDraft(draft: Draft, source: string, folder: string, options: DefineOptions): Definition {
  const describePath = (path: readonly PropertyKey[]): string => describePlace(draft, path);
  const file = validate(taskSetSchema, draft.document, source, describePath);
  const { machine = DEFAULT_MACHINE, workers = file.workers ?? machine.hardwareThreads - 1 } = options;
  const quantum = options.quantum ?? (draft.unit === "ticks" ? 1 : chooseQuantum(file.tasks));
  const [rounding, warnings, names] = [[] as Rounding[], [...draft.warnings], new Set<string>()];
  const tasks = file.tasks.map((entry, index) => {
    const refuse = (field: string, problem: string): never => {
      throw new InputError(`${source}: ${describePath(["tasks", index, field])}: ${problem}`);
    };
    const warn = (problem: string): void => void warnings.push(`${describePath(["tasks", index])}: ${problem}`);
    const name = String(entry.name ?? `T${index + 1}`);
    if (names.has(name)) refuse("name", "a duplicate of an earlier task's name; give each task its own");
    names.add(name);
    return defineTask(name, entry, { quantum, machine, folder, rounding, refuse, warn });
  });
  const duration = file.durationTicks && { durationTicks: Math.ceil(snap(file.durationTicks / quantum)) };
  return { taskSet: { workers, tasks, ...duration }, quantum, rounding, warnings };
}

function describePlace({ document, lines }: Draft, path: readonly PropertyKey[]): string {
  const [key, index, ...rest] = path;
  if (key !== "tasks" || typeof index !== "number") return formatPath(path);
  const name = (document as { tasks: ({ name?: unknown } | null)[] }).tasks[index]?.name;
  const task = lines ? `line ${lines[index]}` : `tasks[${index}]`;
  return [typeof name === "string" ? `${task} (${quote(name)})` : task, formatPath(rest)].filter(Boolean).join(", ");
}

function defineTask(name: string, entry: TaskEntry, context: TaskContext): Task {
  const { criticality, workload, priority, targetIpc } = entry;
  const { machine, refuse } = context;
  const { period, deadline, offset, wcet } = defineTimes(name, entry, context);
  const { loLimit, hiLimit } = inputLimits({ ...entry, deadline, wcet }, machine.tickCycles, refuse);
  for (const [field, size] of Object.entries({ loLimit, hiLimit })) {
    const ticks = wcetTicks(wcet, size, machine.tickCycles);
    if (ticks <= deadline) continue;
    const bound = `${deadline < period ? "deadline" : "period"} of ${deadline}`;
    refuse(field, `the WCET for n = ${size} is ${ticks} ticks, above the ${bound}; lower the limit or allow more time`);
  }
  const inputs = entry.inputs ?? [loLimit];
  if (Array.isArray(inputs) && inputs.some((size) => size > hiLimit)) context.warn(`inputs are capped at ${hiLimit}`);
  if (priority !== undefined && priority >= machine.priorityLevels - 1) {
    refuse("priority", `${priority} is not below the kernel's; give at most ${machine.priorityLevels - 2}`);
  }
  return {
    ...{ name, criticality, period, deadline, offset, wcet, loLimit, hiLimit, inputs },
    ...(workload !== undefined && { workload: resolveWorkload(workload, context.folder) }),
    ...(priority !== undefined && { priority }),
    ...(targetIpc !== undefined && { targetIpc }),
  };
}

function defineTimes(task: string, entry: TaskEntry, context: TaskContext): Pick<Task, TimeField> {
  const { quantum, refuse } = context;
  const convert = (field: TimeField, given: number): number => {
    const ticks = toTicks(field, given, quantum);
    if (ticks > LIMITS.ticks)
      refuse(field, `${given} is above the limit of ${LIMITS.ticks} ticks; give a larger --quantum`);
    if (ticks < 1 && field !== "offset")
      refuse(field, `${given} is less than a tick of ${quantum}; give a smaller --quantum`);
    const used = snap(ticks * quantum);
    if (used !== snap(given)) context.rounding.push({ task, field, given, used });
    return ticks;
  };
  const window = entry.deadline ?? entry.period;
  const windowName = window < entry.period ? "deadline" : "period";
  if (snap(window) > snap(entry.period)) {
    refuse(
      "deadline",
      `${window} is past the period of ${entry.period}, which cannot be modelled; shorten the deadline`,
    );
  }
  if (typeof entry.wcet === "number" && snap(entry.wcet) > snap(window)) {
    refuse("wcet", `${entry.wcet} is above the ${windowName} of ${window}; lower the WCET or allow more time`);
  }
  const period = convert("period", entry.period);
  const deadline = window < entry.period ? convert("deadline", window) : period;
  const wcet = typeof entry.wcet === "number" ? convert("wcet", entry.wcet) : entry.wcet;
  if (typeof wcet === "number" && wcet > deadline) {
    refuse("wcet", `rounds up to ${wcet} ticks, above the ${windowName} of ${deadline}; give a smaller --quantum`);
  }
  return { period, deadline, offset: convert("offset", entry.offset), wcet };
}
