import { malformed } from "./refusals.js";

const UTF8 = new TextDecoder("utf-8", { ignoreBOM: true });

/** Reads the binary format's primitives. It never reads past the end of the part that it is in. */
export class ByteReader {
  position = 0;
  private end: number;
  private part = "file";

  constructor(private readonly source: Uint8Array) {
    this.end = source.length;
  }

  get remainingBytes(): number {
    return this.end - this.position;
  }

  byte(): number {
    this.need(1);
    return this.source[this.position++];
  }

  bytes(length: number): Uint8Array {
    this.need(length);
    this.position += length;
    return this.source.subarray(this.position - length, this.position);
  }

  /** Four bytes, little-endian, signed. */
  word(): number {
    return this.byte() | (this.byte() << 8) | (this.byte() << 16) | (this.byte() << 24);
  }

  /** LEB128 of up to 32 bits. */
  unsigned(): number {
    let value = 0;
    for (let shift = 0; shift < 35; shift += 7) {
      const byte = this.byte();
      value += (byte & 0x7f) * 2 ** shift;
      if (byte < 0x80) return value;
    }
    throw malformed("a number is too long");
  }

  /** LEB128 of up to 64 bits. */
  signed(): bigint {
    let value = 0n;
    for (let shift = 0; shift < 70; shift += 7) {
      const byte = this.byte();
      value |= BigInt(byte & 0x7f) << BigInt(shift);
      if (byte < 0x80) return BigInt.asIntN(shift + 7, value);
    }
    throw malformed("a number is too long");
  }

  name(): string {
    return UTF8.decode(this.bytes(this.unsigned()));
  }

  /** The length of a vector. Every item takes at least a byte, so a wrong length is caught before any allocation. */
  count(): number {
    const count = this.unsigned();
    this.need(count);
    return count;
  }

  vector<Item>(readItem: () => Item): Item[] {
    return Array.from({ length: this.count() }, readItem);
  }

  /** Reads a part that starts with its size in bytes, then moves to its end. */
  sized<Result>(part: string, readPart: () => Result): Result {
    const sizeBytes = this.count();
    const outer = { end: this.end, part: this.part };
    this.end = this.position + sizeBytes;
    this.part = part;
    const result = readPart();
    this.position = this.end;
    this.end = outer.end;
    this.part = outer.part;
    return result;
  }

  private need(length: number): void {
    if (length > this.remainingBytes) throw malformed(`the ${this.part} is cut off`);
  }
}
