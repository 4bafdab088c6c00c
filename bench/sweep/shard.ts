/** One of `count` parts of a sweep, numbered from 1. */
export interface Shard {
  readonly number: number;
  readonly count: number;
}

export const WHOLE_SWEEP: Shard = { number: 1, count: 1 };

/** Sets are dealt out in turn, so that each shard gets its share of the slow utilizations. */
export function* setsOfShard({ number, count }: Shard, setCount: number): Generator<number> {
  for (let setNumber = number - 1; setNumber < setCount; setNumber += count) yield setNumber;
}

export function shardSize({ number, count }: Shard, setCount: number): number {
  return Math.ceil((setCount - number + 1) / count);
}
