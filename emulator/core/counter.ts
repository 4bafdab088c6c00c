/** Positions in a tally, the array in which the engines count. */
export const enum Counter {
  Cycles,
  Instructions,
  InstructionMisses,
  DataMisses,
  WriteBacks,
  Mispredictions,
  ExecutionStall,
  UnitStall,
  DataMissStall,
  BusStall,
  InstructionMissStall,
  MispredictionStall,
  FetchStall,
  ThrottleStall,
  SystemStall,
  Count,
}
