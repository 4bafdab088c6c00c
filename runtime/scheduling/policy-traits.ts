/** What each shipped policy can run, and what it promises for a set that it accepts. */
import { InputError } from "../../emulator/input-error.js";
import { quote } from "../../support/quote.js";
import type { Task, TaskSet } from "../../tasksets/task-set.js";

/** Every policy takes `releases` and `onMiss`. These it may lack. */
const FEATURES = {
  jitter: { label: "jitter", isUsed: ({ jitter }: Task) => jitter !== undefined },
  after: { label: "after", isUsed: ({ after }: Task) => after !== undefined },
  longDeadline: { label: "a deadline past the period", isUsed: ({ deadline, period }: Task) => deadline > period },
  worker: {
    label: "a worker of its own",
    isUsed: ({ worker }: Task, { workers }: TaskSet) => worker !== undefined && workers > 1,
  },
};
type Feature = keyof typeof FEATURES;

export interface Traits {
  readonly features: readonly Feature[];
  /** Completes "If accepted: ...". */
  readonly promise: string;
  /** The name of the kernel's own test, where no analysis takes its place. */
  readonly test?: string;
  /** Its kernel has `quietTicks`, so the ideal engine goes from event to event. */
  readonly isEventDriven?: boolean;
  /** It schedules each worker by itself. */
  readonly needsPartition?: boolean;
}

const ALL = Object.keys(FEATURES) as Feature[];
const JOB_LEVEL = { features: ALL, promise: "no job misses", isEventDriven: true };
const TWO_LEVEL = "no hi-job misses, and no lo-job that is not dropped";
const UNTIL_OVERRUN = "no job misses while none overruns";
const PAPER_TEST = "the sum of C(l)/D";

const SHIPPED: Readonly<Record<string, Traits>> = {
  dmc: { features: [], test: PAPER_TEST, promise: UNTIL_OVERRUN },
  mc: { features: [], test: PAPER_TEST, promise: "nothing, as its hi-jobs weigh more than the paper's test assumes" },
  guarded: { features: [], test: "the sums of C(l)/D and of the hi-tasks' C(h)/D", promise: "no hi-job misses" },
  pd2: { features: ["worker"], test: PAPER_TEST, promise: UNTIL_OVERRUN },
  epdf: { features: ["worker"], test: PAPER_TEST, promise: `on one or two workers, ${UNTIL_OVERRUN}` },
  edf: JOB_LEVEL,
  rm: JOB_LEVEL,
  dm: JOB_LEVEL,
  fp: JOB_LEVEL,
  amc: { features: ["jitter", "after", "worker"], promise: TWO_LEVEL, isEventDriven: true },
  "mc-adapt": {
    features: ["worker"],
    test: "the utilization test of EDF-AD-E",
    promise: TWO_LEVEL,
    isEventDriven: true,
    needsPartition: true,
  },
  "edf-vd": { features: ["worker"], test: "the density test in each mode", promise: TWO_LEVEL, isEventDriven: true },
};

const USERS_OWN: Traits = { features: ALL, test: "its own test", promise: "whatever the policy's author does" };

/** No user's policy has a shipped one's name. */
export function traitsOf({ name }: { readonly name: string }): Traits {
  return Object.hasOwn(SHIPPED, name) ? SHIPPED[name] : USERS_OWN;
}

export function policiesWith(...features: Feature[]): string[] {
  return Object.keys(SHIPPED).filter((name) => features.every((feature) => SHIPPED[name].features.includes(feature)));
}

/** The first thing in the set that the policy lacks, in words. */
export function findUnsupported(name: string, taskSet: TaskSet): { problem: string; others: string[] } | undefined {
  const used = ALL.filter((feature) => taskSet.tasks.some((task) => FEATURES[feature].isUsed(task, taskSet)));
  const lacking = used.find((feature) => !traitsOf({ name }).features.includes(feature));
  if (lacking === undefined) return undefined;
  const { label, isUsed } = FEATURES[lacking];
  const task = taskSet.tasks.find((task) => isUsed(task, taskSet)) as Task;
  return {
    problem: `task ${quote(task.name)} has ${label}, which ${name} does not support`,
    others: policiesWith(...used),
  };
}

export function checkSupport(name: string, taskSet: TaskSet): void {
  const unsupported = findUnsupported(name, taskSet);
  if (unsupported) throw new InputError(`${unsupported.problem}; these policies do: ${unsupported.others.join(", ")}`);
}
