/** The instructions that move values between registers, stack slots and constants. */
import { fitsSigned16, type Node, Type } from "../ir/graph.js";
import { type Instruction, instruction } from "./code.js";
import { type Location, type Physical, type Slot, scratchRegisters, ZERO } from "./places.js";

/** A load or store of a slot, whose offset from $sp is known once the frame is. */
export interface SlotAccess {
  readonly register: Physical;
  readonly slot: Slot;
  readonly isStore: boolean;
}

export type Step = Instruction | SlotAccess;

function loadWord(target: Physical, value: number): Instruction[] {
  const [high, low] = [value >>> 16, value & 0xffff];
  if (fitsSigned16(value)) return [instruction("addiu", target, ZERO, value)];
  if (high === 0) return [instruction("ori", target, ZERO, low)];
  return [instruction("lui", target, high), ...(low === 0 ? [] : [instruction("ori", target, target, low)])];
}

/** A float's words pass through the first general scratch register. */
function loadConstant(target: Physical, { type, immediate, high }: Node): Instruction[] {
  if (type === Type.Int) return loadWord(target, immediate);
  const [scratch] = scratchRegisters(false);
  const transfer = (mnemonic: string, word: number): Instruction[] =>
    word === 0
      ? [instruction(mnemonic, ZERO, target)]
      : [...loadWord(scratch, word), instruction(mnemonic, scratch, target)];
  return [...transfer("mtc1", immediate), ...(type === Type.Double ? transfer("mthc1", high) : [])];
}

export function move(target: Physical | Slot, source: Location): Step[] {
  if (target.kind === "slot") {
    if (source.kind === "physical") return [{ register: source, slot: target, isStore: true }];
    const [scratch] = scratchRegisters(source.isFloat);
    return [...move(scratch, source), ...move(target, scratch)];
  }
  if (source.kind === "constant") return loadConstant(target, source.node);
  if (source.kind === "slot") return [{ register: target, slot: source, isStore: false }];
  return [target.isFloat ? instruction("mov.d", target, source) : instruction("or", target, source, ZERO)];
}

/** Several webs can share a slot, so a slot is known by its position alone. */
function identity(location: Location): unknown {
  return location.kind === "slot" ? `${location.area} ${location.offset}` : location;
}

/** Orders moves that are meant to happen at once, breaking each cycle through the second scratch register. */
export function moveAll(targets: readonly Location[], sources: readonly Location[]): Step[] {
  const pending = new Map<unknown, { readonly target: Physical | Slot; source: Location }>();
  const readerCounts = new Map<unknown, number>();
  const countReader = (source: Location, change: number): unknown =>
    readerCounts.set(identity(source), (readerCounts.get(identity(source)) ?? 0) + change);
  for (const [index, target] of targets.entries()) {
    if (target.kind === "constant" || identity(target) === identity(sources[index])) continue;
    pending.set(identity(target), { target, source: sources[index] });
    countReader(sources[index], 1);
  }
  const steps: Step[] = [];
  /** Makes the move into `first` if nothing still reads it, then the moves that this frees. */
  const unwind = (first: unknown): void => {
    for (let key = first, next = pending.get(key); next && !readerCounts.get(key); next = pending.get(key)) {
      pending.delete(key);
      steps.push(...move(next.target, next.source));
      countReader(next.source, -1);
      key = identity(next.source);
    }
  };
  for (const key of pending.keys()) unwind(key);
  // What is left now forms cycles.
  for (const entry of pending.values()) {
    const { source } = entry;
    entry.source = scratchRegisters(source.isFloat)[1];
    steps.push(...move(entry.source, source));
    countReader(source, -1);
    unwind(identity(source));
  }
  return steps;
}
