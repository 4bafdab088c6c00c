// Seeded random programs that use every instruction in the table whose result the architecture defines.

import { INSTRUCTIONS } from "#emulator/isa/instructions";
import { isSystem } from "#emulator/jit/block";
import { Random } from "#support/random";
import { DATA_ADDRESS } from "./assemble";

/** Inputs, then scratch memory, then the final registers. */
const [INPUT_BYTES, SCRATCH_BYTES, DUMP_BYTES] = [2048, 2048, 512];
export const DATA_BYTES = INPUT_BYTES + SCRATCH_BYTES + DUMP_BYTES;

// $1 is a temporary, $23 the checksum, $24 and $25 count loops, $26 walks the inputs and $28 holds DATA_ADDRESS.
const FREE_REGISTERS = Array.from({ length: 21 }, (_, at) => `$${at + 2}`);
const WORDS = [0, 1, -1, 2, 31, 32, 0x7fffffff, 0x80000000, 0x8000, 0xffff, 0x7f800000, 0x7fc00000, 0x7fa00000];
const DOUBLES = [0, -0, 0.5, 1.5, -2.5, 2 ** 31, -(2 ** 31), 2 ** 63, 1e308, 1e-310, 1e-40, 3e38, Infinity, Number.NaN];

export const TESTED_INSTRUCTIONS = INSTRUCTIONS.filter(
  ({ mnemonic, op }) => !isSystem(op) && !/^(break|rdhwr.*)$/.test(mnemonic),
);

function randomData(random) {
  const view = new DataView(new ArrayBuffer(DATA_BYTES));
  const pick = (values) => values[random.integer(0, values.length - 1)];
  const float = () => (random.fraction() - 0.5) * 2 ** random.integer(-4, 34);
  for (let at = 0; at < INPUT_BYTES + SCRATCH_BYTES; at += 8) {
    const kind = random.integer(0, 5);
    if (kind <= 2) view.setFloat64(at, kind === 0 ? pick(DOUBLES) : float(), true);
    for (const half of kind > 2 ? [at, at + 4] : []) {
      if (kind === 3) view.setFloat32(half, float(), true);
      else view.setInt32(half, kind === 4 ? pick(WORDS) : random.integer(0, 2 ** 32 - 1), true);
    }
  }
  return new Uint8Array(view.buffer);
}

class Writer {
  labels = 0;

  constructor(random, { paired, careful }) {
    Object.assign(this, { random, paired, careful });
    // The long format needs 64-bit registers.
    this.instructions = TESTED_INSTRUCTIONS.filter(({ mnemonic }) => !(paired && /\.l\b|^(lu|su)xc1/.test(mnemonic)));
    this.used = new Set();
  }

  pick(values) {
    return values[this.random.integer(0, values.length - 1)];
  }

  operand({ kind, bits, role }) {
    if (kind === "gpr")
      return this.random.integer(0, 15) === 0 && role !== "updated" ? "$0" : this.pick(FREE_REGISTERS);
    if (kind === "signed") return this.pick([this.random.integer(-32768, 32767), this.random.integer(-2, 2)]);
    if (kind === "unsigned" || kind === "selector") return this.random.integer(0, 2 ** bits - 1);
    return `$f${this.random.integer(0, 31) & (this.paired && kind !== "single" ? 30 : 31)}`;
  }

  /** Folds a register into the checksum, so that a wrong result is never overwritten unseen. */
  fold({ kind }, register) {
    const moves = kind === "gpr" ? [`or $1, ${register}, $0`] : [`mfc1 $1, ${register}`];
    if (kind === "double" || kind === "high") moves.push(`mfhc1 $1, ${register}`);
    return moves.map((move) => `${move}; rotr $23, $23, 7; addu $23, $23, $1`).join("; ");
  }

  /** Loads a fresh input, since chains of random operations soon end in zeros and NaNs. */
  refresh({ kind }, register) {
    const load = kind === "gpr" ? "lw" : kind === "single" ? "lwc1" : "ldc1";
    return `${load} ${register}, ${8 * this.random.integer(0, INPUT_BYTES / 16 - 1)}($26)`;
  }

  access({ mnemonic, operands }, [data]) {
    const alignment = /^[ls]dx?c1/.test(mnemonic)
      ? 8
      : /^([ls]w(x?c1)?|ll|sc)$/.test(mnemonic)
        ? 4
        : /^[ls]h/.test(mnemonic)
          ? 2
          : 1;
    const index = `andi $1, ${this.pick(FREE_REGISTERS)}, ${SCRATCH_BYTES - alignment}`;
    if (operands[1].kind === "gpr") return `${index}; addiu $1, $1, ${INPUT_BYTES}; ${mnemonic} ${data}, $1($28)`;
    const link =
      mnemonic === "sc"
        ? `ll $0, ${INPUT_BYTES + 8 * this.random.integer(0, 1)}($1);`.replace("$0", this.pick(FREE_REGISTERS))
        : "";
    return `${index}; addu $1, $1, $28; ${link} ${mnemonic} ${data}, ${INPUT_BYTES}($1)`;
  }

  /** Always forward, over a few instructions. */
  branch({ mnemonic }, values) {
    const label = `skip${this.labels++}`;
    const slot = this.pick([
      `addiu ${this.pick(FREE_REGISTERS)}, $23, 1`,
      `lw ${this.pick(FREE_REGISTERS)}, 8($26)`,
      "addu $23, $23, $31",
    ]);
    const jump = /^j(al)?r/.test(mnemonic)
      ? `li $1, ${label}; ${mnemonic} ${mnemonic.startsWith("jalr") ? "$31," : ""} $1`
      : `${mnemonic} ${[...values.slice(0, -1), label].join(", ")}`;
    return `${jump}; ${slot}; ${this.statement()}\n${label}: addiu $23, $23, 3`;
  }

  core(instruction, values) {
    const { mnemonic, operands, unit } = instruction;
    if (unit === 1) return this.branch(instruction, values);
    if (unit === 2) return this.access(instruction, values);
    // Operands with which these neither overflow nor trap.
    if (/^(add|sub|addi)$/.test(mnemonic))
      return `sra $1, ${values[1]}, 2; ${mnemonic} ${values[0]}, $1, ${mnemonic === "addi" ? values[2] : "$24"}`;
    if (/^t(eq|ne|ge|lt)/.test(mnemonic)) {
      const [first, second] = { eq: [1, 2], ne: [2, 2], ge: [-1, 2], geu: [2, -1], lt: [2, -1], ltu: [-1, 2] }[
        mnemonic.slice(1).replace("i", "")
      ];
      return `addiu $1, $0, ${first}; addiu $31, $0, ${second}; ${mnemonic} $1, ${operands[1].kind === "gpr" ? "$31" : second}`;
    }
    if (/^(ext|ins)$/.test(mnemonic))
      return `${mnemonic} ${values.slice(0, 3).join(", ")}, ${this.random.integer(1, 32 - values[2])}`;
    if (/^cl[oz]$/.test(mnemonic)) return `${mnemonic} ${values[0]}, ${values[1]}`;
    if (mnemonic === "cfc1") return `cfc1 ${values[0]}, 25`;
    if (mnemonic === "ctc1") return `andi $1, ${values[0]}, 255; ctc1 $1, 25`;
    if (/^(sync|pref)/.test(mnemonic))
      return { sync: "sync", synci: "synci 0($28)", pref: "pref 0, 0($28)", prefx: "prefx 0, $0($28)" }[mnemonic];
    const text = `${mnemonic} ${values.join(", ")}`;
    if (!this.careful || instruction.latency?.startsWith("fp") !== true) return text;
    return `ori $1, $0, ${this.random.integer(0, 3)}; ctc1 $1, 31; ${text}; cfc1 $1, 31; addu $23, $23, $1`;
  }

  statement() {
    const instruction = this.pick(this.instructions);
    const { operands, mnemonic } = instruction;
    const values = operands.map((operand) => (/^(branch|jump|.*Size)$/.test(operand.kind) ? 0 : this.operand(operand)));
    const registers = operands.flatMap((operand, at) => (/^\$/.test(values[at]) ? [[operand, values[at]]] : []));
    const before = registers.filter(([{ role }]) => role !== "written" && this.random.integer(0, 2) > 0);
    const after = registers.filter(([{ role }]) => role === "written" || role === "updated");
    this.used.add(mnemonic);
    return [
      ...before.map(([operand, register]) => this.refresh(operand, register)),
      this.core(instruction, values),
      ...after.map(([operand, register]) => this.fold(operand, register)),
      instruction.writes === 32 ? "mfhi $1; addu $23, $23, $1; mflo $1; xor $23, $23, $1" : "",
      instruction.writes === 36 ? "cfc1 $1, 25; addu $23, $23, $1" : "",
    ].join("\n");
  }

  /** Some statements, perhaps in a loop, which may be entered in its middle. */
  stretch() {
    const statements = (count) => Array.from({ length: count }, () => this.statement()).join("\n");
    if (this.random.integer(0, 1) === 0) return statements(8);
    const loop = `loop${this.labels++}`;
    const entry = this.pick(["", `bltz $23, ${loop}middle; nop`]);
    return `andi $25, $23, 3; ${entry}\n${loop}: ${statements(3)}\n${loop}middle: ${statements(3)}
      bgtz $25, ${loop}; addiu $25, $25, -1`;
  }
}

/**
 * A Linux program that writes its data, with its final registers, to standard output.
 * `paired` keeps to the 32-bit FPU; `careful` sets a random rounding mode and reads FCSR around each FP operation.
 */
export function randomProgram(seed, { rounds = 4, stretches = 30, ...options } = {}) {
  const random = new Random(seed);
  const writer = new Writer(random, options);
  const dump = INPUT_BYTES + SCRATCH_BYTES;
  const fpRegisters = Array.from({ length: 32 }, (_, at) => at).filter((at) => !options.paired || at % 2 === 0);
  const text = `
    li $28, ${DATA_ADDRESS}; li $24, ${rounds}; or $23, $0, $0; or $31, $0, $0; mult $0, $0
    ${FREE_REGISTERS.map((register, at) => `lw ${register}, ${4 * at}($28)`).join("; ")}
    ${fpRegisters.map((at) => `ldc1 $f${at}, ${8 * at}($28)`).join("; ")}
    round: andi $26, $23, ${INPUT_BYTES / 2 - 8}; addu $26, $26, $28
    ${Array.from({ length: stretches }, () => writer.stretch()).join("\n")}
    addiu $24, $24, -1; bgtz $24, round; nop
    ${[...FREE_REGISTERS, "$23"].map((register, at) => `sw ${register}, ${dump + 4 * at}($28)`).join("; ")}
    ${fpRegisters.map((at) => `sdc1 $f${at}, ${dump + 128 + 8 * at}($28)`).join("; ")}
    li $2, 4004; li $4, 1; or $5, $28, $0; li $6, ${DATA_BYTES}; syscall
    li $2, 4001; li $4, 0; syscall`;
  return { text, data: randomData(random), used: writer.used };
}
