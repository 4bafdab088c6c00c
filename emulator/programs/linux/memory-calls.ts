/** System calls on a guest's pages. No page is ever swapped out, so locking one has nothing to do. */
import type { Context } from "../../core/context.js";
import { Access, PAGE_BYTES } from "../../program.js";
import { heapRange, MEBIBYTE, pageAbove, pageBelow, USER_SPACE_END } from "../layout.js";
import { type CallTable, checkFlags, fail } from "./call.js";
import { FileType } from "./file-system.js";
import type { FileTable } from "./file-table.js";
import type { Files } from "./files.js";
import { type Backing, Heap } from "./heap.js";
import type { OpenFile } from "./open-file.js";

const enum MapFlag {
  Shared = 0x1,
  TypeMask = 0xf,
  Fixed = 0x10,
  Anonymous = 0x800,
  FixedNoReplace = 0x100000,
}

/** Shared, private, and shared with its flags checked. */
const MAPPING_TYPES = [1, 2, 3];
/** All the bits that `mprotect` takes. */
const PROTECTIONS = 0x17;
const MAY_MOVE = 1;
const LOCK_ALL_FLAGS = { pages: 3, onFault: 4 };
const SYNC_FLAGS = { all: 7, bothWays: 5 };
const DO_NOT_NEED = 4;
/** Advice that changes nothing that a lone process could see. */
const HARMLESS_ADVICE = [0, 1, 2, 3, 8, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23];

type Warn = (message: string) => void;

/** Linux's PROT_READ and PROT_WRITE have the values of `Access`. Code cannot be made at run time. */
function accessFor(protection: number): number {
  return protection & Access.Write ? Access.Read | Access.Write : protection & Access.Read;
}

function checkAligned(address: number): void {
  if (address % PAGE_BYTES !== 0) fail("EINVAL");
}

/** False if the file gives plain zeros. */
function checkMappable(file: OpenFile, writesBack: boolean, warn: Warn): boolean {
  if (!file.isReadable || (writesBack && !file.isWritable)) fail("EACCES");
  if (file.identity === "/dev/zero") return false;
  if (file.type !== FileType.Regular) fail("ENODEV");
  if (!writesBack) return true;
  warn("the guest may not map a file both shared and writable; use MAP_PRIVATE, and write the file");
  return fail("ENODEV");
}

function placeMapping(heap: Heap, hint: number, length: number, flags: number): number {
  if (!(flags & (MapFlag.Fixed | MapFlag.FixedNoReplace))) {
    return heap.isFree(pageAbove(hint), length) ? pageAbove(hint) : heap.findRoom(length);
  }
  checkAligned(hint);
  if (flags & MapFlag.FixedNoReplace && heap.overlaps(hint, length)) fail("EEXIST");
  return heap.holds(hint, length) ? hint : fail("ENOMEM");
}

/** The pages of a file from `start` on, by their offset in the mapping. They are read now, as the file may be closed. */
function fileBacking(file: OpenFile, start: number, length: number, isShared: boolean): (offset: number) => Backing {
  const bytes = file.read(pageAbove(length), start);
  return (offset) => ({
    isShared,
    isNeverWritable: isShared,
    file: { identity: file.identity, position: start + offset, bytes: bytes.subarray(offset, offset + PAGE_BYTES) },
  });
}

function mapper(heap: Heap, table: FileTable, warn: Warn): (...words: number[]) => number {
  return (hint, length, protection, flags, descriptor, start) => {
    checkAligned(start);
    const file = flags & MapFlag.Anonymous ? undefined : table.get(descriptor);
    if (length === 0 || !MAPPING_TYPES.includes(flags & MapFlag.TypeMask)) fail("EINVAL");
    const isShared = (flags & MapFlag.Shared) !== 0;
    const hasBytes = file && checkMappable(file, isShared && (protection & Access.Write) !== 0, warn);
    const address = placeMapping(heap, hint, length, flags);
    const zeros = { isShared };
    heap.map(
      address,
      length,
      accessFor(protection),
      hasBytes ? fileBacking(file, start, length, isShared) : () => zeros,
    );
    return address;
  };
}

function remap(heap: Heap, address: number, oldLength: number, newLength: number, flags: number): number {
  checkFlags(flags, MAY_MOVE);
  checkAligned(address);
  if (oldLength === 0 || newLength === 0) fail("EINVAL");
  const backings = (heap.holds(address, oldLength) ? heap.mapped(address, oldLength) : undefined) ?? fail("EFAULT");
  if (newLength <= oldLength) {
    heap.unmap(address + newLength, oldLength - newLength);
    return address;
  }
  const last = backings[backings.length - 1];
  const hasRoom = heap.isFree(address + oldLength, newLength - oldLength);
  // A file that was mapped may have been closed since, so no more of it can be read.
  if (last.file || !(hasRoom || flags & MAY_MOVE)) fail("ENOMEM");
  const target = hasRoom ? address : heap.findRoom(newLength);
  if (!hasRoom) heap.move(address, target, backings);
  heap.map(target + oldLength, newLength - oldLength, heap.accessAt(target), () => last);
  return target;
}

export function memoryCalls({ program, space }: Context, files: Files, warn: Warn): CallTable {
  const limitMebibytes = (heapRange(program).endAddress - program.startAddress) / MEBIBYTE;
  const onFull = (): void => warn(`the guest asked for more than its ${limitMebibytes} MiB of memory; raise --memory`);
  const heap = new Heap(program, space, onFull);
  files.onWrite = (...write) => heap.followWrite(...write);
  const mapped = (address: number, length: number): Backing[] => {
    checkAligned(address);
    return heap.mapped(address, length) ?? fail("ENOMEM");
  };
  const lock = (address: number, length: number): void =>
    void mapped(pageBelow(address), length + (address % PAGE_BYTES));
  const map = mapper(heap, files.table, warn);
  return {
    brk: (address) => heap.moveBreak(address),
    mmap: map,
    mmap2: (hint, length, protection, flags, descriptor, page) =>
      map(hint, length, protection, flags, descriptor, page * PAGE_BYTES),
    mremap: (address, oldLength, newLength, flags) =>
      remap(heap, address, pageAbove(oldLength), pageAbove(newLength), flags),
    munmap(address, length) {
      checkAligned(address);
      if (length === 0 || address + length > USER_SPACE_END) fail("EINVAL");
      if (heap.holds(address, length)) heap.unmap(address, length);
      else if (heap.overlaps(address, length)) fail("EINVAL");
    },
    mprotect(address, length, protection) {
      checkAligned(address);
      checkFlags(protection, PROTECTIONS);
      heap.protect(address, length, accessFor(protection));
    },
    madvise(address, length, advice) {
      if (advice !== DO_NOT_NEED && !HARMLESS_ADVICE.includes(advice)) fail("EINVAL");
      const backings = mapped(address, length);
      if (advice !== DO_NOT_NEED || length === 0) return;
      heap.discard(heap.holds(address, length) ? address : fail("EINVAL"), backings);
    },
    msync(address, length, flags) {
      checkFlags(flags, SYNC_FLAGS.all);
      if ((flags & SYNC_FLAGS.bothWays) === SYNC_FLAGS.bothWays) fail("EINVAL");
      mapped(address, length);
    },
    mlock: lock,
    munlock: lock,
    mlock2(address, length, flags) {
      checkFlags(flags, 1);
      lock(address, length);
    },
    mlockall(flags) {
      checkFlags(flags, LOCK_ALL_FLAGS.pages | LOCK_ALL_FLAGS.onFault);
      if (!(flags & LOCK_ALL_FLAGS.pages)) fail("EINVAL");
    },
    munlockall: () => 0,
  };
}
