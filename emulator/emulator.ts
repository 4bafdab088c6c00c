import { Chip } from "./core/chip.js";
import { type Context, ContextState } from "./core/context.js";
import { Counter } from "./core/counter.js";
import { DetailedEngine } from "./core/detailed-engine.js";
import type { Engine, InstructionObserver } from "./core/engine.js";
import { ThreadControl } from "./core/thread-control.js";
import type { HardwareThread } from "./core/threads.js";
import { EventPort } from "./devices/event-port.js";
import { Mailbox } from "./devices/mailbox.js";
import { NO_REQUESTS } from "./devices/release-port.js";
import { TickTimer } from "./devices/tick-timer.js";
import { InputError } from "./input-error.js";
import type { Inspector } from "./inspector.js";
import { FastEngine } from "./jit/fast-engine.js";
import { findImpossibleParameter, type Machine, timerPeriodCycles } from "./machine.js";
import { Pause } from "./memory/block.js";
import type { Program } from "./program.js";
import { SystemInstructions } from "./system-instructions.js";

export type EmulatedEngine = "detailed" | "fast";

export interface EmulatorOptions {
  readonly machine: Machine;
  readonly engine: EmulatedEngine;
  /** Context i runs programs[i]. Pass the same object for copies, so that they share their code. */
  readonly programs: readonly Program[];
  /** Only the detailed engine sees single instructions, so this selects it. */
  readonly onInstruction?: InstructionObserver;
  /** In place of `onInstruction`. */
  readonly inspector?: Inspector;
}

export interface ThreadSettings {
  readonly priority?: number;
  readonly targetIpc?: number;
}

/** The whole machine: contexts, hardware threads, devices, and an engine that moves them through time. */
export class Emulator {
  readonly machine: Machine;
  readonly contexts: readonly Context[];
  readonly threads: readonly HardwareThread[];
  readonly timer: TickTimer;
  /** Cycles that the engine runs in some milliseconds: how often a long run should pause for its caller. */
  readonly stepCycles: number;
  readonly mailbox = new Mailbox();
  readonly eventPort = new EventPort();
  releasePort = NO_REQUESTS;
  /** A running context has returned, exited or faulted, and its thread has stopped. */
  onHalt: (context: Context, cycle: number, thread: HardwareThread) => void = () => {};
  /** The kernel wants a fresh job in this context. */
  onReset: (context: Context) => void = () => {};

  private readonly chip: Chip;
  private readonly engine: Engine;
  private readonly control: ThreadControl;
  private readonly system: SystemInstructions;
  private readonly inspector?: Inspector;
  private isInterrupted = false;

  constructor({ machine, engine, programs, inspector, onInstruction = inspector?.onInstruction }: EmulatorOptions) {
    const impossible = findImpossibleParameter(machine);
    if (impossible) throw new InputError(`machine: ${impossible.name}: ${impossible.problem}`);
    this.machine = machine;
    this.chip = new Chip(machine, programs);
    this.contexts = this.chip.contexts;
    this.threads = this.chip.threads;
    this.timer = new TickTimer(timerPeriodCycles(machine));
    this.engine =
      engine === "fast" && !onInstruction ? new FastEngine(this.chip) : new DetailedEngine(this.chip, onInstruction);
    this.stepCycles = this.engine instanceof FastEngine ? 2_000_000 : 100_000;
    this.control = new ThreadControl(this.chip, this.engine);
    this.system = new SystemInstructions(this, this.control);
    this.inspector = inspector;
    if (!inspector) return;
    this.chip.core.announceInstructions();
    this.chip.announce = (context, index, isInDelaySlot) => {
      this.contexts[context].noteTraceStart();
      inspector.announce(this.contexts[context], index >>> 0, isInDelaySlot !== 0);
    };
  }

  get cycle(): number {
    return this.chip.clock.cycle;
  }

  /** Puts a context on a thread, at no cost, and runs it. Whatever the thread ran is pre-empted. */
  start(threadIndex: number, context: Context, { priority = 0, targetIpc = 0 }: ThreadSettings = {}): void {
    const thread = this.threads[threadIndex];
    this.control.stop(this.control.threadOf(context) ?? thread);
    this.control.stop(thread);
    this.control.place(thread, context);
    thread.priority = priority;
    thread.targetIpc = targetIpc;
    this.control.run(thread);
  }

  /** Runs context 0 on thread 0, at the top priority, with the right to control the other threads. */
  startKernel(): void {
    this.contexts[0].isPrivileged = true;
    this.start(0, this.contexts[0], { priority: this.machine.priorityLevels - 1 });
  }

  stop(threadIndex: number): void {
    this.control.stop(this.threads[threadIndex]);
  }

  /** Whatever runs on the thread fetches nothing before `untilCycle`. */
  stall(threadIndex: number, untilCycle: number): void {
    this.threads[threadIndex].holdUntil(untilCycle, Counter.ThrottleStall);
    this.control.changed(this.threads[threadIndex]);
  }

  /** While no thread runs: forgets all code and branches, as a new emulator would have, but keeps what was compiled. */
  coolDown(): void {
    this.chip.core.uncacheCode();
    for (const context of this.contexts) context.predictor.fill(0);
  }

  /** From a callback: makes `run` return now. */
  interrupt(): void {
    this.isInterrupted = true;
  }

  /** Runs until the clock reads `untilCycle`, or no thread runs or waits for a tick. A tick due just then has not fired. */
  run(untilCycle = Number.POSITIVE_INFINITY): void {
    this.isInterrupted = false;
    while (this.cycle < untilCycle && !this.isInterrupted) {
      const { wakeCycle } = this.system;
      if (this.cycle >= wakeCycle) this.system.wake();
      else if (Number.isFinite(wakeCycle) || this.threads.some(isRunning)) {
        const paused = this.engine.advance(Math.min(Math.ceil(untilCycle), wakeCycle));
        if (paused) this.serve(paused);
      } else return;
    }
  }

  /**
   * Runs a context that no thread is running, without time passing, until it ends or has run about `maxInstructions`:
   * then it is still Ready, as it is on reaching one of `stopAddresses`. It leaves none of its data in the cache.
   * Returns the number of instructions.
   */
  runOffClock(context: Context, maxInstructions: number, stopAddresses: readonly number[] = []): number {
    const isInterpreted = stopAddresses.length > 0 || this.inspector !== undefined;
    const onStep = (count: number): void => this.inspector?.onOffClock(context, count);
    const predictor = context.predictor.slice();
    let instructions = 0;
    context.space.invalidateCache();
    while (context.state === ContextState.Ready && instructions < maxInstructions) {
      const left = maxInstructions - instructions;
      instructions += isInterpreted
        ? context.code.withBreaksAt(stopAddresses, () => context.interpretOffClock(left, onStep))
        : this.engine.runOffClock(context, left);
      if (context.pause === Pause.Fault && stopAddresses.includes(context.pc)) {
        context.resumeAt(context.pc);
        break;
      }
      this.endPause(context, undefined);
    }
    context.predictor.set(predictor);
    return instructions;
  }

  private serve(thread: HardwareThread): void {
    const context = thread.context as Context;
    this.endPause(context, thread);
    if (context.state === ContextState.Ready) return;
    this.control.stop(thread);
    this.onHalt(context, this.cycle, thread);
  }

  private endPause(context: Context, thread: HardwareThread | undefined): void {
    const { pause } = context;
    context.pause = Pause.None;
    if (pause === Pause.System) this.system.execute(context, thread);
    else if (pause === Pause.Return) context.state = ContextState.Returned;
    else if (pause === Pause.Fault) context.state = ContextState.Faulted;
    if (pause !== Pause.None) this.inspector?.onPauseEnd(context);
  }
}

function isRunning(thread: HardwareThread): boolean {
  return thread.isRunning;
}
