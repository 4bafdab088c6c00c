/**
 * Issue slots and functional units, cycle by cycle. An instruction books the first cycle with room for it once its
 * operands are ready. Booking in fetch order is the same as issuing the oldest ready instructions in every cycle;
 * a higher priority takes over the bookings of a lower one, whose instructions then book again.
 */
import { Timing } from "../isa/code.js";
import { UNIT_COUNT } from "../isa/op.js";
import { lineTransferCycles, type Machine } from "../machine.js";
import { Counter } from "./counters.js";
import { SEQUENCE_MASK, When, type Window } from "./window.js";

/** A cycle's word has four bits for each unit and for issue slots. They count up from 7 - capacity, and overflow at 8. */
export const enum Load {
  IssueSlot = 1 << 24,
  Overflow = 0x8888888,
}

/** How many of each unit the machine has, by `Unit`. */
export function unitCounts(machine: Machine): number[] {
  const { aluUnits, branchUnits, loadStoreUnits, fpuUnits, dividerUnits, fpDividerUnits } = machine;
  return [aluUnits, branchUnits, loadStoreUnits, fpuUnits, dividerUnits, fpDividerUnits];
}

/** The word of a cycle with no bookings. */
export function emptyLoad(machine: Machine): number {
  return [...unitCounts(machine), machine.issueWidth].reduce((word, count, at) => word | ((7 - count) << (4 * at)), 0);
}

function loadOf(timing: number): number {
  return Load.IssueSlot | (1 << (4 * ((timing >> Timing.UnitShift) & Timing.UnitMask)));
}

export class IssueCalendar {
  /** A ring, longer than the furthest that full windows can book ahead. */
  readonly loads: Int32Array;
  readonly mask: number;
  readonly empty: number;
  /** By unit: no earlier cycle that can still be booked has room for it. */
  readonly firstOpenCycles = new Int32Array(UNIT_COUNT);

  constructor(
    private readonly machine: Machine,
    private readonly windows: readonly Window[],
  ) {
    const { windowEntries, hardwareThreads, memoryLatencyCycles, divideLatencyCycles, fpDivideLatencyCycles } = machine;
    const serialCycles = Math.max(2 * lineTransferCycles(machine), divideLatencyCycles, fpDivideLatencyCycles);
    const latencyCycles = memoryLatencyCycles + machine.fpLatencyCycles + machine.multiplyLatencyCycles + 64;
    const horizonCycles = windowEntries * (hardwareThreads * serialCycles + latencyCycles);
    this.mask = 2 ** Math.ceil(Math.log2(2 * horizonCycles)) - 1;
    this.empty = emptyLoad(machine);
    this.loads = new Int32Array(this.mask + 1).fill(this.empty);
  }

  /** Books the first cycle from `readyCycle` on that has room or holds an outranked instruction, and returns it. */
  bookWithPriority(window: Window, readyCycle: number, timing: number): number {
    const load = loadOf(timing);
    for (let cycle = readyCycle; ; cycle++) {
      const overflow = (this.loads[cycle & this.mask] + load) & Load.Overflow;
      if (overflow === 0) {
        this.loads[cycle & this.mask] += load;
        return cycle;
      }
      if (this.takeOver(window.thread.outrankedThreads, cycle, load, overflow !== 8 * Load.IssueSlot)) return cycle;
    }
  }

  /** Makes an instruction in flight finish later, and with it everything that depends on it. */
  delay(window: Window, sequence: number, delayCycles: number, reason: Counter): void {
    const { cycles, delayedRegisters, dependences, timings } = window;
    const lastCommitCycle = window.lastCommitCycle;
    cycles[When.Done + (sequence & When.RingMask)] += delayCycles;
    delayedRegisters.fill(0);
    for (let next = sequence; next !== window.sequence; next = (next + 1) & SEQUENCE_MASK) {
      const entry = next & When.RingMask;
      const registers = dependences[entry];
      const readyCycle = Math.max(
        delayedRegisters[registers & 0xff],
        delayedRegisters[(registers >> 8) & 0xff],
        delayedRegisters[(registers >> 16) & 0xff],
      );
      const oldIssueCycle = cycles[When.Issue + entry];
      if (readyCycle > oldIssueCycle) {
        this.loads[oldIssueCycle & this.mask] -= loadOf(timings[entry]);
        this.firstOpenCycles.fill(0);
        cycles[When.Issue + entry] = this.bookWithPriority(window, readyCycle, timings[entry]);
        cycles[When.Done + entry] += cycles[When.Issue + entry] - oldIssueCycle;
      }
      const doneCycle = cycles[When.Done + entry];
      delayedRegisters[registers >> 24] = cycles[When.RegisterReady + (registers >> 24)] = doneCycle;
      if (next === window.awaitedBranch) window.fetchCycle = Math.max(window.fetchCycle, doneCycle);
      cycles[When.Commit + entry] = Math.max(
        doneCycle,
        cycles[When.Commit + entry],
        next === sequence ? 0 : cycles[When.Commit + ((next - 1) & When.RingMask)],
        this.widthLimit(window, next),
      );
    }
    const { context } = window.thread;
    if (context) context.tally[reason] += window.lastCommitCycle - lastCommitCycle;
  }

  /** An instruction commits at least a cycle after the one a commit width before it, if the ring still has that one. */
  private widthLimit(window: Window, sequence: number): number {
    const older = sequence - this.machine.commitWidth;
    const isKept = ((window.sequence - older) & SEQUENCE_MASK) <= When.RingMask + 1;
    return isKept ? window.cycles[When.Commit + (older & When.RingMask)] + 1 : 0;
  }

  /** Takes the place of the youngest instruction of the lowest thread that has booked `cycle`, if there is one. */
  private takeOver(outrankedThreads: number, cycle: number, load: number, needsSameUnit: boolean): boolean {
    let loser: Window | undefined;
    let loserSequence = 0;
    for (let threads = outrankedThreads; threads !== 0; threads &= threads - 1) {
      const window = this.windows[31 - Math.clz32(threads & -threads)];
      if (loser && window.thread.priority >= loser.thread.priority) continue;
      for (let age = 1; age <= this.machine.windowEntries; age++) {
        const entry = (window.sequence - age) & When.RingMask;
        if (window.cycles[When.Commit + entry] <= cycle) break;
        if (window.cycles[When.Issue + entry] !== cycle) continue;
        if (needsSameUnit && loadOf(window.timings[entry]) !== load) continue;
        loser = window;
        loserSequence = (window.sequence - age) & SEQUENCE_MASK;
        break;
      }
    }
    if (!loser) return false;
    const entry = loserSequence & When.RingMask;
    this.loads[cycle & this.mask] += load - loadOf(loser.timings[entry]);
    this.firstOpenCycles.fill(0);
    const issueCycle = this.bookWithPriority(loser, cycle + 1, loser.timings[entry]);
    loser.cycles[When.Issue + entry] = issueCycle;
    this.delay(loser, loserSequence, issueCycle - cycle, Counter.UnitStall);
    return true;
  }
}
