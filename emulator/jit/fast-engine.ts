import type { Chip } from "../core/chip.js";
import type { Context } from "../core/context.js";
import { Counter } from "../core/counter.js";
import { DetailedEngine } from "../core/detailed-engine.js";
import type { Engine } from "../core/engine.js";
import type { HardwareThread } from "../core/threads.js";
import { lineTransferCycles } from "../machine.js";
import { Capacity, Pause } from "../memory/block.js";
import { Cycle, Log } from "../memory/slice.js";
import { IntervalModel, type Observation } from "./interval-model.js";
import { SamplingPlan, STRETCH_CYCLES } from "./sampling-plan.js";
import { SliceReader } from "./slice-reader.js";

/** In a shorter sample, what is in flight at its two ends would count for too much. */
const MIN_SAMPLE_CYCLES = 256;
/** Keeps a held thread's clock within the pipeline's range. */
const MAX_LEAD_CYCLES = 2 ** 24;
/** In place of a thread's number. */
const OFF_CLOCK = -1;

/**
 * Leaves cold code to the detailed pipeline, and hot code, once compiled, to a model. Now and then both time the same
 * sample, and the model is corrected by what they differ.
 */
export class FastEngine implements Engine {
  private readonly pipeline: DetailedEngine;
  private readonly model: IntervalModel;
  private readonly plan = new SamplingPlan();
  private readonly reader: SliceReader;
  private isOnPipeline = true;

  constructor(private readonly chip: Chip) {
    this.pipeline = new DetailedEngine(chip);
    this.model = new IntervalModel(chip);
    this.reader = new SliceReader(chip, OFF_CLOCK);
  }

  advance(untilCycle: number): HardwareThread | undefined {
    let paused: HardwareThread | undefined;
    while (!paused && this.chip.clock.cycle < untilCycle) {
      paused = this.isOnPipeline ? this.advancePipeline(untilCycle) : this.advanceModel(untilCycle);
    }
    return paused;
  }

  threadChanged(thread: HardwareThread): void {
    const { contexts, clock } = this.chip;
    const isStarting = thread.isRunning && !this.model.running.some((runner) => runner.thread === thread);
    if (isStarting && !contexts[0].isPrivileged) {
      this.plan.noteJobStart(clock.cycle);
      if (!this.isOnPipeline) this.handToPipeline();
    }
    if (this.isOnPipeline) {
      this.pipeline.threadChanged(thread);
      if (!thread.isRunning) this.dropLead(thread);
      this.model.noteRunning(thread);
    } else this.model.threadChanged(thread);
  }

  transferLines(thread: HardwareThread, lines: number): number {
    const { machine, clock } = this.chip;
    if (this.isOnPipeline) return this.pipeline.transferLines(thread, lines);
    return clock.cycle + machine.memoryLatencyCycles + lines * lineTransferCycles(machine);
  }

  runOffClock(context: Context, maxInstructions: number): number {
    const { core } = this.chip;
    const program = this.model.programOf(context);
    let instructions = 0;
    context.resetTrace();
    while (context.pause === Pause.None && instructions < maxInstructions) {
      core.beginSlice(OFF_CLOCK, 0, Math.min(Cycle.MaxBase, maxInstructions - instructions) * Cycle.Parts, 0);
      program.runSlice(context);
      core.endSlice();
      instructions += this.reader.instructions;
      core.clearTotals(OFF_CLOCK);
    }
    core.unmarkLines();
    return instructions;
  }

  private advanceModel(untilCycle: number): HardwareThread | undefined {
    const { clock, machine } = this.chip;
    const { model, plan } = this;
    for (let runner = model.hindmost; runner && runner.cycle < untilCycle; runner = model.hindmost) {
      if (runner.isAtPause) {
        clock.cycle = runner.cycle = Math.max(clock.cycle, Math.ceil(runner.cycle));
        runner.waitUntil(clock.cycle + machine.frontEndCycles + 1, Counter.SystemStall);
        return runner.thread;
      }
      if (plan.modelCycles < 1) {
        clock.cycle = Math.max(clock.cycle, Math.floor(runner.cycle));
        this.handToPipeline();
        return undefined;
      }
      const { busyCycles, instructions, coldInstructions } = model;
      model.runInterval(runner.cycle, Math.min(untilCycle, runner.cycle + plan.modelCycles), plan.intervalCycles);
      plan.modelCycles -= model.busyCycles - busyCycles;
      plan.noteRun(model.instructions - instructions, model.coldInstructions - coldInstructions);
    }
    clock.cycle = untilCycle;
    return undefined;
  }

  private advancePipeline(untilCycle: number): HardwareThread | undefined {
    const { clock, contexts } = this.chip;
    if (this.model.running.length === 0) return this.pipeline.advance(untilCycle);
    if (this.plan.isExactStart(contexts))
      return this.pipeline.advance(Math.min(untilCycle, clock.cycle + STRETCH_CYCLES));
    if (this.plan.isCold) return this.profile(Math.min(untilCycle, clock.cycle + STRETCH_CYCLES));
    const { sampleCycle } = this.plan;
    return clock.cycle < sampleCycle
      ? this.pipeline.advance(Math.min(untilCycle, sampleCycle))
      : this.sample(untilCycle);
  }

  /** Runs a stretch on the pipeline, and finds the code that is worth compiling. */
  private profile(untilCycle: number): HardwareThread | undefined {
    const { paused, observations } = this.observe(untilCycle);
    let instructions = 0;
    let coldInstructions = 0;
    for (const { runner, log } of observations) {
      instructions += log.count;
      coldInstructions -= runner.program.coldInstructions;
      runner.program.profileLog(log);
      coldInstructions += runner.program.coldInstructions;
    }
    this.plan.noteRun(instructions, coldInstructions);
    return paused;
  }

  /**
   * Runs a stretch on the pipeline, and then through the model from the same caches. It ends at any pause, since whoever
   * serves that may take lines out of the cache.
   */
  private sample(untilCycle: number): HardwareThread | undefined {
    const { clock, core } = this.chip;
    const startCycle = clock.cycle;
    core.saveCaches();
    const { paused, observations } = this.observe(Math.min(untilCycle, startCycle + STRETCH_CYCLES));
    core.restoreCaches();
    for (const { runner } of observations) runner.program.wantsLesson = true;
    const modelCycles = this.model.rehearse(observations, clock.cycle - startCycle);
    // The model of a sample knows nothing of holds, and the kernel does not stay for long.
    const isPlain = observations.every(
      ({ runner }) => !runner.context.isPrivileged && runner.thread.heldUntilCycle <= startCycle,
    );
    if (isPlain && clock.cycle - startCycle >= MIN_SAMPLE_CYCLES) this.model.correct(observations, modelCycles);
    this.plan.noteSample(this.model.error);
    if (this.model.isTrusted) this.handToModel(paused);
    else this.plan.keepOnPipeline(clock.cycle);
    return paused;
  }

  /** Runs the pipeline for as long as the logs have room. */
  private observe(untilCycle: number): { paused?: HardwareThread; observations: Observation[] } {
    const { clock, core, machine } = this.chip;
    const { running } = this.model;
    const doneCycle = (thread: number): number => Math.max(this.committedCycle(thread), clock.cycle);
    const startCycles = running.map(({ thread }) => doneCycle(thread.index));
    let paused: HardwareThread | undefined;
    core.startLogs();
    while (!paused && clock.cycle < untilCycle) {
      const longest = Math.max(...running.map(({ thread }) => core.loggedRecords(thread.index)));
      // A thread fetches no more than it can issue, and what its window holds.
      const roomCycles = Math.floor((Log.Records - longest - Capacity.HistoryRecords) / machine.issueWidth);
      if (roomCycles < MIN_SAMPLE_CYCLES) break;
      paused = this.pipeline.advance(Math.min(untilCycle, clock.cycle + roomCycles));
    }
    core.stopLogs();
    const observations = running.map((runner, at): Observation => {
      const { index } = runner.thread;
      const instructions = core.loggedRecords(index);
      const log = { address: core.logAddress(index), count: instructions };
      return { runner, log, instructions, cycles: doneCycle(index) - startCycles[at] };
    });
    return { paused, observations };
  }

  /** A thread that the model left far ahead has fetched nothing since. Its next context need not wait for that. */
  private dropLead({ index }: HardwareThread): void {
    const cycle = this.model.dropLead(index);
    if (cycle !== undefined) this.chip.core.resumeThread(index, cycle - this.pipeline.epochCycle, 0);
  }

  private committedCycle(thread: number): number {
    return this.pipeline.epochCycle + this.chip.core.committedCycle(thread);
  }

  private handToModel(paused: HardwareThread | undefined): void {
    const { clock, core, machine } = this.chip;
    for (const runner of this.model.running) {
      const { index, heldUntilCycle, holdReason, targetIpc } = runner.thread;
      runner.cycle = this.committedCycle(index);
      runner.dueCycle = this.pipeline.epochCycle + core.dueCycle(index);
      runner.waitUntil(heldUntilCycle, holdReason);
      if (runner.thread === paused) runner.waitUntil(clock.cycle + machine.frontEndCycles + 1, Counter.SystemStall);
      runner.waitUntil(clock.cycle, targetIpc === 0 ? Counter.UnitStall : Counter.ThrottleStall);
      core.stopThread(index);
    }
    this.isOnPipeline = false;
  }

  /** Each thread goes on from its own clock. */
  private handToPipeline(): void {
    const { clock, core } = this.chip;
    const { pipeline, model } = this;
    model.release(clock.cycle + STRETCH_CYCLES);
    pipeline.advance(clock.cycle);
    let lastCycle = clock.cycle;
    for (const { thread, cycle, dueCycle } of model.running) {
      const startCycle = Math.min(Math.max(Math.round(cycle), clock.cycle), clock.cycle + MAX_LEAD_CYCLES);
      pipeline.threadChanged(thread);
      core.resumeThread(thread.index, startCycle - pipeline.epochCycle, dueCycle - pipeline.epochCycle);
      lastCycle = Math.max(lastCycle, startCycle);
    }
    this.plan.noteHandOver(Math.min(lastCycle, clock.cycle + STRETCH_CYCLES));
    this.isOnPipeline = true;
  }
}
