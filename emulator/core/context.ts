import type { Code } from "../isa/code.js";
import { REGISTER_WORDS, Register } from "../isa/registers.js";
import type { Machine } from "../machine.js";
import { AddressSpace } from "../memory/address-space.js";
import type { Cache } from "../memory/cache.js";
import type { PhysicalMemory } from "../memory/physical-memory.js";
import type { Program } from "../program.js";
import { Counter, type Counters, newTally, readTally } from "./counters.js";
import { Block, type ContextPlacement } from "./layout.js";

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

/** Why execution paused. It takes effect once the timing model has caught up with it. */
export const enum Pause {
  None,
  /** At a system call or thread-control instruction, which is still to be carried out. */
  System,
  Return,
  Fault,
}

/** No program has code here, so a jump to it ends the call. */
export const RETURN_ADDRESS = 0xfffffffc;
const REGISTER_ARGUMENTS = 4;
export const TRACE_INSTRUCTIONS = 256;

export interface Clock {
  cycle: number;
}

/** What all contexts and threads of one machine share. */
export interface Chip {
  readonly machine: Machine;
  readonly clock: Clock;
  readonly memory: PhysicalMemory;
  readonly instructionCache: Cache;
  readonly dataCache: Cache;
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
  pc = 0;
  state = ContextState.Ready;
  exitStatus = 0;
  fault: Fault | undefined;
  /** Only the kernel may use the thread-control instructions. */
  isPrivileged = false;
  onSystemCall = (context: Context): void => context.raise(`unknown system call ${context.registers[Register.V0]}`);

  readonly tally = newTally();
  /** The cycle up to which `tally` counts cycles, or -1 while no thread runs this context. */
  runningSinceCycle = -1;
  pause = Pause.None;
  /** The index of the instruction behind Pause.System. */
  pauseIndex = 0;
  /** Instructions executed but not yet timed lie in [traceCursor, traceEnd), two words each. */
  readonly trace = new Int32Array(2 * (TRACE_INSTRUCTIONS + 1));
  traceCursor = 0;
  traceEnd = 0;

  constructor(
    readonly index: number,
    readonly code: Code,
    readonly placement: ContextPlacement,
    private readonly chip: Chip,
  ) {
    const { buffer } = chip.memory.bytes;
    const offset = placement.blockOffset;
    const predictorBytes = Block.BranchCounters - Block.JumpTargets + chip.machine.predictorEntries;
    this.program = code.program;
    this.space = new AddressSpace(code.program, placement, chip.memory, chip.dataCache);
    this.registers = new Int32Array(buffer, offset + Block.Registers, REGISTER_WORDS);
    this.singles = new Float32Array(buffer, offset + Block.Registers, REGISTER_WORDS);
    this.doubles = new Float64Array(buffer, offset + Block.Registers, REGISTER_WORDS / 2);
    this.predictor = new Uint8Array(buffer, offset + Block.JumpTargets, predictorBytes);
    this.reload();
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
    this.pc = this.code.addressOf(index);
    this.fault = { reason, pc: this.pc, ...details };
    this.pause = Pause.Fault;
  }

  private enter(address: number): void {
    this.registers[Register.Ra] = RETURN_ADDRESS;
    this.pc = address >>> 0;
    this.state = ContextState.Ready;
    this.fault = undefined;
    this.pause = Pause.None;
    this.traceCursor = this.traceEnd = 0;
  }
}
