/** System calls about the process itself, and the machine that it has to itself. */
import type { Context } from "../../core/context.js";
import { MAX_MEMORY_BYTES, STACK_BYTES } from "../layout.js";
import { type CallTable, checkFlags, fail } from "./call.js";
import { type FileTable, MAX_DESCRIPTORS } from "./file-table.js";
import type { GuestMemory } from "./guest-memory.js";
import { checkSelf, ownName, PARENT_ID, PROCESS_ID, USER_ID } from "./identity.js";
import type { Surroundings } from "./surroundings.js";

const SYSTEM_NAMES = ["Linux", "rmtp", "6.1.0", "rmtp", "mips", "(none)"];
const SYSTEM_NAME_BYTES = 65;
const RANDOM_FLAGS = { all: 7, contradictory: 6 };
const NAME_BYTES = 16;

/** As MIPS numbers them. */
const enum Resource {
  ProcessorTime = 0,
  FileSize = 1,
  Data = 2,
  Stack = 3,
  Descriptors = 5,
  AddressSpace = 6,
  Count = 16,
}

const enum Option {
  SetName = 15,
  GetName = 16,
  SetTimerSlack = 29,
  GetTimerSlack = 30,
}

/** No limit, in the 64-bit and the 32-bit calls. */
const [NO_LIMIT, NO_LIMIT_WORD] = [2n ** 64n - 1n, 0x7fffffffn];
/** Limits that a guest could run into on Linux, and does not here. */
const UNENFORCED = [Resource.ProcessorTime, Resource.FileSize, Resource.Data, Resource.AddressSpace];

function limitCalls(table: FileTable, memory: GuestMemory, { warn }: Surroundings): CallTable {
  const limits = Array.from({ length: Resource.Count }, () => [NO_LIMIT, NO_LIMIT]);
  limits[Resource.Stack].fill(BigInt(STACK_BYTES));
  limits[Resource.Descriptors].fill(BigInt(MAX_DESCRIPTORS));
  const get = (resource: number): bigint[] => limits[resource] ?? fail("EINVAL");
  const set = (resource: number, [soft, hard]: bigint[]): void => {
    if (soft > hard) fail("EINVAL");
    if (hard > get(resource)[1]) fail("EPERM");
    if (UNENFORCED.includes(resource) && soft !== NO_LIMIT) {
      warn("the limit that the guest set itself is not enforced; use --memory or --max-cycles");
    }
    if (resource === Resource.Descriptors) table.limit = Number(soft);
    limits[resource] = [soft, hard];
  };
  const narrow = (limit: bigint): number => Number(limit < NO_LIMIT_WORD ? limit : NO_LIMIT_WORD);
  const widen = (word: number): bigint => (word < NO_LIMIT_WORD ? BigInt(word) : NO_LIMIT);
  return {
    getrlimit: (resource, address) => memory.writeWords(address, get(resource).map(narrow)),
    setrlimit: (resource, address) => set(resource, memory.words(address, 2).map(widen)),
    prlimit64(id, resource, change, address) {
      checkSelf(id);
      const old = get(resource);
      if (change !== 0) set(resource, [...new BigUint64Array(memory.read(change, 16).buffer)]);
      if (address !== 0) memory.writeLongs(address, old);
    },
  };
}

/** `prctl`, for the two settings that programs commonly make. */
function optionCall(memory: GuestMemory, programName: string): CallTable[string] {
  let [name, slackNanoseconds] = [Buffer.from(programName).toString("latin1"), 50_000];
  return (option, argument) => {
    if (option === Option.GetTimerSlack) return slackNanoseconds;
    if (option === Option.SetTimerSlack) slackNanoseconds = argument || slackNanoseconds;
    else if (option === Option.SetName) name = memory.text(argument);
    else if (option === Option.GetName) {
      memory.write(argument, Buffer.from(name.slice(0, NAME_BYTES - 1).padEnd(NAME_BYTES, "\0"), "latin1"));
    } else fail("EINVAL");
    return 0;
  };
}

export function processCalls(
  context: Context,
  table: FileTable,
  memory: GuestMemory,
  surroundings: Surroundings,
): CallTable {
  const exit = (status: number): void => surroundings.exit(status & 0xff);
  const answerEach = (names: string[], value: number): CallTable =>
    Object.fromEntries(names.map((name) => [name, () => value]));
  return {
    ...limitCalls(table, memory, surroundings),
    ...answerEach(["getpid", "gettid", "getpgrp", "set_tid_address"], PROCESS_ID),
    ...answerEach(["getuid", "geteuid", "getgid", "getegid"], USER_ID),
    getppid: () => PARENT_ID,
    exit,
    exit_group: exit,
    prctl: optionCall(memory, ownName(context.program)),
    set_thread_area(address) {
      context.threadPointer = address;
    },
    getrandom(address, length, flags) {
      checkFlags(flags, RANDOM_FLAGS.all);
      if ((flags & RANDOM_FLAGS.contradictory) === RANDOM_FLAGS.contradictory) fail("EINVAL");
      return memory.scatter([[address, length]], surroundings.randomBytes);
    },
    uname(address) {
      memory.write(address, Buffer.from(SYSTEM_NAMES.map((name) => name.padEnd(SYSTEM_NAME_BYTES, "\0")).join("")));
    },
    // glibc's qsort picks its algorithm by the size of memory, so the answer must not follow the guest's limit.
    sysinfo(address) {
      // Where these lie among the 16 words of `struct sysinfo`.
      const [total, free, processes, unit] = [4, 5, 10, 13];
      const fields = { [total]: MAX_MEMORY_BYTES, [free]: MAX_MEMORY_BYTES, [processes]: 1, [unit]: 1 };
      memory.writeWords(address, Object.assign(Array(16).fill(0), fields));
    },
    // The C library tries these as it starts, and does without.
    set_robust_list: () => fail("ENOSYS"),
    rseq: () => fail("ENOSYS"),
  };
}
