import { Counter } from "../core/counter.js";
import { Sum } from "./demand.js";
import type { Runner } from "./runner.js";

/** Keeping formation moves a thread's clock by at most this share of the time since it started. */
const MAX_SHIFT_SHARE = 0.02;
/** And changes a slice by at most this share, so that the clocks stay close together. */
const MAX_STEP_SHARE = 0.25;
/** Copies that are further apart than a few turns are left free: the model moves those much as the pipeline would. */
const CLOSE_INSTRUCTIONS = 50_000;

function areClose(copies: readonly Runner[]): boolean {
  const counts = copies.map(
    ({ context, startInstructions }) => context.tally[Counter.Instructions] - startInstructions,
  );
  return Math.max(...counts) - Math.min(...counts) < CLOSE_INSTRUCTIONS;
}

function within(value: number, bound: number): number {
  return Math.min(Math.max(value, -bound), bound);
}

/**
 * Copies of a program that started together run at a speed which depends on how far apart they are: in step they all
 * want the same unit, and staggered they do not. Only the pipeline moves them as the chip would. Under the model they would
 * drift by the accidents of taking turns, so it keeps their distances, measured in cycles that the code takes with no miss.
 */
export class Formation {
  private copies: readonly Runner[] = [];
  /** By copy, since it was formed: how far it has come by that measure, what the model gave it, and what it was charged. */
  private readonly distances: Float64Array;
  private readonly modelCycles: Float64Array;
  private readonly chargedCycles: Float64Array;

  constructor(threads: number) {
    [this.distances, this.modelCycles, this.chargedCycles] = [1, 2, 3].map(() => new Float64Array(threads));
  }

  /** Takes the threads as they now stand, if they are such copies. */
  form(running: readonly Runner[]): void {
    const [first] = running;
    const isCopy = ({ program, priority, startCycle, thread }: Runner): boolean =>
      program === first.program && priority === first.priority && startCycle === first.startCycle && !thread.targetIpc;
    this.copies = running.length > 1 && running.every(isCopy) && areClose(running) ? running : [];
    for (const sums of [this.distances, this.modelCycles, this.chargedCycles]) sums.fill(0);
  }

  /** Adjusts the `sliceCycles` of the copies that have a slice. Their sum stays about the same. */
  keep(): void {
    const { copies, distances, modelCycles, chargedCycles } = this;
    let meanDistance = 0;
    let meanCycles = 0;
    let sliceDistance = 0;
    let sliceCycles = 0;
    for (let at = 0; at < copies.length; at++) {
      const copy = copies[at];
      if (copy.hasSlice) {
        distances[at] += copy.slice[Sum.HitCycles];
        modelCycles[at] += copy.sliceCycles;
        sliceDistance += copy.slice[Sum.HitCycles];
        sliceCycles += copy.sliceCycles;
      }
      meanDistance += distances[at] / copies.length;
      meanCycles += modelCycles[at] / copies.length;
    }
    for (let at = 0; at < copies.length; at++) {
      const copy = copies[at];
      if (!copy.hasSlice || sliceDistance === 0) continue;
      const inPlace = meanCycles + ((distances[at] - meanDistance) * sliceCycles) / sliceDistance;
      const wantedShift = copy.shiftCycles + inPlace - chargedCycles[at] - copy.sliceCycles;
      const shift = within(wantedShift, MAX_SHIFT_SHARE * Math.max(copy.cycle - copy.startCycle, 0));
      const step = within(shift - copy.shiftCycles, MAX_STEP_SHARE * copy.sliceCycles);
      copy.shiftCycles += step;
      copy.sliceCycles += step;
      chargedCycles[at] += copy.sliceCycles;
    }
  }
}
