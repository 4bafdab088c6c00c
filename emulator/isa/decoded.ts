/** Byte offsets within a decoded instruction. */
export const enum Decoded {
  Op = 0,
  /** The data register and the sources, as words of the register file. */
  D = 1,
  S = 2,
  T = 3,
  /** Added to t. Of a branch, the target's index; of a load or store, less the start of the address space. */
  Immediate = 4,

  /** Three registers that it waits for, and the one that it writes. */
  Awaited = 8,
  Written = 11,
  LatencyCycles = 12,
  /** Four times its `Unit`. */
  UnitShift = 13,
  /** The `Line` flags that its access leaves. A divide has some too, which line 0 never satisfies. */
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
