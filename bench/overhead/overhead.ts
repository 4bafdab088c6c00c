/** The scheduler's overhead: the cycles that its own instructions take on thread 0 in each tick. */
import type { EmulatedEngine } from "../../emulator/emulator.js";
import { type Machine, timerPeriodCycles } from "../../emulator/machine.js";
import { type EmulatedResult, EmulatedRun, type EmulatedRunOptions } from "../../runtime/runs/emulated-run.js";
import { GuestLoader } from "../../runtime/runs/guest-loader.js";
import { measureCodeLoad } from "../../runtime/runs/kernel-context.js";
import type { KernelTick, WorkPhase } from "../../runtime/runs/kernel-meter.js";
import { SYSTEM_OPTIONS } from "../../runtime/runs/options.js";
import type { TaskSetSource } from "../../runtime/runs/source.js";
import { adaptTaskSet, byDeadline, loadSystem, type Reading } from "../../runtime/runs/system.js";
import type { Counts } from "../../runtime/scheduling/tally.js";
import { engine, seed } from "../../support/common-options.js";
import { checkOptions, custom, type Given, integer, libraryOnly, range } from "../../support/options.js";
import { finishInTurns } from "../../support/progress.js";
import { type Provenance, provenance } from "../../support/provenance.js";
import { readMachine } from "../../support/read-machine.js";
import { generateTaskSet } from "../../tasksets/generate.js";
import { LIMITS, type TaskSet } from "../../tasksets/task-set.js";
import type { WcetFunction } from "../../tasksets/wcet-function.js";
import { DEFAULT_GROWTH_TICKS, DEFAULT_TICKS, GROWTH_TASK_COUNTS, MAX_TICKS } from "./defaults.js";
import { type Bin, type Distribution, distributionOf, histogramOf } from "./distribution.js";

export const OVERHEAD_OPTIONS = {
  /** By default a generated set of 14 tasks, whose hi-tasks run qsort and overrun. */
  taskSet: libraryOnly(custom<TaskSetSource>("", "a task set", () => true)),
  ...SYSTEM_OPTIONS,
  engine: engine(["detailed", "fast"], "detailed"),
  ticks: { ...integer("Ticks to measure", 1, MAX_TICKS), default: DEFAULT_TICKS },
  growth: {
    ...range(integer("Also measure generated sets with these numbers of tasks; 0 for none", 0, LIMITS.tasks)),
    defaultText: `${GROWTH_TASK_COUNTS}; none with a task set`,
  },
  growthTicks: { ...integer("Ticks for each of those sets", 1, MAX_TICKS), default: DEFAULT_GROWTH_TICKS },
  seed,
};

export type OverheadOptions = Given<typeof OVERHEAD_OPTIONS>;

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

export interface Boot {
  /** The kernel makes tick 0's releases and drops at boot, off the clock. These are the cycles that they would take. */
  readonly firstTickCycles: number;
  /** Likewise, for loading its code into the instruction cache. */
  readonly codeCycles: number;
}

export interface GrowthPoint {
  readonly tasks: number;
  readonly cycles: Distribution;
  readonly preparation: Distribution;
  readonly boot: Boot;
  readonly worstTick: KernelTick;
  readonly ticksOverBudget: number;
}

interface SetOverhead extends Pick<Counts, "hi" | "lo"> {
  /** Per tick, from the timer to the last dispatch. */
  readonly cycles: Distribution;
  /** Cycles of work between ticks, for which no job waits. */
  readonly preparation: Distribution;
  readonly boot: Boot;
  readonly instructions: Distribution;
  readonly phases: Readonly<Record<WorkPhase, Distribution>>;
  readonly worstTick: KernelTick;
  /** After tick 0. Absent if that was the only one. */
  readonly worstLaterTick?: KernelTick;
  readonly histogram: readonly Bin[];
  readonly timer: Timer;
}

export interface OverheadResult extends Provenance<OverheadSettings>, SetOverhead, Reading {
  readonly growth: readonly GrowthPoint[];
}

/** Nearly full, with inputs large enough that hi-jobs often overrun and lo-jobs are dropped. */
const LOAD = { utilization: 0.95, inputs: { mean: 500, sd: 150 }, workload: "qsort" } as const;

const PAPER_TASKS = 14;
const PAPER_WORKERS = 7;

/** Half the tasks are hi-tasks. The paper's method of drawing them serves only for its own numbers. */
export function overheadTaskSet(tasks: number, seed: number, machine: Machine, wcet?: WcetFunction): TaskSet {
  const workers = Math.min(tasks, machine.hardwareThreads - 1);
  const method = tasks === PAPER_TASKS && workers === PAPER_WORKERS ? "paper" : "randfixedsum";
  const counts = { hiTasks: Math.ceil(tasks / 2), loTasks: Math.floor(tasks / 2) };
  return generateTaskSet({ ...LOAD, ...counts, method, workers, seed, machine, wcet });
}

interface Measurement extends Pick<OverheadResult, "cycles" | "preparation" | "boot" | "worstTick"> {
  readonly samples: readonly KernelTick[];
  readonly run: EmulatedResult;
}

/** What all runs of one measurement share. */
interface Bench {
  readonly loader: GuestLoader;
  readonly settings: Pick<EmulatedRunOptions, "engine" | "seed" | "machine">;
  /** As in `Boot`. The kernel's code is the same for every set. */
  readonly codeCycles: number;
  readonly signal?: AbortSignal;
}

async function measureSet(
  { loader, settings, codeCycles, signal }: Bench,
  taskSet: TaskSet,
  ticks: number,
  onTick: (tick: KernelTick) => void,
): Promise<Measurement> {
  const guests = await loader.load(taskSet);
  const execute = (options: EmulatedRunOptions): Promise<EmulatedResult> =>
    finishInTurns(new EmulatedRun(taskSet, guests, { ...settings, ...options }).steps(), signal);
  const samples: KernelTick[] = [];
  const keepSample = (sample: KernelTick): void => {
    samples.push(sample);
    onTick(sample);
  };
  const run = await execute({ ticks, onKernelTick: keepSample });
  const boot = { firstTickCycles: 0, codeCycles };
  const keepBoot = ({ phases }: KernelTick): void => {
    boot.firstTickCycles = phases.release + phases.findDrop;
  };
  await execute({ ticks: 1, startsCold: true, onKernelTick: keepBoot });
  return {
    samples,
    run,
    boot,
    preparation: distributionOf(samples.map((sample) => sample.preparationCycles)),
    worstTick: worstOf(samples),
    cycles: distributionOf(samples.map((sample) => sample.cycles)),
  };
}

export function measureOverhead(options: OverheadOptions = {}): Promise<OverheadResult> {
  return measureOverheadByTick(options);
}

/** `onTick` gets each tick of the task set as it is measured, and none of the sets for `growth`. */
export async function measureOverheadByTick(
  given: OverheadOptions,
  onTick?: (tick: KernelTick) => void,
): Promise<OverheadResult> {
  const options = checkOptions(OVERHEAD_OPTIONS, given);
  const { engine, ticks, growthTicks, seed, signal, onProgress } = options;
  const taskCounts = (options.growth ?? (options.taskSet ? [] : GROWTH_TASK_COUNTS)).filter((tasks) => tasks > 0);
  const machine = await readMachine(options.machine);
  const source = options.taskSet ?? byDeadline(overheadTaskSet(PAPER_TASKS, seed, machine), options.policy);
  const system = await loadSystem(source, { ...options, machine });
  const { taskSet, policy, reading } = system;
  const loader = new GuestLoader(policy);
  const codeCycles = measureCodeLoad((await loader.load(taskSet)).kernel, machine);
  const bench = { loader, settings: { engine, seed, machine }, codeCycles, signal };
  const totalTicks = ticks + taskCounts.length * growthTicks;
  let ticksDone = 0;
  const countTick = (): void => onProgress?.(`measuring the overhead of ${policy.name}`, ++ticksDone, totalTicks);

  const main = await measureSet(bench, taskSet, ticks, (tick) => {
    onTick?.(tick);
    countTick();
  });
  const growth: GrowthPoint[] = [];
  for (const tasks of taskCounts) {
    const generated = byDeadline(overheadTaskSet(tasks, seed, machine), policy.name);
    const adapted = adaptTaskSet(generated, system, options.partition).taskSet;
    const { samples, run, ...figures } = await measureSet(bench, adapted, growthTicks, countTick);
    growth.push({ tasks, ...figures, ticksOverBudget: run.execution.kernel.ticksOverBudget });
  }
  const settings = { policy: policy.name, engine, ticks, growthTicks, taskSet };
  return { ...provenance("overhead", seed, settings, machine), ...summarize(main, machine), growth, ...reading };
}

function worstOf(samples: readonly KernelTick[]): KernelTick {
  return samples.reduce((worst, sample) => (sample.cycles > worst.cycles ? sample : worst));
}

function summarize({ samples, run, cycles, preparation, boot, worstTick }: Measurement, machine: Machine): SetOverhead {
  const phase = (name: WorkPhase): Distribution => distributionOf(samples.map((sample) => sample.phases[name]));
  const { ticksOverBudget, lateTicks } = run.execution.kernel;
  const { tickCycles, kernelBudgetCycles: budgetCycles } = machine;
  const periods = { periodCycles: timerPeriodCycles(machine), neededPeriodCycles: tickCycles + cycles.max };
  return {
    cycles,
    preparation,
    boot,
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
