/** What an issued instruction may wait for: memory, or a divider. Only a line's transfer holds the bus; latencies overlap. */
import { Unit } from "../../isa/op";
import { Line } from "../../memory/block";
import { Probe } from "../../memory/slice";
import { Counter } from "../counter";
import { dataCache, instructionCache } from "./cache";
import * as machine from "./machine";
import { Record } from "./record";
import { NO_SEQUENCE, SerialResource } from "./serial-resource";
import { MAX_THREADS, Window, windowOf } from "./window";

const bus = new SerialResource(machine.lineTransferCycles, machine.missCycles, Counter.BusStall);

function makeDividers(count: i32, latencyCycles: i32): StaticArray<SerialResource> {
  const dividers = new StaticArray<SerialResource>(count);
  for (let at = 0; at < count; at++) dividers[at] = new SerialResource(latencyCycles, 0, Counter.UnitStall);
  return dividers;
}

const integerDividers = makeDividers(machine.dividerUnits, machine.divideLatencyCycles);
const fpDividers = makeDividers(machine.fpDividerUnits, machine.fpDivideLatencyCycles);
/** A replay has dividers of its own, so that it can run while threads are in the pipeline. */
const replayIntegerDividers = makeDividers(machine.dividerUnits, machine.divideLatencyCycles);
const replayFpDividers = makeDividers(machine.fpDividerUnits, machine.fpDivideLatencyCycles);

/** Returns the cycle at which a line that no instruction in flight waits for has arrived. */
export function readLine(window: Window, now: i32): i32 {
  return bus.book(window, now, now, NO_SEQUENCE) + machine.missCycles;
}

/**
 * Two threads that want the same way can evict each other's line of code for ever, each time before it has arrived. After
 * so many tries in a row, a thread fetches from the line as it comes off the bus.
 */
const MAX_CODE_TRIES = 64;

/** Returns the cycle from which the line can be fetched from. */
export function fetchCode(window: Window, line: usize, now: i32): i32 {
  if (load<i32>(line) === 0) {
    const sequence = window.sequenceOf(window.cursor);
    window.codeTries = sequence === window.triedSequence ? window.codeTries + 1 : 0;
    window.triedSequence = sequence;
    if (window.codeTries >= MAX_CODE_TRIES) return now;
    instructionCache.allocate(line, u32(line >> 2), window.thread, window.outrankingThreads);
    store<i32>(line, (readLine(window, now) << Line.ArrivalShift) | Line.Present);
    window.count(Counter.InstructionMisses, 1);
  }
  return load<i32>(line) >> Line.ArrivalShift;
}

/** For an instruction just issued: returns the cycle at which its own latency begins. It stalls after `stallFrom`. */
export function endOfWait(window: Window, record: Record, now: i32, stallFrom: i32): i32 {
  const isAccess = record.line !== 0;
  const cycle = isAccess ? accessData(window, record, now) : bookDivider(window, record, now);
  // Of the cycles past the last commit, a miss on a free bus would have caused the last missCycles.
  const stallCycles = max(cycle - stallFrom, 0);
  const missStallCycles = isAccess ? min(stallCycles, machine.missCycles) : 0;
  window.count(Counter.DataMissStall, missStallCycles);
  window.count(isAccess ? Counter.BusStall : Counter.UnitStall, stallCycles - missStallCycles);
  return cycle;
}

function accessData(window: Window, record: Record, now: i32): i32 {
  const issueCycle = record.issueCycle;
  const line = record.line;
  if (load<i32>(line) === 0 && window === windowOf(MAX_THREADS)) {
    store<i32>(line, (issueCycle + Probe.MissCycles) << Line.ArrivalShift);
  } else if (load<i32>(line) === 0) {
    const writeBacks = dataCache.allocate(
      line,
      window.context.dataLineNumber(line),
      window.thread,
      window.outrankingThreads,
    );
    store<i32>(
      line,
      (bus.book(window, now, issueCycle, window.sequenceOf(record)) + machine.missCycles) << Line.ArrivalShift,
    );
    if (writeBacks > 0) bus.book(window, now, issueCycle, NO_SEQUENCE);
    window.count(Counter.DataMisses, 1);
    window.count(Counter.WriteBacks, writeBacks);
  }
  store<i32>(line, load<i32>(line) | record.lineFlags);
  return max(issueCycle, load<i32>(line) >> Line.ArrivalShift);
}

function bookDivider(window: Window, record: Record, now: i32): i32 {
  const issueCycle = record.issueCycle;
  const isInteger = record.unitShift === 4 * Unit.Divider;
  let dividers = isInteger ? integerDividers : fpDividers;
  if (window === windowOf(MAX_THREADS)) dividers = isInteger ? replayIntegerDividers : replayFpDividers;
  let best = dividers[0];
  for (let at = 1; at < dividers.length; at++) {
    const gapCycle = dividers[at].firstGap(issueCycle, window.outrankedThreads);
    if (gapCycle < best.firstGap(issueCycle, window.outrankedThreads)) best = dividers[at];
  }
  return best.book(window, now, issueCycle, window.sequenceOf(record));
}

function rebaseDividers(dividers: StaticArray<SerialResource>, deltaCycles: i32): void {
  for (let at = 0; at < dividers.length; at++) dividers[at].rebase(deltaCycles);
}

export function rebaseReplayDividers(deltaCycles: i32): void {
  rebaseDividers(replayIntegerDividers, deltaCycles);
  rebaseDividers(replayFpDividers, deltaCycles);
}

export function rebaseLongWaits(deltaCycles: i32): void {
  bus.rebase(deltaCycles);
  rebaseDividers(integerDividers, deltaCycles);
  rebaseDividers(fpDividers, deltaCycles);
  instructionCache.rebase(deltaCycles);
  dataCache.rebase(deltaCycles);
}
