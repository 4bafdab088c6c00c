/** One task set on the detailed engine, twice side by side: for its schedule, and for the kernel's cycles. */
import type { Machine } from "../../emulator/machine.js";
import { type RunResult, runTaskSet } from "../../runtime/runs/run.js";
import { type HostOptions, mapOnThreads } from "../../support/threads.js";
import type { TaskSet } from "../../tasksets/task-set.js";
import type { WcetFunction } from "../../tasksets/wcet-function.js";
import { measureOverhead, type OverheadResult, overheadTaskSet } from "../overhead/overhead.js";
import type { Scale } from "./scale.js";

interface Experiment extends Readonly<Scale["kernel"]> {
  readonly kind: "run" | "overhead";
  readonly taskSet: TaskSet;
  readonly seed: number;
  readonly machine: Machine;
}

export interface KernelResults {
  readonly run: RunResult;
  readonly overhead: OverheadResult;
}

const PAPER_TASKS = 14;

export function runExperiment({ kind, ...options }: Experiment): Promise<RunResult | OverheadResult> {
  if (kind === "overhead") return measureOverhead({ ...options, policy: "dmc", engine: "detailed" });
  return runTaskSet(options.taskSet, { ...options, policy: "dmc", engine: "detailed", trace: true });
}

/** Schedules qsort jobs, whose WCET function is `wcet`, under the paper's policy. */
export async function runKernel(
  wcet: WcetFunction,
  settings: Omit<Experiment, "kind" | "taskSet">,
  host: HostOptions,
): Promise<KernelResults> {
  const taskSet = overheadTaskSet(PAPER_TASKS, settings.seed, settings.machine, wcet);
  // The growth with the number of tasks takes as long as the other two together, so it goes by itself.
  const items: Experiment[] = [
    { ...settings, taskSet, kind: "overhead", ticks: 1 },
    { ...settings, taskSet, kind: "overhead", growth: [] },
    { ...settings, taskSet, kind: "run" },
  ];
  const work = {
    stage: "running the kernel",
    items,
    run: runExperiment,
    module: "bench/reproduce/kernel-experiments",
    name: "runExperiment",
  };
  const [{ growth }, overhead, run] = (await mapOnThreads(work, host)) as [OverheadResult, OverheadResult, RunResult];
  return { overhead: { ...overhead, growth }, run };
}
