/** A task set together with the policy and the machine that it runs on, and all that was assumed on the way. */
import { InputError } from "../../emulator/input-error.js";
import type { Machine } from "../../emulator/machine.js";
import { log } from "../../support/log.js";
import type { Given } from "../../support/options.js";
import { quote, quoteAll } from "../../support/quote.js";
import { readMachine } from "../../support/read-machine.js";
import { type PartitionMethod, partition } from "../../tasksets/analysis/partition.js";
import type { TaskSetFile } from "../../tasksets/read.js";
import { pinTasks, type Task, type TaskSet } from "../../tasksets/task-set.js";
import { Acceptance } from "../scheduling/acceptance.js";
import { loadPolicy, type Policy } from "../scheduling/policies.js";
import { checkSupport, findUnsupported, policiesWith, traitsOf } from "../scheduling/policy-traits.js";
import { DEFAULT_POLICY } from "./defaults.js";
import type { SYSTEM_OPTIONS } from "./options.js";
import { checkPins, openTaskSet, type TaskSetSource } from "./source.js";

/** How the task set was understood. Every result of one carries it. */
export interface Reading extends Pick<TaskSetFile, "quantum" | "unit" | "rounding" | "warnings"> {
  /** With `partition`: the tasks that fit on no worker. */
  readonly misfits?: readonly string[];
}

export interface System {
  /** As it runs: with the workers and priorities that were chosen for it. */
  readonly taskSet: TaskSet;
  readonly policy: Policy;
  readonly machine: Machine;
  readonly acceptance: Acceptance;
  readonly fileFormat: TaskSetFile["format"];
  readonly reading: Reading;
}

const USING_PRIORITIES = ["fp", "amc"];

/** For a set that names none: the paper's policy, unless the set asks for more. */
function choosePolicy(taskSet: TaskSet, isPartitioned: boolean, warnings: string[]): string {
  const { tasks } = taskSet;
  const hasPriorities = tasks.every(({ fixedPriority }) => fixedPriority !== undefined);
  const obstacle = isPartitioned
    ? `${DEFAULT_POLICY} takes no partition`
    : findUnsupported(DEFAULT_POLICY, taskSet)?.problem;
  if (!hasPriorities && obstacle === undefined) return DEFAULT_POLICY;
  const hasModes =
    tasks.some(({ criticality }) => criticality === "lo") && tasks.some((task) => task.hiLimit > task.loLimit);
  const [plain, mixed] = hasPriorities ? ["fp", "amc"] : ["edf", "edf-vd"];
  const name = hasModes && !findUnsupported(mixed, taskSet) ? mixed : plain;
  warnings.push(
    `${hasPriorities ? "every task has a priority" : obstacle}, so ${name} is assumed; --policy chooses another`,
  );
  return name;
}

/** Under a policy that needs priorities every task must have one, but `amc` also takes a set that has none. */
function withPriorities(taskSet: TaskSet, { name, isShipped }: Policy, warnings: string[]): TaskSet {
  const { tasks } = taskSet;
  const lacking = tasks.filter(({ fixedPriority }) => fixedPriority === undefined);
  if (!USING_PRIORITIES.includes(name)) {
    if (isShipped && lacking.length < tasks.length) {
      warnings.push(`${name} does not use the tasks' fixed priorities; fp and amc do`);
    }
    return taskSet;
  }
  if (lacking.length === 0) return taskSet;
  if (name === "fp" || lacking.length < tasks.length) {
    throw new InputError(
      `task ${quote(lacking[0].name)} has no fixedPriority, which ${name} needs; give each task one, or use rm or dm`,
    );
  }
  warnings.push("no task has a fixedPriority, so the shorter deadline is assumed to win");
  return byDeadline(taskSet, name);
}

/** Under a policy that needs priorities, gives the shorter deadline the higher. Generated sets have none of their own. */
export function byDeadline(taskSet: TaskSet, policyName: string | undefined): TaskSet {
  if (!USING_PRIORITIES.includes(policyName ?? "")) return taskSet;
  const { tasks } = taskSet;
  const order = tasks.toSorted((a, b) => a.deadline - b.deadline);
  return { ...taskSet, tasks: tasks.map((task) => ({ ...task, fixedPriority: tasks.length - order.indexOf(task) })) };
}

export function checkPartitionable(policy: Policy): void {
  if (traitsOf(policy).features.includes("worker")) return;
  throw new InputError(
    `--partition: ${policy.name} schedules all workers together; these policies take one: ${policiesWith("worker").join(", ")}`,
  );
}

/** Fits a set to a policy: refuses what that lacks, and fills in the priorities and workers that it needs. */
export function adaptTaskSet(
  given: TaskSet,
  { policy, machine, acceptance }: Pick<System, "policy" | "machine" | "acceptance">,
  givenMethod: PartitionMethod | undefined,
  warnings: string[] = [],
): { taskSet: TaskSet; misfits?: readonly string[] } {
  checkSupport(policy.name, given);
  const taskSet = withPriorities(given, policy, warnings);
  const lacksPartition =
    traitsOf(policy).needsPartition && taskSet.workers > 1 && taskSet.tasks.some(({ worker }) => !worker);
  const method = givenMethod ?? (lacksPartition ? "worst-fit" : undefined);
  if (method !== givenMethod) warnings.push(`${policy.name} needs a partition, so --partition ${method} is assumed`);
  if (method === undefined) return { taskSet };
  checkPartitionable(policy);
  const fits = (tasks: readonly Task[]): boolean => acceptance.fitsOneWorker(tasks, taskSet.tasks);
  const placed = partition(taskSet, method, machine.tickCycles, fits);
  if (placed.misfits.length > 0) {
    warnings.push(
      `under ${policy.name}, these tasks fit on no worker, and go to the least loaded: ${quoteAll(placed.misfits)}`,
    );
  }
  return placed;
}

/** `options` have been checked. */
export async function loadSystem(source: TaskSetSource, options: Given<typeof SYSTEM_OPTIONS>): Promise<System> {
  options.signal?.throwIfAborted();
  const machine = await readMachine(options.machine);
  const { taskSet: read, format: fileFormat, ...file } = await openTaskSet(source, options, machine);
  const { policy: ownPolicy, partition: ownPartition, ...bare } = read;
  const warnings = [...file.warnings];
  const name = options.policy ?? ownPolicy ?? choosePolicy(read, options.partition !== undefined, warnings);
  const policy = await loadPolicy(name, options.signal);
  // The file's partition is its own scheduler's, so it goes when the user chooses either.
  const keepsPartition = options.policy === undefined && options.partition === undefined;
  const given = { ...bare, tasks: pinTasks(bare.tasks, keepsPartition ? ownPartition : undefined) };
  // One worker takes every task, whatever the partition.
  if (given.workers > 1) checkPins(given);
  const acceptance = new Acceptance(policy, machine.tickCycles);
  const { taskSet, ...placement } = adaptTaskSet(given, { policy, machine, acceptance }, options.partition, warnings);
  log.info({ tasks: taskSet.tasks.length, workers: taskSet.workers, policy: policy.name }, "read the task set");
  return {
    taskSet: name === ownPolicy ? { ...taskSet, policy: name } : taskSet,
    policy,
    machine,
    acceptance,
    fileFormat,
    reading: { ...file, ...placement, warnings },
  };
}
