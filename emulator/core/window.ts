import { REGISTER_WORDS } from "../isa/registers.js";
import { Counter } from "./counters.js";
import type { HardwareThread } from "./threads.js";

/** Parts of `Window.cycles`. Those of an instruction are rings, indexed by its sequence number. */
export const enum When {
  /** By register: when its newest value can be used. */
  RegisterReady = 0,
  Issue = 128,
  Done = Issue + 64,
  Commit = Done + 64,
  /** By address: when the last store there can forward its data. */
  StoreDone = Commit + 64,
  End = StoreDone + 64,
  RingMask = 63,
}

/** A thread's instructions in flight, with the cycle of each step that they take. Cycles count from the engine's epoch. */
export class Window {
  readonly cycles = new Int32Array(When.End);
  /** By sequence number: the instruction's Dependences and Timing words. */
  readonly dependences = new Int32Array(When.RingMask + 1);
  readonly timings = new Int32Array(When.RingMask + 1);
  /** The words that `When.StoreDone` speaks of. */
  readonly storeWords = new Int32Array(When.RingMask + 1).fill(-1);
  /** Scratch for rebooking: by register, the new cycle of a value that was delayed. */
  readonly delayedRegisters = new Int32Array(REGISTER_WORDS);
  /** The next instruction's sequence number; it wraps around. */
  sequence = 0;
  fetchCycle = 0;
  /** What held up the front end last. */
  frontEndStall = Counter.FetchStall;
  /** The mispredicted branch that fetch waits for, or -1. */
  awaitedBranch = -1;
  /** Under IPC control, the cycle by which the instructions so far were due. */
  pacedCycle = 0.5;

  constructor(readonly thread: HardwareThread) {}

  get lastCommitCycle(): number {
    return this.cycles[When.Commit + ((this.sequence - 1) & When.RingMask)];
  }

  rebase(deltaCycles: number): void {
    for (let at = 0; at < When.End; at++) this.cycles[at] = Math.max(this.cycles[at] - deltaCycles, 0);
    this.fetchCycle = Math.max(this.fetchCycle - deltaCycles, 0);
    this.pacedCycle -= deltaCycles;
  }
}

/** Sequence numbers stay small, positive integers. */
export const SEQUENCE_MASK = 0xfffffff;
