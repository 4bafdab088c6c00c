import type { Chip } from "../core/chip.js";
import type { Context } from "../core/context.js";
import { Counter } from "../core/counter.js";
import type { HardwareThread } from "../core/threads.js";
import type { Code } from "../isa/code.js";
import type { Records } from "./blocks.js";
import { CompiledProgram } from "./compiled-program.js";
import { Contention } from "./contention.js";
import { Correction } from "./correction.js";
import { Formation } from "./formation.js";
import { RECENT_CYCLES, Runner } from "./runner.js";
import { MAX_INTERVAL_CYCLES, STRETCH_CYCLES } from "./sampling-plan.js";

/** Intervals start this short after a thread has started or stopped, and shrink to it before the clock must stop. */
const MIN_INTERVAL_CYCLES = 128;
/** Of a cache's lines, in one round of turns. */
const MAX_REPLACED_SHARE = 0.5;
/** Threads that turn a cache over faster than this interfere too finely for turns, and such short turns save no time. */
const MIN_TRUSTED_TURN_CYCLES = 512;
/** Timing an interval costs the host more than a turn does, but only then do the threads' paces adapt. */
const MAX_TURNS = 4;
/** A sample may follow a long time on the pipeline, so contention takes several steps toward its solution. */
const FIRST_SOLVING_STEPS = 3;

/** What one thread did in a stretch on the pipeline. */
export interface Observation {
  readonly runner: Runner;
  readonly log: Records;
  readonly instructions: number;
  readonly cycles: number;
}

/** Runs each thread's compiled code for an interval, and then works out how long they took side by side. */
export class IntervalModel {
  /** The running threads, by falling priority. */
  running: Runner[] = [];
  /** Running totals over the intervals. */
  busyCycles = 0;
  instructions = 0;
  coldInstructions = 0;
  private readonly runners: Runner[];
  private readonly programs = new Map<Code, CompiledProgram>();
  /** By program, and then by its company. */
  private readonly corrections = new Map<CompiledProgram, Correction[]>();
  private readonly contention: Contention;
  private readonly formation: Formation;
  private intervalCycles = MIN_INTERVAL_CYCLES;
  private solvedCycle = Number.NEGATIVE_INFINITY;
  private samples = 0;

  constructor(private readonly chip: Chip) {
    this.runners = chip.threads.map((thread) => new Runner(chip, thread));
    this.contention = new Contention(chip.machine);
    this.formation = new Formation(chip.threads.length);
  }

  programOf(context: Context): CompiledProgram {
    let program = this.programs.get(context.code);
    if (!program) {
      program = new CompiledProgram(this.chip, context);
      this.programs.set(context.code, program);
      this.corrections.set(program, []);
    }
    return program;
  }

  /** The running thread whose clock is furthest behind. */
  get hindmost(): Runner | undefined {
    let hindmost: Runner | undefined;
    for (const runner of this.running) if (!hindmost || runner.cycle < hindmost.cycle) hindmost = runner;
    return hindmost;
  }

  get isTrusted(): boolean {
    return this.cacheTurnCycles() >= MIN_TRUSTED_TURN_CYCLES && this.topCorrections.every(({ isTrusted }) => isTrusted);
  }

  /** The largest share by which its times now need correcting. */
  get error(): number {
    return Math.max(0, ...this.topCorrections.map(({ factor }) => Math.abs(factor - 1)));
  }

  /** Only the highest priority's tell of the model: below it, a thread that is nearly starved is often far off. */
  private get topCorrections(): Correction[] {
    return this.running.filter(({ thread }) => thread.outrankingThreads === 0).map(({ correction }) => correction);
  }

  /** Runs one interval from the hindmost's `startCycle`, to `untilCycle` at most. `maxCycles` limits the next one. */
  runInterval(startCycle: number, untilCycle: number, maxCycles: number): void {
    const leftCycles = untilCycle - startCycle;
    const lengthCycles = Math.min(
      this.intervalCycles,
      MAX_TURNS * this.cacheTurnCycles(),
      leftCycles > MIN_INTERVAL_CYCLES ? 0.75 * leftCycles : leftCycles,
    );
    this.busyCycles += this.takeTurns(startCycle, startCycle + lengthCycles) - startCycle;
    this.intervalCycles = Math.min(2 * this.intervalCycles, maxCycles);
  }

  /** Takes note of which threads run, whoever times them. */
  noteRunning({ index, isRunning, context }: HardwareThread): void {
    const runner = this.runners[index];
    if (isRunning && !runner.isRunning) {
      runner.program = this.programOf(context as Context);
      runner.startCycle = this.chip.clock.cycle;
      runner.startInstructions = runner.context.tally[Counter.Instructions];
      runner.shiftCycles = 0;
    }
    runner.isRunning = isRunning;
    runner.notedPriority = runner.priority;
    this.running = this.runners.filter((each) => each.isRunning).sort((a, b) => b.priority - a.priority);
    if (!context?.isPrivileged) this.chooseCorrections();
    this.formation.form(this.running);
  }

  /** As `Engine.threadChanged`, while the model times the threads. */
  threadChanged(thread: HardwareThread): void {
    const runner = this.runners[thread.index];
    const { cycle } = this.chip.clock;
    const { frontEndCycles } = this.chip.machine;
    if (thread.isRunning && !runner.isRunning) {
      runner.cycle = runner.dueCycle = Math.max(runner.cycle, cycle + frontEndCycles);
      this.intervalCycles = MIN_INTERVAL_CYCLES;
    }
    if (!thread.isRunning && runner.isRunning) {
      this.dropLead(thread.index);
      runner.hasSlice = false;
      if (!runner.context.isPrivileged) this.relieveStarved(runner.priority, cycle);
    }
    if (thread.isRunning && runner.isRunning && runner.priority !== runner.notedPriority) {
      this.relieveStarved(Math.max(runner.priority, runner.notedPriority) + 1, cycle);
    }
    if (thread.isRunning) runner.waitUntil(thread.heldUntilCycle + frontEndCycles + 1, thread.holdReason);
    this.noteRunning(thread);
  }

  /** A thread stops. Only a pipeline's worth of its overshoot can delay its next context. Gives its clock, if that moved. */
  dropLead(thread: number): number | undefined {
    const runner = this.runners[thread];
    const latestCycle = this.chip.clock.cycle + MIN_INTERVAL_CYCLES;
    if (runner.cycle <= latestCycle) return undefined;
    runner.cycle = latestCycle;
    return latestCycle;
  }

  /** Before the pipeline takes over. What a starved thread has run in advance beyond `cycle`, a few blocks, waits no more. */
  release(cycle: number): void {
    this.finishSlices();
    for (const runner of this.running) {
      runner.takeBack(cycle);
      if (!runner.hasSlice) continue;
      runner.sliceCycles = 0;
      runner.finishSlice(this.contention);
    }
  }

  /** Puts on the clock the slices that are not yet on it. */
  private finishSlices(): void {
    for (const runner of this.running) if (runner.hasSlice) runner.timeSlice(this.contention);
    this.formation.keep();
    for (const runner of this.running) if (runner.hasSlice) runner.finishSlice(this.contention);
  }

  /**
   * Times a stretch of `cycles` again, as if it had been left to the model, with the caches as they were before it. Returns
   * what the model gives each thread.
   */
  rehearse(observations: readonly Observation[], cycles: number): number[] {
    const turns = Math.ceil(Math.max(cycles, 1) / this.cacheTurnCycles());
    // Whoever goes first finds none of its lines evicted, and a sample has few turns. So the order alternates.
    const order = this.samples % 2 === 0 ? observations : observations.toReversed();
    for (let turn = 1; turn <= turns; turn++) {
      for (const { runner, log, instructions } of order)
        runner.rehearseTurn(log, Math.floor(instructions * (1 - turn / turns)));
      this.chip.core.endRound();
    }
    for (const { runner, cycles } of observations) runner.endRehearsal(Math.max(cycles, 1));
    for (let step = 0; step < FIRST_SOLVING_STEPS; step++) this.contention.solve(this.running);
    this.intervalCycles = STRETCH_CYCLES;
    this.formation.form(this.running);
    return observations.map(({ runner }) => runner.modelCycles(this.contention));
  }

  /** Learns from a sample. The time of a thread that is starved or under IPC control says nothing of the model. */
  correct(observations: readonly Observation[], modelCycles: readonly number[]): void {
    this.samples++;
    for (const [at, { runner, instructions, cycles }] of observations.entries()) {
      const isTelling = runner.thread.targetIpc === 0 && instructions >= 2 * this.chip.machine.windowEntries;
      if (isTelling) runner.correction.add(this.samples, cycles, modelCycles[at]);
    }
  }

  /** The model errs differently with the number of workers, and with the number that outrank a thread. */
  private chooseCorrections(): void {
    let workers = 0;
    for (const { context } of this.running) if (!context.isPrivileged) workers++;
    for (const runner of this.running) {
      if (runner.context.isPrivileged) continue;
      let above = 0;
      for (const other of this.running) if (other.priority > runner.priority && !other.context.isPrivileged) above++;
      const corrections = this.corrections.get(runner.program) as Correction[];
      const company = (workers * (workers - 1)) / 2 + above;
      corrections[company] ??= new Correction();
      runner.correction = corrections[company];
    }
  }

  /** Threads that each ran on until a cache had turned over would not seem to share it. */
  private cacheTurnCycles(): number {
    if (this.running.length < 2) return MAX_INTERVAL_CYCLES;
    const { dataCacheBytes, instructionCacheBytes, cacheLineBytes } = this.chip.machine;
    let dataMisses = 0;
    let codeMisses = 0;
    for (const runner of this.running) {
      dataMisses += runner.dataMissesPerCycle;
      codeMisses += runner.codeMissesPerCycle;
    }
    const turnCycles = Math.min(dataCacheBytes / dataMisses, instructionCacheBytes / codeMisses) / cacheLineBytes;
    return Math.min(Math.max(MAX_REPLACED_SHARE * turnCycles, MIN_INTERVAL_CYCLES), MAX_INTERVAL_CYCLES);
  }

  /** A starved thread's clock is far ahead. Below `priority`, what starved it may be gone. */
  private relieveStarved(priority: number, cycle: number): void {
    for (const runner of this.running) {
      if (runner.priority < priority && runner.cycle > cycle + MIN_INTERVAL_CYCLES) runner.takeBack(cycle);
    }
    this.intervalCycles = MIN_INTERVAL_CYCLES;
    this.solvedCycle = Number.NEGATIVE_INFINITY;
  }

  /** The kernel goes first, and the others no further than it, since its next instruction may stop them. Returns the end. */
  private takeTurns(startCycle: number, plannedEndCycle: number): number {
    const { running } = this;
    let endCycle = plannedEndCycle;
    for (const runner of running) {
      if (!runner.context.isPrivileged) continue;
      this.runTurn(runner, endCycle);
      if (runner.hasTotals) {
        this.instructions += runner.takeTotals(endCycle);
        runner.timeSlice(this.contention);
        runner.finishSlice(this.contention);
      }
      endCycle = Math.min(endCycle, runner.cycle);
    }
    const turns = Math.ceil(Math.max(endCycle - startCycle, 1) / this.cacheTurnCycles());
    for (let left = turns - 1; left >= 0; left--) {
      const turnEndCycle = endCycle - ((endCycle - startCycle) * left) / turns;
      for (const runner of running) if (!runner.context.isPrivileged) this.runTurn(runner, turnEndCycle);
      this.chip.core.endRound();
    }
    for (const runner of running) if (runner.hasTotals) this.instructions += runner.takeTotals(endCycle);
    if (endCycle - this.solvedCycle >= 0.9 * Math.min(this.intervalCycles, RECENT_CYCLES)) {
      this.contention.solve(running.filter((runner) => runner.cycle < endCycle + MAX_INTERVAL_CYCLES));
      this.solvedCycle = endCycle;
    }
    this.finishSlices();
    return endCycle;
  }

  private runTurn(runner: Runner, endCycle: number): void {
    if (runner.cycle >= endCycle || !runner.canRun) return;
    const { program } = runner;
    const coldBefore = program.coldInstructions;
    runner.runTurn(endCycle);
    this.coldInstructions += program.coldInstructions - coldBefore;
  }
}
