/** Puts the blocks in order, and turns their edges into as few branches and jumps as it can. */
import { type Instruction, instruction, invertBranch, Kind, type MachineBlock } from "./code.js";
import { predecessorsOf } from "./liveness.js";

/** A block no longer than this is copied in place of a jump to it. */
const MAX_COPIED_INSTRUCTIONS = 8;
const BRANCH_REACH_WORDS = 0x8000;

/** An instruction in its final order. */
export interface Line {
  readonly instruction: Instruction;
  /** Of a branch or `j`. A branch without one skips the jump that follows it. */
  readonly target?: MachineBlock;
  /** The target's first instruction has been copied into the delay slot. */
  skipsFirst?: boolean;
  delaySlot?: Instruction;
  /** The delay slot runs only if the branch is taken. */
  isLikely?: boolean;
}

export type Listing = Map<MachineBlock, Line[]>;

export function fitsDelaySlot({ kind }: Instruction): boolean {
  return kind === Kind.Plain || kind === Kind.Ordered;
}

function jumpsOn(block: MachineBlock): boolean {
  return block.successors.length === 1 && !block.table;
}

function branches(block: MachineBlock): boolean {
  return block.successors.length === 2 && !block.table;
}

/** Leads every edge past empty blocks. From the last block back, each has only one step to take. */
function skipEmptyBlocks(blocks: readonly MachineBlock[]): void {
  const past = (block: MachineBlock): MachineBlock =>
    block.instructions.length === 0 && jumpsOn(block) ? block.successors[0] : block;
  for (const block of blocks.toReversed()) {
    block.successors = block.successors.map(past);
    if (block.table) block.table = { ...block.table, cases: block.table.cases.map(past) };
  }
}

/** A block that is only ever jumped to from one other becomes part of that one. */
function joinStraightBlocks(blocks: readonly MachineBlock[]): void {
  const predecessors = predecessorsOf(blocks);
  const joined = new Set<MachineBlock>();
  for (const block of blocks) {
    while (!joined.has(block) && jumpsOn(block) && predecessors.get(block.successors[0])?.length === 1) {
      const [next] = block.successors;
      joined.add(next);
      for (const moved of next.instructions) block.instructions.push(moved);
      [block.successors, block.table, block.returns] = [next.successors, next.table, next.returns];
    }
  }
}

/** For a target beyond a branch's reach: the opposite branch, over a jump. */
function farBranch(branch: Instruction, target: MachineBlock): Line[] {
  const delaySlot = instruction("nop");
  return [
    { instruction: invertBranch(branch), delaySlot },
    { instruction: instruction("j"), target, delaySlot },
  ];
}

class Layout {
  /** Branches whose taken side is a single instruction, which then runs in the slot of a branch-likely. */
  private readonly absorbed = new Map<MachineBlock, Instruction>();
  private readonly positions = new Map<MachineBlock, number>();

  constructor(
    private readonly blocks: readonly MachineBlock[],
    private readonly needsFarBranches: boolean,
  ) {}

  run(): Listing {
    skipEmptyBlocks(this.blocks);
    joinStraightBlocks(this.reachableBlocks());
    if (!this.needsFarBranches) this.absorbSingleInstructions();
    const order = this.reachableBlocks().sort((a, b) => Number(a.frequency === 0) - Number(b.frequency === 0));
    for (const [position, block] of order.entries()) this.positions.set(block, position);
    return new Map(order.map((block, position) => [block, this.linesOf(block, position, true)]));
  }

  private reachableBlocks(): MachineBlock[] {
    const reached = new Set([this.blocks[0]]);
    for (const block of reached) for (const successor of block.successors) reached.add(successor);
    return this.blocks.filter((block) => reached.has(block));
  }

  private absorbSingleInstructions(): void {
    const blocks = this.reachableBlocks();
    const predecessors = predecessorsOf(blocks);
    const isAbsorbable = (side: MachineBlock): boolean =>
      predecessors.get(side)?.length === 1 &&
      jumpsOn(side) &&
      side.instructions.length === 1 &&
      fitsDelaySlot(side.instructions[0]);
    for (const [index, block] of blocks.entries()) {
      if (!branches(block)) continue;
      // The other side falls through, or else needs a jump, which must not be on the busier path.
      const [side] = block.successors
        .filter((candidate, position) => {
          const other = block.successors[1 - position];
          const next = blocks[blocks[index + 1] === candidate ? index + 2 : index + 1];
          return isAbsorbable(candidate) && (other === next || candidate.frequency > other.frequency);
        })
        .sort((a, b) => b.frequency - a.frequency);
      if (side === undefined) continue;
      if (side !== block.successors[0]) {
        block.instructions.push(invertBranch(block.instructions.pop() as Instruction));
        block.successors.reverse();
      }
      this.absorbed.set(block, side.instructions[0]);
      block.successors[0] = side.successors[0];
    }
  }

  /** The lines of `block`, when they stand at `position` in the order. */
  private linesOf(block: MachineBlock, position: number, mayCopy: boolean): Line[] {
    const lines: Line[] = block.instructions.map((next) => ({ instruction: next }));
    if (jumpsOn(block)) return lines.concat(this.goTo(block.successors[0], position, mayCopy));
    if (!branches(block)) return lines;
    let [taken, other] = block.successors;
    let branch = (lines.pop() as Line).instruction;
    const delaySlot = this.absorbed.get(block);
    const follows = (successor: MachineBlock): boolean => this.positions.get(successor) === position + 1;
    if (!delaySlot && !follows(other) && (follows(taken) || other.frequency > taken.frequency)) {
      [taken, other, branch] = [other, taken, invertBranch(branch)];
    }
    if (this.needsFarBranches) lines.push(...farBranch(branch, taken));
    else lines.push({ instruction: branch, target: taken, delaySlot, isLikely: delaySlot !== undefined });
    return lines.concat(this.goTo(other, position, false));
  }

  /** Copying the test at the top of a loop to its bottom saves a jump in every iteration. */
  private goTo(target: MachineBlock, position: number, mayCopy: boolean): Line[] {
    if (this.positions.get(target) === position + 1) return [];
    if (mayCopy && (target.returns || branches(target)) && target.instructions.length <= MAX_COPIED_INSTRUCTIONS) {
      return this.linesOf(target, position, false);
    }
    return [{ instruction: instruction("j"), target }];
  }
}

export function layOut(blocks: readonly MachineBlock[]): Listing {
  // With its delay slot, a line takes two words at most.
  const mostLines = blocks.reduce((sum, block) => sum + block.instructions.length + MAX_COPIED_INSTRUCTIONS + 1, 0);
  return new Layout(blocks, 2 * mostLines >= BRANCH_REACH_WORDS).run();
}
