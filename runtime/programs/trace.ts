import type { Context } from "../../emulator/core/context.js";
import { disassemble } from "../../emulator/isa/disassemble.js";
import type { Program } from "../../emulator/program.js";
import { formatAddress } from "../../emulator/program.js";
import { SymbolTable } from "../../emulator/programs/symbols.js";
import { instructionWord } from "../jobs/fault-report.js";

const BATCH_LENGTH = 65_536;

/** Lists each instruction with the cycle of its commit, its thread, address, symbol and disassembly. */
export class Tracer {
  private readonly symbols: SymbolTable;
  private readonly textByAddress = new Map<number, string>();
  private batch = "";

  constructor(
    program: Program,
    private readonly write: (text: string) => void,
  ) {
    this.symbols = new SymbolTable(program);
  }

  observe(context: Context, thread: number, address: number, commitCycle: number): void {
    const text = this.textByAddress.get(address) ?? this.describe(context, address);
    this.batch += `${String(commitCycle).padStart(10)}  ${thread}  ${text}\n`;
    if (this.batch.length >= BATCH_LENGTH) this.flush();
  }

  flush(): void {
    this.write(this.batch);
    this.batch = "";
  }

  private describe(context: Context, address: number): string {
    const instruction = disassemble(instructionWord(context, address) ?? 0, address);
    const text = `${formatAddress(address)}  ${this.symbols.describe(address).padEnd(32)}  ${instruction}`;
    this.textByAddress.set(address, text);
    return text;
  }
}
