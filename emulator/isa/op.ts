/**
 * What an instruction does. Register and immediate forms share an Op, as do formats and branch-likely variants.
 * The order matters: the engines test for ranges.
 */
// biome-ignore format: related operations share a line
export const enum Op {
  Undecoded, Unknown, Nop,
  Addu, Subu, And, Or, Xor, Nor, Slt, Sltu, Lui, Sll, Srl, Sra, Rotr, Movz, Movn, Mul,
  Add, Sub, Movf, Movt, Clz, Clo, Seb, Seh, Wsbh, Ext, Ins,
  Mult, Multu, Madd, Maddu, Msub, Msubu, Div, Divu, Mfhi, Mflo, Mthi, Mtlo,
  Teq, Tne, Tge, Tgeu, Tlt, Tltu, Break,
  Cfc1, Ctc1, FpMov, FpMovf, FpMovt, FpMovz, FpMovn, FpAbs, FpNeg, FpCompare,
  FpAdd, FpSub, FpMul, FpDiv, FpSqrt, FpRecip, FpRsqrt, FpMadd, FpMsub, FpNmadd, FpNmsub,
  FpToSingle, FpToDouble, FpToWord, FpToLong,
  ReadUserLocal, Rdhwr, Syscall,
  WaitTick, WaitLead, FillCode, Mailbox, NextRequest, TakeRequest,
  RunThread, StopThread, SwapThread, ResetContext, ContextState, SetPriority, SetIpc, Emit,
  Beq, Bne, Blez, Bgtz, Bltz, Bgez, Bc1f, Bc1t, J, Jr,
  Lb, Lbu, Lh, Lhu, Lw, Lwl, Lwr, Ll, Ldc1, Luxc1,
  Sb, Sh, Sw, Swl, Swr, Sc, Sdc1, Suxc1,

  FirstFpu = Cfc1, LastFpu = FpToLong,
  FirstSystem = Rdhwr, LastSystem = Emit,
  FirstBranch = Beq, FirstLoad = Lb, FirstStore = Sb,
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

/** The `fmt` field of a floating-point instruction. */
export const enum FpFormat {
  Single = 16,
  Double = 17,
  Word = 20,
  Long = 21,
}
