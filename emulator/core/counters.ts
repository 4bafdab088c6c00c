import { Counter } from "./counter.js";

/** Where a thread's cycles went, beyond those that committing at full width takes: what its oldest instruction waited for. */
export interface StallCycles {
  /** An earlier result, or its own latency. */
  readonly execution: number;
  /** An issue slot or a functional unit. */
  readonly unit: number;
  /** Memory, as long as it takes with a free bus. */
  readonly dataMiss: number;
  readonly bus: number;
  readonly instructionMiss: number;
  readonly misprediction: number;
  /** Its turn to fetch, and the way through the front end. */
  readonly fetch: number;
  /** IPC control, or an injected stall. */
  readonly throttle: number;
  /** A system call, a thread-control instruction or a context swap. */
  readonly system: number;
}

export interface Counters {
  /** Cycles spent running on a thread. */
  readonly cycles: number;
  readonly instructions: number;
  readonly instructionMisses: number;
  readonly dataMisses: number;
  readonly writeBacks: number;
  readonly mispredictions: number;
  readonly stallCycles: StallCycles;
}

export function newTally(): Float64Array {
  return new Float64Array(Counter.Count);
}

export function readTally(tally: Float64Array): Counters {
  return {
    cycles: tally[Counter.Cycles],
    instructions: tally[Counter.Instructions],
    instructionMisses: tally[Counter.InstructionMisses],
    dataMisses: tally[Counter.DataMisses],
    writeBacks: tally[Counter.WriteBacks],
    mispredictions: tally[Counter.Mispredictions],
    stallCycles: {
      execution: Math.round(tally[Counter.ExecutionStall]),
      unit: Math.round(tally[Counter.UnitStall]),
      dataMiss: Math.round(tally[Counter.DataMissStall]),
      bus: Math.round(tally[Counter.BusStall]),
      instructionMiss: Math.round(tally[Counter.InstructionMissStall]),
      misprediction: Math.round(tally[Counter.MispredictionStall]),
      fetch: Math.round(tally[Counter.FetchStall]),
      throttle: Math.round(tally[Counter.ThrottleStall]),
      system: Math.round(tally[Counter.SystemStall]),
    },
  };
}
