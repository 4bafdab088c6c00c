import { Access, formatAddress, PAGE_BYTES, type Program } from "../program.js";
import { Page } from "./block.js";
import type { PhysicalMemory } from "./physical-memory.js";

/** Where an address space lies in physical memory. */
export interface SpacePlacement {
  readonly dataBase: number;
  readonly pagesBase: number;
}

/** One task's memory: a flat range of addresses, protected by page. An offset is an address less the range's start. */
export class AddressSpace {
  readonly sizeBytes: number;
  readonly pages: Uint8Array;
  /** By offset, whatever the pages permit. */
  readonly bytes: Uint8Array;
  private isUsed = false;

  constructor(
    private readonly program: Program,
    { dataBase, pagesBase }: SpacePlacement,
    memory: PhysicalMemory,
    /** Takes the bytes in [startOffset, endOffset) out of the data cache. */
    private readonly uncache: (startOffset: number, endOffset: number) => void,
  ) {
    this.sizeBytes = program.endAddress - program.startAddress;
    this.pages = memory.bytes.subarray(pagesBase, pagesBase + this.sizeBytes / PAGE_BYTES);
    this.bytes = memory.bytes.subarray(dataBase, dataBase + this.sizeBytes);
  }

  /** Whether the guest has `access` to every byte of the range. */
  permits(address: number, lengthBytes: number, access: number): boolean {
    if (lengthBytes === 0) return true;
    const offset = this.offsetOf(address);
    if (lengthBytes < 0 || offset + lengthBytes > this.sizeBytes) return false;
    for (let page = offset >>> Page.Shift; page <= (offset + lengthBytes - 1) >>> Page.Shift; page++) {
      if ((this.pages[page] & access) !== access) return false;
    }
    return true;
  }

  /** A copy. Throws RangeError unless the guest could read the range. */
  read(address: number, lengthBytes: number): Uint8Array {
    this.require(address, lengthBytes, Access.Read);
    return this.bytes.slice(this.offsetOf(address), this.offsetOf(address) + lengthBytes);
  }

  /** Throws RangeError unless the guest could write the range. */
  write(address: number, bytes: Uint8Array): void {
    this.require(address, bytes.length, Access.Write);
    this.store(address, bytes);
  }

  /** Sets the access to every page that the range touches. Their contents stay. */
  protect(address: number, lengthBytes: number, access: number): void {
    const [firstPage, endPage] = this.pagesOf(address, lengthBytes);
    let lostAccess = 0;
    for (let page = firstPage; page < endPage; page++) {
      lostAccess |= this.pages[page] & ~(access | Page.Written);
      this.pages[page] = (this.pages[page] & Page.Written) | access;
    }
    // Compiled code takes a cached line as permission to use it.
    if (lostAccess !== 0) this.uncache(firstPage * PAGE_BYTES, endPage * PAGE_BYTES);
  }

  /** Takes away the pages that the range touches; they hold zeros when they are next mapped. */
  unmap(address: number, lengthBytes: number): void {
    const [firstPage, endPage] = this.pagesOf(address, lengthBytes);
    for (let page = firstPage; page < endPage; page++) {
      if (this.pages[page] & Page.Written) this.bytes.fill(0, page * PAGE_BYTES, (page + 1) * PAGE_BYTES);
    }
    this.pages.fill(Access.None, firstPage, endPage);
    this.uncache(firstPage * PAGE_BYTES, endPage * PAGE_BYTES);
  }

  /** Puts the program's segments in place, and nothing else. */
  load(): void {
    if (this.isUsed) this.unmap(this.program.startAddress, this.sizeBytes);
    this.isUsed = true;
    for (const { address, sizeBytes, bytes, access } of this.program.segments) {
      const [firstPage, endPage] = this.pagesOf(address, sizeBytes);
      for (let page = firstPage; page < endPage; page++) this.pages[page] |= access;
      this.store(address, bytes);
    }
  }

  /** Leaves none of this space in the data cache. */
  invalidateCache(): void {
    this.uncache(0, this.sizeBytes);
  }

  /**
   * Decides on a guest's load or store, in every case; the engines decide the commonest themselves.
   * Returns why it is refused, or undefined.
   */
  refusal(offset: number, widthBytes: number, isStore: boolean): string | undefined {
    const address = this.program.startAddress + offset;
    if (offset % widthBytes !== 0 && this.program.format === "elf")
      return isStore ? "unaligned store" : "unaligned load";
    if (!this.permits(address, widthBytes, isStore ? Access.Write : Access.Read)) {
      if (!isStore) return "load from unmapped memory";
      return `store to ${this.permits(address, widthBytes, Access.Read) ? "read-only" : "unmapped"} memory`;
    }
    if (isStore) {
      this.pages[offset >>> Page.Shift] |= Page.Written;
      this.pages[(offset + widthBytes - 1) >>> Page.Shift] |= Page.Written;
    }
    return undefined;
  }

  private offsetOf(address: number): number {
    return (address - this.program.startAddress) >>> 0;
  }

  private pagesOf(address: number, lengthBytes: number): [firstPage: number, endPage: number] {
    if (lengthBytes === 0) return [0, 0];
    const offset = this.offsetOf(address);
    if (offset + lengthBytes > this.sizeBytes) {
      throw new RangeError(`${lengthBytes} bytes at ${formatAddress(address)} lie outside the address space`);
    }
    return [offset >>> Page.Shift, Math.ceil((offset + lengthBytes) / PAGE_BYTES)];
  }

  private require(address: number, lengthBytes: number, access: Access): void {
    if (this.permits(address, lengthBytes, access)) return;
    const ability = access === Access.Write ? "writable" : "readable";
    throw new RangeError(`${lengthBytes} bytes at ${formatAddress(address)} are not ${ability}`);
  }

  private store(address: number, bytes: Uint8Array): void {
    if (bytes.length === 0) return;
    const [firstPage, endPage] = this.pagesOf(address, bytes.length);
    for (let page = firstPage; page < endPage; page++) this.pages[page] |= Page.Written;
    this.bytes.set(bytes, this.offsetOf(address));
  }
}
