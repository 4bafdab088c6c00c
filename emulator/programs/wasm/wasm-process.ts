import type { Context } from "../../core/context.js";
import { Register } from "../../isa/registers.js";
import { HostCall } from "../host-calls.js";
import { errorName, GuestStop } from "../linux/call.js";
import { Clocks } from "../linux/clocks.js";
import { Files } from "../linux/files.js";
import { GuestMemory } from "../linux/guest-memory.js";
import { ownName } from "../linux/identity.js";
import type { Surroundings } from "../linux/surroundings.js";
import { assemblyScriptCalls } from "./assemblyscript-calls.js";
import { HOST_IMPORTS, type HostImport, type ImportTable, WASI_MODULE } from "./host-imports.js";
import { describeFullMemory, linearMemoryEnd } from "./linear-memory.js";
import { wasiFileCalls } from "./wasi-file-calls.js";
import { wasiProcessCalls } from "./wasi-process-calls.js";
import { WASI_ERRORS } from "./wasi-records.js";

/** Translated code passes eight words from $a0 on and the rest on the stack, and doubles from $f12 on. */
const [WORDS_IN_REGISTERS, STACK_SLOT_BYTES, FIRST_DOUBLE] = [8, 8, 12];

/** What `Process` is to an ELF program, this is to a translated module: it serves WASI and AssemblyScript's imports. */
export class WasmProcess {
  private readonly files: Files;
  /** Made at the first call, since most workloads make none. */
  private calls?: ImportTable;

  constructor(
    private readonly context: Context,
    private readonly surroundings: Surroundings,
  ) {
    this.files = new Files(surroundings);
  }

  /** Carries out the call in $v0. */
  serve(): void {
    const { context } = this;
    const number = context.registers[Register.V0];
    if (number === HostCall.MemoryIsFull) {
      this.surroundings.warn(describeFullMemory(context));
      return;
    }
    const call = HOST_IMPORTS[number - HostCall.FirstImport];
    if (call === undefined) throw new GuestStop(`system call ${number} is not supported`);
    try {
      this.calls ??= this.makeCalls();
      const result = this.calls[call.name](...(this.argumentsOf(call) as never[]));
      if (call.results[0] === "f64") context.doubles[Register.Fp / 2] = result as number;
      else context.registers[Register.V0] = 0;
    } catch (error) {
      const cause = errorName(error);
      if (cause === undefined || call.module !== WASI_MODULE) throw error;
      context.registers[Register.V0] = WASI_ERRORS[cause];
    }
  }

  closeFiles(): void {
    this.files.table.closeAll();
  }

  private makeCalls(): ImportTable {
    const { context, files, surroundings } = this;
    const memory = new GuestMemory(context.space, linearMemoryEnd(context.program));
    const clocks = new Clocks(surroundings);
    return {
      ...wasiFileCalls(files, memory, surroundings.warn),
      ...wasiProcessCalls(ownName(context.program), files.table, memory, clocks, surroundings),
      ...assemblyScriptCalls(context, clocks, surroundings),
    };
  }

  private argumentsOf({ parameters }: HostImport): (number | bigint)[] {
    const { registers, doubles, space } = this.context;
    let [words, floats] = [0, 0];
    const nextWord = (): number => {
      const index = words++;
      if (index < WORDS_IN_REGISTERS) return registers[Register.A0 + index] >>> 0;
      const address = (registers[Register.Sp] >>> 0) + STACK_SLOT_BYTES * (index - WORDS_IN_REGISTERS);
      return new GuestMemory(space).word(address);
    };
    return parameters.map((type) => {
      if (type === "f64") return doubles[Register.Fp / 2 + FIRST_DOUBLE + floats++];
      return type === "i32" ? nextWord() : BigInt(nextWord()) | (BigInt(nextWord() | 0) << 32n);
    });
  }
}
