import type { Code } from "../isa/code.js";
import { RecordField } from "../isa/decoded.js";
import { REGISTER_WORDS, Register } from "../isa/registers.js";
import type { Machine } from "../machine.js";
import { AddressSpace } from "../memory/address-space.js";
import { Block, Call, Capacity, Pause } from "../memory/block.js";
import type { PhysicalMemory } from "../memory/physical-memory.js";
import type { Program } from "../program.js";
import type { Core } from "./core.js";
import { Counter } from "./counter.js";
import { type Counters, readTally } from "./counters.js";
import type { ContextPlacement } from "./layout.js";

export const enum ContextState {
  Ready,
  /** The function given to `setUpCall` has returned. */
  Returned,
  Exited,
  Faulted,
}

export interface Fault {
  readonly reason: string;
  readonly pc: number;
  /** The memory address of a refused load or store. */
  readonly address?: number;
  /** The code field of a trap or break instruction. */
  readonly trapCode?: number;
}

const REGISTER_ARGUMENTS = 4;

export interface Clock {
  cycle: number;
}

/** What a context needs of the chip. */
interface Surroundings {
  readonly machine: Machine;
  readonly clock: Clock;
  readonly memory: PhysicalMemory;
  readonly core: Core;
}

/** A task as the hardware sees it: a register file and an address space. */
export class Context {
  readonly program: Program;
  readonly space: AddressSpace;
  readonly registers: Int32Array;
  /** The register file again, as floats. */
  readonly singles: Float32Array;
  readonly doubles: Float64Array;
  readonly predictor: Uint8Array;
  state = ContextState.Ready;
  exitStatus = 0;
  fault: Fault | undefined;
  /** If the program itself made the call that the host entered: where that call would have returned to. */
  callerAddress: number | undefined;
  /** How often the host has moved the program counter. */
  resumptions = 0;
  /** Only the kernel may use the thread-control instructions. */
  isPrivileged = false;
  onSystemCall = (context: Context): void => context.raise(`unknown system call ${context.registers[Register.V0]}`);

  readonly tally: Float64Array;
  /** The cycle up to which `tally` counts cycles, or -1 while no thread runs this context. */
  runningSinceCycle = -1;
  /** The block's words, by `Block` offset / 4. */
  private readonly fields: Uint32Array;

  constructor(
    readonly index: number,
    readonly code: Code,
    readonly placement: ContextPlacement,
    private readonly chip: Surroundings,
  ) {
    const { buffer } = chip.memory.bytes;
    const offset = placement.block;
    const predictorBytes = Block.BranchCounters - Block.JumpTargets + chip.machine.predictorEntries;
    this.program = code.program;
    this.space = new AddressSpace(code.program, placement, chip.memory, (start, end) =>
      chip.core.uncache(offset, start, end),
    );
    this.registers = new Int32Array(buffer, offset + Block.Registers, REGISTER_WORDS);
    this.singles = new Float32Array(buffer, offset + Block.Registers, REGISTER_WORDS);
    this.doubles = new Float64Array(buffer, offset + Block.Registers, REGISTER_WORDS / 2);
    this.predictor = new Uint8Array(buffer, offset + Block.JumpTargets, predictorBytes);
    this.tally = new Float64Array(buffer, offset + Block.Tally, Counter.Count);
    this.fields = new Uint32Array(buffer, offset, Block.Trace / 4);
    this.describeToCore();
    this.reload();
  }

  get pc(): number {
    return this.fields[Block.Pc / 4];
  }

  get pause(): Pause {
    return this.fields[Block.Pause / 4];
  }

  set pause(pause: Pause) {
    this.fields[Block.Pause / 4] = pause;
  }

  /** The index of the instruction behind Pause.System. */
  get pauseIndex(): number {
    return this.fields[Block.PauseIndex / 4];
  }

  /** Totals since the context was made. */
  get counters(): Counters {
    this.countCycles();
    return readTally(this.tally);
  }

  get threadPointer(): number {
    return this.registers[Register.UserLocal] >>> 0;
  }

  set threadPointer(address: number) {
    this.registers[Register.UserLocal] = address;
  }

  /** Brings the tally's cycles up to the clock. */
  countCycles(): void {
    if (this.runningSinceCycle < 0) return;
    this.tally[Counter.Cycles] += this.chip.clock.cycle - this.runningSinceCycle;
    this.runningSinceCycle = this.chip.clock.cycle;
  }

  /** Memory and registers as first loaded, about to run the entry point. */
  reload(): void {
    this.space.load();
    this.registers.fill(0);
    this.registers[Register.Sp] = this.program.stackAddress;
    this.enter(this.program.entryAddress);
  }

  /** Abandons whatever ran, to call a function with o32 argument words, on the stack that the program starts with. */
  setUpCall(address: number, args: readonly number[] = []): void {
    const frameBytes = 8 * Math.ceil(Math.max(args.length, REGISTER_ARGUMENTS) / 2);
    const stackPointer = this.program.stackAddress - frameBytes;
    if (args.length > REGISTER_ARGUMENTS) this.space.write(stackPointer, new Uint8Array(Int32Array.from(args).buffer));
    this.registers.set(args.slice(0, REGISTER_ARGUMENTS), Register.A0);
    this.registers[Register.Sp] = stackPointer;
    this.registers[Register.T9] = address;
    this.enter(address);
  }

  exit(status: number): void {
    this.state = ContextState.Exited;
    this.exitStatus = status;
  }

  /** Stops the context with a fault at the system instruction that is being carried out. */
  raise(reason: string): void {
    this.state = ContextState.Faulted;
    this.fault = { reason, pc: this.code.addressOf(this.pauseIndex) };
  }

  /** Pauses with a fault at an instruction that did not complete. */
  pauseForFault(index: number, reason: string, details?: Pick<Fault, "address" | "trapCode">): void {
    this.fault = { reason, pc: this.code.addressOf(index), ...details };
    this.pause = Pause.Fault;
  }

  /** Interprets `count` instructions, and a last one's delay slot, unless it pauses. Returns how long the trace then is. */
  interpret(count: number): number {
    this.chip.core.interpret(this.placement.block, count, 0);
    return (this.fields[Block.TraceEnd / 4] - this.fields[Block.TraceCursor / 4]) / RecordField.Bytes;
  }

  /** With no timing, until it pauses or has run about `maxInstructions`. Returns how many it ran; `onStep` is told in parts. */
  interpretOffClock(maxInstructions: number, onStep?: (instructions: number) => void): number {
    let instructions = 0;
    while (this.pause === Pause.None && instructions < maxInstructions) {
      this.resetTrace();
      const count = this.interpret(Math.min(Capacity.TraceRecords, maxInstructions - instructions));
      onStep?.(count);
      instructions += count;
    }
    this.resetTrace();
    return instructions;
  }

  /** Makes the trace empty, and start at Block.Trace. The pipeline must hold none of its records. */
  resetTrace(): void {
    this.fields[Block.TraceCursor / 4] = this.fields[Block.TraceEnd / 4] = this.placement.block + Block.Trace;
  }

  /** The interpreter is filling an empty trace, which the pipeline has moved without saying so yet. */
  noteTraceStart(): void {
    this.fields[Block.TraceCursor / 4] = this.fields[Block.TraceEnd / 4];
  }

  /** Goes on at `address` with the registers as they are. Whatever was interpreted and not yet timed is never timed. */
  resumeAt(address: number): void {
    this.fields[Block.Pc / 4] = address;
    this.state = ContextState.Ready;
    this.fault = undefined;
    this.pause = Pause.None;
    this.fields[Block.TraceEnd / 4] = this.fields[Block.TraceCursor / 4];
    this.resumptions++;
  }

  /** The context halts when the function at `address` returns. */
  enter(address: number, callerAddress?: number): void {
    this.registers[Register.Ra] = Call.ReturnAddress;
    this.callerAddress = callerAddress;
    this.resumeAt(address);
  }

  private describeToCore(): void {
    const { fields, placement } = this;
    this.resetTrace();
    fields[Block.ContextIndex / 4] = this.index;
    fields[Block.DataBase / 4] = placement.dataBase;
    fields[Block.SpaceBytes / 4] = this.space.sizeBytes;
    fields[Block.PagesBase / 4] = placement.pagesBase;
    fields[Block.SitesBase / 4] = placement.sitesBase;
    fields[Block.EntriesBase / 4] = placement.entriesBase;
    fields[Block.WordsBase / 4] = placement.wordsBase;
    fields[Block.DecodedBase / 4] = placement.decodedBase;
    fields[Block.CodeLength / 4] = placement.length;
    fields[Block.CodeAddress / 4] = this.code.baseAddress;
    fields[Block.CodeLinesBase / 4] = placement.codeLinesBase;
  }
}
