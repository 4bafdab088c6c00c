/** What an instruction does. Formats and branch-likely variants share an Op; the instruction table tells them apart. */
// biome-ignore format: related operations share a line
export const enum Op {
  Undecoded, Unknown, Nop,
  Add, Addu, Sub, Subu, And, Or, Xor, Nor, Slt, Sltu,
  Addi, Addiu, Andi, Ori, Xori, Slti, Sltiu, Lui,
  Sll, Srl, Sra, Rotr, Sllv, Srlv, Srav, Rotrv,
  Movz, Movn, Movf, Movt, Clz, Clo, Seb, Seh, Wsbh, Ext, Ins,
  Mul, Mult, Multu, Madd, Maddu, Msub, Msubu, Div, Divu, Mfhi, Mflo, Mthi, Mtlo,
  Lb, Lbu, Lh, Lhu, Lw, Lwl, Lwr, Ll, Ldc1,
  Sb, Sh, Sw, Swl, Swr, Sc, Sdc1,
  Lwxc1, Ldxc1, Luxc1, Swxc1, Sdxc1, Suxc1,
  Beq, Bne, Blez, Bgtz, Bltz, Bgez, Bc1f, Bc1t, J, Jr,
  Teq, Tne, Tge, Tgeu, Tlt, Tltu, Teqi, Tnei, Tgei, Tgeiu, Tlti, Tltiu, Break,
  Move, Cfc1, Ctc1,
  FpMov, FpMovf, FpMovt, FpMovz, FpMovn, FpAbs, FpNeg, FpCompare,
  FpAdd, FpSub, FpMul, FpDiv, FpSqrt, FpRecip, FpRsqrt, FpMadd, FpMsub, FpNmadd, FpNmsub,
  FpToSingle, FpToDouble, FpToWord, FpToLong,
  Rdhwr, Syscall,
  WaitTick, Mailbox, RunThread, StopThread, SwapThread, ResetContext, ContextState, SetPriority, SetIpc, Emit,
}

/** The functional unit that an instruction issues to. */
export const enum Unit {
  Alu,
  Branch,
  LoadStore,
  Fpu,
  Divider,
  FpDivider,
}

export const UNIT_COUNT = 6;

/** The `fmt` field of a floating-point instruction. */
export const enum FpFormat {
  Single = 16,
  Double = 17,
  Word = 20,
  Long = 21,
}
