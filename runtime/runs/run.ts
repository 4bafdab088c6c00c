import { DEFAULT_MACHINE, type Machine } from "../../emulator/machine.js";
import type { ProgressListener } from "../../support/progress.js";
import { type Provenance, provenance } from "../../support/provenance.js";
import type { TaskSet } from "../../tasksets/task-set.js";
import { loadPolicy } from "../scheduling/policies.js";
import { DEFAULT_POLICY, defaultTicks, type RunEngine } from "./defaults.js";
import { type RunOutcome, TaskSetRunner } from "./runner.js";
import { scheduleOf } from "./trace.js";

export interface RunOptions {
  /** The name of a shipped policy, or the path of an AssemblyScript file. */
  readonly policy?: string;
  readonly engine?: RunEngine;
  readonly ticks?: number;
  /** The same seed gives the same input sizes under every policy and on every engine. */
  readonly seed?: number;
  readonly machine?: Machine;
  /** Adds `schedule` to the result. */
  readonly schedule?: boolean;
  /** Adds `trace`, the record of every job. */
  readonly trace?: boolean;
  readonly onProgress?: ProgressListener;
}

export interface RunSettings {
  readonly policy: string;
  readonly engine: RunEngine;
  readonly ticks: number;
  readonly taskSet: TaskSet;
}

export interface RunResult extends Provenance<RunSettings>, RunOutcome {
  /** `schedule[t]` lists the names of the tasks run in tick t. */
  readonly schedule?: readonly (readonly string[])[];
}

/** Runs one task set. Only jobs due within the run are counted. */
export async function runTaskSet(taskSet: TaskSet, options: RunOptions = {}): Promise<RunResult> {
  const { engine = "ideal", ticks = defaultTicks(taskSet), seed = 1, machine = DEFAULT_MACHINE, onProgress } = options;
  const policy = await loadPolicy(options.policy ?? DEFAULT_POLICY);
  const { trace, ...outcome } = await new TaskSetRunner(policy, engine, machine).run(taskSet, {
    ...{ ticks, seed, trace: options.trace || options.schedule },
    onTick: (done) => onProgress?.(`running ${policy.name} on the ${engine} engine`, done, ticks),
  });
  return {
    ...provenance("run", seed, { policy: policy.name, engine, ticks, taskSet }, machine),
    ...outcome,
    ...(trace && options.schedule && { schedule: scheduleOf(trace, taskSet) }),
    ...(options.trace && { trace }),
  };
}
