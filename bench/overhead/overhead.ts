/** The scheduler's overhead: the cycles that its own instructions take on thread 0 in each tick. */
import type { EmulatedEngine } from "../../emulator/emulator.js";
import { DEFAULT_MACHINE, type Machine, timerPeriodCycles } from "../../emulator/machine.js";
import { DEFAULT_POLICY } from "../../runtime/runs/defaults.js";
import { type EmulatedResult, EmulatedRun } from "../../runtime/runs/emulated-run.js";
import { GuestLoader } from "../../runtime/runs/guest-loader.js";
import type { KernelTick, WorkPhase } from "../../runtime/runs/kernel-meter.js";
import { loadPolicy } from "../../runtime/scheduling/policies.js";
import type { Counts } from "../../runtime/scheduling/tally.js";
import type { ProgressListener } from "../../support/progress.js";
import { type Provenance, provenance } from "../../support/provenance.js";
import { generateTaskSet } from "../../tasksets/generate.js";
import type { TaskSet } from "../../tasksets/task-set.js";
import type { WcetFunction } from "../../tasksets/wcet-function.js";
import { DEFAULT_GROWTH_TICKS, DEFAULT_TICKS, GROWTH_TASK_COUNTS } from "./defaults.js";
import { type Bin, type Distribution, distributionOf, histogramOf } from "./distribution.js";

export interface OverheadOptions {
  /** By default a generated set of 14 tasks, whose hi-tasks run qsort and overrun. */
  readonly taskSet?: TaskSet;
  /** The name of a shipped policy, or the path of an AssemblyScript file. */
  readonly policy?: string;
  readonly engine?: EmulatedEngine;
  readonly ticks?: number;
  /** Numbers of tasks for which generated sets are measured too. By default 7 to 256, and none with a `taskSet`. */
  readonly growth?: readonly number[];
  readonly growthTicks?: number;
  readonly seed?: number;
  readonly machine?: Machine;
  readonly onProgress?: ProgressListener;
}

export interface OverheadSettings {
  readonly policy: string;
  readonly engine: EmulatedEngine;
  readonly ticks: number;
  readonly growthTicks: number;
  readonly taskSet: TaskSet;
}

export interface Timer {
  readonly tickCycles: number;
  readonly budgetCycles: number;
  readonly periodCycles: number;
  /** tickCycles plus the worst tick: the shortest period that leaves tasks a full tick every time. */
  readonly neededPeriodCycles: number;
  readonly ticksOverBudget: number;
  readonly lateTicks: number;
}

export interface GrowthPoint {
  readonly tasks: number;
  readonly cycles: Distribution;
  readonly worstTick: KernelTick;
  readonly ticksOverBudget: number;
}

interface SetOverhead extends Pick<Counts, "hi" | "lo"> {
  /** Per tick. */
  readonly cycles: Distribution;
  readonly instructions: Distribution;
  readonly phases: Readonly<Record<WorkPhase, Distribution>>;
  readonly worstTick: KernelTick;
  /** Tick 0 finds the caches cold and, without offsets, releases every task. Absent if it was the only one. */
  readonly worstLaterTick?: KernelTick;
  readonly histogram: readonly Bin[];
  readonly timer: Timer;
}

export interface OverheadResult extends Provenance<OverheadSettings>, SetOverhead {
  readonly growth: readonly GrowthPoint[];
}

/** Nearly full, with inputs large enough that hi-jobs often overrun and lo-jobs are dropped. */
const LOAD = { utilization: 0.95, inputs: { mean: 500, sd: 150 }, workload: "qsort" } as const;

/** Half the tasks are hi-tasks. The paper's own method serves for 14 tasks on 7 workers alone. */
export function overheadTaskSet(tasks: number, seed: number, machine: Machine, wcet?: WcetFunction): TaskSet {
  const workers = Math.min(tasks, machine.hardwareThreads - 1);
  const method = tasks === 14 && workers === 7 ? "paper" : "randfixedsum";
  const counts = { hiTasks: Math.ceil(tasks / 2), loTasks: Math.floor(tasks / 2) };
  return generateTaskSet({ ...LOAD, ...counts, method, workers, seed, machine, wcet });
}

interface Measurement extends Pick<OverheadResult, "cycles" | "worstTick"> {
  readonly samples: readonly KernelTick[];
  readonly run: EmulatedResult;
}

export async function measureOverhead(options: OverheadOptions = {}): Promise<OverheadResult> {
  const { engine = "detailed", ticks = DEFAULT_TICKS, seed = 1, machine = DEFAULT_MACHINE, onProgress } = options;
  const { growth: taskCounts = options.taskSet ? [] : GROWTH_TASK_COUNTS, growthTicks = DEFAULT_GROWTH_TICKS } =
    options;
  const taskSet = options.taskSet ?? overheadTaskSet(14, seed, machine);
  const policy = await loadPolicy(options.policy ?? DEFAULT_POLICY);
  const loader = new GuestLoader(policy);
  const totalTicks = ticks + taskCounts.length * growthTicks;
  let ticksDone = 0;
  const measure = async (set: TaskSet, length: number): Promise<Measurement> => {
    const samples: KernelTick[] = [];
    const onKernelTick = (sample: KernelTick): void => {
      samples.push(sample);
      onProgress?.(`measuring the overhead of ${policy.name}`, ++ticksDone, totalTicks);
    };
    const run = new EmulatedRun(set, await loader.load(set), {
      engine,
      ticks: length,
      seed,
      machine,
      onKernelTick,
    }).finish();
    return {
      samples,
      run,
      worstTick: worstOf(samples),
      cycles: distributionOf(samples.map((sample) => sample.cycles)),
    };
  };

  const main = await measure(taskSet, ticks);
  const growth: GrowthPoint[] = [];
  for (const tasks of taskCounts) {
    const { cycles, worstTick, run } = await measure(overheadTaskSet(tasks, seed, machine), growthTicks);
    growth.push({ tasks, cycles, worstTick, ticksOverBudget: run.execution.kernel.ticksOverBudget });
  }
  const settings = { policy: policy.name, engine, ticks, growthTicks, taskSet };
  return { ...provenance("overhead", seed, settings, machine), ...describe(main, machine), growth };
}

function worstOf(samples: readonly KernelTick[]): KernelTick {
  return samples.reduce((worst, sample) => (sample.cycles > worst.cycles ? sample : worst));
}

function describe({ samples, run, cycles, worstTick }: Measurement, machine: Machine): SetOverhead {
  const phase = (name: WorkPhase): Distribution => distributionOf(samples.map((sample) => sample.phases[name]));
  const { ticksOverBudget, lateTicks } = run.execution.kernel;
  const { tickCycles, kernelBudgetCycles: budgetCycles } = machine;
  const periods = { periodCycles: timerPeriodCycles(machine), neededPeriodCycles: tickCycles + cycles.max };
  return {
    cycles,
    instructions: distributionOf(samples.map((sample) => sample.instructions)),
    phases: {
      release: phase("release"),
      findDrop: phase("findDrop"),
      selection: phase("selection"),
      dispatch: phase("dispatch"),
    },
    worstTick,
    ...(samples.length > 1 && { worstLaterTick: worstOf(samples.slice(1)) }),
    histogram: histogramOf(samples.map((sample) => sample.cycles)),
    timer: { tickCycles, budgetCycles, ...periods, ticksOverBudget, lateTicks },
    hi: run.hi,
    lo: run.lo,
  };
}
