/** Bytes that are written one after another. An array of numbers would take eight times the memory, and grow slowly. */
export class ByteList {
  length = 0;
  private buffer = new Uint8Array(4096);

  get bytes(): Uint8Array<ArrayBuffer> {
    return this.buffer.subarray(0, this.length);
  }

  byte(value: number): this {
    if (this.length === this.buffer.length) this.grow();
    this.buffer[this.length++] = value;
    return this;
  }

  append(bytes: ArrayLike<number>): this {
    while (this.length + bytes.length > this.buffer.length) this.grow();
    this.buffer.set(bytes, this.length);
    this.length += bytes.length;
    return this;
  }

  /** With their number in front. */
  sized(bytes: ArrayLike<number>): this {
    return this.unsigned(bytes.length).append(bytes);
  }

  /** These two write LEB128. */
  unsigned(value: number): this {
    let rest = value;
    for (; rest >= 128; rest >>>= 7) this.byte(rest | 128);
    return this.byte(rest);
  }

  signed(value: number): this {
    let rest = value | 0;
    for (; rest < -64 || rest > 63; rest >>= 7) this.byte(rest | 128);
    return this.byte(rest & 127);
  }

  private grow(): void {
    const larger = new Uint8Array(4 * this.buffer.length);
    larger.set(this.buffer);
    this.buffer = larger;
  }
}
