/** One context as a debugger sees it: at its own place in its journal. Reading changes nothing. */
import { type Context, ContextState } from "../../emulator/core/context.js";
import type { Counters } from "../../emulator/core/counters.js";
import { Op } from "../../emulator/isa/op.js";
import { Register } from "../../emulator/isa/registers.js";
import { Call } from "../../emulator/memory/block.js";
import { Access } from "../../emulator/program.js";
import type { RegisterState } from "./gdb-registers.js";
import { type Journal, LOOK_BACK_ENTRIES } from "./journal.js";

export class DebuggedTask {
  readonly context: Context;
  /** What the debugger asked of it last. One that is held still runs, as all share the clock, but its stops wait. */
  order: "run" | "step" | "hold" = "run";
  /** Instructions that it has passed since then, a branch and its delay slot being one. */
  steps = 0;
  /** The entry at which it last stopped, and the last at which it did so for a watchpoint. */
  stoppedEntry = -1;
  watchedEntry = -1;
  /** The entry after the last that the debugger let pass. */
  private passed = 0;
  /** By entry, in a ring: the cycle by which all before it had committed. */
  private readonly cycles = new Float64Array(LOOK_BACK_ENTRIES + 1);
  private lastCommitCycle = 0;
  private isOnClock = false;
  /** Where the function that the host entered has saved its return address. */
  private returnSlot?: number;

  constructor(
    readonly name: string,
    readonly journal: Journal,
  ) {
    this.context = journal.context;
  }

  /** The next entry that the debugger has not let pass. */
  get position(): number {
    const { journal } = this;
    journal.catchUp();
    return Math.max(this.passed, journal.first, journal.timed - LOOK_BACK_ENTRIES);
  }

  /** A task is never shown between a branch and its delay slot, since it could not go on from there. */
  private get shown(): number {
    const { position } = this;
    return position - Number(this.journal.isInDelaySlot(position));
  }

  /** Call it for each entry as the pipeline reaches it. Off the clock there is no `commitCycle`. */
  noteTimed(entry: number, commitCycle: number | undefined, clockCycle: number): void {
    this.cycles[entry % this.cycles.length] = Math.max(this.lastCommitCycle, clockCycle);
    this.lastCommitCycle = commitCycle ?? this.lastCommitCycle;
    this.isOnClock = commitCycle !== undefined;
    const { op, d } = this.journal.operation(entry);
    if (op === Op.Sw && d === Register.Ra && this.journal.register(entry, d) === Call.ReturnAddress) {
      this.returnSlot = this.journal.accessAddress(entry);
    }
  }

  pass(entry: number): void {
    this.passed = entry + 1;
    if (!this.journal.isInDelaySlot(entry)) this.steps++;
  }

  /** The cycle by which all instructions before its place had committed. */
  cycle(clockCycle: number): number {
    const { shown } = this;
    return shown < this.journal.timed
      ? this.cycles[shown % this.cycles.length]
      : Math.max(this.lastCommitCycle, clockCycle);
  }

  counters(clockCycle: number): Counters {
    const { counters, runningSinceCycle } = this.context;
    return {
      ...counters,
      cycles: counters.cycles + (runningSinceCycle < 0 ? 0 : this.cycle(clockCycle) - clockCycle),
      instructions: counters.instructions - (this.isOnClock ? this.journal.timed - this.shown : 0),
    };
  }

  /** A timed call returns to the host. The debugger is shown its real caller, here and on the stack. */
  registers(): RegisterState {
    const { context, journal, shown } = this;
    const fault = context.state === ContextState.Faulted ? context.fault : undefined;
    const words = journal.registerFile(shown);
    if (words[Register.Ra] === Call.ReturnAddress) words[Register.Ra] = context.callerAddress ?? Call.ReturnAddress;
    return {
      words,
      pc: fault?.pc ?? journal.address(shown),
      faultAddress: fault?.address ?? 0,
      program: context.program,
    };
  }

  /** A context that has halted comes back to life. */
  setRegisters({ words, pc }: RegisterState): void {
    const { context } = this;
    const old = this.registers();
    if (pc === old.pc && words.every((word, at) => word === old.words[at])) return;
    this.journal.rewind(this.shown);
    context.registers.set(words);
    if (words[Register.Ra] >>> 0 === context.callerAddress) context.registers[Register.Ra] = Call.ReturnAddress;
    if (pc !== old.pc || context.state === ContextState.Faulted) context.resumeAt(pc);
    this.journal.forget();
  }

  /** As much of the range as can be read, from its start. */
  read(address: number, lengthBytes: number): Uint8Array {
    const { space, callerAddress } = this.context;
    let length = 0;
    while (length < lengthBytes && space.permits(address + length, 1, Access.Read)) length++;
    if (length === 0) return new Uint8Array();
    const bytes = space.read(address, length);
    this.journal.undoStores(this.shown, address, bytes);
    const view = new DataView(bytes.buffer);
    const slot = (this.returnSlot ?? -1) - address;
    const holdsHostReturn = slot >= 0 && slot + 4 <= length && view.getInt32(slot, true) === Call.ReturnAddress;
    if (holdsHostReturn && callerAddress !== undefined) view.setUint32(slot, callerAddress, true);
    return bytes;
  }

  /** False where the task itself could not write. */
  write(address: number, bytes: Uint8Array): boolean {
    const { space } = this.context;
    if (!space.permits(address, bytes.length, Access.Write)) return false;
    this.journal.rewind(this.shown);
    space.write(address, bytes);
    return true;
  }
}
