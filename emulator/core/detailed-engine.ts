/** The reference engine: in every cycle one thread wins fetch, and its instructions compete for issue, units and memory. */
import { Decoded, Timing } from "../isa/code.js";
import { Unit } from "../isa/op.js";
import { lineTransferCycles, PARAMETERS } from "../machine.js";
import { LineState } from "../memory/cache.js";
import { type Chip, type Context, Pause, TRACE_INSTRUCTIONS } from "./context.js";
import { Counter } from "./counters.js";
import type { Engine, InstructionObserver } from "./engine.js";
import { interpret, Trace } from "./interpreter.js";
import { IssueCalendar, Load } from "./issue-calendar.js";
import { MemorySystem } from "./memory-system.js";
import { SerialResource } from "./serial-resource.js";
import type { HardwareThread } from "./threads.js";
import { SEQUENCE_MASK, When, Window } from "./window.js";

/** Cycles count from an epoch that moves on by this much, so that they stay 32-bit integers. Every ring divides it. */
const EPOCH_CYCLES = 2 ** 24;
const MAX_FETCH_WIDTH = PARAMETERS.fetchWidth.max;

/** Without a branch, which the host would often mispredict. */
const later = (a: number, b: number): number => (a - ((a - b) & ((a - b) >> 31))) | 0;

export class DetailedEngine implements Engine {
  private readonly windows: Window[];
  private readonly calendar: IssueCalendar;
  private readonly memorySystem: MemorySystem;
  /** The integer dividers, and the floating-point ones. */
  private readonly dividers: SerialResource[][];
  /** By cycle, in a ring like the calendar's: a mask of the threads that may be able to fetch from then on. */
  private readonly wakeUps: Int32Array;
  private awakeThreads = 0;
  private runningThreads = 0;
  private lastFetcher = 0;
  private epochCycle = 0;
  private now = 0;

  constructor(
    private readonly chip: Chip,
    threads: readonly HardwareThread[],
    private readonly observer?: InstructionObserver,
  ) {
    const { machine } = chip;
    const serial = (serviceCycles: number, reason: Counter): SerialResource =>
      new SerialResource(serviceCycles, (thread, sequence, delayCycles) =>
        this.calendar.delay(this.windows[thread], sequence, delayCycles, reason),
      );
    this.windows = threads.map((thread) => new Window(thread));
    this.calendar = new IssueCalendar(machine, this.windows);
    this.memorySystem = new MemorySystem(chip, serial(lineTransferCycles(machine), Counter.BusStall));
    this.dividers = [
      Array.from({ length: machine.dividerUnits }, () => serial(machine.divideLatencyCycles, Counter.UnitStall)),
      Array.from({ length: machine.fpDividerUnits }, () => serial(machine.fpDivideLatencyCycles, Counter.UnitStall)),
    ];
    this.wakeUps = new Int32Array(this.calendar.mask + 1);
  }

  advance(untilCycle: number): HardwareThread | undefined {
    let paused: HardwareThread | undefined;
    while (!paused && this.epochCycle + this.now < untilCycle) {
      if (this.now === 2 * EPOCH_CYCLES) this.moveEpoch();
      const endCycle = Math.min(untilCycle - this.epochCycle, 2 * EPOCH_CYCLES) | 0;
      if (this.runningThreads === 0) this.skipIdleCycles(endCycle);
      else paused = this.runCycles(endCycle);
    }
    this.chip.clock.cycle = this.epochCycle + this.now;
    return paused;
  }

  threadChanged(thread: HardwareThread): void {
    const window = this.windows[thread.index];
    const bit = 1 << thread.index;
    if (thread.isRunning && (this.runningThreads & bit) === 0) {
      // What the thread ran before drains first. Stalls count from here.
      const startCycle = Math.max(this.now, window.lastCommitCycle);
      window.cycles[When.Commit + ((window.sequence - 1) & When.RingMask)] = startCycle;
      window.fetchCycle = startCycle;
      window.pacedCycle = this.now;
      window.frontEndStall = Counter.SystemStall;
      window.awaitedBranch = -1;
    }
    if (thread.targetIpc === 0) window.pacedCycle = this.now;
    this.runningThreads = thread.isRunning ? this.runningThreads | bit : this.runningThreads & ~bit;
    this.awakeThreads |= bit;
  }

  transferLines(thread: HardwareThread, lines: number): number {
    let arrivalCycle = this.now;
    for (let line = 0; line < lines; line++) arrivalCycle = this.memorySystem.readLine(thread, this.now, this.now, -1);
    return this.epochCycle + arrivalCycle;
  }

  runOffClock(context: Context, maxInstructions: number): number {
    let instructions = 0;
    while (context.pause === Pause.None && instructions < maxInstructions) {
      context.traceEnd = 0;
      interpret(context, this.chip, Math.min(TRACE_INSTRUCTIONS, maxInstructions - instructions));
      instructions += context.traceEnd / 2;
    }
    context.traceCursor = context.traceEnd = 0;
    return instructions;
  }

  private runCycles(endCycle: number): HardwareThread | undefined {
    const { wakeUps, windows } = this;
    const { loads, mask, empty } = this.calendar;
    let awake = this.awakeThreads;
    let now = this.now;
    let paused: HardwareThread | undefined;
    while (now < endCycle) {
      awake = (awake | wakeUps[now & mask]) & this.runningThreads;
      wakeUps[now & mask] = 0;
      if (awake !== 0) {
        const window = windows[this.arbitrate(awake)];
        const { thread } = window;
        const context = thread.context as Context;
        if (context.traceEnd - context.traceCursor < 2 * MAX_FETCH_WIDTH) this.refillTrace(context);
        const wakeCycle = this.earliestFetch(window, context);
        if (wakeCycle <= now && context.traceCursor === context.traceEnd) {
          paused = thread;
          window.frontEndStall = Counter.SystemStall;
          break;
        }
        awake &= ~(1 << thread.index);
        if (wakeCycle > now) {
          // It was woken too early, and has not used the cycle.
          wakeUps[Math.min(wakeCycle, now + mask) & mask] |= 1 << thread.index;
          continue;
        }
        this.lastFetcher = thread.index;
        wakeUps[this.fetch(window, context, now) & mask] |= 1 << thread.index;
      }
      loads[now & mask] = empty;
      now++;
    }
    this.awakeThreads = awake;
    this.now = now;
    return paused;
  }

  /** The awake thread of the highest priority; among equals, the next after the last to fetch. */
  private arbitrate(awake: number): number {
    for (let candidates = awake; ; ) {
      const waiting = (candidates | (candidates << 16)) >> (this.lastFetcher + 1);
      const index = (this.lastFetcher + 32 - Math.clz32(waiting & -waiting)) & 15;
      candidates &= this.windows[index].thread.outrankingThreads;
      if (candidates === 0) return index;
    }
  }

  private refillTrace(context: Context): void {
    if (context.pause !== Pause.None) return;
    context.trace.copyWithin(0, context.traceCursor, context.traceEnd);
    context.traceEnd -= context.traceCursor;
    context.traceCursor = 0;
    interpret(context, this.chip, TRACE_INSTRUCTIONS);
  }

  /** When the thread can next fetch or, at the end of its trace, when its last instruction has committed. */
  private earliestFetch(window: Window, context: Context): number {
    const { thread } = window;
    const { windowEntries, frontEndCycles } = this.chip.machine;
    const oldestCommit = window.cycles[When.Commit + ((window.sequence - windowEntries) & When.RingMask)];
    const cycle = later(window.fetchCycle, oldestCommit - frontEndCycles + 1);
    const isPlain = context.traceCursor !== context.traceEnd && thread.targetIpc === 0;
    return isPlain && thread.heldUntilCycle <= this.epochCycle + cycle ? cycle : this.heldFetch(window, context, cycle);
  }

  private heldFetch(window: Window, context: Context, unheldCycle: number): number {
    const { thread } = window;
    const heldCycle = Math.min(thread.heldUntilCycle - this.epochCycle, 4 * EPOCH_CYCLES);
    const pacedCycle = thread.targetIpc === 0 ? 0 : Math.floor(window.pacedCycle);
    if (heldCycle > unheldCycle) window.frontEndStall = thread.holdReason;
    else if (pacedCycle > unheldCycle) window.frontEndStall = Counter.ThrottleStall;
    const drainedCycle = context.traceCursor === context.traceEnd ? window.lastCommitCycle : 0;
    return Math.max(unheldCycle, heldCycle, pacedCycle, drainedCycle) | 0;
  }

  /**
   * Fetches a group: instructions of one cache line, up to a taken branch's delay slot or a full window.
   * Each books its issue and learns its commit. Returns the cycle at which to wake the thread again.
   */
  private fetch(window: Window, context: Context, now: number): number {
    const { machine, memory } = this.chip;
    const { windowEntries, commitWidth, frontEndCycles } = machine;
    const { loads, mask, firstOpenCycles } = this.calendar;
    const { cycles, thread } = window;
    const { trace, tally, placement } = context;
    const { decoded } = context.code;
    const lineStates = memory.bytes;
    const earliestIssue = (now + frontEndCycles) | 0;
    const indexShift = Trace.IndexShift + placement.lineShift - 2;
    let cursor = context.traceCursor;
    const codeLine = trace[cursor] >> indexShift;

    if (lineStates[placement.firstCodeLine + codeLine] !== LineState.Loaded) {
      window.fetchCycle = this.memorySystem.fetchCode(thread, tally, placement.firstCodeLine + codeLine, now);
      if (window.fetchCycle > now) {
        window.frontEndStall = Counter.InstructionMissStall;
        return now + 1;
      }
    }

    const end = Math.min(context.traceEnd, cursor + 2 * machine.fetchWidth);
    let sequence = window.sequence;
    let lastCommit = cycles[When.Commit + ((sequence - 1) & When.RingMask)];
    let record = trace[cursor];
    let oldestCommit: number;
    let done: number;
    for (;;) {
      const at = (record >> Trace.IndexShift) * Decoded.Stride;
      const registers = decoded[at + Decoded.Dependences];
      const timing = decoded[at + Decoded.Timing];
      const unit: Unit = (timing >> Timing.UnitShift) & Timing.UnitMask;
      const latency = timing & Timing.LatencyMask;
      const entry = sequence & When.RingMask;
      let ready = later(
        later(earliestIssue, cycles[registers & 0xff]),
        later(cycles[(registers >> 8) & 0xff], cycles[(registers >> 16) & 0xff]),
      );
      const word = trace[cursor + 1] >> 2;
      if (unit === Unit.LoadStore && window.storeWords[word & When.RingMask] === word && !(timing & Timing.IsStore)) {
        ready = later(ready, cycles[When.StoreDone + (word & When.RingMask)]);
      }

      let issue: number;
      if (thread.outrankedThreads === 0) {
        const load = Load.IssueSlot | (1 << (4 * unit));
        const firstOpen = later(firstOpenCycles[unit], earliestIssue);
        issue = later(ready, firstOpen);
        while (((loads[issue & mask] + load) & Load.Overflow) !== 0) issue = (issue + 1) | 0;
        loads[issue & mask] += load;
        // If the search began at the first open cycle, it has shown that all before `issue` are full.
        firstOpenCycles[unit] = issue - ((issue - firstOpen) & ((firstOpen - ready) >> 31));
      } else issue = this.calendar.bookWithPriority(window, ready, timing);

      done = (issue + latency) | 0;
      if (unit === Unit.LoadStore) {
        const line = placement.firstLine + (trace[cursor + 1] >> placement.lineShift);
        const state = timing & Timing.IsStore ? LineState.Stored : LineState.Loaded;
        if ((lineStates[line] & state) !== state)
          this.memorySystem.access(thread, tally, line, state, now, issue, sequence);
        done = (this.memorySystem.arrivalOf(line, issue) + latency) | 0;
        if (timing & Timing.IsStore) {
          window.storeWords[word & When.RingMask] = word;
          cycles[When.StoreDone + (word & When.RingMask)] = issue + 1;
        }
      } else if (unit >= Unit.Divider) done = this.bookDivider(unit, thread, now, issue, sequence) + latency;

      const widthLimit = (cycles[When.Commit + ((sequence - commitWidth) & When.RingMask)] + 1) | 0;
      const commit = later(later(done, lastCommit), widthLimit);
      if (commit - lastCommit > 1) this.countStall(window, tally, commit - lastCommit - 1, timing, ready, issue, done);
      cycles[When.RegisterReady + (registers >> 24)] = done;
      cycles[When.Issue + entry] = issue;
      cycles[When.Done + entry] = done;
      cycles[When.Commit + entry] = lastCommit = commit;
      window.dependences[entry] = registers;
      window.timings[entry] = timing;
      sequence = (sequence + 1) & SEQUENCE_MASK;
      cursor += 2;
      if (this.observer) this.observe(context, record, commit);

      oldestCommit = cycles[When.Commit + ((sequence - windowEntries) & When.RingMask)];
      if (record & (Trace.Redirects | Trace.Mispredicted) || cursor === end || oldestCommit >= earliestIssue) break;
      if (trace[cursor] >> indexShift !== codeLine) break;
      record = trace[cursor];
    }

    const fetched = (cursor - context.traceCursor) >> 1;
    if (!this.observer) tally[Counter.Instructions] += fetched;
    if (thread.targetIpc !== 0) window.pacedCycle += fetched / thread.targetIpc;
    context.traceCursor = cursor;
    window.sequence = sequence;
    window.frontEndStall = Counter.FetchStall;
    window.fetchCycle = now + 1;
    if (record & Trace.Mispredicted) {
      window.awaitedBranch = (sequence - (record & Trace.InDelaySlot ? 2 : 1)) & SEQUENCE_MASK;
      window.fetchCycle = later(now + 1, cycles[When.Done + (window.awaitedBranch & When.RingMask)]);
      window.frontEndStall = Counter.MispredictionStall;
      tally[Counter.Mispredictions]++;
    }
    return later(window.fetchCycle, oldestCommit - frontEndCycles + 1);
  }

  private observe(context: Context, record: number, commit: number): void {
    context.tally[Counter.Instructions]++;
    this.observer?.(context, context.code.addressOf(record >> Trace.IndexShift), this.epochCycle + commit);
  }

  /** Returns the cycle at which the first free divider takes the instruction. */
  private bookDivider(unit: Unit, thread: HardwareThread, now: number, issue: number, sequence: number): number {
    const dividers = this.dividers[unit - Unit.Divider];
    const { index, outrankedThreads } = thread;
    let best = dividers[0];
    for (let other = 1; other < dividers.length; other++) {
      if (dividers[other].firstGap(issue, outrankedThreads) < best.firstGap(issue, outrankedThreads))
        best = dividers[other];
    }
    return best.book(now, issue, index, sequence, outrankedThreads);
  }

  /** Charges cycles without a commit to the steps of the instruction that ended them, from its last step back. */
  private countStall(
    window: Window,
    tally: Float64Array,
    stallCycles: number,
    timing: number,
    ready: number,
    issue: number,
    done: number,
  ): void {
    const latency = timing & Timing.LatencyMask;
    const execution = Math.min(stallCycles, latency - 1);
    const waiting = Math.min(stallCycles - execution, done - issue - latency);
    const unit = Math.min(stallCycles - execution - waiting, issue - ready);
    tally[Counter.ExecutionStall] += execution;
    tally[Counter.UnitStall] += unit;
    tally[window.frontEndStall] += stallCycles - execution - waiting - unit;
    if (waiting === 0) return;
    if (((timing >> Timing.UnitShift) & Timing.UnitMask) !== Unit.LoadStore) tally[Counter.UnitStall] += waiting;
    else {
      const miss = Math.min(waiting, this.memorySystem.missCycles);
      tally[Counter.DataMissStall] += miss;
      tally[Counter.BusStall] += waiting - miss;
    }
  }

  private skipIdleCycles(endCycle: number): void {
    const { loads, mask, empty } = this.calendar;
    for (let cycle = this.now; cycle < endCycle && cycle <= this.now + mask; cycle++) loads[cycle & mask] = empty;
    this.now = endCycle;
  }

  private moveEpoch(): void {
    this.epochCycle += EPOCH_CYCLES;
    this.now -= EPOCH_CYCLES;
    this.calendar.firstOpenCycles.fill(0);
    for (const part of [...this.windows, ...this.dividers.flat(), this.memorySystem]) part.rebase(EPOCH_CYCLES);
  }
}
