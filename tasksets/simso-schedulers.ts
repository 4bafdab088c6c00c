/** SimSo's schedulers that we have too. Its partitioned ones place tasks by utilization alone, each in its own way. */

export interface SimsoScheduler {
  readonly policy: string;
  /** "by cpu": each task names its own processor. */
  readonly packing?: Packing | "by cpu";
}

interface Packing {
  readonly order: "listed" | "heaviest first";
  /** Gives a worker's index, or -1 if the task fits nowhere. `last` is where the task before it went. */
  choose(loads: readonly number[], utilization: number, last: number): number;
}

const ROUNDING_ERROR = 1e-12;

const firstFit: Packing["choose"] = (loads, utilization) =>
  loads.findIndex((load) => load + utilization <= 1 + ROUNDING_ERROR);
const lightest = (loads: readonly number[]): number => loads.indexOf(Math.min(...loads));
const nextFit: Packing["choose"] = (loads, utilization, last) => {
  const steps = firstFit([...loads.slice(last), ...loads.slice(0, last)], utilization, last);
  return steps < 0 ? steps : (last + steps) % loads.length;
};

const SCHEDULERS = new Map<string, SimsoScheduler>(
  Object.entries({
    EDF: { policy: "edf" },
    EDF2: { policy: "edf" },
    EDF_mono: { policy: "edf" },
    RM: { policy: "rm" },
    RM_mono: { policy: "rm" },
    FP: { policy: "fp" },
    PD2: { policy: "pd2" },
    EPDF: { policy: "epdf" },
    Fixed_PEDF: { policy: "edf", packing: "by cpu" },
    P_EDF: { policy: "edf", packing: { order: "heaviest first", choose: firstFit } },
    P_EDF2: { policy: "edf", packing: { order: "listed", choose: firstFit } },
    // Despite its name, SimSo's P_EDF_WF packs by next fit.
    P_EDF_WF: { policy: "edf", packing: { order: "heaviest first", choose: nextFit } },
    P_RM: { policy: "rm", packing: { order: "listed", choose: lightest } },
  } as const),
);

/** From "simso.schedulers.EDF", or a path such as "../schedulers/EDF.py". */
export function findScheduler(classOrPath: string): SimsoScheduler | undefined {
  return SCHEDULERS.get(
    classOrPath
      .replace(/\.py$/, "")
      .split(/[./\\]/)
      .at(-1) ?? "",
  );
}

/** Gives each task's worker, from 1. One that fits nowhere is reported, and goes to the least loaded. */
export function pack(
  { order, choose }: Packing,
  utilizations: readonly number[],
  workers: number,
  onMisfit: (task: number) => void,
): number[] {
  const tasks = [...utilizations.keys()];
  if (order === "heaviest first") tasks.sort((a, b) => utilizations[b] - utilizations[a]);
  const loads: number[] = Array(workers).fill(0);
  const partition: number[] = Array(tasks.length);
  let last = 0;
  for (const task of tasks) {
    last = choose(loads, utilizations[task], last);
    if (last < 0) {
      onMisfit(task);
      last = lightest(loads);
    }
    loads[last] += utilizations[task];
    partition[task] = last + 1;
  }
  return partition;
}
