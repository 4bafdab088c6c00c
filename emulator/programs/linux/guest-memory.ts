import type { AddressSpace } from "../../memory/address-space.js";
import { Access } from "../../program.js";
import { fail } from "./call.js";

export const MAX_PATH_BYTES = 4096;
const MAX_VECTORS = 1024;
/** Of one read or write, whose vectors may overlap. */
const MAX_TRANSFER_BYTES = 2 ** 30;

/** Where a read or write has some of its bytes. */
export type Span = readonly [address: number, lengthBytes: number];

/** A guest's memory as system calls see it: a bad pointer fails the call with EFAULT. */
export class GuestMemory {
  constructor(
    private readonly space: AddressSpace,
    /** A WebAssembly guest may name only its linear memory. */
    private readonly endAddress = 2 ** 32,
  ) {}

  read(address: number, lengthBytes: number): Buffer {
    this.require(address, lengthBytes, Access.Read);
    return Buffer.from(this.space.read(address, lengthBytes).buffer);
  }

  word(address: number): number {
    return this.read(address, 4).readUInt32LE();
  }

  words(address: number, count: number): number[] {
    return [...new Uint32Array(this.read(address, 4 * count).buffer)];
  }

  /** A path, which ends with a zero. Each byte becomes a character. */
  text(address: number): string {
    for (let length = 0; length < MAX_PATH_BYTES; length++) {
      if (this.read(address + length, 1)[0] === 0) return this.read(address, length).toString("latin1");
    }
    return fail("ENAMETOOLONG");
  }

  /** An array of `struct iovec`. */
  spans(address: number, count: number): Span[] {
    if (count > MAX_VECTORS) fail("EINVAL");
    const words = this.words(address, 2 * count);
    const spans = Array.from({ length: count }, (_, index): Span => [words[2 * index], words[2 * index + 1]]);
    return spans.reduce((total, [, length]) => total + length, 0) > MAX_TRANSFER_BYTES ? fail("EINVAL") : spans;
  }

  gather(spans: readonly Span[]): Uint8Array {
    return Buffer.concat(spans.map((span) => this.read(...span)));
  }

  /** Asks `read` only once it is sure that its bytes will not be lost. Gives their number. */
  scatter(spans: readonly Span[], read: (lengthBytes: number) => Uint8Array): number {
    for (const span of spans) this.checkWritable(...span);
    const bytes = read(spans.reduce((total, [, length]) => total + length, 0));
    let done = 0;
    for (const [address, length] of spans) done += this.write(address, bytes.subarray(done, done + length));
    return done;
  }

  checkWritable(address: number, lengthBytes: number): void {
    this.require(address, lengthBytes, Access.Write);
  }

  /** Gives the number of bytes. */
  write(address: number, bytes: Uint8Array): number {
    this.checkWritable(address, bytes.length);
    this.space.write(address, bytes);
    return bytes.length;
  }

  writeWords(address: number, words: readonly number[]): void {
    this.write(address, new Uint8Array(Uint32Array.from(words).buffer));
  }

  writeLongs(address: number, longs: readonly (number | bigint)[]): void {
    this.write(address, new Uint8Array(BigInt64Array.from(longs, BigInt).buffer));
  }

  private require(address: number, lengthBytes: number, access: Access): void {
    const isInside = lengthBytes === 0 || address + lengthBytes <= this.endAddress;
    if (!isInside || !this.space.permits(address, lengthBytes, access)) fail("EFAULT");
  }
}
