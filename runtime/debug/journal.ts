/**
 * The interpreter runs ahead of the pipeline, and must, or cycles would change. A journal keeps what each instruction
 * found, so that a debugger or a trace sees a context as it was at the instruction that is being timed.
 */
import type { Context } from "../../emulator/core/context.js";
import type { Inspector } from "../../emulator/inspector.js";
import type { Operation } from "../../emulator/isa/code.js";
import { Op } from "../../emulator/isa/op.js";
import { REGISTER_WORDS } from "../../emulator/isa/registers.js";

/** Entries are kept in a ring. The interpreter is less than 300 ahead; the rest may be looked back on. */
const RING_ENTRIES = 1024;
export const LOOK_BACK_ENTRIES = 700;
/** From the multiple of 8 at or below its address, these bytes cover any store. */
const SAVED_BYTES = 16;

/** Its entries are numbered in the order of their instructions. */
export class Journal {
  /** Entries in [first, end) are valid. Those from `timed` on have been interpreted, and the pipeline has yet to see them. */
  first = 0;
  timed = 0;
  end = 0;
  private resumptions: number;
  private readonly indexes = new Uint32Array(RING_ENTRIES);
  private readonly delaySlots = new Uint8Array(RING_ENTRIES);
  private readonly registers = new Int32Array(RING_ENTRIES * REGISTER_WORDS);
  private readonly overwritten = new Uint8Array(RING_ENTRIES * SAVED_BYTES);

  constructor(readonly context: Context) {
    this.resumptions = context.resumptions;
  }

  record(index: number, isInDelaySlot: boolean): void {
    this.catchUp();
    const entry = this.end++;
    const slot = entry % RING_ENTRIES;
    this.first = Math.max(this.first, this.end - RING_ENTRIES);
    this.indexes[slot] = index;
    this.delaySlots[slot] = Number(isInDelaySlot);
    this.registers.set(this.context.registers, slot * REGISTER_WORDS);
    if (this.operation(entry).op < Op.FirstStore) return;
    const [start, { bytes }] = [this.savedOffset(entry), this.context.space];
    for (let at = 0; at < SAVED_BYTES && start + at < bytes.length; at++) {
      this.overwritten[slot * SAVED_BYTES + at] = bytes[start + at];
    }
  }

  /** Once the host has changed the context, earlier entries no longer lead to its state. */
  forget(): void {
    this.first = this.timed = this.end;
    this.resumptions = this.context.resumptions;
  }

  /** Notices that the host has moved the program counter. */
  catchUp(): void {
    if (this.resumptions !== this.context.resumptions) this.forget();
  }

  address(entry: number): number {
    return entry < this.end ? this.context.code.addressOf(this.indexes[entry % RING_ENTRIES]) : this.context.pc;
  }

  operation(entry: number): Operation {
    return this.context.code.operationAt(this.indexes[entry % RING_ENTRIES]);
  }

  isInDelaySlot(entry: number): boolean {
    return entry < this.end && this.delaySlots[entry % RING_ENTRIES] !== 0;
  }

  /** A word of the register file, as the entry found it. At `end`, as it is now. */
  register(entry: number, word: number): number {
    return entry < this.end
      ? this.registers[(entry % RING_ENTRIES) * REGISTER_WORDS + word]
      : this.context.registers[word];
  }

  registerFile(entry: number): Int32Array {
    return Int32Array.from({ length: REGISTER_WORDS }, (_, word) => this.register(entry, word));
  }

  /** Of a load or store. */
  accessAddress(entry: number): number {
    return (this.context.program.startAddress + this.accessOffset(entry)) >>> 0;
  }

  /** Takes the stores from `entry` on out of `bytes`, which were read at `address`. */
  undoStores(entry: number, address: number, bytes: Uint8Array): void {
    const offset = address - this.context.program.startAddress;
    for (let later = this.end - 1; later >= entry; later--) {
      if (this.operation(later).op < Op.FirstStore) continue;
      const start = this.savedOffset(later) - offset;
      for (let at = Math.max(-start, 0); at < SAVED_BYTES && start + at < bytes.length; at++) {
        bytes[start + at] = this.overwritten[(later % RING_ENTRIES) * SAVED_BYTES + at];
      }
    }
  }

  /** Makes the context what the entry found, so that it can be changed and go on from there. */
  rewind(entry: number): void {
    const { context } = this;
    if (entry >= this.end) return;
    this.undoStores(entry, context.program.startAddress, context.space.bytes);
    context.registers.set(this.registerFile(entry));
    context.resumeAt(this.address(entry));
    this.forget();
  }

  private accessOffset(entry: number): number {
    const { s, t, immediate } = this.operation(entry);
    return (this.register(entry, s) + this.register(entry, t) + immediate) >>> 0;
  }

  /** Where the bytes start that are saved before a store. */
  private savedOffset(entry: number): number {
    return (this.accessOffset(entry) & ~7) >>> 0;
  }
}

export interface JournalReader {
  /** The entry is the latest to be timed. Off the clock there is no `commitCycle`. */
  onEntry(journal: Journal, entry: number, commitCycle: number | undefined): void;
  onPauseEnd?(journal: Journal): void;
}

/** Keeps a journal for each context. */
export class Journals implements Inspector {
  readonly readers: JournalReader[] = [];
  private readonly journals: Journal[] = [];

  of(context: Context): Journal {
    this.journals[context.index] ??= new Journal(context);
    return this.journals[context.index];
  }

  announce(context: Context, index: number, isInDelaySlot: boolean): void {
    this.of(context).record(index, isInDelaySlot);
  }

  readonly onInstruction = (context: Context, _address: number, commitCycle: number): void =>
    this.pass(this.of(context), commitCycle);

  onOffClock(context: Context, instructions: number): void {
    for (let left = instructions; left > 0; left--) this.pass(this.of(context), undefined);
  }

  onPauseEnd(context: Context): void {
    const journal = this.of(context);
    journal.forget();
    for (const reader of this.readers) reader.onPauseEnd?.(journal);
  }

  private pass(journal: Journal, commitCycle: number | undefined): void {
    // After a rewind, the pipeline still reports what it had fetched.
    if (journal.timed === journal.end) return;
    const entry = journal.timed++;
    for (const reader of this.readers) reader.onEntry(journal, entry, commitCycle);
  }
}
