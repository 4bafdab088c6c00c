/** System calls that wait. Nothing else runs, so what is not ready at once is not ready when the time is up either. */
import { type CallTable, fail, notNegative, waitForEver } from "./call.js";
import type { Clocks } from "./clocks.js";
import { FileType, OpenFlag } from "./file-system.js";
import type { FileTable } from "./file-table.js";
import type { GuestMemory } from "./guest-memory.js";
import { PROCESS_ID } from "./identity.js";
import type { OpenFile } from "./open-file.js";
import type { Signals } from "./signals.js";
import { type FieldBytes, MICROSECOND, readTime, writeTime } from "./time-calls.js";

const enum Futex {
  Wait = 0,
  Wake = 1,
  Requeue = 3,
  CompareAndRequeue = 4,
  Lock = 6,
  Unlock = 7,
  TryLock = 8,
  WaitUntil = 9,
  WakeSome = 10,
  LockUntil = 13,
  /** Leaves out the flags for a private futex and for the clock. */
  OperationMask = ~0x180,
  OwnerMask = 0x3fffffff,
}

const enum Poll {
  /** POLLIN and POLLRDNORM. On MIPS, POLLWRNORM is POLLOUT. */
  In = 0x41,
  Out = 0x4,
  Invalid = 0x20,
}

const MILLISECOND = 1_000_000n;

/** A read waits for its bytes, so a stream counts as ready in its own direction. Other files are always ready. */
function readiness(file: OpenFile): number {
  if (file.type !== FileType.Pipe) return Poll.In | Poll.Out;
  return (file.isReadable ? Poll.In : 0) | (file.isWritable ? Poll.Out : 0);
}

function futex(memory: GuestMemory, clocks: Clocks, fieldBytes: FieldBytes): CallTable[string] {
  return (address, operationAndFlags, value, timeout, _other, third) => {
    const operation = operationAndFlags & Futex.OperationMask;
    const needsBits = operation === Futex.WaitUntil || operation === Futex.WakeSome;
    if (address % 4 !== 0 || (needsBits && third === 0)) fail("EINVAL");
    const owner = (): number => memory.word(address) & Futex.OwnerMask;
    switch (operation) {
      case Futex.Wait:
      case Futex.WaitUntil: {
        const time = timeout === 0 ? undefined : readTime(memory, timeout, fieldBytes);
        if (memory.word(address) !== value) fail("EAGAIN");
        clocks.sleep(time ?? waitForEver("another thread"), operation === Futex.WaitUntil);
        return fail("ETIMEDOUT");
      }
      case Futex.CompareAndRequeue:
        return memory.word(address) === third ? 0 : fail("EAGAIN");
      case Futex.Wake:
      case Futex.WakeSome:
      case Futex.Requeue:
        return 0;
      case Futex.Lock:
      case Futex.LockUntil:
      case Futex.TryLock:
        if (owner() !== 0) fail(owner() === PROCESS_ID ? "EDEADLK" : "ESRCH");
        memory.writeWords(address, [PROCESS_ID]);
        return 0;
      case Futex.Unlock:
        memory.writeWords(address, [owner() === PROCESS_ID ? 0 : fail("EPERM")]);
        return 0;
      default:
        return fail("ENOSYS");
    }
  };
}

/** Fills in an array of `struct pollfd`, and counts those that are ready. */
function poll(table: FileTable, memory: GuestMemory, address: number, count: number): number {
  if (count > table.limit) fail("EINVAL");
  const records = memory.read(address, 8 * count);
  let ready = 0;
  for (let offset = 0; offset < records.length; offset += 8) {
    const descriptor = records.readInt32LE(offset);
    let events = descriptor < 0 ? 0 : Poll.Invalid;
    if (table.has(descriptor) && !(table.getAny(descriptor).flags & OpenFlag.PathOnly)) {
      events = readiness(table.get(descriptor)) & records.readUInt16LE(offset + 4);
    }
    records.writeUInt16LE(events, offset + 6);
    if (events !== 0) ready++;
  }
  memory.write(address, records);
  return ready;
}

/** Leaves only ready descriptors in the sets for reading, writing and exceptions, and counts them. */
function select(table: FileTable, memory: GuestMemory, askedCount: number, addresses: readonly number[]): number {
  const count = Math.min(notNegative(askedCount | 0), table.limit);
  let ready = 0;
  const sets = addresses.map((address, index) => {
    const asked = memory.words(address, address === 0 ? 0 : Math.ceil(count / 32));
    const events = [Poll.In, Poll.Out, 0][index];
    const set = asked.map(() => 0);
    for (let descriptor = 0; descriptor < count; descriptor++) {
      const [word, bit] = [descriptor >> 5, 1 << descriptor];
      if (!(asked[word] & bit) || !(readiness(table.get(descriptor)) & events)) continue;
      set[word] |= bit;
      ready++;
    }
    return set;
  });
  for (const [index, set] of sets.entries()) memory.writeWords(addresses[index], set);
  return ready;
}

export function waitCalls(table: FileTable, memory: GuestMemory, clocks: Clocks, signals: Signals): CallTable {
  const sleep = (time: bigint | undefined): void => clocks.sleep(time ?? waitForEver("a file to be ready"));
  /** Linux leaves the time that remains in place of the timeout. `mask` is a set of signals and its size. */
  const wait = (count: () => number, timeout: number, fieldBytes: FieldBytes, mask: number[], unit = 1n): number => {
    const time = timeout === 0 ? undefined : readTime(memory, timeout, fieldBytes, unit);
    const ready = count();
    if (ready > 0 || signals.deliverUnder(mask[0], mask[1])) return ready;
    sleep(time);
    writeTime(memory, timeout, fieldBytes, 0n);
    return 0;
  };
  const maskedPoll =
    (fieldBytes: FieldBytes): CallTable[string] =>
    (address, count, timeout, mask, maskBytes) =>
      wait(() => poll(table, memory, address, count), timeout, fieldBytes, [mask, maskBytes]);
  const maskedSelect =
    (fieldBytes: FieldBytes): CallTable[string] =>
    (count, reads, writes, exceptions, timeout, mask) =>
      wait(
        () => select(table, memory, count, [reads, writes, exceptions]),
        timeout,
        fieldBytes,
        mask === 0 ? [0, 0] : memory.words(mask, 2),
      );
  return {
    futex: futex(memory, clocks, 4),
    futex_time64: futex(memory, clocks, 8),
    poll(address, count, milliseconds) {
      const ready = poll(table, memory, address, count);
      if (ready === 0) sleep((milliseconds | 0) < 0 ? undefined : BigInt(milliseconds) * MILLISECOND);
      return ready;
    },
    ppoll: maskedPoll(4),
    ppoll_time64: maskedPoll(8),
    _newselect: (count, reads, writes, exceptions, timeout) =>
      wait(() => select(table, memory, count, [reads, writes, exceptions]), timeout, 4, [0, 0], MICROSECOND),
    pselect6: maskedSelect(4),
    pselect6_time64: maskedSelect(8),
  };
}
