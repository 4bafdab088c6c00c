/** Puts an allocation into effect: physical registers, spill code, and the stack frame. */
import { roundUp } from "../address-map.js";
import { checkLimit, LIMITS } from "../limits.js";
import type { Allocation } from "./allocate.js";
import { type Instruction, instruction, Kind, type MachineBlock } from "./code.js";
import { move, moveAll, type SlotAccess, type Step } from "./moves.js";
import { CALLEE_SAVED, type Physical, type Place, RA, SLOT_BYTES, type Slot, SP, scratchRegisters } from "./places.js";

/** Operands that are not in registers pass through scratch registers. */
function rewrite(original: Instruction, { locate }: Allocation): Step[] {
  const { reads, writes } = original;
  if (original.kind === Kind.Copy) return moveAll(writes.map(locate), reads.map(locate));
  const borrowed = new Map<Place, Physical>();
  const [before, after]: Step[][] = [[], []];
  // Floats come first, since a float constant is built in a general scratch register.
  for (const isFloat of [true, false]) {
    const scratch = scratchRegisters(isFloat).values();
    for (const place of reads) {
      const location = locate(place);
      const isOperand = original.operands.includes(place);
      if (place.isFloat !== isFloat || location.kind === "physical" || !isOperand || borrowed.has(place)) continue;
      const register = scratch.next().value as Physical;
      borrowed.set(place, register);
      before.push(...move(register, location));
    }
  }
  for (const place of writes) {
    const location = locate(place);
    if (location.kind !== "slot") continue;
    const register = borrowed.get(place) ?? scratchRegisters(place.isFloat)[0];
    borrowed.set(place, register);
    after.push(...move(location, register));
  }
  const resolve = (place: Place): Place => borrowed.get(place) ?? locate(place);
  const operands = original.operands.map((operand) => (typeof operand === "number" ? operand : resolve(operand)));
  return [...before, { ...original, operands, reads: reads.map(resolve), writes: writes.map(resolve) }, ...after];
}

function isSlotAccess(step: Step): step is SlotAccess {
  return "slot" in step;
}

function writtenRegisters(steps: readonly Step[]): Set<Place> {
  const written = new Set<Place>();
  for (const step of steps) {
    if (!isSlotAccess(step)) for (const place of step.writes) written.add(place);
    else if (!step.isStore) written.add(step.register);
  }
  return written;
}

function stackAccess(register: Physical, offset: number, isStore: boolean): Instruction {
  const [load, store] = register.isFloat ? ["ldc1", "sdc1"] : ["lw", "sw"];
  return instruction(isStore ? store : load, register, offset, SP);
}

/** From $sp up: outgoing arguments, spilled values, saved registers. */
class Frame {
  private readonly areaOffsets: Record<Slot["area"], number>;
  private readonly saved = new Map<Physical, number>();
  private readonly sizeBytes: number;

  constructor(accesses: readonly SlotAccess[], spillBytes: number, written: ReadonlySet<Place>) {
    const areaBytes = (area: Slot["area"]): number =>
      accesses.reduce((end, { slot }) => (slot.area === area ? Math.max(end, slot.offset + SLOT_BYTES) : end), 0);
    const outgoingBytes = areaBytes("outgoing");
    let offset = outgoingBytes + spillBytes;
    for (const register of [...CALLEE_SAVED, RA].filter((candidate) => written.has(candidate))) {
      const registerBytes = register.isFloat ? 8 : 4;
      offset = roundUp(offset, registerBytes) + registerBytes;
      this.saved.set(register, offset - registerBytes);
    }
    this.sizeBytes = roundUp(offset, SLOT_BYTES);
    this.areaOffsets = { outgoing: 0, spill: outgoingBytes, incoming: this.sizeBytes };
    const reachBytes = this.sizeBytes + areaBytes("incoming");
    checkLimit("bytes in a stack frame", reachBytes, LIMITS.frameBytes, "split the function");
  }

  access({ register, slot, isStore }: SlotAccess): Instruction {
    return stackAccess(register, this.areaOffsets[slot.area] + slot.offset, isStore);
  }

  /** A function that calls saves $ra, so no chain of calls can step over the guard below the stack. */
  prologue(): Instruction[] {
    if (this.sizeBytes === 0) return [];
    const saves = [...this.saved].map(([register, offset]) => stackAccess(register, offset, true));
    return [instruction("addiu", SP, SP, -this.sizeBytes), ...saves];
  }

  epilogue(): Instruction[] {
    if (this.sizeBytes === 0) return [];
    const restores = [...this.saved].reverse().map(([register, offset]) => stackAccess(register, offset, false));
    return [...restores, instruction("addiu", SP, SP, this.sizeBytes)];
  }
}

/** Rewrites the blocks in place. Gives the registers that they write, their callees' included. */
export function applyAllocation(blocks: readonly MachineBlock[], allocation: Allocation): Set<Place> {
  const rewritten = blocks.map((block) => block.instructions.flatMap((original) => rewrite(original, allocation)));
  const steps = rewritten.flat();
  const written = writtenRegisters(steps);
  const frame = new Frame(steps.filter(isSlotAccess), allocation.spillBytes, written);
  for (const [index, block] of blocks.entries()) {
    block.instructions = rewritten[index].map((step) => (isSlotAccess(step) ? frame.access(step) : step));
    if (block.returns) block.instructions.splice(-1, 0, ...frame.epilogue());
  }
  blocks[0].instructions.unshift(...frame.prologue());
  return written;
}
