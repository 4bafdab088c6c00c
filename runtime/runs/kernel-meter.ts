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
  /** Work for the next tick, after the last dispatch. With `cycles`, it is every cycle that thread 0 runs. */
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
  private phases = noCycles();
  /** The kernel's counters: its cycles at the last mark, and its instructions at the end of the last tick. */
  private markedCycles = 0;
  private markedInstructions = 0;
  private totalCycles = 0;
  private totalPreparationCycles = 0;
  private dispatchEnd = { cycle: 0, instructions: 0 };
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

  /** The kernel marks the start of each phase. "idle" ends its tick, and the cycles after it count for the next. */
  enter(phase: Phase): void {
    const { cycles, instructions } = this.emulator.contexts[0].counters;
    const [ended, elapsedCycles] = [this.phase, cycles - this.markedCycles];
    if (ended !== "preparation") this.phases[ended] += elapsedCycles;
    if (ended === "dispatch") this.dispatchEnd = { cycle: this.emulator.cycle, instructions };
    this.markedCycles = cycles;
    this.phase = phase === "idle" ? "release" : phase;
    if (phase !== "idle") return;
    this.endTick(this.dispatchEnd.instructions - this.markedInstructions, ended === "preparation" ? elapsedCycles : 0);
    this.markedInstructions = instructions;
  }

  private endTick(instructions: number, preparationCycles: number): void {
    const { extremes, phases, ticks: tick } = this;
    const { cycle, timer, machine } = this.emulator;
    const cycles = phases.release + phases.findDrop + phases.selection + phases.dispatch;
    const latencyCycles = this.dispatchEnd.cycle - tick * timer.periodCycles;
    extremes.maxCycles = Math.max(extremes.maxCycles, cycles);
    if (latencyCycles > machine.kernelBudgetCycles) extremes.ticksOverBudget++;
    if (latencyCycles > timer.periodCycles) extremes.lateTicks++;
    this.ticks++;
    this.lastTickEndCycle = cycle;
    this.totalCycles += cycles;
    this.totalPreparationCycles += preparationCycles;
    this.phases = noCycles();
    this.onTick?.({ tick, cycles, instructions, phases, preparationCycles, latencyCycles });
  }
}
