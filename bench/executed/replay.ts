/** Runs jobs of a finished run again with the machine to themselves, to see what company and pre-emption cost them. */
import { ContextState } from "../../emulator/core/context.js";
import { Emulator } from "../../emulator/emulator.js";
import type { Program } from "../../emulator/program.js";
import { type Job, JobRunner } from "../../runtime/jobs/job-runner.js";
import { seedOfJob } from "../../runtime/runs/task-context.js";
import type { JobRecord } from "../../runtime/runs/trace.js";
import type { Trial } from "./trials.js";

const WORKER_THREAD = 1;

export class Replayer {
  private readonly emulator: Emulator;
  private readonly runner: JobRunner;

  constructor(
    program: Program,
    private readonly trial: Pick<Trial, "engine" | "machine" | "seed">,
  ) {
    this.emulator = new Emulator({ machine: trial.machine, engine: trial.engine, programs: [program] });
    this.runner = new JobRunner(this.emulator, this.emulator.contexts[0]);
  }

  /**
   * The job's cycles without a break, and when it is interrupted as often as it was in the run, after the same shares
   * of its time, and each time loses all its data from the cache. No pre-emption can evict more.
   */
  replay({ task, job, n, slices }: JobRecord): { aloneCycles: number; preemptedCycles: number } {
    const input = { n, seed: seedOfJob(this.trial.seed, task, job) };
    // In the run other jobs had already fetched the code and trained the predictors.
    if (this.emulator.cycle === 0) this.time(input, []);
    const aloneCycles = this.time(input, []);
    const lengths = slices.map((slice) => slice.endCycle - slice.startCycle);
    const heldCycles = lengths.reduce((sum, length) => sum + length, 0);
    const stretches = lengths.slice(0, -1).map((length) => (aloneCycles * length) / heldCycles);
    return { aloneCycles, preemptedCycles: this.time(input, stretches) };
  }

  private time(input: Job, stretchCycles: readonly number[]): number {
    const { emulator, runner } = this;
    const [context] = emulator.contexts;
    runner.prepare(input);
    const startCycles = context.counters.cycles;
    for (const cycles of [...stretchCycles, Number.POSITIVE_INFINITY]) {
      if (context.state !== ContextState.Ready) break;
      context.space.invalidateCache();
      emulator.start(WORKER_THREAD, context);
      emulator.run(emulator.cycle + cycles);
    }
    runner.finish();
    return context.counters.cycles - startCycles;
  }
}
