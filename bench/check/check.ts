/** How a task set is understood, and whether a policy accepts it. Nothing runs. */

import { GuestLoader } from "../../runtime/runs/guest-loader.js";
import { SYSTEM_OPTIONS } from "../../runtime/runs/options.js";
import type { TaskSetSource } from "../../runtime/runs/source.js";
import { loadSystem, type Reading } from "../../runtime/runs/system.js";
import { traitsOf } from "../../runtime/scheduling/policy-traits.js";
import { checkOptions, type Given } from "../../support/options.js";
import { finishInTurns } from "../../support/progress.js";
import { type Provenance, provenance } from "../../support/provenance.js";
import { growthFactor } from "../../tasksets/analysis/growth.js";
import { type Load, loadOf } from "../../tasksets/load.js";
import type { TaskSetFormat } from "../../tasksets/read.js";
import type { TaskSet } from "../../tasksets/task-set.js";

export type CheckOptions = Given<typeof SYSTEM_OPTIONS>;

export interface CheckResult
  extends Provenance<{ readonly file: string | null; readonly policy: string }>,
    Reading,
    TaskSet,
    Load {
  readonly quantum: number;
  readonly fileFormat: TaskSetFormat;
  readonly accepted: boolean;
  readonly analysis: {
    readonly test: string;
    /** Whether a set that fails the test can really miss. If not, the test is only sufficient. */
    readonly isExact: boolean;
    /** What holds for an accepted set. */
    readonly promise: string;
    /** The largest factor on all WCETs at which the set is accepted; null if there is none. */
    readonly growthFactor: number | null;
  };
  /** By task: ticks from a job's arrival to its finish, or null where the test gives no bound. */
  readonly responseBounds: Readonly<Record<string, number | null>>;
}

export async function checkTaskSet(source: TaskSetSource, given: CheckOptions = {}): Promise<CheckResult> {
  const options = checkOptions(SYSTEM_OPTIONS, given);
  const { taskSet, policy, machine, acceptance, fileFormat, reading } = await loadSystem(source, options);
  const warnings = [...reading.warnings, ...(await new GuestLoader(policy).checkWorkloads(taskSet))];
  const { accepted, test, isExact, bounds } = acceptance.judge(taskSet);
  const growth = growthFactor(taskSet, machine.tickCycles, (scaled) => acceptance.judge(scaled).accepted);
  return {
    ...provenance("check", 0, { file: typeof source === "string" ? source : null, policy: policy.name }, machine),
    fileFormat,
    ...taskSet,
    ...reading,
    warnings,
    ...loadOf(taskSet.tasks, machine.tickCycles),
    accepted,
    analysis: {
      test,
      isExact,
      promise: traitsOf(policy).promise,
      growthFactor: await finishInTurns(growth, options.signal),
    },
    responseBounds: Object.fromEntries(taskSet.tasks.map(({ name }) => [name, bounds.get(name) ?? null])),
  };
}
