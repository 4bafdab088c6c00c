/** System calls on descriptors themselves: copies, flags and locks. A lock binds only the guest that takes it. */
import { type CallTable, checkFlags, fail, waitForEver } from "./call.js";
import { FileType, OpenFlag } from "./file-system.js";
import type { FileTable } from "./file-table.js";
import type { GuestMemory } from "./guest-memory.js";
import { type OpenFile, Whence } from "./open-file.js";

const enum Control {
  Duplicate = 0,
  GetDescriptorFlags = 1,
  SetDescriptorFlags = 2,
  GetFlags = 3,
  SetFlags = 4,
  SetLock = 6,
  WaitForLock = 7,
  GetLock = 14,
  GetLock64 = 33,
  SetLock64 = 34,
  WaitForLock64 = 35,
  DuplicateCloseOnExec = 1030,
}

const enum Request {
  BytesToRead = 0x467f,
  CloseOnExec = 0x6601,
  KeepOnExec = 0x6602,
  SetNonBlocking = 0x667e,
}

const enum RecordLock {
  Read,
  Write,
  None,
}

const FILE_LOCKS: Readonly<Record<number, OpenFile["lock"] | "none">> = { 1: "shared", 2: "exclusive", 8: "none" };
const DO_NOT_WAIT = 4;

/** Of the flags that `fcntl` may change, these are the ones with a meaning here. */
export function setStatusFlags(file: OpenFile, flags: number): void {
  const changeable = OpenFlag.Append | OpenFlag.NonBlocking;
  file.flags = (file.flags & ~changeable) | (flags & changeable);
}

/** A process's record locks never stand in its own way, so there is nothing to remember. */
function lockRecord(file: OpenFile, memory: GuestMemory, address: number, onlyAsks: boolean): void {
  const lock = memory.read(address, 4);
  const [type, whence] = [lock.readUInt16LE(0), lock.readUInt16LE(2)];
  if (type > RecordLock.None || whence > Whence.End || (onlyAsks && type === RecordLock.None)) fail("EINVAL");
  if (onlyAsks) memory.write(address, Uint8Array.of(RecordLock.None, 0));
  else if (type === RecordLock.Read ? !file.isReadable : type === RecordLock.Write && !file.isWritable) fail("EBADF");
}

function control(table: FileTable, memory: GuestMemory, descriptor: number, command: number, argument: number): number {
  const file = table.getAny(descriptor);
  switch (command) {
    case Control.Duplicate:
    case Control.DuplicateCloseOnExec:
      if (argument >= table.limit) fail("EINVAL");
      return table.put(table.lowestFree(argument), file, command === Control.DuplicateCloseOnExec);
    case Control.GetDescriptorFlags:
      return Number(table.closesOnExec[descriptor]);
    case Control.SetDescriptorFlags:
      table.closesOnExec[descriptor] = (argument & 1) !== 0;
      return 0;
    case Control.GetFlags:
      return file.flags;
    case Control.SetFlags:
      setStatusFlags(table.get(descriptor), argument);
      return 0;
    case Control.GetLock:
    case Control.GetLock64:
    case Control.SetLock:
    case Control.SetLock64:
    case Control.WaitForLock:
    case Control.WaitForLock64:
      lockRecord(table.get(descriptor), memory, argument, command === Control.GetLock || command === Control.GetLock64);
      return 0;
    default:
      return fail("EINVAL");
  }
}

/** Unlike a record lock, this belongs to the open file, so a guest that opens a file twice can be in its own way. */
function lockFile(table: FileTable, descriptor: number, operation: number): void {
  const lock = FILE_LOCKS[operation & ~DO_NOT_WAIT] ?? fail("EINVAL");
  const file = table.get(descriptor);
  file.lock = undefined;
  if (lock === "none") return;
  const isInTheWay = (other: OpenFile): boolean =>
    other.identity === file.identity && other.lock !== undefined && [lock, other.lock].includes("exclusive");
  if (!table.all().some(isInTheWay)) file.lock = lock;
  else if (operation & DO_NOT_WAIT) fail("EAGAIN");
  else waitForEver("the release of a lock that it holds itself");
}

export function controlCalls(table: FileTable, memory: GuestMemory): CallTable {
  const fcntl = (descriptor: number, command: number, argument: number): number =>
    control(table, memory, descriptor, command, argument);
  return {
    close: (descriptor) => table.close(descriptor),
    dup: (descriptor) => fcntl(descriptor, Control.Duplicate, 0),
    dup2: (descriptor, copy) =>
      table.put(copy, table.getAny(descriptor), copy === descriptor && table.closesOnExec[descriptor]),
    dup3(descriptor, copy, flags) {
      checkFlags(flags, OpenFlag.CloseOnExec);
      return copy === descriptor ? fail("EINVAL") : table.put(copy, table.getAny(descriptor), flags !== 0);
    },
    fcntl,
    fcntl64: fcntl,
    flock: (descriptor, operation) => lockFile(table, descriptor, operation),
    ioctl(descriptor, request, address) {
      const file = table.get(descriptor);
      if (request === Request.CloseOnExec || request === Request.KeepOnExec) {
        table.closesOnExec[descriptor] = request === Request.CloseOnExec;
      } else if (request === Request.SetNonBlocking) {
        setStatusFlags(file, (file.flags & OpenFlag.Append) | (memory.word(address) ? OpenFlag.NonBlocking : 0));
      } else if (request === Request.BytesToRead && file.type === FileType.Regular) {
        memory.writeWords(address, [file.contents.status().size - file.position]);
      } else fail("ENOTTY");
    },
  };
}
