/** A context's register file is an array of words: the 32 general registers, then these. */
export const enum Register {
  Zero = 0,
  V0 = 2,
  A0 = 4,
  A3 = 7,
  T9 = 25,
  Sp = 29,
  Ra = 31,
  Hi = 32,
  Lo = 33,
  /** Receives the writes to $zero. */
  Discard = 34,
  /** FCSR without its condition codes. */
  FpStatus = 35,
  /** Bit i is condition code i. */
  FpConditions = 36,
  /** Nonzero while arithmetic must round in a directed mode or notice an inexact result. */
  FpCareful = 37,
  /** The thread pointer that `rdhwr $29` reads. */
  UserLocal = 38,
  /** The address and the value of the last `ll`. */
  LinkAddress = 39,
  LinkValue = 40,
  /** 64 words of floating-point registers; $f0 is the first. */
  Fp = 64,
}

export const REGISTER_WORDS = 128;
