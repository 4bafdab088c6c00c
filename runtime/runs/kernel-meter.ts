/** What the kernel costs in each tick, from the counters of its context at the marks that it emits. */
import type { Emulator } from "../../emulator/emulator.js";
import type { Phase } from "../scheduling/protocol.js";

export type WorkPhase = Exclude<Phase, "idle">;

export interface KernelTick {
  readonly tick: number;
  /** Every cycle that thread 0 runs belongs to one tick. Going to sleep and waking count as "release". */
  readonly cycles: number;
  readonly instructions: number;
  readonly phases: Readonly<Record<WorkPhase, number>>;
  /** From the timer to the end of dispatch. Well above `cycles` if the kernel was still busy with earlier ticks. */
  readonly latencyCycles: number;
}

export interface KernelLoad {
  readonly meanCycles: number;
  readonly maxCycles: number;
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
  private phase: WorkPhase = "release";
  private phases = noCycles();
  private markedCycles = 0;
  private totalCycles = 0;
  private totalInstructions = 0;
  private readonly extremes = { maxCycles: 0, ticksOverBudget: 0, lateTicks: 0 };

  constructor(
    private readonly emulator: Emulator,
    private readonly onTick?: (tick: KernelTick) => void,
  ) {}

  get load(): KernelLoad {
    return { meanCycles: this.totalCycles / Math.max(1, this.ticks), ...this.extremes };
  }

  enter(phase: Phase): void {
    const { cycles, instructions } = this.emulator.contexts[0].counters;
    this.phases[this.phase] += cycles - this.markedCycles;
    this.markedCycles = cycles;
    this.phase = phase === "idle" ? "release" : phase;
    if (phase !== "idle") return;
    this.endTick(cycles - this.totalCycles, instructions - this.totalInstructions);
  }

  private endTick(cycles: number, instructions: number): void {
    const { extremes, phases, ticks: tick } = this;
    const { cycle, timer, machine } = this.emulator;
    const latencyCycles = cycle - tick * timer.periodCycles;
    extremes.maxCycles = Math.max(extremes.maxCycles, cycles);
    if (latencyCycles > machine.kernelBudgetCycles) extremes.ticksOverBudget++;
    if (latencyCycles > timer.periodCycles) extremes.lateTicks++;
    this.ticks++;
    this.lastTickEndCycle = cycle;
    this.totalCycles += cycles;
    this.totalInstructions += instructions;
    this.phases = noCycles();
    this.onTick?.({ tick, cycles, instructions, phases, latencyCycles });
  }
}
