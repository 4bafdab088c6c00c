/** The pages of an ELF program. In its heap, brk grows from the bottom and mmap from the top, until they meet. */
import type { AddressSpace } from "../../memory/address-space.js";
import { Access, PAGE_BYTES, type Program } from "../../program.js";
import { heapRange, pageAbove, pageBelow } from "../layout.js";
import { fail } from "./call.js";

/** What stands behind a mapped page. */
export interface Backing {
  readonly isShared?: boolean;
  /** Of a file's page, with what it held when it was mapped. */
  readonly file?: { readonly identity: string; readonly position: number; readonly bytes: Uint8Array };
  /** It would have to be written back to its file, or it holds code. */
  readonly isNeverWritable?: boolean;
}

const PRIVATE_ZEROS: Backing = {};
const READ_WRITE = Access.Read | Access.Write;

/** Addresses are those of whole pages, and lengths are rounded up to them. */
export class Heap {
  private readonly startAddress: number;
  private readonly endAddress: number;
  private knownBackings: (Backing | undefined)[] | undefined;
  private breakAddress: number;
  private hasSharedFiles = false;

  constructor(
    private readonly program: Program,
    private readonly space: AddressSpace,
    private readonly onFull: () => void,
  ) {
    ({ startAddress: this.startAddress, endAddress: this.endAddress } = heapRange(program));
    this.breakAddress = this.startAddress;
  }

  /** By page of the whole address space; undefined where nothing is mapped. Many programs never need it. */
  private get backings(): (Backing | undefined)[] {
    if (this.knownBackings) return this.knownBackings;
    this.knownBackings = Array(this.space.sizeBytes / PAGE_BYTES).fill(undefined);
    for (const { address, sizeBytes, access } of this.program.segments) {
      const backing = { isNeverWritable: (access & Access.Execute) !== 0 };
      this.knownBackings.fill(backing, this.pageOf(pageBelow(address)), this.pageOf(pageAbove(address + sizeBytes)));
    }
    return this.knownBackings;
  }

  /** As Linux's brk: gives the new break, or the old one if it cannot move. */
  moveBreak(address: number): number {
    if (address < this.startAddress) return this.breakAddress;
    const [oldEnd, newEnd] = [pageAbove(this.breakAddress), pageAbove(address)];
    if (newEnd < oldEnd) this.unmap(newEnd, oldEnd - newEnd);
    if (newEnd > oldEnd) {
      if (!this.isFree(oldEnd, newEnd - oldEnd)) {
        this.onFull();
        return this.breakAddress;
      }
      this.map(oldEnd, newEnd - oldEnd, READ_WRITE);
    }
    this.breakAddress = address;
    return address;
  }

  holds(address: number, lengthBytes: number): boolean {
    return address >= this.startAddress && address + lengthBytes <= this.endAddress;
  }

  isFree(address: number, lengthBytes: number): boolean {
    return this.holds(address, lengthBytes) && !this.overlaps(address, lengthBytes);
  }

  overlaps(address: number, lengthBytes: number): boolean {
    return this.slice(address, lengthBytes).some(Boolean);
  }

  /** The backing of each page, or undefined unless all of them are mapped. */
  mapped(address: number, lengthBytes: number): Backing[] | undefined {
    const backings = this.slice(address, lengthBytes).filter((backing) => backing !== undefined);
    return backings.length * PAGE_BYTES >= lengthBytes ? backings : undefined;
  }

  /** The highest run of free pages that is long enough. */
  findRoom(lengthBytes: number): number {
    let freeBytes = 0;
    for (let address = this.endAddress - PAGE_BYTES; address >= this.startAddress; address -= PAGE_BYTES) {
      freeBytes = this.backings[this.pageOf(address)] ? 0 : freeBytes + PAGE_BYTES;
      if (freeBytes >= lengthBytes) return address;
    }
    this.onFull();
    return fail("ENOMEM");
  }

  /** Replaces whatever was there. The range lies in the heap. */
  map(address: number, lengthBytes: number, access: number, backingAt = (_offset: number) => PRIVATE_ZEROS): void {
    this.space.unmap(address, lengthBytes);
    this.space.protect(address, lengthBytes, access);
    for (let offset = 0; offset < lengthBytes; offset += PAGE_BYTES) {
      const backing = backingAt(offset);
      this.backings[this.pageOf(address + offset)] = backing;
      this.hasSharedFiles ||= backing.isShared === true && backing.file !== undefined;
      if (backing.file) this.force(address + offset, backing.file.bytes);
    }
  }

  /** The range lies in the heap. */
  unmap(address: number, lengthBytes: number): void {
    this.backings.fill(undefined, this.pageOf(address), this.pageOf(pageAbove(address + lengthBytes)));
    this.space.unmap(address, lengthBytes);
  }

  accessAt(address: number): number {
    return this.space.pages[this.pageOf(address)] & (READ_WRITE | Access.Execute);
  }

  /** Code stays as it was loaded. */
  protect(address: number, lengthBytes: number, access: number): void {
    const backings = this.mapped(address, lengthBytes) ?? fail("ENOMEM");
    if (access & Access.Write && backings.some(({ isNeverWritable }) => isNeverWritable)) fail("EACCES");
    for (let page = address; page < address + lengthBytes; page += PAGE_BYTES) {
      const oldAccess = this.accessAt(page);
      if (oldAccess !== access && !(oldAccess & Access.Execute)) this.space.protect(page, PAGE_BYTES, access);
    }
  }

  /** Gives private pages of the heap their first contents back. */
  discard(address: number, backings: readonly Backing[]): void {
    for (const [index, backing] of backings.entries()) {
      const page = address + index * PAGE_BYTES;
      if (!backing.isShared) this.map(page, PAGE_BYTES, this.accessAt(page), () => backing);
    }
  }

  /** Moves pages of the heap to a free range. */
  move(from: number, to: number, backings: readonly Backing[]): void {
    for (const [index, backing] of backings.entries()) {
      const [source, target] = [from + index * PAGE_BYTES, to + index * PAGE_BYTES];
      this.map(target, PAGE_BYTES, this.accessAt(source), () => backing);
      this.space.protect(source, PAGE_BYTES, READ_WRITE);
      this.force(target, this.space.read(source, PAGE_BYTES));
    }
    this.unmap(from, backings.length * PAGE_BYTES);
  }

  /** Shows a write to a file in the shared mappings of that file. */
  followWrite(identity: string, position: number, bytes: Uint8Array): void {
    if (!this.hasSharedFiles) return;
    for (const [page, { isShared, file } = PRIVATE_ZEROS] of this.backings.entries()) {
      if (!isShared || file?.identity !== identity) continue;
      const start = Math.max(position, file.position);
      const end = Math.min(position + bytes.length, file.position + PAGE_BYTES);
      const address = this.program.startAddress + page * PAGE_BYTES + start - file.position;
      if (start < end) this.force(address, bytes.subarray(start - position, end - position));
    }
  }

  /** Writes within one page, whatever its access. */
  private force(address: number, bytes: Uint8Array): void {
    const page = pageBelow(address);
    const access = this.accessAt(page);
    this.space.protect(page, PAGE_BYTES, READ_WRITE);
    this.space.write(address, bytes);
    this.space.protect(page, PAGE_BYTES, access);
  }

  private slice(address: number, lengthBytes: number): (Backing | undefined)[] {
    const [first, end] = [address, pageAbove(address + lengthBytes)].map((edge) => Math.max(0, this.pageOf(edge)));
    return this.backings.slice(first, end);
  }

  private pageOf(address: number): number {
    return (address - this.program.startAddress) / PAGE_BYTES;
  }
}
