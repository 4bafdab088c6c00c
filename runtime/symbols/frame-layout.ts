/**
 * Where a function keeps its caller's registers, worked out from its instructions: MIPS code seldom has unwind tables.
 * It follows the function's branches from its entry, since compilers put a prologue only on the paths that need it.
 */
import type { Code, Operation } from "../../emulator/isa/code.js";
import { isBranch } from "../../emulator/isa/instructions.js";
import { Op } from "../../emulator/isa/op.js";
import { Register } from "../../emulator/isa/registers.js";

/** A known word: what a register held at the function's entry, plus an offset. With $zero, that is a constant. */
interface Known {
  readonly register: number;
  readonly offset: number;
}

export interface FrameLayout {
  /** By register, where its value is known. */
  readonly values: (Known | undefined)[];
  /** By register: where its value at entry was stored, from the stack pointer at entry. */
  readonly slots: (number | undefined)[];
}

const GENERAL_REGISTERS = 32;
export const FRAME_POINTER = 30;

/** $zero, $s0 to $s7, $gp, $sp and $fp. */
const KEPT_BY_CALLEE = new Set([0, 16, 17, 18, 19, 20, 21, 22, 23, 28, 29, 30]);

function isConstant({ register }: Known): boolean {
  return register === Register.Zero;
}

/** Follows only what moves a stack pointer: sums, differences, copies, and the `lui` and `ori` of a large constant. */
function resultOf({ op, s, t, immediate }: Operation, { values }: FrameLayout): Known | undefined {
  const [a, b] = [values[s], values[t]];
  if (op === Op.Lui) return { register: Register.Zero, offset: immediate << 16 };
  if (!a || !b) return undefined;
  const second = b.offset + immediate;
  const isSum = op === Op.Addu || op === Op.Add || (op === Op.Or && isConstant(b) && second === 0);
  if (isSum && isConstant(a)) return { register: b.register, offset: (a.offset + second) | 0 };
  if (!isConstant(b)) return undefined;
  if (isSum) return { register: a.register, offset: (a.offset + second) | 0 };
  if (op === Op.Subu) return { register: a.register, offset: (a.offset - second) | 0 };
  return op === Op.Or && isConstant(a) ? { register: Register.Zero, offset: a.offset | second } : undefined;
}

function apply(operation: Operation, layout: FrameLayout): void {
  const { op, d, s, word } = operation;
  const { values, slots } = layout;
  // The offset comes from the word itself, since `immediate` has the start of the address space taken off.
  const slot = values[s]?.register === Register.Sp ? values[s].offset + ((word << 16) >> 16) : undefined;
  if (op === Op.Sw && slot !== undefined && values[d]?.offset === 0) slots[values[d].register] ??= slot;
  if (op >= Op.FirstStore || d === Register.Zero || d >= GENERAL_REGISTERS) return;
  const restored = op === Op.Lw && slot !== undefined ? slots.indexOf(slot) : -1;
  values[d] = restored >= 0 ? { register: restored, offset: 0 } : resultOf(operation, layout);
}

function copyOf({ values, slots }: FrameLayout): FrameLayout {
  return { values: [...values], slots: [...slots] };
}

export function entryLayout(): FrameLayout {
  return { values: Array.from({ length: GENERAL_REGISTERS }, (_, register) => ({ register, offset: 0 })), slots: [] };
}

/** The layout as instruction `wanted` finds it, in the function that has the instructions [start, end). */
export function frameLayout(
  code: Code,
  start: number,
  end: number,
  wanted: number,
): { layout: FrameLayout; isReached: boolean } {
  const pending: [index: number, layout: FrameLayout][] = [[start, entryLayout()]];
  const seen = new Set<number>();
  // Code that no branch leads to is a switch's case or an exception's handler, and has the frame of the function's body.
  let body = entryLayout();
  for (let [index, layout] of pending) {
    for (; index >= start && index < end && !seen.has(index); index++) {
      if (index === wanted) return { layout, isReached: true };
      seen.add(index);
      const operation = code.operationAt(index);
      const { op, d, s, t, immediate, isLikely } = operation;
      apply(operation, layout);
      if (!isBranch(op)) continue;
      if (++index === wanted) return { layout, isReached: true };
      const beforeSlot = copyOf(layout);
      apply(code.operationAt(index), layout);
      const isCall = d !== Register.Discard;
      if (layout.values[Register.Sp]?.offset !== 0 && (isCall || op === Op.Jr)) body = copyOf(layout);
      if (isCall) {
        layout = { ...layout, values: layout.values.map((value, at) => (KEPT_BY_CALLEE.has(at) ? value : undefined)) };
        continue;
      }
      if (op !== Op.Jr) pending.push([immediate, copyOf(layout)]);
      const isAlwaysTaken = op === Op.J || op === Op.Jr || (op === Op.Beq && s === t);
      if (isAlwaysTaken) break;
      if (isLikely) layout = beforeSlot;
    }
  }
  return { layout: body, isReached: false };
}
