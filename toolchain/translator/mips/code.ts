/** Machine code in blocks: first over virtual registers, then over physical ones. */
import { instructionNamed } from "../../../emulator/isa/encode.js";
import { Unit } from "../../../emulator/isa/op.js";
import type { Routine } from "../ir/graph.js";
import type { Place } from "./places.js";

export type Operand = Place | number;

export const enum Kind {
  /** Depends on nothing but its registers. */
  Plain,
  /** Keeps its order with the others of its kind: it touches memory or hidden registers, or may trap. */
  Ordered,
  /** A system call or thread control: nothing moves past it, and it stays out of delay slots. */
  Fixed,
  /** Has a delay slot. */
  Transfer,
  /** Copies all of `reads` to `writes` at once. It becomes moves once registers are allocated. */
  Copy,
}

export interface Instruction {
  readonly kind: Kind;
  readonly mnemonic: string;
  /** In assembly order, without the target of a branch or jump. */
  readonly operands: readonly Operand[];
  readonly reads: readonly Place[];
  readonly writes: readonly Place[];
  /** Of a `jal`. */
  readonly routine?: Routine;
}

/**
 * With a `table` it ends in `jr`. Otherwise, with two successors it ends in a branch to the first, with one in an
 * implied jump, and with none in a return or a trap.
 */
export class MachineBlock {
  instructions: Instruction[] = [];
  successors: MachineBlock[] = [];
  table: { readonly dataOffset: number; readonly cases: readonly MachineBlock[] } | undefined = undefined;
  returns = false;

  constructor(readonly frequency: number) {}
}

export function instruction(mnemonic: string, ...operands: Operand[]): Instruction {
  const definition = instructionNamed(mnemonic);
  const [reads, writes]: Place[][] = [[], []];
  for (const [index, operand] of operands.entries()) {
    if (typeof operand === "number") continue;
    const { role } = definition.operands[index];
    if (role !== "written") reads.push(operand);
    if (role === "written" || role === "updated") writes.push(operand);
  }
  // The architecture lets `mul` spoil Hi and Lo.
  const usesHiddenRegisters = (definition.reads ?? definition.writes) !== undefined || mnemonic === "mul";
  const isOrdered = writes.length === 0 || definition.unit === Unit.LoadStore || usesHiddenRegisters;
  const kind = definition.unit === Unit.Branch ? Kind.Transfer : isOrdered ? Kind.Ordered : Kind.Plain;
  return { kind, mnemonic, operands, reads, writes };
}

export function copy(writes: readonly Place[], reads: readonly Place[]): Instruction {
  return { kind: Kind.Copy, mnemonic: "copy", operands: [], reads, writes };
}

const OPPOSITES = [
  ["beq", "bne"],
  ["blez", "bgtz"],
  ["bltz", "bgez"],
  ["bc1t", "bc1f"],
];

export function invertBranch(branch: Instruction): Instruction {
  const pair = OPPOSITES.find((mnemonics) => mnemonics.includes(branch.mnemonic)) as string[];
  return { ...branch, mnemonic: pair[1 - pair.indexOf(branch.mnemonic)] };
}
