/** What the kernel costs in each tick, from the counters of its context at the marks that it emits. */
import type { Emulator } from "../../emulator/emulator.js";
import type { Phase } from "../scheduling/protocol.js";

export type WorkPhase = Exclude<Phase, "idle" | "preparation">;

export interface KernelTick {
  readonly tick: number;
  /** Up to the last dispatch. Going to sleep and waking count as "release". */
  readonly cycles: number;
  readonly instructions: number;
  readonly phases: Readonly<Record<WorkPhase, number>>;
  /** Work before the timer and after the last dispatch. With `cycles`, it is every cycle that thread 0 runs. */
  readonly preparationCycles: number;
  /** From the timer to the end of dispatch. Well above `cycles` if the kernel was still busy with earlier ticks. */
  readonly latencyCycles: number;
}

export interface KernelLoad {
  readonly meanCycles: number;
  readonly maxCycles: number;
  readonly meanPreparationCycles: number;
  /** Ticks whose dispatch ended later than the machine's kernelBudgetCycles after the timer. */
  readonly ticksOverBudget: number;
  /** Those of them that ended after the timer had fired again. */
  readonly lateTicks: number;
}

function noCycles(): Record<WorkPhase, number> {
  return { release: 0, findDrop: 0, selection: 0, dispatch: 0 };
}

export class KernelMeter {
  /** Ticks that the kernel has finished with. */
  ticks = 0;
  /** The cycle at which it finished the last of them. */
  lastTickEndCycle = 0;
  private phase: Exclude<Phase, "idle"> = "release";
  /** Of the tick that is being measured. */
  private phases = noCycles();
  private instructions = 0;
  private preparationCycles = 0;
  private dispatchEndCycle: number | undefined;
  /** The kernel's counters at the last mark. */
  private marked = { cycles: 0, instructions: 0 };
  private totalCycles = 0;
  private totalPreparationCycles = 0;
  private readonly extremes = { maxCycles: 0, ticksOverBudget: 0, lateTicks: 0 };

  constructor(
    private readonly emulator: Emulator,
    private readonly onTick?: (tick: KernelTick) => void,
  ) {}

  get load(): KernelLoad {
    const ticks = Math.max(1, this.ticks);
    return {
      meanCycles: this.totalCycles / ticks,
      meanPreparationCycles: this.totalPreparationCycles / ticks,
      ...this.extremes,
    };
  }

  /**
   * The kernel marks the start of each phase. The first "idle" after a dispatch ends its tick, and the cycles after it count
   * for the next.
   */
  enter(phase: Phase): void {
    const { cycle, timer, contexts } = this.emulator;
    const { cycles, instructions } = contexts[0].counters;
    const [ended, elapsedCycles] = [this.phase, cycles - this.marked.cycles];
    // Preparation that lasts past the next timer keeps that tick's jobs waiting, and so is part of its overhead.
    let overdueCycles = 0;
    if (ended === "preparation") {
      const timerCycle = (this.ticks + (this.dispatchEndCycle === undefined ? 0 : 1)) * timer.periodCycles;
      overdueCycles = Math.min(Math.max(cycle - timerCycle, 0), elapsedCycles);
      this.preparationCycles += elapsedCycles - overdueCycles;
    } else {
      this.phases[ended] += elapsedCycles;
      this.instructions += instructions - this.marked.instructions;
    }
    if (ended === "dispatch") this.dispatchEndCycle = cycle;
    this.marked = { cycles, instructions };
    this.phase = phase === "idle" ? "release" : phase;
    if (phase === "idle" && this.dispatchEndCycle !== undefined) this.endTick(this.dispatchEndCycle);
    this.phases.release += overdueCycles;
  }

  private endTick(dispatchEndCycle: number): void {
    const { extremes, phases, instructions, preparationCycles, ticks: tick } = this;
    const { cycle, timer, machine } = this.emulator;
    const cycles = phases.release + phases.findDrop + phases.selection + phases.dispatch;
    const latencyCycles = dispatchEndCycle - tick * timer.periodCycles;
    extremes.maxCycles = Math.max(extremes.maxCycles, cycles);
    if (latencyCycles > machine.kernelBudgetCycles) extremes.ticksOverBudget++;
    if (latencyCycles > timer.periodCycles) extremes.lateTicks++;
    this.ticks++;
    this.lastTickEndCycle = cycle;
    this.totalCycles += cycles;
    this.totalPreparationCycles += preparationCycles;
    this.phases = noCycles();
    this.instructions = this.preparationCycles = 0;
    this.dispatchEndCycle = undefined;
    this.onTick?.({ tick, cycles, instructions, phases, preparationCycles, latencyCycles });
  }
}
