/** System calls about the process itself. It is alone on its machine, has one thread, and is sent no signals. */
import type { Context } from "../../core/context.js";
import { MAX_MEMORY_BYTES, STACK_BYTES } from "../layout.js";
import { type CallTable, fail, GuestStop } from "./call.js";
import { MAX_DESCRIPTORS } from "./file-table.js";
import type { GuestMemory } from "./guest-memory.js";
import type { Surroundings } from "./surroundings.js";

const PROCESS_ID = 1000;
const USER_ID = 1000;
const SIGNAL_STATUS_BASE = 128;
const SIGNAL_COUNT = 128;
const ABORT_SIGNAL = 6;
const DEFAULT_ACTION = 0;
const IGNORE_ACTION = 1;
const SIGNAL_SET_WORDS = [0, 0, 0, 0];
const NO_LIMIT = 0x7fffffff;
const LIMITS: Record<number, number> = { 3: STACK_BYTES, 5: MAX_DESCRIPTORS };
const SYSTEM_NAMES = ["Linux", "rmtp", "6.1.0", "rmtp", "mips", ""];
const ONE_PROCESSOR_MASK = Uint8Array.of(1, 0, 0, 0);
const SYSTEM_NAME_BYTES = 65;

function signalCalls(memory: GuestMemory, { exit, warn }: Surroundings): CallTable {
  const actions = new Uint32Array(SIGNAL_COUNT);
  const send = (processId: number, signal: number): void => {
    if (processId !== PROCESS_ID) fail("EPERM");
    const action = actions[signal] ?? fail("EINVAL");
    if (signal === 0 || action === IGNORE_ACTION) return;
    if (action !== DEFAULT_ACTION) {
      throw new GuestStop(`signal ${signal} has a handler, and handlers are never run`, "call the handler directly");
    }
    warn(signal === ABORT_SIGNAL ? "the guest aborted" : `the guest ended itself with signal ${signal}`);
    exit(SIGNAL_STATUS_BASE + signal);
  };
  return {
    kill: send,
    tgkill: (processId, _thread, signal) => send(processId, signal),
    rt_sigaction(signal, action, oldAction) {
      const oldHandler = actions[signal] ?? fail("EINVAL");
      if (action !== 0) actions[signal] = memory.word(action + 4);
      memory.writeWords(oldAction, [0, oldHandler, ...SIGNAL_SET_WORDS]);
    },
    rt_sigprocmask: (_how, _set, oldSet) => memory.writeWords(oldSet, SIGNAL_SET_WORDS),
  };
}

function systemCalls(memory: GuestMemory): CallTable {
  const limit = (resource: number, unlimited: number): number[] => Array(2).fill(LIMITS[resource] ?? unlimited);
  return {
    getrlimit: (resource, address) => memory.writeWords(address, limit(resource, NO_LIMIT)),
    prlimit64: (_process, resource, change, address) =>
      change === 0 ? memory.writeLongs(address, limit(resource, -1)) : fail("EPERM"),
    sched_getaffinity: (_process, _length, address) => memory.write(address, ONE_PROCESSOR_MASK),
    uname(address) {
      memory.write(address, Buffer.from(SYSTEM_NAMES.map((name) => name.padEnd(SYSTEM_NAME_BYTES, "\0")).join("")));
    },
    // glibc's qsort picks its algorithm by the size of memory, so the answer must not follow the guest's limit.
    sysinfo(address) {
      const [totalIndex, freeIndex, unitIndex] = [4, 5, 13];
      const fields = { [totalIndex]: MAX_MEMORY_BYTES, [freeIndex]: MAX_MEMORY_BYTES, [unitIndex]: 1 };
      memory.writeWords(address, Object.assign(Array(16).fill(0), fields));
    },
  };
}

export function processCalls(context: Context, memory: GuestMemory, surroundings: Surroundings): CallTable {
  const exit = (status: number): void => surroundings.exit(status & 0xff);
  const answerEach = (names: string[], value: number): CallTable =>
    Object.fromEntries(names.map((name) => [name, () => value]));
  return {
    ...signalCalls(memory, surroundings),
    ...systemCalls(memory),
    ...answerEach(["getpid", "gettid", "set_tid_address"], PROCESS_ID),
    ...answerEach(["getuid", "geteuid", "getgid", "getegid"], USER_ID),
    ...answerEach(["sched_yield", "futex", "futex_time64"], 0),
    exit,
    exit_group: exit,
    set_thread_area(address) {
      context.threadPointer = address;
    },
    getrandom(address, length) {
      memory.requireWritable(address, length);
      return memory.write(address, surroundings.randomBytes(length));
    },
    // The C library tries these as it starts, and does without.
    set_robust_list: () => fail("ENOSYS"),
    rseq: () => fail("ENOSYS"),
  };
}
