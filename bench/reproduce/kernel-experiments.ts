/** The experiments that take one thread each, run side by side. */
import type { Machine } from "../../emulator/machine.js";
import { measureOverhead, type OverheadResult } from "../overhead/overhead.js";
import { type RunResult, runTaskSet } from "../runs/run.js";
import { generateTaskSet } from "../tasksets/generate.js";
import type { TaskSet } from "../tasksets/task-set.js";
import type { WcetFunction } from "../tasksets/wcet-function.js";
import { type HostOptions, mapOnThreads } from "../threads.js";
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

/** Nearly full, with inputs so large that a short run shows overruns and drops. */
const LOAD = { utilization: 0.95, inputs: { mean: 500, sd: 150 }, workload: "qsort" } as const;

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
  const taskSet = generateTaskSet({ ...LOAD, wcet, seed: settings.seed, machine: settings.machine });
  const items = (["overhead", "run"] as const).map((kind) => ({ ...settings, kind, taskSet }));
  const work = { stage: "running the kernel", items, run: runExperiment, moduleUrl: import.meta.url };
  const [overhead, run] = await mapOnThreads(work, host);
  return { overhead: overhead as OverheadResult, run: run as RunResult };
}
