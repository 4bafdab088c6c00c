/** The heap of an ELF program: brk grows from the bottom and mmap from the top, until they meet. */

import type { Context } from "../../core/context.js";
import type { AddressSpace } from "../../memory/address-space.js";
import { Access, PAGE_BYTES, type Program } from "../../program.js";
import { heapRange, pageAbove } from "../layout.js";
import { type CallTable, fail } from "./call.js";
import type { FileTable } from "./file-table.js";

const enum MapFlag {
  Shared = 0x1,
  Fixed = 0x10,
  Anonymous = 0x800,
}

/** Linux's PROT_READ and PROT_WRITE have the values of `Access`. Code cannot be made at run time. */
function accessFor(protection: number): number {
  return protection & Access.Write ? Access.Read | Access.Write : protection & Access.Read;
}

class Heap {
  private readonly startAddress: number;
  private readonly pageIsUsed: Uint8Array;
  private breakAddress: number;

  constructor(
    program: Program,
    private readonly space: AddressSpace,
    private readonly onFull: () => void,
  ) {
    const { startAddress, endAddress } = heapRange(program);
    this.startAddress = startAddress;
    this.breakAddress = startAddress;
    this.pageIsUsed = new Uint8Array((endAddress - startAddress) / PAGE_BYTES);
  }

  /** As Linux's brk: gives the new break, or the old one if it cannot move. */
  moveBreak(address: number): number {
    if (address < this.startAddress) return this.breakAddress;
    const [oldEnd, newEnd] = [pageAbove(this.breakAddress), pageAbove(address)];
    if (newEnd < oldEnd) this.unmap(newEnd, oldEnd - newEnd);
    if (newEnd > oldEnd) {
      if (this.pages(oldEnd, newEnd - oldEnd)?.includes(1) ?? true) {
        this.onFull();
        return this.breakAddress;
      }
      this.map(oldEnd, newEnd - oldEnd);
    }
    this.breakAddress = address;
    return address;
  }

  /** The highest run of free pages that is long enough. */
  findRoom(lengthBytes: number): number {
    let freeBytes = 0;
    for (let page = this.pageIsUsed.length - 1; page >= 0; page--) {
      freeBytes = this.pageIsUsed[page] ? 0 : freeBytes + PAGE_BYTES;
      if (freeBytes >= lengthBytes) return this.startAddress + page * PAGE_BYTES;
    }
    this.onFull();
    return fail("ENOMEM");
  }

  map(address: number, lengthBytes: number): void {
    this.unmap(address, lengthBytes);
    (this.pages(address, lengthBytes) ?? fail("ENOMEM")).fill(1);
    this.space.protect(address, lengthBytes, Access.Read | Access.Write);
  }

  unmap(address: number, lengthBytes: number): void {
    (this.pages(address, lengthBytes) ?? fail("EINVAL")).fill(0);
    this.space.unmap(address, lengthBytes);
  }

  /** The program's own segments keep the access that they were loaded with. */
  protect(address: number, lengthBytes: number, access: number): void {
    const pages = this.pages(address, lengthBytes);
    if (pages?.includes(0)) fail("ENOMEM");
    if (pages) this.space.protect(address, lengthBytes, access);
  }

  /** Undefined unless the range starts on a page and lies in the heap. */
  private pages(address: number, lengthBytes: number): Uint8Array | undefined {
    const first = (address - this.startAddress) / PAGE_BYTES;
    const end = first + Math.ceil(lengthBytes / PAGE_BYTES);
    const inside = Number.isInteger(first) && first >= 0 && end <= this.pageIsUsed.length;
    return inside ? this.pageIsUsed.subarray(first, end) : undefined;
  }
}

export function heapCalls({ program, space }: Context, files: FileTable, onFull: () => void): CallTable {
  const heap = new Heap(program, space, onFull);
  /** A mapping of a file is a private copy. */
  const map = (
    hint: number,
    length: number,
    protection: number,
    flags: number,
    descriptor: number,
    offset: number,
  ): number => {
    const file = flags & MapFlag.Anonymous ? undefined : files.get(descriptor);
    if (length === 0) fail("EINVAL");
    if (file && (file.position === undefined || (flags & MapFlag.Shared && protection & Access.Write))) fail("ENODEV");
    const address = flags & MapFlag.Fixed ? hint : heap.findRoom(length);
    heap.map(address, length);
    if (file) space.write(address, file.read(length, offset));
    heap.protect(address, length, accessFor(protection));
    return address;
  };
  return {
    brk: (address) => heap.moveBreak(address),
    mmap: map,
    mmap2: (hint, length, protection, flags, descriptor, page) =>
      map(hint, length, protection, flags, descriptor, page * PAGE_BYTES),
    munmap: (address, length) => heap.unmap(address, length),
    mprotect: (address, length, protection) => heap.protect(address, length, accessFor(protection)),
    // The C library then allocates and copies.
    mremap: () => fail("ENOMEM"),
    madvise: () => 0,
  };
}
