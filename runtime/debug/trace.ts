import type { Context } from "../../emulator/core/context.js";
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
const INSTRUCTION_COLUMNS = 30;
const bits = new DataView(new ArrayBuffer(8));

function floatOf(low: number, high?: number): number {
  bits.setInt32(0, low, true);
  bits.setInt32(4, high ?? 0, true);
  return high === undefined ? Number(bits.getFloat32(0, true).toPrecision(9)) : bits.getFloat64(0, true);
}

/** What an instruction writes, and where in memory. */
function valueFormat({ code }: Context, address: number): ShowValues {
  const { op, d, word } = code.operationAt(code.indexOf(address));
  const operand = findInstruction(word)?.operands.find((each) => isRegister(each) && each.role !== "source");
  const isInteger = op === Op.FpToWord || op === Op.FpToLong || op < Op.FirstFpu;
  const value = (low: number, high: number): string => {
    if (d < Register.Fp) return formatAddress(op === Op.Sb || op === Op.Sh ? low & (256 ** accessBytes(op) - 1) : low);
    if (op === Op.Lw) return String(floatOf(low));
    return isInteger ? formatAddress(low) : String(floatOf(low, operand?.kind === "double" ? high : undefined));
  };
  if (op >= Op.FirstStore)
    return (low, high, at) => `[${formatAddress(at)}] = ${value(d === Register.Discard ? 0 : low, high)}`;
  if (op >= Op.Mult && op <= Op.Mtlo && d === Register.Hi)
    return (hi, lo) => `hi = ${formatAddress(hi)}, lo = ${formatAddress(lo)}`;
  if (d === Register.FpConditions) return (low) => `fcc = 0b${low.toString(2)}`;
  const name =
    d < Register.Hi ? REGISTER_NAMES[d] : operand && d >= Register.Fp && `f${operandValue(operand, word, address)}`;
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
    return `${`${line}  ${values(ring[at + Field.Low], ring[at + Field.High], ring[at + Field.AccessAddress])}`.trimEnd()}\n`;
  }

  private describe(address: number): { text: string; values?: ShowValues } {
    const context = this.sample as Context;
    const values = this.options.showsValues ? valueFormat(context, address) : undefined;
    const instruction = disassemble(instructionWord(context, address) ?? 0, address).padEnd(
      values ? INSTRUCTION_COLUMNS : 0,
    );
    const format = {
      text: `${formatAddress(address)}  ${this.symbols.describe(address).padEnd(32)}  ${instruction}`,
      values,
    };
    this.formats.set(address, format);
    return format;
  }
}
