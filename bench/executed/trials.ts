/** The runs of a sweep, one by one, for experiments that look inside them. */
import type { EmulatedEngine } from "../../emulator/emulator.js";
import { InputError } from "../../emulator/input-error.js";
import type { Machine } from "../../emulator/machine.js";
import type { Policy } from "../kernel/policies.js";
import type { RunEngine } from "../runs/defaults.js";
import { type RunOutcome, TaskSetRunner } from "../runs/runner.js";
import type { JobRecord } from "../runs/trace.js";
import { type PlanOptions, planSweep, type SweepPlan } from "../sweep/plan.js";
import { generateTaskSet, seedOfSet } from "../tasksets/generate.js";
import type { TaskSet } from "../tasksets/task-set.js";

/** One set under one policy. Plain data, as it goes to worker threads. */
export interface Trial {
  readonly utilization: number;
  readonly taskSet: TaskSet;
  readonly seed: number;
  readonly policy: Policy;
  readonly engine: EmulatedEngine;
  readonly ticks: number;
  readonly machine: Machine;
}

export function planTrials(options: PlanOptions, defaults: PlanOptions): Promise<SweepPlan> {
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  return planSweep({ ...defaults, ...Object.fromEntries(given) });
}

export function trialsOf({ identity: { settings, seed, machine }, policies }: SweepPlan): Trial[] {
  const { engine, ticks, sets, utilizations } = settings;
  if (engine === "ideal") throw new InputError("engine: this experiment executes its jobs; give fast or detailed");
  return utilizations.flatMap((utilization) =>
    Array.from({ length: sets }).flatMap((_, index) => {
      const taskSet = generateTaskSet({ ...settings, utilization, index, seed, machine });
      const trial = { utilization, taskSet, seed: seedOfSet(seed, utilization, index), engine, ticks, machine };
      return policies.map((policy) => ({ ...trial, policy }));
    }),
  );
}

/** `jobs` are all that were released; `dueJobs` those that the counts cover. */
export async function runTrial(
  trial: Trial,
  engine: RunEngine,
): Promise<RunOutcome & Record<"jobs" | "dueJobs", readonly JobRecord[]>> {
  const { policy, machine, taskSet, ticks, seed } = trial;
  const outcome = await new TaskSetRunner(policy, engine, machine).run(taskSet, { ticks, seed, trace: true });
  const jobs = outcome.trace?.jobs ?? [];
  return { ...outcome, jobs, dueJobs: jobs.filter((job) => job.deadlineTick <= ticks) };
}

/** Adds up each field of records that have the same fields. */
export function sumFields<Field extends string>(
  zero: Record<Field, number>,
  records: readonly Record<NoInfer<Field>, number>[],
): Record<Field, number> {
  const sum = (field: string): number => records.reduce((total, record) => total + record[field as Field], 0);
  return Object.fromEntries(Object.keys(zero).map((field) => [field, sum(field)])) as Record<Field, number>;
}

/** Groups each trial's result with those of the trials that have the same key, in order of first appearance. */
export function groupResults<Item, Key, Result>(
  items: readonly Item[],
  results: readonly Result[],
  keyOf: (item: Item) => Key,
): { key: Key; results: Result[] }[] {
  const groups = new Map<string, { key: Key; results: Result[] }>();
  for (const [index, item] of items.entries()) {
    const key = keyOf(item);
    const group = groups.get(JSON.stringify(key)) ?? { key, results: [] };
    group.results.push(results[index]);
    groups.set(JSON.stringify(key), group);
  }
  return [...groups.values()];
}

/** 0 if there is no whole. */
export function share(part: number, whole: number): number {
  return whole === 0 ? 0 : part / whole;
}
