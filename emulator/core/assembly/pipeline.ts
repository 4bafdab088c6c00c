/** The detailed engine's clock: in every cycle, one thread wins fetch. Cycles count from an epoch that the host keeps. */

import { Flag, RecordField } from "../../isa/decoded";
import { Block, Capacity, Line, Pause } from "../../memory/block";
import { Counter } from "../counter";
import { Context } from "./context";
import { Group } from "./group";
import { observe } from "./host";
import { interpret } from "./interpreter";
import { CALENDAR_ADDRESS, CALENDAR_BYTES, CALENDAR_MASK, calendar, IssueCalendar } from "./issue-calendar";
import { fetchCode, readLine, rebaseLongWaits } from "./long-waits";
import { frontEndCycles, hardwareThreads, lineShift } from "./machine";
import { Record } from "./record";
import { logFetchedRecords } from "./trace-log";
import { HISTORY_RECORDS, MAX_THREADS, Window, windowOf } from "./window";

/** By cycle, in a ring: a mask of the threads that may be able to fetch from then on. */
const wakeUps = changetype<StaticArray<i32>>(memory.data(CALENDAR_BYTES, 64));
let awakeThreads = 0;
let runningThreads = 0;
let lastFetcher = 0;
/**
 * Whose turn is next, if none outranks it. It is found before the present turn is taken, so that the host can work on both
 * at once. As a local, V8 would put that off until it is needed.
 */
let nextThread = 0;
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
  classify(window);
}

function classify(window: Window): void {
  window.isSpecial = isObserved || window.outrankedThreads !== 0 || window.cyclesPerInstruction !== 0;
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
  classify(window);
  runningThreads |= 1 << thread;
  awakeThreads |= 1 << thread;
  window.plainCycle = i32.MAX_VALUE;
}

export function holdThread(thread: i32, untilCycle: i32, reason: Counter): void {
  windowOf(thread).heldUntilCycle = untilCycle;
  windowOf(thread).holdReason = reason;
  windowOf(thread).plainCycle = i32.MAX_VALUE;
}

/** The fast engine hands a running thread over: its instructions so far commit at `cycle`, and were due at `dueCycle`. */
export function resumeThread(thread: i32, cycle: i32, dueCycle: f64): void {
  const window = windowOf(thread);
  window.chargedCycle = window.lastCommitCycle = cycle;
  window.fetchCycle = cycle - frontEndCycles;
  window.frontEndStall = Counter.FetchStall;
  window.pacedCycle = dueCycle;
}

export function committedCycle(thread: i32): i32 {
  return windowOf(thread).lastCommitCycle;
}

export function dueCycle(thread: i32): f64 {
  return windowOf(thread).pacedCycle;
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
  for (let thread = 0; thread < hardwareThreads; thread++)
    windowOf(thread).rebase(deltaCycles, bool((runningThreads >> thread) & 1));
}

/**
 * Runs up to `endCycle`, which is at most `Capacity.CallCycles` ahead, and returns -1; or returns the first thread to reach
 * its context's pause.
 */
export function runCycles(endCycle: i32): i32 {
  if (runningThreads === 0) {
    let bookedCycle = 0;
    for (let thread = 0; thread < hardwareThreads; thread++) bookedCycle = max(bookedCycle, committedCycle(thread));
    calendar.clear(currentCycle, min(endCycle, bookedCycle + 1));
    currentCycle = endCycle;
    return -1;
  }
  let thread = lastFetcher;
  let now = currentCycle;
  let awake = awakeThreads | takeWakeUps(now);
  let paused = -1;
  nextThread = nextInTurn(awake & runningThreads, thread);
  while (now < endCycle) {
    awake &= runningThreads;
    if (awake === 0) {
      do now++;
      while (i32(wakeUps[now & CALENDAR_MASK] === 0) & i32(now < endCycle));
      awake = takeWakeUps(now);
      nextThread = nextInTurn(awake & runningThreads, thread);
      continue;
    }
    thread = nextThread;
    const window = windowOf(thread);
    if (i32(window.plainCycle > now) | (window.outrankingThreads & awake)) {
      awakeThreads = awake;
      thread = arbitrate(thread, now);
      awake = awakeThreads;
      if (thread < 0) {
        thread = ~thread;
        if (awake === 0) continue;
        paused = thread;
        break;
      }
    }
    const bit = 1 << thread;
    awake = (awake & ~bit) | wakeUps[(now + 1) & CALENDAR_MASK];
    // Should this thread be awake again at once, it comes last.
    nextThread = nextInTurn((awake & runningThreads) | bit, thread);
    const wakeCycle = Turn.take(windowOf(thread), now++);
    wakeUps[wakeCycle & CALENDAR_MASK] |= bit;
    wakeUps[now & CALENDAR_MASK] = 0;
    awake |= select(bit, 0, wakeCycle === now);
  }
  calendar.clear(currentCycle, now);
  awakeThreads = awake;
  lastFetcher = thread;
  currentCycle = now;
  for (let threads = runningThreads; threads !== 0; threads &= threads - 1) {
    const window = windowOf(ctz(threads));
    window.countInstructions(window.cursor);
    window.flushCounts();
    logFetchedRecords(window);
  }
  return paused;
}

function takeWakeUps(cycle: i32): i32 {
  const threads = wakeUps[cycle & CALENDAR_MASK];
  wakeUps[cycle & CALENDAR_MASK] = 0;
  return threads;
}

/** The first of the `candidates` after `thread`, going round. */
function nextInTurn(candidates: i32, thread: i32): i32 {
  return (thread + 1 + ctz((candidates | (candidates << MAX_THREADS)) >> (thread + 1))) & (MAX_THREADS - 1);
}

/**
 * Finds the awake thread of the highest priority that can fetch, taking equals in turn from `first`. Those that were
 * woken too early go back to sleep. Returns ~thread for one that has reached its pause, and ~first if all are asleep.
 */
export function arbitrate(first: i32, now: i32): i32 {
  while (awakeThreads !== 0) {
    let candidates = awakeThreads;
    let thread: i32;
    do {
      thread = nextInTurn(candidates, first - 1);
      candidates &= windowOf(thread).outrankingThreads;
    } while (candidates !== 0);
    const window = windowOf(thread);
    if (window.plainCycle <= now) return thread;
    const wakeCycle = prepare(window, now);
    if (wakeCycle <= now) {
      if (window.cursor.address !== window.context.get(Block.TraceEnd)) return thread;
      window.frontEndStall = Counter.SystemStall;
      return ~thread;
    }
    awakeThreads &= ~(1 << thread);
    wakeUps[min(wakeCycle, now + CALENDAR_MASK) & CALENDAR_MASK] |= 1 << thread;
  }
  return ~first;
}

/** Refills the trace. Returns when the thread may fetch or, if its context has paused, when it has drained. */
function prepare(window: Window, now: i32): i32 {
  const context = window.context;
  if (window.cursor.address === context.get(Block.TraceEnd) && context.get(Block.Pause) === Pause.None) {
    const start = Record.at(context.base + Block.Trace);
    const historyBytes = HISTORY_RECORDS * RecordField.Bytes;
    logFetchedRecords(window);
    memory.copy(start.address - historyBytes, window.cursor.address - historyBytes, historyBytes);
    window.sequenceOffset += i32(window.cursor.address - start.address);
    window.cursorAddress = window.unloggedAddress = start.address;
    context.set(Block.TraceEnd, start.address);
    interpret(context, Capacity.TraceRecords, Capacity.ExtraRecords);
    Record.at(context.get(Block.TraceEnd)).before(1).flags |= u8(Flag.EndsGroup);
  }
  window.traceEnd = context.get(Block.TraceEnd);
  window.countInstructions(window.cursor);
  const pacedCycle = window.cyclesPerInstruction === 0 ? 0 : i32(window.pacedCycle);
  const openCycle = window.openCycle(window.cursor);
  if (window.heldUntilCycle > openCycle) window.frontEndStall = window.holdReason;
  else if (pacedCycle > openCycle) window.frontEndStall = Counter.ThrottleStall;
  const drainedCycle = window.cursor.address === context.get(Block.TraceEnd) ? window.lastCommitCycle : now;
  return max(max(openCycle, drainedCycle), max(window.heldUntilCycle, pacedCycle));
}

class Turn {
  /** Uses the thread's turn to fetch, and returns the cycle at which it can use another. */
  @inline
  static take(window: Window, now: i32): i32 {
    const first = window.cursor;
    const state = load<i32>(window.codeLinesBase + ((first.index >> (lineShift - 2)) << 2));
    if (window.isSpecial) return fetchSpecially(window, now);
    if ((state & Line.Present) === 0) return fetchSpecially(window, now);
    if (state >> Line.ArrivalShift > now) return fetchSpecially(window, now);
    const next = Group.fetch(window, IssueCalendar.at(CALENDAR_ADDRESS), first, now, false);
    const openCycle = window.openCycle(next);
    window.cursorAddress = next.address;
    window.plainCycle = select(i32.MAX_VALUE, openCycle, next.address === window.traceEnd);
    return openCycle;
  }
}

/** A turn with all that is rare: a miss, lower priorities to displace, IPC control, or an observer. */
export function fetchSpecially(window: Window, now: i32): i32 {
  const first = window.cursor;
  window.plainCycle = i32.MAX_VALUE;
  window.fetchCycle = fetchCode(window, window.context.codeLine(first.index), now);
  if (window.fetchCycle > now) {
    window.frontEndStall = Counter.InstructionMissStall;
    return window.fetchCycle;
  }
  const next = Group.fetch(window, calendar, first, now, window.outrankedThreads !== 0);
  window.cursorAddress = next.address;
  for (let record = first; isObserved && record !== next; record = record.next) {
    window.countInstructions(record.next);
    window.flushCounts();
    observe(window.context.get(Block.ContextIndex), record.index, record.commitCycle);
  }
  return window.openCycle(next);
}
