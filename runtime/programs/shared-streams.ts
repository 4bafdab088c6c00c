import { MEBIBYTE } from "../../emulator/programs/layout.js";
import { GuestStop } from "../../emulator/programs/linux/call.js";
import type { StandardStreams } from "../../emulator/programs/linux/file-table.js";
import type { Writer } from "../../emulator/programs/linux/open-file.js";

const MAX_HELD_BYTES = 256 * MEBIBYTE;
/** About what it costs to hold a write, beyond its bytes. */
const WRITE_OVERHEAD_BYTES = 256;

/** One set of streams for several copies of a program: each reads all the input, and their outputs follow in order. */
export class SharedStreams {
  private input = Buffer.alloc(0);
  private inputBytes = 0;
  private heldBytes = 0;
  private readonly heldWrites: { write: Writer; bytes: Uint8Array }[][] = [];

  constructor(
    private readonly streams: StandardStreams,
    private readonly copies: number,
  ) {}

  /** The first copy's output passes straight through; the others' waits for `flush`. */
  forCopy(copy: number): StandardStreams {
    if (this.copies === 1) return this.streams;
    let position = 0;
    const input = (lengthBytes: number): Uint8Array => {
      this.readUpTo(position + lengthBytes);
      const bytes = this.input.subarray(position, Math.min(position + lengthBytes, this.inputBytes));
      position += bytes.length;
      return bytes;
    };
    if (copy === 0) return { ...this.streams, input };
    this.heldWrites[copy] = [];
    const hold = (write: Writer) => (bytes: Uint8Array) => {
      this.charge(bytes.length + WRITE_OVERHEAD_BYTES);
      this.heldWrites[copy].push({ write, bytes });
    };
    return { input, output: hold(this.streams.output), error: hold(this.streams.error) };
  }

  flush(): void {
    for (const { write, bytes } of this.heldWrites.splice(0).flat()) write(bytes);
  }

  private readUpTo(endBytes: number): void {
    if (endBytes <= this.inputBytes) return;
    const bytes = this.streams.input(endBytes - this.inputBytes);
    this.charge(bytes.length);
    const total = this.inputBytes + bytes.length;
    if (total > this.input.length) this.input = Buffer.concat([this.input], 2 * total);
    this.input.set(bytes, this.inputBytes);
    this.inputBytes = total;
  }

  private charge(bytes: number): void {
    this.heldBytes += bytes;
    if (this.heldBytes > MAX_HELD_BYTES) {
      throw new GuestStop(`the copies' input and output passed ${MAX_HELD_BYTES / MEBIBYTE} MiB`, "run one copy");
    }
  }
}
