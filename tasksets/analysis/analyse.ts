/** Chooses the test for a policy and a set, and runs it on each group of tasks that share workers. */
import type { Task, TaskSet } from "../task-set.js";
import { passesDemandTest } from "./demand.js";
import { globalBounds, passesDensityTest } from "./global.js";
import { amcBounds, type Bound, responseBounds } from "./response-time.js";
import { Effort, type Timing, timingIn } from "./timing.js";

export interface Verdict {
  readonly accepted: boolean;
  /** The name of the test. */
  readonly test: string;
  /** Whether a set that fails can really miss. If not, the test is only sufficient. */
  readonly isExact: boolean;
  /** Ticks from arrival to finish, for the tasks that have a bound. */
  readonly bounds: ReadonlyMap<string, number>;
}

/** What is judged: some tasks of a set, on some of its workers. */
export interface Group {
  readonly tasks: readonly Task[];
  readonly workers: number;
}

const byFixedPriority = ({ fixedPriority = 0 }: Task): number => -fixedPriority;

/** The lowest key runs first, and in a tie the task listed first. */
const PRIORITY_KEYS: Readonly<Record<string, (task: Task) => number>> = {
  rm: ({ period }) => period,
  dm: ({ deadline }) => deadline,
  fp: byFixedPriority,
  amc: byFixedPriority,
};

export const ANALYSED_POLICIES: readonly string[] = ["edf", ...Object.keys(PRIORITY_KEYS)];

/** Each worker of a partition, or else the whole set. Undefined if only some tasks are pinned. */
export function groupsOf({ tasks, workers }: TaskSet): Group[] | undefined {
  const pins = new Set(tasks.map(({ worker }) => worker));
  if (workers === 1 || (pins.size === 1 && pins.has(undefined))) return [{ tasks, workers }];
  if (pins.has(undefined)) return undefined;
  return [...pins].map((pin) => ({ tasks: tasks.filter(({ worker }) => worker === pin), workers: 1 }));
}

export const NO_TEST: Verdict = {
  accepted: false,
  test: "no test, as only some tasks are pinned",
  isExact: false,
  bounds: new Map(),
};

/** The tests assume the worst phasing of releases, so they are exact only for tasks that are sure to meet it. */
function canMeetWorstCase({ tasks, workers }: Group): boolean {
  return (
    workers === 1 && tasks.every(({ offset, releases, after }) => offset === tasks[0].offset && !releases && !after)
  );
}

function testName(policy: string, isGlobal: boolean): string {
  if (policy === "edf") return isGlobal ? "the density test of Goossens, Funk and Baruah" : "the demand test";
  if (isGlobal) return "the response-time analysis of Guan et al. (RTA-LC)";
  return policy === "amc" ? "AMC-rtb" : "response-time analysis";
}

/** Bounds that feed each other may grow for ever. One past this many of the longest deadline is taken to do so. */
const RUNAWAY_DEADLINES = 10;
/** What a task's timing costs to work out, in the terms that `Effort` counts. */
const TERMS_OF_A_TIMING = 50;

/** A task's bound delays those that follow it, which may in turn raise its own. So this repeats until none changes. */
function settleBounds(
  policy: string,
  groups: readonly Group[],
  all: readonly Task[],
  tickCycles: number,
  effort: Effort,
): Map<Task, Bound> {
  const key = PRIORITY_KEYS[policy];
  const followed = new Set(all.map(({ after }) => after));
  const bounds = new Map<Task, Bound>(groups.flatMap(({ tasks }) => tasks.map((task) => [task, 0])));
  // A job that is aborted at its deadline finishes by then or never. While a set is being partitioned, a task that is
  // in none of the groups is taken to meet its deadline.
  const finishesWithin = (task: Task): number =>
    Math.min(bounds.get(task) ?? task.deadline, task.onMiss ? Infinity : task.deadline);
  const runawayTicks = RUNAWAY_DEADLINES * Math.max(...all.map(({ deadline }) => deadline));
  for (let isSettled = false; !isSettled; ) {
    isSettled = true;
    effort.spend(TERMS_OF_A_TIMING * bounds.size);
    const timingOf = timingIn(all, tickCycles, finishesWithin);
    for (const { tasks, workers } of groups) {
      const timings = tasks.toSorted((a, b) => key(a) - key(b)).map(timingOf);
      for (const [rank, bound] of boundsOf(policy, timings, workers, effort).entries()) {
        const { task } = timings[rank];
        if (bound <= (bounds.get(task) as Bound)) continue;
        bounds.set(task, followed.has(task.name) && bound > runawayTicks ? Infinity : bound);
        if (followed.has(task.name)) isSettled = false;
      }
    }
  }
  return bounds;
}

function boundsOf(policy: string, timings: readonly Timing[], workers: number, effort: Effort): Bound[] {
  if (workers > 1) return globalBounds(timings, workers, effort);
  return (policy === "amc" ? amcBounds : responseBounds)(timings, effort);
}

/** `policy` is one of ANALYSED_POLICIES, and `all` the whole set, in which the groups' tasks find those that they follow. */
export function analyse(
  policy: string,
  groups: readonly Group[],
  all: readonly Task[],
  tickCycles: number,
  effort = new Effort(),
): Verdict {
  const timingOf = timingIn(all, tickCycles);
  const passesEdf = ({ tasks, workers }: Group): boolean => {
    const timings = tasks.map(timingOf);
    return workers > 1 ? passesDensityTest(timings, workers) : passesDemandTest(timings, effort);
  };
  const bounds = policy === "edf" ? [] : [...settleBounds(policy, groups, all, tickCycles, effort)];
  const accepted = policy === "edf" ? groups.every(passesEdf) : bounds.every(([task, bound]) => bound <= task.deadline);
  const test = testName(policy, groups[0].workers > 1) + (groups.length > 1 ? " on each worker" : "");
  return {
    accepted,
    test: effort.isSpent ? `${test}, which was given up as too long` : test,
    isExact: policy !== "amc" && groups.every(canMeetWorstCase) && !effort.isSpent,
    bounds: new Map(bounds.filter(([, bound]) => bound < Infinity).map(([{ name }, bound]) => [name, bound])),
  };
}
