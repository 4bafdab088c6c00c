import type { Code, Operation } from "../isa/code.js";
import { isBranch } from "../isa/instructions.js";
import { Op } from "../isa/op.js";
import { Register } from "../isa/registers.js";

export const MAX_BLOCK_INSTRUCTIONS = 48;

export function isSystem(op: Op): boolean {
  return op >= Op.FirstSystem && op <= Op.LastSystem;
}

/** Straight code from a place that was jumped to, up to a delay slot or a system instruction. Blocks may overlap. */
export class BasicBlock {
  readonly operations: Operation[] = [];
  /** The next to last operation, if the block ends in a delay slot. */
  readonly branch: Operation | undefined;
  /** Code that is bound to fault, or has a system instruction in a delay slot, stays with the interpreter. */
  readonly isCompilable: boolean;
  /** How often the interpreter has run it. */
  runs = 0;
  /** Whether compiled code should be enterable here. */
  isEntry = false;
  /** The number of the region that it is compiled in, or 0. */
  region = 0;
  /** By whether its branch was taken: how many replays its costs are the mean of. */
  readonly samples = [0, 0];

  constructor(
    code: Code,
    readonly start: number,
  ) {
    const { operations } = this;
    let last = code.operationAt(start);
    operations.push(last);
    while (
      !isBranch(last.op) &&
      !isSystem(last.op) &&
      last.op !== Op.Unknown &&
      operations.length < MAX_BLOCK_INSTRUCTIONS
    ) {
      last = code.operationAt(this.end);
      operations.push(last);
    }
    this.isCompilable = last.op !== Op.Unknown;
    if (isBranch(last.op)) {
      const slot = code.operationAt(this.end);
      this.branch = last;
      this.isCompilable = !isBranch(slot.op) && !isSystem(slot.op) && slot.op !== Op.Unknown;
      operations.push(slot);
    }
  }

  get end(): number {
    return this.start + this.operations.length;
  }

  get hasCosts(): boolean {
    return this.samples[0] + this.samples[1] > 0;
  }

  get isCall(): boolean {
    return this.branch !== undefined && this.branch.d !== Register.Discard;
  }

  /** Whether it may branch back to its own start, or else go on. */
  get isLoop(): boolean {
    const { branch } = this;
    return branch !== undefined && branch.op < Op.J && !this.isCall && branch.immediate === this.start;
  }

  /** Whether it ends in a call, a return or another indirect jump. */
  get leavesByCall(): boolean {
    return this.isCall || this.branch?.op === Op.Jr;
  }

  /** The indexes that it can go on to, as far as the code tells. */
  get successors(): number[] {
    const { branch } = this;
    if (!branch) return [this.end];
    if (branch.op === Op.Jr) return [];
    return branch.op === Op.J ? [branch.immediate] : [branch.immediate, this.end];
  }
}
