import type { Context } from "../../core/context.js";
import { trackFlagsIfTested } from "../../core/fp-status.js";
import { Register } from "../../isa/registers.js";
import { type CallTable, errorName, errorNumber, GuestStop } from "./call.js";
import { systemCallName } from "./call-names.js";
import { Clocks } from "./clocks.js";
import { controlCalls } from "./control-calls.js";
import { descriptorCalls } from "./descriptor-calls.js";
import { Files } from "./files.js";
import { GuestMemory } from "./guest-memory.js";
import { ownName } from "./identity.js";
import { memoryCalls } from "./memory-calls.js";
import { pathCalls } from "./path-calls.js";
import { processCalls } from "./process-calls.js";
import { schedulingCalls } from "./scheduling-calls.js";
import { Signals } from "./signals.js";
import { START_RANDOM_BYTES, writeStartStack } from "./start-stack.js";
import type { Surroundings } from "./surroundings.js";
import { timeCalls } from "./time-calls.js";
import { waitCalls } from "./wait-calls.js";

const ARGUMENTS_IN_REGISTERS = 4;

/** Stands in for Linux towards one ELF program, from its start until it ends or is reloaded. */
export class Process {
  private readonly memory: GuestMemory;
  private readonly files: Files;
  private readonly calls: CallTable;

  /** Leaves the context at its entry point, with its arguments on the stack. */
  constructor(
    private readonly context: Context,
    surroundings: Surroundings,
  ) {
    const { args, randomBytes, warn } = surroundings;
    const { program, registers } = context;
    const memory = new GuestMemory(context.space);
    const files = new Files(surroundings);
    const clocks = new Clocks(surroundings);
    const signals = new Signals(memory, clocks, surroundings);
    this.memory = memory;
    this.files = files;
    this.calls = {
      ...descriptorCalls(files, memory),
      ...controlCalls(files.table, memory),
      ...pathCalls(files, memory),
      ...memoryCalls(context, files, warn),
      ...timeCalls(memory, clocks, warn),
      ...waitCalls(files.table, memory, clocks, signals),
      ...signals.calls(),
      ...schedulingCalls(memory),
      ...processCalls(context, files.table, memory, surroundings),
    };
    const argv = [ownName(program), ...args];
    registers[Register.Sp] = writeStartStack(memory, program, argv, randomBytes(START_RANDOM_BYTES));
    trackFlagsIfTested(registers, program);
  }

  /** Carries out the call in $v0. By o32, $a3 says whether $v0 then holds a result or an error number. */
  serve(): void {
    const { registers } = this.context;
    const number = registers[Register.V0];
    const name = systemCallName(number);
    const handler = name === undefined ? undefined : this.calls[name];
    if (handler === undefined) {
      const call = name === undefined ? `${number}` : `${name} (${number})`;
      throw new GuestStop(`system call ${call} is not supported`, "do without it (docs/programs.md lists the calls)");
    }
    try {
      const words = Array.from({ length: handler.length }, (_, index) => this.argument(index));
      registers[Register.V0] = handler(...words) ?? 0;
      registers[Register.A3] = 0;
    } catch (error) {
      const cause = errorName(error);
      if (cause === undefined) throw error;
      registers[Register.V0] = errorNumber(cause);
      registers[Register.A3] = 1;
    }
  }

  closeFiles(): void {
    this.files.table.closeAll();
  }

  private argument(index: number): number {
    const { registers } = this.context;
    if (index < ARGUMENTS_IN_REGISTERS) return registers[Register.A0 + index] >>> 0;
    return this.memory.word((registers[Register.Sp] >>> 0) + 4 * index);
  }
}
