/** The detailed engine's clock: in every cycle, one thread wins fetch. Cycles count from an epoch that the host keeps. */
import { Decoded } from "../../isa/decoded";
import { Block, Capacity, Line, Pause } from "../../memory/block";
import { Counter } from "../counter";
import { Context, Record } from "./context";
import { Group } from "./group";
import { observe } from "./host";
import { interpret } from "./interpreter";
import { CALENDAR_CYCLES, calendar } from "./issue-calendar";
import { fetchCode, readLine, rebaseLongWaits } from "./long-waits";
import { fetchWidth, hardwareThreads } from "./machine";
import { MAX_THREADS, Window, windowOf } from "./window";

/** By cycle, in a ring: a mask of the threads that may be able to fetch from then on. */
const wakeUps = new StaticArray<i32>(CALENDAR_CYCLES);
let awakeThreads = 0;
let runningThreads = 0;
/** Those that are held or under IPC control. */
let restrainedThreads = 0;
let lastFetcher = 0;
let currentCycle = 0;
let isObserved = false;

export function pipelineCycle(): i32 {
  return currentCycle;
}

export function observeInstructions(): void {
  isObserved = true;
}

export function rankThread(thread: i32, priority: i32, outrankingThreads: i32, outrankedThreads: i32): void {
  const window = windowOf(thread);
  window.thread = thread;
  window.priority = priority;
  window.outrankingThreads = outrankingThreads;
  window.outrankedThreads = outrankedThreads;
}

export function stopThread(thread: i32): void {
  runningThreads &= ~(1 << thread);
}

/** Starts the thread if it is stopped. `cyclesPerInstruction` is 0 without IPC control. */
export function runThread(thread: i32, context: Context, cyclesPerInstruction: f64): void {
  const window = windowOf(thread);
  if ((runningThreads & (1 << thread)) === 0) window.start(context, currentCycle);
  if (cyclesPerInstruction !== window.cyclesPerInstruction) window.pacedCycle = currentCycle;
  window.cyclesPerInstruction = cyclesPerInstruction;
  runningThreads |= 1 << thread;
  awakeThreads |= 1 << thread;
  restrainedThreads |= 1 << thread;
}

export function holdThread(thread: i32, untilCycle: i32, reason: Counter): void {
  windowOf(thread).heldUntilCycle = untilCycle;
  windowOf(thread).holdReason = reason;
  restrainedThreads |= 1 << thread;
}

/** Books the bus for some lines from now, and returns the cycle at which the last has arrived. */
export function transferLines(thread: i32, lines: i32): i32 {
  let arrivalCycle = currentCycle;
  for (let line = 0; line < lines; line++) arrivalCycle = readLine(windowOf(thread), currentCycle);
  return arrivalCycle;
}

/** Moves every cycle back, so that they stay small. The host gives the holds again. */
export function moveEpoch(deltaCycles: i32): void {
  currentCycle -= deltaCycles;
  calendar.forgetOpenCycles();
  rebaseLongWaits(deltaCycles);
  for (let thread = 0; thread < hardwareThreads; thread++) windowOf(thread).rebase(deltaCycles);
}

/** Runs up to `endCycle` and returns -1, or returns the first thread to reach its context's pause. */
export function runCycles(endCycle: i32): i32 {
  if (runningThreads === 0) {
    calendar.clear(currentCycle, endCycle);
    currentCycle = endCycle;
    return -1;
  }
  let awake = awakeThreads;
  let now = currentCycle;
  let paused = -1;
  while (now < endCycle) {
    awake = (awake | wakeUps[now & (CALENDAR_CYCLES - 1)]) & runningThreads;
    wakeUps[now & (CALENDAR_CYCLES - 1)] = 0;
    if (awake !== 0) {
      const thread = arbitrate(awake);
      const window = windowOf(thread);
      const context = window.context;
      const isRunningLow =
        context.get(Block.TraceEnd) - context.get(Block.TraceCursor) < u32(fetchWidth * Decoded.Bytes);
      let wakeCycle = window.openCycle;
      if (i32(isRunningLow) | ((restrainedThreads >> thread) & 1)) {
        wakeCycle = prepare(window, now);
        if (wakeCycle <= now && context.get(Block.TraceCursor) === context.get(Block.TraceEnd)) {
          window.frontEndStall = Counter.SystemStall;
          paused = thread;
          break;
        }
      }
      awake &= ~(1 << thread);
      const isEarly = wakeCycle > now;
      if (!isEarly) wakeCycle = fetch(window, now);
      wakeUps[min(wakeCycle, now + CALENDAR_CYCLES - 1) & (CALENDAR_CYCLES - 1)] |= 1 << thread;
      // A thread that was woken too early has not used the cycle.
      if (isEarly) continue;
      lastFetcher = thread;
    }
    calendar.retire(now++);
  }
  awakeThreads = awake;
  currentCycle = now;
  for (let threads = runningThreads; threads !== 0; threads &= threads - 1) windowOf(ctz(threads)).flushCounts();
  return paused;
}

/** The awake thread of the highest priority; among equals, the next after the last to fetch. */
function arbitrate(awake: i32): i32 {
  let candidates = awake;
  let thread: i32;
  do {
    const waiting = (candidates | (candidates << MAX_THREADS)) >> (lastFetcher + 1);
    thread = (lastFetcher + 1 + ctz(waiting)) & (MAX_THREADS - 1);
    candidates &= windowOf(thread).outrankingThreads;
  } while (candidates !== 0);
  return thread;
}

/** Tops up the trace. Returns when the thread may fetch or, if its trace is at a pause, when it has drained. */
export function prepare(window: Window, now: i32): i32 {
  const context = window.context;
  const leftBytes = context.get(Block.TraceEnd) - context.get(Block.TraceCursor);
  if (leftBytes < u32(fetchWidth * Decoded.Bytes) && context.get(Block.Pause) === Pause.None) {
    memory.copy(context.base + Block.Trace, context.get(Block.TraceCursor), leftBytes);
    context.set(Block.TraceCursor, context.base + Block.Trace);
    context.set(Block.TraceEnd, context.base + Block.Trace + leftBytes);
    interpret(context, Capacity.TraceRecords);
  }
  const isPaced = window.cyclesPerInstruction !== 0;
  const pacedCycle = isPaced ? i32(window.pacedCycle) : 0;
  const openCycle = window.openCycle;
  if (window.heldUntilCycle > openCycle) window.frontEndStall = window.holdReason;
  else if (pacedCycle > openCycle) window.frontEndStall = Counter.ThrottleStall;
  if (!isPaced && window.heldUntilCycle <= now) restrainedThreads &= ~(1 << window.thread);
  const drainedCycle = context.get(Block.TraceCursor) === context.get(Block.TraceEnd) ? window.lastCommitCycle : 0;
  return max(max(openCycle, drainedCycle), max(window.heldUntilCycle, pacedCycle));
}

/** Uses the thread's turn, and returns the cycle at which it can use another. */
function fetch(window: Window, now: i32): i32 {
  const context = window.context;
  const first = changetype<Record>(context.get(Block.TraceCursor));
  const line = context.codeLine(first.index);
  const state = load<i32>(line);
  if ((state & Line.Referenced) === 0 || state >> Line.ArrivalShift > now) {
    window.fetchCycle = fetchCode(window, line, now);
    if (window.fetchCycle > now) {
      window.frontEndStall = Counter.InstructionMissStall;
      return window.fetchCycle;
    }
  }
  const next = Group.fetch(window, calendar, first, context.get(Block.TraceEnd), now);
  const fetched = i32((changetype<usize>(next) - changetype<usize>(first)) / Decoded.Bytes);
  context.set(Block.TraceCursor, changetype<usize>(next));
  window.pacedCycle += fetched * window.cyclesPerInstruction;
  if (isObserved) report(window, first, fetched);
  else window.count(Counter.Instructions, fetched);
  return window.openCycle;
}

export function report(window: Window, first: Record, fetched: i32): void {
  for (let record = first, left = fetched; left > 0; record = record.next, left--) {
    window.count(Counter.Instructions, 1);
    window.flushCounts();
    observe(window.context.get(Block.ContextIndex), record.index, window.entry(window.sequence - left).commitCycle);
  }
}
