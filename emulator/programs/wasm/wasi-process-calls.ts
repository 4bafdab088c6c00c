/** WASI's calls on arguments, clocks, waiting and chance. */
import { errorName, fail, GuestStop } from "../linux/call.js";
import type { Clocks } from "../linux/clocks.js";
import type { FileTable } from "../linux/file-table.js";
import type { GuestMemory } from "../linux/guest-memory.js";
import type { Surroundings } from "../linux/surroundings.js";
import type { ImportTable } from "./host-imports.js";
import { WASI_ERRORS } from "./wasi-records.js";

/** The real-time and the monotonic clock come first, then the process's and the thread's processor time. */
const [FIRST_PROCESSOR_CLOCK, CLOCK_COUNT] = [2, 4];
const [SUBSCRIPTION_BYTES, EVENT_BYTES] = [48, 32];
const ABSOLUTE_TIME = 1;

const enum Event {
  Clock,
  Read,
  Write,
}

interface Subscription {
  readonly record: Buffer;
  /** Nanoseconds until it is ready. */
  readonly wait: bigint;
  readonly error?: number;
}

/** The two calls that give a list of strings: its size, and then its contents. */
function listCalls(memory: GuestMemory, name: string, texts: readonly string[]): ImportTable {
  const strings = texts.map((text) => Buffer.from(`${text}\0`));
  return {
    [`${name}_sizes_get`](count: number, size: number) {
      memory.writeWords(count, [strings.length]);
      memory.writeWords(size, [Buffer.concat(strings).length]);
    },
    [`${name}_get`](pointers: number, start: number) {
      let address = start;
      for (const [index, string] of strings.entries()) {
        memory.writeWords(pointers + 4 * index, [address]);
        address += memory.write(address, string);
      }
    },
  };
}

/** A read waits for its bytes, so every file is ready at once. */
function subscribe(record: Buffer, table: FileTable, clocks: Clocks): Subscription {
  const [type, subject, time] = [record.readUInt8(8), record.readUInt32LE(16), record.readBigUInt64LE(24)];
  if (type > Event.Write) fail("EINVAL");
  try {
    if (type !== Event.Clock) table.get(subject).check(type === Event.Read ? "read" : "write");
    else if (subject >= FIRST_PROCESSOR_CLOCK) fail("EINVAL");
  } catch (error) {
    return { record, wait: 0n, error: WASI_ERRORS[errorName(error) ?? "EIO"] };
  }
  if (type !== Event.Clock) return { record, wait: 0n };
  const wait = record.readUInt16LE(40) & ABSOLUTE_TIME ? time - clocks.now() : time;
  return { record, wait: wait > 0n ? wait : 0n };
}

/** An event repeats its subscription's user data and type. */
function encodeEvent({ record, error = 0 }: Subscription): Buffer {
  const event = Buffer.concat([record.subarray(0, 8)], EVENT_BYTES);
  event.writeUInt16LE(error, 8);
  event.writeUInt8(record.readUInt8(8), 10);
  return event;
}

export function wasiProcessCalls(
  name: string,
  table: FileTable,
  memory: GuestMemory,
  clocks: Clocks,
  surroundings: Surroundings,
): ImportTable {
  const checkClock = (clock: number): number => (clock < CLOCK_COUNT ? clock : fail("EINVAL"));
  return {
    ...listCalls(memory, "args", [name, ...surroundings.args]),
    ...listCalls(memory, "environ", []),
    clock_res_get(clock: number, result: number) {
      checkClock(clock);
      memory.writeLongs(result, [clocks.resolution]);
    },
    clock_time_get: (clock: number, _precision: bigint, result: number) =>
      memory.writeLongs(result, [checkClock(clock) < FIRST_PROCESSOR_CLOCK ? clocks.now() : clocks.running()]),
    poll_oneoff(address: number, events: number, count: number, result: number) {
      if (count === 0) fail("EINVAL");
      const records = memory.read(address, SUBSCRIPTION_BYTES * count);
      const all = Array.from({ length: count }, (_, index) =>
        subscribe(records.subarray(SUBSCRIPTION_BYTES * index), table, clocks),
      );
      const [{ wait: soonest }] = all.toSorted((a, b) => Number(a.wait - b.wait));
      const ready = all.filter(({ wait }) => wait === soonest);
      memory.write(events, Buffer.concat(ready.map(encodeEvent)));
      memory.writeWords(result, [ready.length]);
      clocks.sleep(soonest);
    },
    random_get: (address: number, length: number) => memory.scatter([[address, length]], surroundings.randomBytes),
    sched_yield: () => {},
    proc_exit: (status: number) => surroundings.exit(status & 0xff),
    proc_raise(signal: number) {
      throw new GuestStop(`the guest raised signal ${signal}, and signals are not supported`, "call exit or abort");
    },
  };
}
