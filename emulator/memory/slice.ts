/** What the fast engine's compiled code, its miss handlers and its host share while one thread runs for a while. */

export const enum Cycle {
  /** The fast engine counts cycles in these parts. */
  Parts = 64,
  /** A slice ends after this much `Cost.Base`, before its 16-bit counts can overflow. */
  MaxBase = 3900,
}

/** The 16-bit lanes of `Slice.Counts`. */
export const enum Count {
  Instructions,
  FetchGroups,
  Branches,
  Accesses,
  FpOperations,
  Divides,
  FpDivides,
  Lanes,
}

/** The 32-bit lanes of `Slice.Costs`, in `Cycle.Parts`. */
export const enum Cost {
  /** Time alone on the processor, with every access a hit and every branch predicted. */
  Base,
  /** Time added by each `Rival`. */
  SharedFetch,
  SharedExecution,
  SharedAccesses,
  Lanes,
}

/** Byte offsets. Times are in `Cycle.Parts`. */
export const enum Slice {
  Counts = 0,
  Costs = 16,
  /** A misprediction adds its branch's `Site.Misprediction` to these two words. */
  Mispredictions = 32,
  MispredictionTime = 36,
  DataMisses = 40,
  WriteBacks = 44,
  InstructionMisses = 48,
  MissTime = 52,
  /** The misses that `MissTime` waited for one after another. */
  SerialMisses = 56,
  /** After a fault: the instructions of its block that completed. */
  PartialInstructions = 60,
  /** Lines of code that it waited for together with a copy of the program, which missed first. */
  SharedCodeMisses = 64,
  /** What lines and write-backs spent queued behind the thread's own earlier ones. */
  SelfQueuedTime = 68,
  /** The sums end here, with a whole vector. */
  SumBytes = 80,
  /** Compiled code leaves once `Cost.Base` has reached this; misses lower it. */
  BaseLimit = 80,
  /** How much of `CodeList` is in use. */
  ListedCodeBytes = 84,
  /** The addresses of the `Line` words of code that has run, and has yet to go through the cache. */
  CodeList = 88,
  /** No more than a slice has instructions. */
  MaxListedLines = 65536,
}

/** Byte offsets in the sums of all a thread's slices since the host last took them. */
export const enum Totals {
  /** A word for each `Count`. */
  Counts = 0,
  /** Plus a field of `Slice`, from `Costs` on. */
  Sums = 16,
  /** What the slices have used of their budget. */
  SpentTime = 96,
  Bytes = 112,
}

/** Byte offsets in what the fast engine keeps for each instruction. */
export const enum Site {
  /** Of a block that starts here: a byte for each of its `Edges`, set once there is no more to learn of that. */
  IsSettled = 0,
  /** Of a load or store: how much of a miss's time costs nothing, in `Cycle.Parts`. */
  Slack = 4,
  /** The accesses that it has been seen to depend on: a bit for each distance less 1, and for each index modulo 32. */
  AncestorDistances = 8,
  AncestorIndexes = 12,
  /** Of a branch, in the same two words: 1, and the time that mispredicting it adds. */
  Misprediction = 8,
  Penalty = 12,
  /** Of a block that starts here: what to add to Counts and Costs when it falls through, and when it branches. */
  Edges = 16,
  EdgeBytes = 32,
  Bytes = 80,
}

/**
 * A word for each instruction. Where compiled code can be entered: its region's place in the core's table above this shift,
 * and its label below; otherwise 0.
 */
export const enum Entry {
  RegionShift = 12,
}

/** In a replay, an imaginary thread may take half of something. */
export const enum Rival {
  None,
  /** The fetch cycles. */
  Fetch,
  /** The issue slots, and the integer, branch and floating-point units. */
  Execution,
  /** The cache's ports. */
  Accesses,
}

export const enum Probe {
  /** How long a miss takes in a replay: longer than anything that could hide it. */
  MissCycles = 200,
  Lines = 32,
}

export const enum Log {
  /** How many of the records that a thread has fetched the pipeline keeps for the fast engine. */
  Records = 16384,
}

/**
 * A branch's two-bit counter, for the interpreter and for compiled code. Each table has a nibble for each value of the
 * counter: its next value, and whether it had predicted the other way.
 */
export const enum Predictor {
  IfTaken = 0x3365,
  IfNotTaken = 0x6500,
  TakenFrom = 2,
  CounterMask = 3,
  Mispredicted = 4,
}
