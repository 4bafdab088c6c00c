/** Finds the loops of one block that walk through memory in small steps, and so stay on each line for several rounds. */
import type { Operation } from "../isa/code.js";
import { accessBytes } from "../isa/instructions.js";
import { Op } from "../isa/op.js";
import { Register } from "../isa/registers.js";
import type { BasicBlock } from "./block.js";

/** With fewer rounds to a line, or more streams, some stream would enter a new line in nearly every round. */
const MIN_ROUNDS_PER_LINE = 4;
export const MAX_STREAMS = 4;

/** The accesses of a loop that go to one address in each round. */
export interface Stream {
  /** Of the first of them, in the block. */
  readonly position: number;
  /** What the address grows by from round to round. */
  readonly strideBytes: number;
  isStored: boolean;
}

/** A value as a constant plus multiples of the registers' values at the start of the round. */
interface Sum {
  readonly constant: number;
  readonly factors: readonly number[];
}

const REGISTERS = Register.Ra + 1;

function startValue(register: number): Sum {
  return {
    constant: 0,
    factors: Array.from({ length: REGISTERS }, (_, at) => +(at === register && at !== Register.Zero)),
  };
}

/** `first` plus `second` times a factor, in 32 bits. Undefined stands for a value that is no such sum. */
function combine(first: Sum | undefined, second: Sum | undefined, factor: number, constant = 0): Sum | undefined {
  if (!first || !second) return undefined;
  return {
    constant: (first.constant + Math.imul(second.constant, factor) + constant) | 0,
    factors: first.factors.map((own, at) => (own + Math.imul(second.factors[at], factor)) | 0),
  };
}

/** The result of an operation, or an access's address. */
function evaluate({ op, s, t, immediate }: Operation, values: readonly (Sum | undefined)[]): Sum | undefined {
  const zero = values[Register.Zero];
  const isMove = op === Op.Or && t === Register.Zero && immediate === 0;
  if (op === Op.Addu || op >= Op.FirstLoad || isMove) return combine(values[s], values[t], 1, immediate);
  if (op === Op.Subu) return combine(values[s], values[t], -1, -immediate);
  if (op === Op.Lui) return combine(zero, zero, 0, immediate << 16);
  return op === Op.Sll && t === Register.Zero ? combine(zero, values[s], 1 << immediate) : undefined;
}

/** It has a stride if each register in it ends the round as itself plus a constant. */
function strideOf({ factors }: Sum, endValues: readonly (Sum | undefined)[]): number | undefined {
  let stride = 0;
  for (const [register, factor] of factors.entries()) {
    if (factor === 0) continue;
    const step = combine(endValues[register], startValue(register), -1);
    if (!step || step.factors.some((left) => left !== 0)) return undefined;
    stride = (stride + Math.imul(factor, step.constant)) | 0;
  }
  return stride;
}

/** Empty unless the block branches back to its own start, and all its accesses belong to a few such streams. */
export function findStreams(block: BasicBlock, lineBytes: number): Stream[] {
  if (!block.isLoop) return [];
  const values: (Sum | undefined)[] = Array.from({ length: REGISTERS }, (_, register) => startValue(register));
  const accesses: { op: Op; position: number; address: Sum | undefined }[] = [];
  for (const [position, operation] of block.operations.entries()) {
    const { op, d } = operation;
    const value = evaluate(operation, values);
    if (op >= Op.FirstLoad) accesses.push({ op, position, address: value });
    const isWritten = op < Op.FirstStore || op === Op.Sc;
    if (isWritten && d < REGISTERS) values[d] = op >= Op.FirstLoad ? undefined : value;
  }

  const streams = new Map<string, Stream>();
  for (const { op, position, address } of accesses) {
    const strideBytes = address && strideOf(address, values);
    // A stride that keeps an access aligned needs no check of that either.
    if (strideBytes === undefined || strideBytes % accessBytes(op) !== 0) return [];
    if (Math.abs(strideBytes) * MIN_ROUNDS_PER_LINE > lineBytes) return [];
    const key = JSON.stringify(address);
    const stream = streams.get(key) ?? { position, strideBytes, isStored: false };
    stream.isStored ||= op >= Op.FirstStore;
    streams.set(key, stream);
  }
  return streams.size <= MAX_STREAMS ? [...streams.values()] : [];
}
