import { Decoded, RecordField } from "../../isa/decoded";
import { VectorCycle } from "./vector-cycle";

/** An executed instruction in a context's trace; once fetched, it is also the instruction's entry in the window. */
@unmanaged
export class Record {
  index!: u32;
  /** The line that it loads or stores, or 0. */
  line!: usize;

  // As in `Decoded`.
  firstAwaited!: u8;
  secondAwaited!: u8;
  thirdAwaited!: u8;
  written!: u8;
  latencyCycles!: u8;
  unitShift!: u8;
  lineFlags!: u8;
  flags!: u8;

  issueCycle!: i32;
  doneCycle!: i32;
  commitCycle!: i32;

  @inline
  static at(address: usize): Record {
    return changetype<Record>(address);
  }

  @inline
  get address(): usize {
    return changetype<usize>(this);
  }

  @inline
  get next(): Record {
    return Record.at(this.address + RecordField.Bytes);
  }

  @inline
  get commitVector(): VectorCycle {
    return v128.load32_splat(this.address, RecordField.CommitCycle);
  }

  @inline
  before(count: i32): Record {
    return Record.at(this.address + count * -RecordField.Bytes);
  }

  /** Starts the record of a decoded instruction, with some more flags. */
  @inline
  begin(index: u32, decoded: usize, flags: u32): void {
    store<u64>(this.address, index);
    store<u64>(this.address, load<u64>(decoded, Decoded.Awaited) | (u64(flags) << 56), Decoded.Awaited);
  }
}
