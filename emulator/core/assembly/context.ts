import { Register } from "../../isa/registers";
import { Block, Page } from "../../memory/block";
import { lineShift } from "./machine";

/** Each address space starts this much further round the cache's sets, as separately allocated buffers would. */
const SPACE_SKEW_LINES = 37;

/** A view of a context's block. */
@unmanaged
export class Context {
  @inline
  get base(): usize {
    return changetype<usize>(this);
  }

  /** A word of the block, by its `Block` offset. */
  @inline
  get(field: i32): u32 {
    return load<u32>(this.base + field);
  }

  @inline
  set(field: i32, value: usize): void {
    store<usize>(this.base + field, value);
  }

  @inline
  read(register: u32): i32 {
    return load<i32>(this.base + (register << 2), Block.Registers);
  }

  @inline
  write(register: u32, value: i32): void {
    store<i32>(this.base + (register << 2), value, Block.Registers);
  }

  @inline
  count(counter: i32, amount: f64): void {
    const address = this.base + Block.Tally + (counter << 3);
    store<f64>(address, load<f64>(address) + amount);
  }

  @inline
  word(instruction: u32): u32 {
    return load<u32>(this.get(Block.WordsBase) + (instruction << 2));
  }

  /** Whether the condition code that an instruction word names has the value that it asks for. */
  @inline
  isConditionMet(word: u32): bool {
    return ((this.read(Register.FpConditions) >> ((word >> 18) & 7)) & 1) === ((word >> 16) & 1);
  }

  @inline
  dataLine(offset: u32): usize {
    return this.base + Block.Lines + ((offset >> lineShift) << 2);
  }

  /** Where a line of data lies in physical memory, as far as the cache's sets can tell. */
  @inline
  dataLineNumber(line: usize): u32 {
    return (u32(line - this.base - Block.Lines) >> 2) + SPACE_SKEW_LINES * this.get(Block.ContextIndex);
  }

  @inline
  codeLine(instruction: u32): usize {
    return this.get(Block.CodeLinesBase) + (((instruction << 2) >> lineShift) << 2);
  }

  /** Of the `Page` flags that a load or store needs, those that a page within the address space lacks. */
  @inline
  lackedFlags(offset: u32, isStore: bool): u32 {
    const needed = isStore ? Page.Writable | Page.Written : Page.Readable;
    return ~u32(load<u8>(this.get(Block.PagesBase) + (offset >> Page.Shift))) & needed;
  }

  /** Whether an aligned access needs no decision from the host. */
  @inline
  plainlyAllows(offset: u32, isStore: bool): bool {
    return this.get(Block.SpaceBytes) > offset && this.lackedFlags(offset, isStore) === 0;
  }
}
