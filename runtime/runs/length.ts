/** How long a run lasts. */
import { InputError } from "../../emulator/input-error.js";
import { formatNumber } from "../../support/format.js";
import { arrivalTick } from "../../tasksets/releases.js";
import { LIMITS, leastGap, predecessorsOf, type Task, type TaskSet } from "../../tasksets/task-set.js";
import { traitsOf } from "../scheduling/policy-traits.js";
import type { RunEngine } from "./defaults.js";

const MIN_DEFAULT_TICKS = 200;
const USUAL_MAX_TICKS = 5000;
/** A default run on the ideal engine is stretched to at most this many ticks or, from event to event, jobs. */
const MAX_DEFAULT_EVENTS = 200_000;

/** By then the task's first job is due or, if its releases are listed, its last. */
function dueTick(task: Task, tasks: readonly Task[]): number {
  const chain = [task, ...predecessorsOf(task, tasks)];
  const root = chain[chain.length - 1];
  const arrival = root.releases ? (root.releases.at(-1) ?? -Infinity) : arrivalTick(root, 0);
  return chain.reduce((tick, { deadline }) => tick + deadline, arrival);
}

/**
 * Long enough for two jobs of every task, from MIN_DEFAULT_TICKS to USUAL_MAX_TICKS. The ideal engine goes further if
 * a task would otherwise have no job due at all.
 */
function defaultTicks({ tasks }: TaskSet, engine: RunEngine, isEventDriven: boolean): number {
  const twoJobsTicks = Math.max(MIN_DEFAULT_TICKS, ...tasks.map(({ offset, period }) => offset + 2 * period));
  const neededTicks = Math.max(...tasks.map((task) => dueTick(task, tasks)));
  const wantedTicks = Math.max(twoJobsTicks, neededTicks);
  if (engine !== "ideal" || neededTicks <= USUAL_MAX_TICKS) return Math.min(wantedTicks, USUAL_MAX_TICKS);
  const jobsPerTick = tasks.reduce((sum, task) => sum + (task.releases ? 0 : 1 / leastGap(task, tasks)), 0);
  const mostTicks = Math.floor(MAX_DEFAULT_EVENTS / (isEventDriven ? Math.min(1, jobsPerTick) : 1));
  return Math.min(wantedTicks, mostTicks, LIMITS.runTicks);
}

/** `ticks` if given, or else the set's own duration, or else a default. */
export function runLength(
  taskSet: TaskSet,
  policy: { readonly name: string },
  engine: RunEngine,
  ticks?: number,
): number {
  const isEventDriven = engine === "ideal" && traitsOf(policy).isEventDriven === true;
  const length = ticks ?? taskSet.durationTicks ?? defaultTicks(taskSet, engine, isEventDriven);
  const limit = isEventDriven ? LIMITS.runTicks : LIMITS.ticks;
  if (length <= limit) return length;
  throw new InputError(
    `${ticks === undefined ? "the task set's duration" : "--ticks"}: ${length} ticks are above the limit of ${limit} for ` +
      `${policy.name} on the ${engine} engine; give --ticks of at most ${formatNumber(limit)}, or a larger --quantum`,
  );
}
