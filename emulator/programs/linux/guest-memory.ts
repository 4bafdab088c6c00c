import type { AddressSpace } from "../../memory/address-space.js";
import { Access } from "../../program.js";
import { fail } from "./call.js";

const MAX_PATH_BYTES = 4096;

/** A guest's memory as system calls see it: a bad pointer fails the call with EFAULT. */
export class GuestMemory {
  constructor(private readonly space: AddressSpace) {}

  read(address: number, lengthBytes: number): Buffer {
    if (!this.space.permits(address, lengthBytes, Access.Read)) fail("EFAULT");
    return Buffer.from(this.space.read(address, lengthBytes).buffer);
  }

  word(address: number): number {
    return this.read(address, 4).readUInt32LE();
  }

  /** A path, which ends with a zero. */
  text(address: number): string {
    for (let length = 0; length < MAX_PATH_BYTES; length++) {
      if (this.read(address + length, 1)[0] === 0) return this.read(address, length).toString();
    }
    return fail("ENAMETOOLONG");
  }

  requireWritable(address: number, lengthBytes: number): void {
    if (!this.space.permits(address, lengthBytes, Access.Write)) fail("EFAULT");
  }

  /** Gives the number of bytes. */
  write(address: number, bytes: Uint8Array): number {
    this.requireWritable(address, bytes.length);
    this.space.write(address, bytes);
    return bytes.length;
  }

  /** A null address means that the guest does not want the values. */
  writeWords(address: number, words: readonly number[]): void {
    if (address !== 0) this.write(address, new Uint8Array(Uint32Array.from(words).buffer));
  }

  writeLongs(address: number, longs: readonly number[]): void {
    if (address !== 0) this.write(address, new Uint8Array(BigInt64Array.from(longs, BigInt).buffer));
  }
}
