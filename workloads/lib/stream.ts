/** Buffered text streams over a file in memory, which work as a C library's do: a character and a block at a time. */
import { allocate } from "./job";

const BLOCK_BYTES = 4096;
const END_OF_FILE = -1;
const SPACE = 32;
const PERCENT = 37;
const ZERO = 48;
const LETTER_D = 100;

@unmanaged
@final
export class Stream {
  /** The part of the file that has not been read or written. */
  position: usize;
  private fileEnd: usize;
  private block: usize;
  private cursor: usize;
  private blockEnd: usize;

  /** The job clears the buffer, as a program's start clears its variables. */
  static open(file: usize, fileEnd: usize, isOutput: bool): Stream {
    const stream = changetype<Stream>(allocate(1, offsetof<Stream>()));
    stream.position = file;
    stream.fileEnd = fileEnd;
    stream.block = allocate(BLOCK_BYTES, 1);
    memory.fill(stream.block, 0, BLOCK_BYTES);
    stream.cursor = stream.block;
    stream.blockEnd = stream.block + (isOutput ? BLOCK_BYTES : 0);
    return stream;
  }

  private get(): i32 {
    if (this.cursor === this.blockEnd) {
      const bytes = min<usize>(BLOCK_BYTES, this.fileEnd - this.position);
      if (bytes === 0) return END_OF_FILE;
      memory.copy(this.block, this.position, bytes);
      this.position += bytes;
      this.cursor = this.block;
      this.blockEnd = this.block + bytes;
    }
    return load<u8>(this.cursor++);
  }

  /** Like scanf's %s. False at the end of the file. */
  scanWord(target: usize): bool {
    let character = this.get();
    while (character !== END_OF_FILE && character <= SPACE) character = this.get();
    if (character === END_OF_FILE) return false;
    for (; character > SPACE; character = this.get()) store<u8>(target++, character);
    store<u8>(target, 0);
    return true;
  }

  private put(character: i32): void {
    if (this.cursor === this.blockEnd) this.flush();
    store<u8>(this.cursor++, character);
  }

  flush(): void {
    const bytes = this.cursor - this.block;
    assert(bytes <= this.fileEnd - this.position, "the output is longer than its file");
    memory.copy(this.position, this.block, bytes);
    this.position += bytes;
    this.cursor = this.block;
  }

  /** Like printf with one %d or %s. */
  print(format: string, argument: usize): void {
    for (let place = 0; place < format.length; place++) {
      const character = format.charCodeAt(place);
      if (character !== PERCENT) this.put(character);
      else if (format.charCodeAt(++place) === LETTER_D) this.putNumber(<u32>argument);
      else for (let address = argument; load<u8>(address) !== 0; address++) this.put(load<u8>(address));
    }
  }

  private putNumber(value: u32): void {
    if (value >= 10) this.putNumber(value / 10);
    this.put(ZERO + (value % 10));
  }
}
