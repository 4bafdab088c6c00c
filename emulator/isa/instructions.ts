/** The one table of instructions: MIPS32r2 user code, its FPU, and thread control. */
import type { Machine } from "../machine.js";
import { FpFormat, Op, Unit } from "./op.js";
import { fieldMask, type Operand, parseOperands } from "./operands.js";
import { Register } from "./registers.js";
import { Opcode } from "./rules.js";

interface Traits {
  readonly unit: Unit;
  /** The machine parameter that gives the latency; without one it is a cycle. */
  readonly latency?: keyof Machine;
  /** Registers used without being named. Hi stands for the pair Hi and Lo. */
  readonly reads?: Register;
  readonly writes?: Register;
  /** The delay slot is skipped when the branch is not taken. */
  readonly isLikely?: boolean;
  /** Of the operands of a floating-point instruction. */
  readonly format?: FpFormat;
}

export interface Instruction extends Traits {
  readonly mnemonic: string;
  readonly op: Op;
  /** A word is this instruction if `(word & mask) === match`. */
  readonly match: number;
  readonly mask: number;
  readonly operands: readonly Operand[];
}

const ALU: Traits = { unit: Unit.Alu };
const BRANCH: Traits = { unit: Unit.Branch };
const CALL: Traits = { ...BRANCH, writes: Register.Ra };
const LOAD: Traits = { unit: Unit.LoadStore, latency: "loadLatencyCycles" };
const STORE: Traits = { unit: Unit.LoadStore };
const MULTIPLY: Traits = { unit: Unit.Alu, latency: "multiplyLatencyCycles" };
const PRODUCT: Traits = { ...MULTIPLY, writes: Register.Hi };
const ACCUMULATE: Traits = { ...PRODUCT, reads: Register.Hi };
const DIVIDE: Traits = { unit: Unit.Divider, latency: "divideLatencyCycles", writes: Register.Hi };
const FP_MOVE: Traits = { unit: Unit.Fpu };
const FP: Traits = { unit: Unit.Fpu, latency: "fpLatencyCycles" };
const FP_DIVIDE: Traits = { unit: Unit.FpDivider, latency: "fpDivideLatencyCycles" };
const TESTS_CONDITION = { reads: Register.FpConditions };

const primary = (opcode: number): number => opcode << 26;
const regimm = (rt: number): number => primary(1) | (rt << 16);
const cop1 = (rs: number, funct = 0): number => primary(17) | (rs << 21) | funct;
const cop1x = (funct: number): number => primary(19) | funct;
const special2 = (funct: number): number => primary(28) | funct;
const special3 = (funct: number, sa = 0): number => primary(31) | (sa << 6) | funct;

/** operands.ts explains the syntax. */
type Row = readonly [mnemonic: string, op: Op, match: number, syntax: string, traits: Traits];

const ARITHMETIC: Row[] = [
  ["add", Op.Add, 32, ">rd, rs, rt", ALU],
  ["addu", Op.Addu, 33, ">rd, rs, rt", ALU],
  ["sub", Op.Sub, 34, ">rd, rs, rt", ALU],
  ["subu", Op.Subu, 35, ">rd, rs, rt", ALU],
  ["and", Op.And, 36, ">rd, rs, rt", ALU],
  ["or", Op.Or, 37, ">rd, rs, rt", ALU],
  ["xor", Op.Xor, 38, ">rd, rs, rt", ALU],
  ["nor", Op.Nor, 39, ">rd, rs, rt", ALU],
  ["slt", Op.Slt, 42, ">rd, rs, rt", ALU],
  ["sltu", Op.Sltu, 43, ">rd, rs, rt", ALU],
  ["addi", Op.Add, primary(8), ">rt, rs, imm", ALU],
  ["addiu", Op.Addu, primary(9), ">rt, rs, imm", ALU],
  ["slti", Op.Slt, primary(10), ">rt, rs, imm", ALU],
  ["sltiu", Op.Sltu, primary(11), ">rt, rs, imm", ALU],
  ["andi", Op.And, primary(12), ">rt, rs, uimm", ALU],
  ["ori", Op.Or, primary(13), ">rt, rs, uimm", ALU],
  ["xori", Op.Xor, primary(14), ">rt, rs, uimm", ALU],
  ["lui", Op.Lui, primary(15), ">rt, uimm", ALU],
  ["nop", Op.Nop, 0, "", ALU],
  ["sll", Op.Sll, 0, ">rd, rt, sa", ALU],
  ["srl", Op.Srl, 2, ">rd, rt, sa", ALU],
  ["rotr", Op.Rotr, 2 | (1 << 21), ">rd, rt, sa", ALU],
  ["sra", Op.Sra, 3, ">rd, rt, sa", ALU],
  ["sllv", Op.Sll, 4, ">rd, rt, rs", ALU],
  ["srlv", Op.Srl, 6, ">rd, rt, rs", ALU],
  ["rotrv", Op.Rotr, 6 | (1 << 6), ">rd, rt, rs", ALU],
  ["srav", Op.Sra, 7, ">rd, rt, rs", ALU],
  ["movz", Op.Movz, 10, "+rd, rs, rt", ALU],
  ["movn", Op.Movn, 11, "+rd, rs, rt", ALU],
  ["movf", Op.Movf, 1, "+rd, rs, testedCc", { ...ALU, ...TESTS_CONDITION }],
  ["movt", Op.Movt, 1 | (1 << 16), "+rd, rs, testedCc", { ...ALU, ...TESTS_CONDITION }],
  // The architecture wants rd repeated in the rt field; it is not read.
  ["clz", Op.Clz, special2(32), ">rd, rs, hint", ALU],
  ["clo", Op.Clo, special2(33), ">rd, rs, hint", ALU],
  ["ext", Op.Ext, special3(0), ">rt, rs, sa, extSize", ALU],
  ["ins", Op.Ins, special3(4), "+rt, rs, sa, insSize", ALU],
  ["wsbh", Op.Wsbh, special3(32, 2), ">rd, rt", ALU],
  ["seb", Op.Seb, special3(32, 16), ">rd, rt", ALU],
  ["seh", Op.Seh, special3(32, 24), ">rd, rt", ALU],
  ["mul", Op.Mul, special2(2), ">rd, rs, rt", MULTIPLY],
  ["mult", Op.Mult, 24, "rs, rt", PRODUCT],
  ["multu", Op.Multu, 25, "rs, rt", PRODUCT],
  ["madd", Op.Madd, special2(0), "rs, rt", ACCUMULATE],
  ["maddu", Op.Maddu, special2(1), "rs, rt", ACCUMULATE],
  ["msub", Op.Msub, special2(4), "rs, rt", ACCUMULATE],
  ["msubu", Op.Msubu, special2(5), "rs, rt", ACCUMULATE],
  ["div", Op.Div, 26, "rs, rt", DIVIDE],
  ["divu", Op.Divu, 27, "rs, rt", DIVIDE],
  ["mfhi", Op.Mfhi, 16, ">rd", { ...ALU, reads: Register.Hi }],
  ["mflo", Op.Mflo, 18, ">rd", { ...ALU, reads: Register.Hi }],
  ["mthi", Op.Mthi, 17, "rs", { ...ALU, reads: Register.Hi, writes: Register.Hi }],
  ["mtlo", Op.Mtlo, 19, "rs", { ...ALU, reads: Register.Hi, writes: Register.Hi }],
];

const MEMORY: Row[] = [
  ["lb", Op.Lb, primary(32), ">rt, imm(rs)", LOAD],
  ["lh", Op.Lh, primary(33), ">rt, imm(rs)", LOAD],
  ["lwl", Op.Lwl, primary(34), "+rt, imm(rs)", LOAD],
  ["lw", Op.Lw, primary(35), ">rt, imm(rs)", LOAD],
  ["lbu", Op.Lbu, primary(36), ">rt, imm(rs)", LOAD],
  ["lhu", Op.Lhu, primary(37), ">rt, imm(rs)", LOAD],
  ["lwr", Op.Lwr, primary(38), "+rt, imm(rs)", LOAD],
  ["ll", Op.Ll, primary(48), ">rt, imm(rs)", LOAD],
  ["sb", Op.Sb, primary(40), "<rt, imm(rs)", STORE],
  ["sh", Op.Sh, primary(41), "<rt, imm(rs)", STORE],
  ["swl", Op.Swl, primary(42), "<rt, imm(rs)", STORE],
  ["sw", Op.Sw, primary(43), "<rt, imm(rs)", STORE],
  ["swr", Op.Swr, primary(46), "<rt, imm(rs)", STORE],
  ["sc", Op.Sc, primary(56), "+rt, imm(rs)", STORE],
  ["lwc1", Op.Lw, primary(49), ">ft.s, imm(rs)", LOAD],
  ["ldc1", Op.Ldc1, primary(53), ">ft.d, imm(rs)", LOAD],
  ["swc1", Op.Sw, primary(57), "<ft.s, imm(rs)", STORE],
  ["sdc1", Op.Sdc1, primary(61), "<ft.d, imm(rs)", STORE],
  ["lwxc1", Op.Lw, cop1x(0), ">fd.s, rt(rs)", LOAD],
  ["ldxc1", Op.Ldc1, cop1x(1), ">fd.d, rt(rs)", LOAD],
  ["luxc1", Op.Luxc1, cop1x(5), ">fd.d, rt(rs)", LOAD],
  ["swxc1", Op.Sw, cop1x(8), "<fs.s, rt(rs)", STORE],
  ["sdxc1", Op.Sdc1, cop1x(9), "<fs.d, rt(rs)", STORE],
  ["suxc1", Op.Suxc1, cop1x(13), "<fs.d, rt(rs)", STORE],
  // MIPS's `cache 0x14, 0(rs)`, which only the kernel may use.
  ["cache.fill", Op.FillCode, primary(47) | (0x14 << 16), "rs", ALU],
  // Hints and barriers: they take an issue slot and do nothing.
  ["pref", Op.Nop, primary(51), "hint, imm(rs)", ALU],
  ["prefx", Op.Nop, cop1x(15), "control, rt(rs)", ALU],
  ["synci", Op.Nop, regimm(31), "imm(rs)", ALU],
  ["sync", Op.Nop, 15, "sa", ALU],
];

/** A branch, and its likely variant, whose encoding has `likelyBit` set too. */
function withLikely(likelyBit: number, ...rows: Row[]): Row[] {
  return rows.flatMap(([mnemonic, op, match, syntax, traits]): Row[] => [
    [mnemonic, op, match, syntax, traits],
    [`${mnemonic}l`, op, match | likelyBit, syntax, { ...traits, isLikely: true }],
  ]);
}

const CONTROL: Row[] = [
  ...withLikely(
    primary(16),
    ["beq", Op.Beq, primary(4), "rs, rt, label", BRANCH],
    ["bne", Op.Bne, primary(5), "rs, rt, label", BRANCH],
    ["blez", Op.Blez, primary(6), "rs, label", BRANCH],
    ["bgtz", Op.Bgtz, primary(7), "rs, label", BRANCH],
  ),
  ...withLikely(
    1 << 17,
    ["bltz", Op.Bltz, regimm(0), "rs, label", BRANCH],
    ["bgez", Op.Bgez, regimm(1), "rs, label", BRANCH],
    ["bltzal", Op.Bltz, regimm(16), "rs, label", CALL],
    ["bgezal", Op.Bgez, regimm(17), "rs, label", CALL],
    ["bc1f", Op.Bc1f, cop1(8), "testedCc, label", { ...BRANCH, ...TESTS_CONDITION }],
    ["bc1t", Op.Bc1t, cop1(8) | (1 << 16), "testedCc, label", { ...BRANCH, ...TESTS_CONDITION }],
  ),
  ["j", Op.J, primary(2), "target", BRANCH],
  ["jal", Op.J, primary(3), "target", CALL],
  ["jr", Op.Jr, 8, "rs", BRANCH],
  ["jr.hb", Op.Jr, 8 | (1 << 10), "rs", BRANCH],
  ["jalr", Op.Jr, 9, ">rd, rs", BRANCH],
  ["jalr.hb", Op.Jr, 9 | (1 << 10), ">rd, rs", BRANCH],
  ["tge", Op.Tge, 48, "rs, rt, trapCode", ALU],
  ["tgeu", Op.Tgeu, 49, "rs, rt, trapCode", ALU],
  ["tlt", Op.Tlt, 50, "rs, rt, trapCode", ALU],
  ["tltu", Op.Tltu, 51, "rs, rt, trapCode", ALU],
  ["teq", Op.Teq, 52, "rs, rt, trapCode", ALU],
  ["tne", Op.Tne, 54, "rs, rt, trapCode", ALU],
  ["tgei", Op.Tge, regimm(8), "rs, imm", ALU],
  ["tgeiu", Op.Tgeu, regimm(9), "rs, imm", ALU],
  ["tlti", Op.Tlt, regimm(10), "rs, imm", ALU],
  ["tltiu", Op.Tltu, regimm(11), "rs, imm", ALU],
  ["teqi", Op.Teq, regimm(12), "rs, imm", ALU],
  ["tnei", Op.Tne, regimm(14), "rs, imm", ALU],
  ["break", Op.Break, 13, "highCode, trapCode", ALU],
  ["syscall", Op.Syscall, 12, "callCode", ALU],
  ["rdhwr.ulr", Op.ReadUserLocal, special3(59) | (29 << 11), ">rt", { ...ALU, reads: Register.UserLocal }],
  ["rdhwr", Op.Rdhwr, special3(59), ">rt, control", ALU],
];

/** Our own encodings, in the SPECIAL2 functions that MIPS leaves to implementers. */
const THREAD_CONTROL: Row[] = [
  ["waittick", Op.WaitTick, special2(16), ">rd", ALU],
  ["mbox", Op.Mailbox, special2(17), ">rd, rs", ALU],
  ["runth", Op.RunThread, special2(18), "rs", ALU],
  ["stopth", Op.StopThread, special2(19), "rs", ALU],
  ["swapth", Op.SwapThread, special2(20), "rs, rt", ALU],
  ["resetctx", Op.ResetContext, special2(21), "rs", ALU],
  ["ctxstate", Op.ContextState, special2(22), ">rd, rs", ALU],
  ["setpri", Op.SetPriority, special2(23), "rs, rt", ALU],
  ["setipc", Op.SetIpc, special2(24), "rs, rt", ALU],
  ["emit", Op.Emit, special2(25), "rs, rt", ALU],
  ["nextreq", Op.NextRequest, special2(26), ">rd, rs", ALU],
  ["takereq", Op.TakeRequest, special2(27), ">rd, rs, rt", ALU],
  ["waitlead", Op.WaitLead, special2(28), "rs", ALU],
];

const FP_CONDITIONS = "f un eq ueq olt ult ole ule sf ngle seq ngl lt nge le ngt".split(" ");
/** In the order of FCSR's rounding modes. */
const FP_ROUNDINGS = ["round", "trunc", "ceil", "floor"];

/** Rows for operands of one format, whose letter replaces "F" in the syntax. */
function inFormat(letter: string, format: FpFormat, rows: Row[]): Row[] {
  return rows.map(([mnemonic, op, match, syntax, traits]) => [
    `${mnemonic}.${letter}`,
    op,
    match,
    syntax.replaceAll("F", letter),
    { ...traits, format },
  ]);
}

function conversions(format: FpFormat): Row[] {
  const toSingle: Row = ["cvt.s", Op.FpToSingle, cop1(format, 32), ">fd.s, fs.F", FP];
  const toDouble: Row = ["cvt.d", Op.FpToDouble, cop1(format, 33), ">fd.d, fs.F", FP];
  if (format === FpFormat.Single) return [toDouble];
  return format === FpFormat.Double ? [toSingle] : [toSingle, toDouble];
}

function floatingPoint(format: FpFormat): Row[] {
  const fused = (funct: number): number => cop1x(funct | (format - FpFormat.Single));
  const compare: Traits = { ...FP, writes: Register.FpConditions };
  return [
    ["add", Op.FpAdd, cop1(format, 0), ">fd.F, fs.F, ft.F", FP],
    ["sub", Op.FpSub, cop1(format, 1), ">fd.F, fs.F, ft.F", FP],
    ["mul", Op.FpMul, cop1(format, 2), ">fd.F, fs.F, ft.F", FP],
    ["div", Op.FpDiv, cop1(format, 3), ">fd.F, fs.F, ft.F", FP_DIVIDE],
    ["sqrt", Op.FpSqrt, cop1(format, 4), ">fd.F, fs.F", FP_DIVIDE],
    ["abs", Op.FpAbs, cop1(format, 5), ">fd.F, fs.F", FP_MOVE],
    ["mov", Op.FpMov, cop1(format, 6), ">fd.F, fs.F", FP_MOVE],
    ["neg", Op.FpNeg, cop1(format, 7), ">fd.F, fs.F", FP_MOVE],
    ["movf", Op.FpMovf, cop1(format, 17), "+fd.F, fs.F, testedCc", { ...FP_MOVE, ...TESTS_CONDITION }],
    ["movt", Op.FpMovt, cop1(format, 17) | (1 << 16), "+fd.F, fs.F, testedCc", { ...FP_MOVE, ...TESTS_CONDITION }],
    ["movz", Op.FpMovz, cop1(format, 18), "+fd.F, fs.F, rt", FP_MOVE],
    ["movn", Op.FpMovn, cop1(format, 19), "+fd.F, fs.F, rt", FP_MOVE],
    ["recip", Op.FpRecip, cop1(format, 21), ">fd.F, fs.F", FP_DIVIDE],
    ["rsqrt", Op.FpRsqrt, cop1(format, 22), ">fd.F, fs.F", FP_DIVIDE],
    ["madd", Op.FpMadd, fused(32), ">fd.F, fr.F, fs.F, ft.F", FP],
    ["msub", Op.FpMsub, fused(40), ">fd.F, fr.F, fs.F, ft.F", FP],
    ["nmadd", Op.FpNmadd, fused(48), ">fd.F, fr.F, fs.F, ft.F", FP],
    ["nmsub", Op.FpNmsub, fused(56), ">fd.F, fr.F, fs.F, ft.F", FP],
    ["cvt.w", Op.FpToWord, cop1(format, 36), ">fd.w, fs.F", FP],
    ["cvt.l", Op.FpToLong, cop1(format, 37), ">fd.l, fs.F", FP],
    ...conversions(format),
    ...FP_ROUNDINGS.flatMap((name, mode): Row[] => [
      [`${name}.l`, Op.FpToLong, cop1(format, 8 + mode), ">fd.l, fs.F", FP],
      [`${name}.w`, Op.FpToWord, cop1(format, 12 + mode), ">fd.w, fs.F", FP],
    ]),
    ...FP_CONDITIONS.map(
      (name, code): Row => [`c.${name}`, Op.FpCompare, cop1(format, 48 + code), "setCc, fs.F, ft.F", compare],
    ),
  ];
}

const FLOATING_POINT: Row[] = [
  ["mfc1", Op.Or, cop1(0), ">rt, fs.s", FP_MOVE],
  ["mfhc1", Op.Or, cop1(3), ">rt, fs.h", FP_MOVE],
  ["mtc1", Op.Or, cop1(4), "rt, >fs.s", FP_MOVE],
  ["mthc1", Op.Or, cop1(7), "rt, +fs.h", FP_MOVE],
  ["cfc1", Op.Cfc1, cop1(2), ">rt, control", { ...FP_MOVE, ...TESTS_CONDITION }],
  ["ctc1", Op.Ctc1, cop1(6), "rt, control", { ...FP_MOVE, writes: Register.FpConditions }],
  ...inFormat("s", FpFormat.Single, floatingPoint(FpFormat.Single)),
  ...inFormat("d", FpFormat.Double, floatingPoint(FpFormat.Double)),
  ...inFormat("w", FpFormat.Word, conversions(FpFormat.Word)),
  ...inFormat("l", FpFormat.Long, conversions(FpFormat.Long)),
];

const operandsBySyntax = new Map<string, readonly Operand[]>();

export const INSTRUCTIONS: readonly Instruction[] = [
  ...ARITHMETIC,
  ...MEMORY,
  ...CONTROL,
  ...THREAD_CONTROL,
  ...FLOATING_POINT,
].map(([mnemonic, op, match, syntax, traits]) => {
  const operands = operandsBySyntax.get(syntax) ?? parseOperands(syntax);
  operandsBySyntax.set(syntax, operands);
  const mask = ~operands.reduce((bits, operand) => bits | fieldMask(operand), 0);
  return { mnemonic, op, match, mask, operands, ...traits };
});

const byOpcode: Instruction[][] = Array.from({ length: Opcode.Count }, () => []);
for (const instruction of INSTRUCTIONS) byOpcode[instruction.match >>> Opcode.Shift].push(instruction);

/** The first that fits a word wins, so `nop` stands before `sll`, and `rdhwr.ulr` before `rdhwr`. */
export function instructionsWithOpcode(opcode: number): readonly Instruction[] {
  return byOpcode[opcode];
}

export function findInstruction(word: number): Instruction | undefined {
  return byOpcode[word >>> Opcode.Shift].find(({ mask, match }) => (word & mask) === match);
}

/** From a call to the address that it returns to, over its delay slot. */
export const CALL_BYTES = 8;

/** A branch, jump or call: it has a delay slot. */
export function isBranch(op: Op): boolean {
  return op >= Op.FirstBranch && op < Op.FirstLoad;
}

/** The bytes that a load or store must find aligned. */
export function accessBytes(op: Op): 1 | 2 | 4 | 8 {
  if (op === Op.Ldc1 || op === Op.Sdc1) return 8;
  if (op === Op.Lw || op === Op.Sw || op === Op.Ll || op === Op.Sc) return 4;
  return op === Op.Lh || op === Op.Lhu || op === Op.Sh ? 2 : 1;
}
