import type { Chip } from "../core/chip.js";
import type { Context } from "../core/context.js";
import { Counter } from "../core/counter.js";
import type { Engine } from "../core/engine.js";
import type { HardwareThread } from "../core/threads.js";
import type { Code } from "../isa/code.js";
import { lineTransferCycles } from "../machine.js";
import { Pause } from "../memory/block.js";
import { Count, Cycle, Slice } from "../memory/slice.js";
import { CompiledProgram } from "./compiled-program.js";
import { Contention } from "./contention.js";
import { Runner } from "./runner.js";

/** Threads take turns for at most this long. */
const INTERVAL_CYCLES = 16384;
/** Intervals start this short after a thread has started or stopped, and shrink to it before the clock must stop. */
const MIN_INTERVAL_CYCLES = 128;

/** Of the data cache's lines, in one interval. */
const MAX_REPLACED_SHARE = 0.5;

/** Runs each thread's compiled code for an interval, and then works out how long they took side by side. */
export class FastEngine implements Engine {
  private readonly runners: Runner[];
  private readonly programs = new Map<Code, CompiledProgram>();
  /** By context. */
  private readonly programOf: CompiledProgram[];
  private readonly contention: Contention;
  /** The running threads, by falling priority. */
  private running: Runner[] = [];
  private intervalCycles = MIN_INTERVAL_CYCLES;
  private solvedCycle = Number.NEGATIVE_INFINITY;

  constructor(private readonly chip: Chip) {
    this.runners = chip.threads.map((thread) => new Runner(chip, thread));
    this.contention = new Contention(chip.machine);
    this.programOf = chip.contexts.map((context) => {
      const program = this.programs.get(context.code) ?? new CompiledProgram(chip, context);
      this.programs.set(context.code, program);
      return program;
    });
  }

  advance(untilCycle: number): HardwareThread | undefined {
    const { clock } = this.chip;
    for (;;) {
      let hindmost: Runner | undefined;
      for (const runner of this.running) if (!hindmost || runner.cycle < hindmost.cycle) hindmost = runner;
      if (!hindmost || hindmost.cycle >= untilCycle) {
        clock.cycle = untilCycle;
        return undefined;
      }
      if (hindmost.context.pause !== Pause.None && !hindmost.hasSlice) {
        clock.cycle = hindmost.cycle = Math.max(clock.cycle, Math.ceil(hindmost.cycle));
        this.wait(hindmost, clock.cycle + this.chip.machine.frontEndCycles + 1, Counter.SystemStall);
        return hindmost.thread;
      }
      const leftCycles = untilCycle - hindmost.cycle;
      const lengthCycles = Math.min(
        this.intervalCycles,
        this.cacheTurnCycles(),
        leftCycles > MIN_INTERVAL_CYCLES ? 0.75 * leftCycles : leftCycles,
      );
      this.runInterval(hindmost.cycle + lengthCycles);
      this.intervalCycles = Math.min(2 * this.intervalCycles, INTERVAL_CYCLES);
    }
  }

  threadChanged(thread: HardwareThread): void {
    const runner = this.runners[thread.index];
    const { cycle } = this.chip.clock;
    if (thread.isRunning && !runner.isRunning) {
      runner.cycle = runner.dueCycle = Math.max(runner.cycle, cycle + this.chip.machine.frontEndCycles);
      this.intervalCycles = MIN_INTERVAL_CYCLES;
    }
    if (!thread.isRunning && runner.isRunning) {
      // Only a pipeline's worth of a thread's overshoot can delay its next context.
      runner.cycle = Math.min(runner.cycle, cycle + MIN_INTERVAL_CYCLES);
      runner.hasSlice = false;
      if (!runner.context.isPrivileged) this.relieveStarved(runner, cycle);
    }
    runner.isRunning = thread.isRunning;
    if (thread.isRunning)
      this.wait(runner, thread.heldUntilCycle + this.chip.machine.frontEndCycles + 1, thread.holdReason);
    this.running = this.runners.filter(({ isRunning }) => isRunning).sort((a, b) => b.priority - a.priority);
  }

  transferLines(_thread: HardwareThread, lines: number): number {
    const { machine, clock } = this.chip;
    return clock.cycle + machine.memoryLatencyCycles + lines * lineTransferCycles(machine);
  }

  runOffClock(context: Context, maxInstructions: number): number {
    const { core, memory } = this.chip;
    const sliceAddress = core.slice.value;
    let instructions = 0;
    while (context.pause === Pause.None && instructions < maxInstructions) {
      core.beginSlice(-1, 0, Math.min(Cycle.MaxBase, maxInstructions - instructions) * Cycle.Parts, 0);
      this.programOf[context.index].runSlice(context);
      instructions +=
        memory.halves[(sliceAddress + Slice.Counts) / 2 + Count.Instructions] +
        memory.words[(sliceAddress + Slice.PartialInstructions) / 4];
    }
    core.unmarkLines();
    return instructions;
  }

  /** Threads that each ran on until the cache had turned over would not seem to share it. */
  private cacheTurnCycles(): number {
    const { dataCacheBytes, cacheLineBytes } = this.chip.machine;
    let missesPerCycle = 0;
    for (const runner of this.running) missesPerCycle += runner.missesPerCycle;
    const cycles = (MAX_REPLACED_SHARE * dataCacheBytes) / cacheLineBytes / missesPerCycle;
    return this.running.length > 1 ? Math.max(cycles, MIN_INTERVAL_CYCLES) : INTERVAL_CYCLES;
  }

  private relieveStarved(stopped: Runner, cycle: number): void {
    for (const runner of this.running) {
      if (runner.priority < stopped.priority && runner.cycle > cycle + MIN_INTERVAL_CYCLES) runner.takeBack(cycle);
    }
    this.intervalCycles = MIN_INTERVAL_CYCLES;
    this.solvedCycle = Number.NEGATIVE_INFINITY;
  }

  private wait(runner: Runner, untilCycle: number, reason: Counter): void {
    if (untilCycle <= runner.cycle) return;
    runner.context.tally[reason] += untilCycle - runner.cycle;
    runner.cycle = untilCycle;
  }

  /** The kernel goes first, and the others no further than it, since its next instruction may stop them. */
  private runInterval(plannedEndCycle: number): void {
    const { running } = this;
    let endCycle = plannedEndCycle;
    for (const runner of running) {
      if (!runner.context.isPrivileged) continue;
      if (this.runSlice(runner, endCycle)) runner.finishSlice(this.contention);
      endCycle = Math.min(endCycle, runner.cycle);
    }
    for (const runner of running) if (!runner.context.isPrivileged) this.runSlice(runner, endCycle);
    if (endCycle - this.solvedCycle >= 0.9 * this.intervalCycles) {
      this.contention.solve(running.filter((runner) => runner.cycle < endCycle + INTERVAL_CYCLES));
      this.solvedCycle = endCycle;
    }
    for (const runner of running) if (runner.hasSlice) runner.finishSlice(this.contention);
  }

  private runSlice(runner: Runner, endCycle: number): boolean {
    const { context } = runner;
    if (runner.cycle >= endCycle || context.pause !== Pause.None) return false;
    runner.runSlice(this.programOf[context.index], endCycle, INTERVAL_CYCLES);
    return true;
  }
}
