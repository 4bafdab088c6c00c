/** A guest's signals, all of which come from itself. They can be blocked, ignored and waited for, but not handled. */
import { type CallTable, fail, GuestStop, waitForEver } from "./call.js";
import type { Clocks } from "./clocks.js";
import type { GuestMemory } from "./guest-memory.js";
import { PROCESS_ID, USER_ID } from "./identity.js";
import type { Surroundings } from "./surroundings.js";
import { type FieldBytes, readTime } from "./time-calls.js";

/** As in a shell, a program that a signal ends has this status plus the signal's number. */
export const SIGNAL_STATUS_BASE = 128;
/** Signals have MIPS's numbers. */
const [ABORT, KILL, STOP, FIRST_QUEUED, LAST_SIGNAL] = [6, 9, 23, 32, 127];
/** SIGCHLD, SIGWINCH, SIGURG and SIGCONT. */
const IGNORED_BY_DEFAULT = [18, 20, 21, 25];
/** SIGSTOP, SIGTSTP, SIGTTIN and SIGTTOU. */
const STOPPING = [STOP, 24, 26, 27];
const [DEFAULT_ACTION, IGNORE_ACTION] = [0, 1];
const SET_BYTES = 16;
/** Flags, handler and mask. */
const NO_ACTION = [0, DEFAULT_ACTION, 0, 0, 0, 0];
const INFORMATION_WORDS = 32;
const MAX_PENDING = 1024;
const NO_ALTERNATE_STACK = 2;

const enum How {
  Block = 1,
  Unblock,
  Set,
}

function bitOf(signal: number): bigint {
  return 1n << BigInt(signal - 1);
}

function encodeSet(set: bigint): Uint8Array {
  return new Uint8Array(BigUint64Array.of(set, set >> 64n).buffer);
}

export class Signals {
  private readonly actions = new Map<number, number[]>();
  private blocked = 0n;
  /** In the order of delivery. */
  private pending: number[] = [];

  constructor(
    private readonly memory: GuestMemory,
    private readonly clocks: Clocks,
    private readonly surroundings: Surroundings,
  ) {}

  /** Delivers what the mask at `address` would let through during a wait. True if that ended the guest. */
  deliverUnder(address: number, setBytes: number): boolean {
    return address !== 0 && this.deliver(this.readSet(address, setBytes));
  }

  calls(): CallTable {
    const { memory } = this;
    // Address, size and flags. It is only remembered, since no handler ever runs.
    let alternateStack = [0, 0, NO_ALTERNATE_STACK];
    const checkThread = (id: number): void => {
      if (id !== PROCESS_ID) fail((id | 0) <= 0 ? "EINVAL" : "ESRCH");
    };
    const timedWait = (fieldBytes: FieldBytes) => (set: number, information: number, timeout: number, size: number) => {
      const wanted = this.readSet(set, size);
      return this.wait(wanted, information, timeout === 0 ? undefined : readTime(memory, timeout, fieldBytes));
    };
    return {
      kill: (id, signal) => ([0, PROCESS_ID].includes(Math.abs(id | 0)) ? this.send(signal) : fail("ESRCH")),
      tkill: (id, signal) => {
        checkThread(id);
        this.send(signal);
      },
      tgkill: (processId, id, signal) => {
        for (const each of [processId, id]) checkThread(each);
        this.send(signal);
      },
      rt_sigaction: (signal, action, oldAction, setBytes) => this.changeAction(signal, action, oldAction, setBytes),
      rt_sigprocmask: (how, set, oldSet, setBytes) => this.changeMask(how, set, oldSet, setBytes),
      rt_sigpending: (address, setBytes) => {
        const set = this.pending.reduce((all, signal) => all | bitOf(signal), 0n);
        if (setBytes > SET_BYTES) fail("EINVAL");
        memory.write(address, encodeSet(set).subarray(0, setBytes));
      },
      rt_sigtimedwait: timedWait(4),
      rt_sigtimedwait_time64: timedWait(8),
      rt_sigsuspend: (set, setBytes) => {
        if (!this.deliver(this.readSet(set, setBytes))) waitForEver("a signal");
      },
      pause: () => waitForEver("a signal"),
      sigaltstack(stack, oldStack) {
        const next = stack === 0 ? alternateStack : memory.words(stack, 3);
        if (next[2] > NO_ALTERNATE_STACK) fail("EINVAL");
        if (oldStack !== 0) memory.writeWords(oldStack, alternateStack);
        alternateStack = next;
      },
    };
  }

  private readSet(address: number, setBytes: number): bigint {
    if (setBytes !== SET_BYTES) fail("EINVAL");
    const set = this.memory.read(address, SET_BYTES);
    return (set.readBigUInt64LE(0) | (set.readBigUInt64LE(8) << 64n)) & ~bitOf(KILL) & ~bitOf(STOP);
  }

  private handlerOf(signal: number): number {
    return (this.actions.get(signal) ?? NO_ACTION)[1];
  }

  private isIgnored(signal: number): boolean {
    const handler = this.handlerOf(signal);
    return handler === IGNORE_ACTION || (handler === DEFAULT_ACTION && IGNORED_BY_DEFAULT.includes(signal));
  }

  private changeAction(signal: number, action: number, oldAction: number, setBytes: number): void {
    const isFixed = signal === KILL || signal === STOP;
    if (setBytes !== SET_BYTES || signal < 1 || signal > LAST_SIGNAL || (isFixed && action !== 0)) fail("EINVAL");
    const old = this.actions.get(signal) ?? NO_ACTION;
    if (action !== 0) {
      this.actions.set(signal, this.memory.words(action, NO_ACTION.length));
      if (this.isIgnored(signal)) this.pending = this.pending.filter((other) => other !== signal);
    }
    if (oldAction !== 0) this.memory.writeWords(oldAction, old);
  }

  private changeMask(how: How, address: number, oldAddress: number, setBytes: number): void {
    if (setBytes !== SET_BYTES) fail("EINVAL");
    const old = this.blocked;
    if (address !== 0) {
      const set = this.readSet(address, setBytes);
      this.blocked = { [How.Block]: old | set, [How.Unblock]: old & ~set, [How.Set]: set }[how] ?? fail("EINVAL");
    }
    if (oldAddress !== 0) this.memory.write(oldAddress, encodeSet(old));
    this.deliver(this.blocked);
  }

  private send(signal: number): void {
    if (signal > LAST_SIGNAL) fail("EINVAL");
    if (signal === 0 || (signal < FIRST_QUEUED && this.pending.includes(signal))) return;
    if (signal >= FIRST_QUEUED && this.pending.length >= MAX_PENDING) fail("EAGAIN");
    this.pending = [...this.pending, signal].sort((a, b) => a - b);
    this.deliver(this.blocked);
  }

  /** True if a signal ended the guest. */
  private deliver(blocked: bigint): boolean {
    const isBlocked = (signal: number): boolean => (blocked & bitOf(signal)) !== 0n;
    const signal = this.pending.find((each) => !isBlocked(each) && !this.isIgnored(each));
    this.pending = this.pending.filter(isBlocked);
    if (signal === undefined) return false;
    if (this.handlerOf(signal) !== DEFAULT_ACTION) {
      throw new GuestStop(`signal ${signal} has a handler, and handlers are never run`, "call the handler directly");
    }
    if (STOPPING.includes(signal)) waitForEver("a signal to continue");
    this.surroundings.warn(signal === ABORT ? "the guest aborted" : `the guest ended itself with signal ${signal}`);
    this.surroundings.exit(SIGNAL_STATUS_BASE + signal);
    return true;
  }

  private wait(wanted: bigint, information: number, timeout: bigint | undefined): number {
    const index = this.pending.findIndex((signal) => wanted & bitOf(signal));
    if (index < 0) {
      this.clocks.sleep(timeout ?? waitForEver("a signal"));
      fail("EAGAIN");
    }
    const [signal] = this.pending.splice(index, 1);
    // A `siginfo_t`, with the signal and its sender.
    const fields = Object.assign(Array(INFORMATION_WORDS).fill(0), { 0: signal, 3: PROCESS_ID, 4: USER_ID });
    if (information !== 0) this.memory.writeWords(information, fields);
    return signal;
  }
}
