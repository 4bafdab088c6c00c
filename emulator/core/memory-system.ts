import { lineTransferCycles } from "../machine.js";
import { LineState } from "../memory/cache.js";
import type { Chip } from "./context.js";
import { Counter } from "./counters.js";
import type { SerialResource } from "./serial-resource.js";
import type { HardwareThread } from "./threads.js";

const enum Pending {
  Bits = 10,
  HashFactor = 0x9e3779b1 | 0,
}

/** The timing of cache misses in the detailed engine. Only a line's transfer holds the bus; SDRAM latencies overlap. */
export class MemorySystem {
  /** From request to arrival, on a free bus. */
  readonly missCycles: number;
  /** The latest misses, hashed by line: the line, then its arrival. */
  private readonly pending = new Int32Array(2 << Pending.Bits);

  constructor(
    private readonly chip: Chip,
    private readonly bus: SerialResource,
  ) {
    this.missCycles = chip.machine.memoryLatencyCycles + lineTransferCycles(chip.machine);
  }

  /** Returns the cycle at which a line asked for at `cycle` has arrived. */
  readLine({ index, outrankedThreads }: HardwareThread, now: number, cycle: number, sequence: number): number {
    return this.bus.book(now, cycle, index, sequence, outrankedThreads) + this.missCycles;
  }

  /** Returns the cycle from which the line can be fetched from. */
  fetchCode(thread: HardwareThread, tally: Float64Array, line: number, now: number): number {
    const lineStates = this.chip.memory.bytes;
    const isPresent = lineStates[line] !== 0;
    if (!isPresent) this.chip.instructionCache.allocate(line, thread.index, thread.outrankingThreads);
    lineStates[line] = LineState.Loaded;
    if (isPresent) return now;
    tally[Counter.InstructionMisses]++;
    return this.readLine(thread, now, now, -1);
  }

  /** A load or store, issued at `issue`, whose line lacks some of `state`. */
  access(
    thread: HardwareThread,
    tally: Float64Array,
    line: number,
    state: LineState,
    now: number,
    issue: number,
    sequence: number,
  ): void {
    const lineStates = this.chip.memory.bytes;
    if (lineStates[line] === 0) {
      const evictedState = this.chip.dataCache.allocate(line, thread.index, thread.outrankingThreads);
      const entry = (Math.imul(line, Pending.HashFactor) >>> (32 - Pending.Bits)) << 1;
      this.pending[entry] = line;
      this.pending[entry + 1] = this.readLine(thread, now, issue, sequence);
      tally[Counter.DataMisses]++;
      if (evictedState & LineState.Dirty) {
        this.bus.book(now, issue, thread.index, -1, 0);
        tally[Counter.WriteBacks]++;
      }
    }
    lineStates[line] |= state;
  }

  /** `issue`, or later if the line is still on its way then. */
  arrivalOf(line: number, issue: number): number {
    const entry = (Math.imul(line, Pending.HashFactor) >>> (32 - Pending.Bits)) << 1;
    const arrival = this.pending[entry + 1];
    return arrival > issue && this.pending[entry] === line ? arrival : issue;
  }

  rebase(deltaCycles: number): void {
    this.bus.rebase(deltaCycles);
    for (let at = 1; at < this.pending.length; at += 2) this.pending[at] = Math.max(this.pending[at] - deltaCycles, 0);
  }
}
