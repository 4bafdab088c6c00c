/** Byte offsets within a decoded instruction. */
export const enum Decoded {
  Op = 0,
  /** Words of the register file: d is written, or stored; s and t are read, and are $zero if unused. */
  D = 1,
  S = 2,
  T = 3,
  /**
   * The second operand is t plus this, so register and immediate forms run alike. A load or store has the start of the
   * address space subtracted from it. A branch holds the index of its target here.
   */
  Immediate = 4,

  /** Three registers that it waits for, and the one that it writes. */
  Awaited = 8,
  Written = 11,
  LatencyCycles = 12,
  /** Four times its `Unit`: where that unit's count lies in a word of four-bit counts. */
  UnitShift = 13,
  /**
   * The `Line` flags that its access needs in order to be a hit. A divide asks for one too, of line 0, which never has
   * it; so one test finds all that may take long.
   */
  LineFlags = 14,
  Flags = 15,
  Bytes = 16,
}

/** Byte offsets within the trace record that an executed instruction leaves. From Awaited on, `Decoded` applies too. */
export const enum RecordField {
  Line = 4,
  CommitCycle = 24,
  Bytes = 32,
}

/** A branch's outcome stands on its delay slot's record, or on its own if the slot was skipped. */
export const enum Flag {
  /** Nothing more is fetched in the same cycle: the fetch block ends, or the flow is redirected. */
  EndsGroup = 1,
  Mispredicted = 2,
  InDelaySlot = 4,
  Taken = 8,
  IsLikely = 16,
  /** Of a load or store: the low address bits that must be zero stand above this shift. */
  AlignmentShift = 5,
}
