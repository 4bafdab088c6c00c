/** The layout of a context in physical memory. TypeScript, AssemblyScript and compiled code all read it. */

/** Byte offsets within a context's block. */
export const enum Block {
  Registers = 0,

  // Words that stay as the host set them. A "base" is an offset in physical memory. The optimiser folds only offsets
  // below 1,024 into a load.
  ContextIndex = 512,
  DataBase = 516,
  SpaceBytes = 520,
  /** A byte of `Page` flags for each page. */
  PagesBase = 524,
  DecodedBase = 528,
  CodeLength = 532,
  CodeAddress = 536,
  /** The instruction words, as the program has them. */
  WordsBase = 540,
  /** The fast engine's `Site` and `Entry` of each instruction. */
  SitesBase = 544,
  EntriesBase = 572,
  /** The line of instruction 0. Copies of a program share their code's lines, as they would share its pages. */
  CodeLinesBase = 548,

  // Words that change as the context runs.
  Pc = 552,
  Pause = 556,
  /** The index of the instruction behind Pause.System. */
  PauseIndex = 560,
  /** The records in [cursor, end) are executed but not yet timed. */
  TraceCursor = 564,
  TraceEnd = 568,

  /** By hash, the words of the latest stores. */
  StoreWords = 576,
  Tally = 832,
  /** The predictor of the thread that holds the context: last targets of indirect jumps, then two-bit counters. */
  JumpTargets = 1024,
  BranchCounters = 1280,

  /** The trace's records. Before them is room for `Capacity.HistoryRecords` more. */
  Trace = 10240,
  /** A `Line` word for each line of the address space. */
  Lines = 22528,
}

export const enum Capacity {
  JumpTargets = 64,
  StoreWords = 64,
  TraceRecords = 256,
  /** How far the interpreter goes on to finish a fetch group. */
  ExtraRecords = 32,
  /** Room for a full trace, and a block more. */
  ReplayRecords = 384,
  /** The most records before a trace's cursor that any machine looks at. */
  HistoryRecords = 144,
  /** The most that the pipeline runs in one call. V8 switches to optimised code only between calls. */
  CallCycles = 16384,
}

/** Why execution paused. It takes effect once the timing model has caught up with it. */
export const enum Pause {
  None,
  /** At a system call or thread-control instruction, which is still to be carried out. */
  System,
  Return,
  Fault,
}

/** Faults that the interpreter finds by itself. */
export const enum FaultKind {
  NoCode,
  UnalignedJump,
  BranchInDelaySlot,
  Overflow,
  Trap,
  Break,
  UnknownInstruction,
}

/** No program has code at this address, so a jump to it ends a call. */
export const enum Call {
  ReturnAddress = -4,
}

export const enum Page {
  Shift = 12,
  Readable = 1,
  Writable = 2,
  /** It may hold something other than zeros. */
  Written = 8,
}

/**
 * Every line of memory has a word that says whether a cache holds it, and the word's offset names the line.
 * An access that changes no flag is a hit, which takes no search.
 */
export const enum Line {
  Present = 1,
  Dirty = 2,
  Stored = Present | Dirty,
  /** Above the flags, the detailed engine keeps the cycle at which the line arrived. */
  ArrivalShift = 2,
  /** The fast engine has this flag there instead: a store needs no further permission. */
  Writable = 4,
}
