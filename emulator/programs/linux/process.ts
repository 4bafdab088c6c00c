import { basename } from "node:path";
import type { Context } from "../../core/context.js";
import { Register } from "../../isa/registers.js";
import { heapRange, MEBIBYTE } from "../layout.js";
import { type CallTable, errorNumber, GuestStop } from "./call.js";
import { systemCallName } from "./call-names.js";
import { descriptorCalls } from "./descriptor-calls.js";
import { FileTable } from "./file-table.js";
import { Grants } from "./grants.js";
import { GuestMemory } from "./guest-memory.js";
import { heapCalls } from "./heap.js";
import { pathCalls } from "./path-calls.js";
import { processCalls } from "./process-calls.js";
import { START_RANDOM_BYTES, writeStartStack } from "./start-stack.js";
import type { Surroundings } from "./surroundings.js";
import { timeCalls } from "./time-calls.js";

const ARGUMENTS_IN_REGISTERS = 4;

/** Stands in for Linux towards one ELF program, from its start until it ends or is reloaded. */
export class Process {
  private readonly memory: GuestMemory;
  private readonly files: FileTable;
  private readonly calls: CallTable;

  /** Leaves the context at its entry point, with its arguments on the stack. */
  constructor(
    private readonly context: Context,
    surroundings: Surroundings,
  ) {
    const { args, grants, streams, clockHz, randomBytes, cycle, warn } = surroundings;
    const { program } = context;
    const memory = new GuestMemory(context.space);
    const files = new FileTable(new Grants(grants, warn), streams, randomBytes);
    const limitMebibytes = (heapRange(program).endAddress - program.startAddress) / MEBIBYTE;
    const onFull = (): void =>
      warn(`the guest asked for more than its ${limitMebibytes} MiB of memory; raise --memory`);
    this.memory = memory;
    this.files = files;
    this.calls = {
      ...descriptorCalls(files, memory),
      ...pathCalls(files, memory),
      ...heapCalls(context, files, onFull),
      ...timeCalls(memory, () => cycle() / clockHz, clockHz),
      ...processCalls(context, memory, surroundings),
    };
    // Without its folder, so that where the program lies does not move its stack and change its cycles.
    const argv = [basename(program.name), ...args];
    context.registers[Register.Sp] = writeStartStack(memory, program, argv, randomBytes(START_RANDOM_BYTES));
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
      registers[Register.V0] =
        handler(...Array.from({ length: handler.length }, (_, index) => this.argument(index))) ?? 0;
      registers[Register.A3] = 0;
    } catch (error) {
      const errno = errorNumber(error);
      if (errno === undefined) throw error;
      registers[Register.V0] = errno;
      registers[Register.A3] = 1;
    }
  }

  closeFiles(): void {
    this.files.closeAll();
  }

  private argument(index: number): number {
    const { registers } = this.context;
    if (index < ARGUMENTS_IN_REGISTERS) return registers[Register.A0 + index] >>> 0;
    return this.memory.word((registers[Register.Sp] >>> 0) + 4 * index);
  }
}
