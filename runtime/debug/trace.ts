import type { Context } from "../../emulator/core/context.js";
import type { Operation } from "../../emulator/isa/code.js";
import { disassemble } from "../../emulator/isa/disassemble.js";
import { accessBytes, findInstruction } from "../../emulator/isa/instructions.js";
import { Op } from "../../emulator/isa/op.js";
import { isRegister, operandValue } from "../../emulator/isa/operands.js";
import { REGISTER_NAMES } from "../../emulator/isa/register-names.js";
import { Register } from "../../emulator/isa/registers.js";
import { formatAddress, type Program } from "../../emulator/program.js";
import { SymbolTable } from "../../emulator/programs/symbols.js";
import { instructionWord } from "../jobs/fault-report.js";
import type { Journal } from "./journal.js";

export interface TraceOptions {
  /** Given the trace, many lines at a time. */
  readonly write: (text: string) => void;
  readonly showsValues?: boolean;
  /** Writes only so many, at the end. */
  readonly lastInstructions?: number;
}

/** An instruction is held as these numbers, and becomes text only if it is written. */
const enum Field {
  Cycle,
  Thread,
  Address,
  /** The two words from its data register on, or Hi and Lo. */
  Low,
  High,
  AccessAddress,
  Count,
}

type ShowValues = (low: number, high: number, accessAddress: number) => string;

const BATCH_INSTRUCTIONS = 1024;
const [SYMBOL_COLUMNS, INSTRUCTION_COLUMNS] = [32, 30];
const bits = new DataView(new ArrayBuffer(8));

function floatOf(low: number, high?: number): number {
  bits.setInt32(0, low, true);
  bits.setInt32(4, high ?? 0, true);
  return high === undefined ? Number(bits.getFloat32(0, true).toPrecision(9)) : bits.getFloat64(0, true);
}

/** How to show the data register of an instruction: as a word, as the part that is stored, or as a float. */
function dataFormat({ op, d }: Operation, isDouble: boolean): (low: number, high: number) => string {
  if (d === Register.Discard) return () => formatAddress(0);
  if (op === Op.Sb || op === Op.Sh) return (low) => formatAddress(low & (256 ** accessBytes(op) - 1));
  // `mtc1` and `mthc1` run as `or`, which lies before the FPU's operations.
  const isInteger = d < Register.Fp || op < Op.FirstFpu || op === Op.FpToWord || op === Op.FpToLong;
  return isInteger ? (low) => formatAddress(low) : (low, high) => String(floatOf(low, isDouble ? high : undefined));
}

/** What an instruction writes, and where in memory. */
function valueFormat({ code }: Context, address: number): ShowValues {
  const operation = code.operationAt(code.indexOf(address));
  const { op, d, word } = operation;
  const operand = findInstruction(word)?.operands.find((each) => isRegister(each) && each.role !== "source");
  const value = dataFormat(operation, operand?.kind === "double");
  if (op >= Op.FirstStore) return (low, high, at) => `[${formatAddress(at)}] = ${value(low, high)}`;
  if (d === Register.Hi) return (hi, lo) => `hi = ${formatAddress(hi)}, lo = ${formatAddress(lo)}`;
  if (d === Register.FpConditions) return (low) => `fcc = 0b${low.toString(2)}`;
  const name = d >= Register.Fp && operand ? `f${operandValue(operand, word, address)}` : REGISTER_NAMES[d];
  // A system instruction takes effect only after it has been listed.
  if (!name || (op >= Op.FirstSystem && op <= Op.LastSystem)) return () => "";
  return (low, high, at) => `$${name} = ${value(low, high)}${op >= Op.FirstLoad ? ` from [${formatAddress(at)}]` : ""}`;
}

/** Lists each instruction with the cycle of its commit, its thread, address, symbol and disassembly. */
export class Tracer {
  private readonly symbols: SymbolTable;
  private readonly formats = new Map<number, { text: string; values?: ShowValues }>();
  private readonly capacity: number;
  private readonly ring: Float64Array;
  private count = 0;
  /** Any of the copies, to read their code from. */
  private sample?: Context;

  constructor(
    program: Program,
    private readonly options: TraceOptions,
  ) {
    this.symbols = new SymbolTable(program);
    this.capacity = options.lastInstructions ?? BATCH_INSTRUCTIONS;
    this.ring = new Float64Array(this.capacity * Field.Count);
  }

  observe(context: Context, thread: number, address: number, commitCycle: number): void {
    if (this.count === this.capacity && this.options.lastInstructions === undefined) this.flush();
    const at = (this.count++ % this.capacity) * Field.Count;
    this.sample = context;
    this.ring[at + Field.Cycle] = commitCycle;
    this.ring[at + Field.Thread] = thread;
    this.ring[at + Field.Address] = address;
  }

  /** Of the instruction that was observed last. */
  addValues(journal: Journal, entry: number): void {
    const at = ((this.count - 1) % this.capacity) * Field.Count;
    const { op, d } = journal.operation(entry);
    // A store shows the register as it found it; any other instruction, as the next one finds it.
    const moment = op >= Op.FirstStore ? entry : entry + 1;
    this.ring[at + Field.Low] = journal.register(moment, d);
    this.ring[at + Field.High] = journal.register(moment, d + 1);
    this.ring[at + Field.AccessAddress] = journal.accessAddress(entry);
  }

  flush(): void {
    let batch = "";
    for (let line = Math.max(this.count - this.capacity, 0); line < this.count; line++) {
      batch += this.format((line % this.capacity) * Field.Count);
      if ((line + 1) % BATCH_INSTRUCTIONS !== 0) continue;
      this.options.write(batch);
      batch = "";
    }
    this.options.write(batch);
    this.count = 0;
  }

  private format(at: number): string {
    const { ring } = this;
    const { text, values } = this.formats.get(ring[at + Field.Address]) ?? this.describe(ring[at + Field.Address]);
    const line = `${String(ring[at + Field.Cycle]).padStart(10)}  ${ring[at + Field.Thread]}  ${text}`;
    if (!values) return `${line}\n`;
    const shown = values(ring[at + Field.Low], ring[at + Field.High], ring[at + Field.AccessAddress]);
    return `${`${line}  ${shown}`.trimEnd()}\n`;
  }

  private describe(address: number): { text: string; values?: ShowValues } {
    const context = this.sample as Context;
    const values = this.options.showsValues ? valueFormat(context, address) : undefined;
    const symbol = this.symbols.describe(address).padEnd(SYMBOL_COLUMNS);
    const instruction = disassemble(instructionWord(context, address) ?? 0, address);
    const format = {
      text: `${formatAddress(address)}  ${symbol}  ${instruction.padEnd(values ? INSTRUCTION_COLUMNS : 0)}`,
      values,
    };
    this.formats.set(address, format);
    return format;
  }
}
