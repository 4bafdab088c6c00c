/**
 * The calls with which a real-time program sets itself up. They are checked and remembered, and change nothing: a guest
 * has a hardware thread to itself, or is scheduled as its task set says.
 */
import { type CallTable, checkFlags, fail } from "./call.js";
import type { GuestMemory } from "./guest-memory.js";
import { checkSelf, USER_ID } from "./identity.js";
import { type FieldBytes, writeTime } from "./time-calls.js";

const enum Policy {
  Other = 0,
  FirstInFirstOut = 1,
  RoundRobin = 2,
  Batch = 3,
  Idle = 5,
  Deadline = 6,
  ResetOnFork = 0x40000000,
}

const ORDINARY_POLICIES = [Policy.Other, Policy.Batch, Policy.Idle, Policy.Deadline];
const ROUND_ROBIN_NANOSECONDS = 100_000_000n;
/** `getpriority` gives this less the nice value, so as never to be negative. */
const NICE_BIAS = 20;
const PRIORITY_OF_USER = 2;
const MASK_BYTES = 4;
/** `struct sched_attr`: size, policy, flags (2), nice, priority, then runtime, deadline and period (2 each). */
const ATTRIBUTE_WORDS = 12;

function priorityRange(policy: number): [least: number, most: number] {
  if (policy === Policy.FirstInFirstOut || policy === Policy.RoundRobin) return [1, 99];
  return ORDINARY_POLICIES.includes(policy) ? [0, 0] : fail("EINVAL");
}

function clampNice(nice: number): number {
  return Math.max(-NICE_BIAS, Math.min(nice | 0, NICE_BIAS - 1));
}

/** `address` is that of the call's record, if it takes one. */
function checkTarget(processId: number, address?: number): void {
  if ((processId | 0) < 0 || address === 0) fail("EINVAL");
  checkSelf(processId);
}

function policyCalls(memory: GuestMemory): CallTable {
  const state = { policy: Policy.Other, priority: 0, nice: 0, reservation: Array<number>(6).fill(0) };
  const setPolicy = (policy: number, priority: number, reservation = state.reservation.map(() => 0)): void => {
    const [least, most] = priorityRange(policy & ~Policy.ResetOnFork);
    const [runtime, deadline, period] = [0, 2, 4].map((at) => reservation[at] + reservation[at + 1] * 2 ** 32);
    const isFeasible = runtime > 0 && runtime <= deadline && deadline <= (period || deadline);
    if (priority < least || priority > most || (policy === Policy.Deadline && !isFeasible)) fail("EINVAL");
    Object.assign(state, { policy, priority, reservation });
  };
  const checkOwner = (kind: number, id: number): void => {
    if (kind > PRIORITY_OF_USER) fail("EINVAL");
    if (kind !== PRIORITY_OF_USER || id !== USER_ID) checkSelf(id);
  };
  const interval = (fieldBytes: FieldBytes) => (id: number, address: number) => {
    checkTarget(id);
    writeTime(memory, address, fieldBytes, state.policy === Policy.FirstInFirstOut ? 0n : ROUND_ROBIN_NANOSECONDS);
  };
  return {
    sched_setscheduler(id, policy, address) {
      checkTarget(id, address);
      setPolicy(policy, memory.word(address));
    },
    sched_getscheduler(id) {
      checkTarget(id);
      return state.policy;
    },
    sched_setparam(id, address) {
      checkTarget(id, address);
      setPolicy(state.policy, memory.word(address));
    },
    sched_getparam(id, address) {
      checkTarget(id, address);
      memory.writeWords(address, [state.priority]);
    },
    sched_setattr(id, address, flags) {
      checkFlags(flags, 0);
      checkTarget(id, address);
      const [, policy, , , nice, priority, ...reservation] = memory.words(address, ATTRIBUTE_WORDS);
      setPolicy(policy, priority, reservation);
      if (policy === Policy.Other || policy === Policy.Batch) state.nice = clampNice(nice);
    },
    sched_getattr(id, address, sizeBytes, flags) {
      if (flags !== 0 || sizeBytes < 4 * ATTRIBUTE_WORDS) fail("EINVAL");
      checkTarget(id, address);
      const { policy, nice, priority, reservation } = state;
      memory.writeWords(address, [
        4 * ATTRIBUTE_WORDS,
        policy & ~Policy.ResetOnFork,
        0,
        0,
        nice,
        priority,
        ...reservation,
      ]);
    },
    sched_get_priority_min: (policy) => priorityRange(policy)[0],
    sched_get_priority_max: (policy) => priorityRange(policy)[1],
    sched_rr_get_interval: interval(4),
    sched_rr_get_interval_time64: interval(8),
    setpriority(kind, id, nice) {
      checkOwner(kind, id);
      state.nice = clampNice(nice);
    },
    getpriority(kind, id) {
      checkOwner(kind, id);
      return NICE_BIAS - state.nice;
    },
  };
}

/** A guest starts with one processor, and may ask for any of 32, since programs name those of the author's machine. */
function affinityCalls(memory: GuestMemory): CallTable {
  let mask = 1;
  return {
    sched_setaffinity(id, lengthBytes, address) {
      const asked = Buffer.concat([memory.read(address, Math.min(lengthBytes, MASK_BYTES))], MASK_BYTES);
      checkSelf(id);
      mask = asked.readUInt32LE() || fail("EINVAL");
    },
    sched_getaffinity(id, lengthBytes, address) {
      if (lengthBytes === 0 || lengthBytes % MASK_BYTES !== 0) fail("EINVAL");
      checkSelf(id);
      memory.writeWords(address, [mask]);
      return MASK_BYTES;
    },
    getcpu(processor, node) {
      // The lowest of the processors that the guest asked for.
      if (processor !== 0) memory.writeWords(processor, [31 - Math.clz32(mask & -mask)]);
      if (node !== 0) memory.writeWords(node, [0]);
    },
  };
}

export function schedulingCalls(memory: GuestMemory): CallTable {
  return { ...policyCalls(memory), ...affinityCalls(memory), sched_yield: () => 0 };
}
