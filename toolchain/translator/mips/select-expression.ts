/** Chooses the instructions for pure nodes and for conditions. */
import { SHIFTS } from "../ir/expressions.js";
import { constantOf, fitsSigned16, isFloatComparison, type Node, negatedBy, Role, Type } from "../ir/graph.js";
import type { Trap } from "../traps.js";
import { copy, type Instruction, instruction, invertBranch, type Operand } from "./code.js";
import { type Place, ZERO } from "./places.js";

export interface Emitter {
  /** Where an instruction can read `node`. Asking is what makes a pure node get code. */
  use(node: Node): Place;
  /** As `use`, but for a copy, which makes a constant in place. */
  source(node: Node): Place;
  temporary(): Place;
  emit(mnemonic: string, ...operands: Operand[]): void;
  push(instruction: Instruction): void;
  useCount(node: Node): number;
}

const SIGNED_IMMEDIATE: Readonly<Record<string, string>> = { addu: "addiu", slt: "slti", sltu: "sltiu" };
const UNSIGNED_IMMEDIATE: Readonly<Record<string, string>> = { and: "andi", or: "ori", xor: "xori" };
const THROUGH_HI_LO: Readonly<Record<string, readonly [string, string]>> = {
  mult: ["mult", "mfhi"],
  multu: ["multu", "mfhi"],
  div: ["div", "mflo"],
  divu: ["divu", "mflo"],
  rem: ["div", "mfhi"],
  remu: ["divu", "mfhi"],
};

/** The FPU's condition code that all comparisons use. */
const CC = 0;

/** Sees through tests for zero: `condition` holds when the node is nonzero, or, if `negated`, when it is zero. */
function stripNegations(condition: Node): [node: Node, negated: boolean] {
  let [node, negated] = [condition, false];
  for (let inner = negatedBy(node); inner; inner = negatedBy(node)) [node, negated] = [inner, !negated];
  return [node, negated];
}

function compareFloats(e: Emitter, { op, inputs }: Node): void {
  e.emit(op, CC, e.use(inputs[0]), e.use(inputs[1]));
}

/** A register that is zero if the two inputs of `node` are equal. */
function difference(e: Emitter, { inputs: [left, right] }: Node): Place {
  const constant = constantOf(right);
  const result = e.temporary();
  if (constant !== undefined && fitsSigned16(-constant)) e.emit("addiu", result, e.use(left), -constant);
  else e.emit("xor", result, e.use(left), e.use(right));
  return result;
}

/** A register whose being zero decides `condition`, and whether the condition holds when it is zero. */
function testRegister(e: Emitter, condition: Node): [register: Place, holdsWhenZero: boolean] {
  const [node, negated] = stripNegations(condition);
  return node.op === "eq" ? [difference(e, node), !negated] : [e.use(node), negated];
}

export function selectBranch(e: Emitter, condition: Node): void {
  const [node, negated] = stripNegations(condition);
  const [left, right] = node.inputs;
  let branch: Instruction;
  if (isFloatComparison(node)) {
    compareFloats(e, node);
    branch = instruction("bc1t", CC);
  } else if (node.op === "eq") branch = instruction("beq", e.use(left), e.use(right));
  else if (node.op === "slt" && constantOf(right) === 0) branch = instruction("bltz", e.use(left));
  else if (node.op === "slt" && constantOf(right) === 1) branch = instruction("blez", e.use(left));
  else branch = instruction("bne", e.use(node), ZERO);
  e.push(negated ? invertBranch(branch) : branch);
}

export function selectTrap(e: Emitter, condition: Node, trap: Trap): void {
  const [node, negated] = stripNegations(condition);
  const [left, right] = node.inputs;
  if (node.op === "sltu") e.emit(negated ? "tgeu" : "tltu", e.use(left), e.use(right), trap);
  else e.emit(negated ? "teq" : "tne", e.use(node), ZERO, trap);
}

/**
 * A conditional move copies one value, and may then overwrite it with the other. This ranks `node` as the one to copy:
 * that is free at its last use, often free for a phi, and no dearer for a constant. Zero can be moved from $zero.
 */
function startingMerit(e: Emitter, node: Node, test: Node): number {
  if (node.role === Role.Constant) return node.immediate === 0 ? -1 : 2;
  const isLastUse = e.useCount(node) === (test.inputs.includes(node) ? 2 : 1);
  return (node.role === Role.Phi ? 1 : 0) + (isLastUse ? 3 : 0);
}

function selectConditionalMove(e: Emitter, target: Place, { inputs, type }: Node): void {
  const [condition, whenTrue, whenFalse] = inputs;
  const [node, negated] = stripNegations(condition);
  const startsTrue = startingMerit(e, whenTrue, node) > startingMerit(e, whenFalse, node);
  const [start, moved] = startsTrue ? [whenTrue, whenFalse] : [whenFalse, whenTrue];
  const suffix = type === Type.Int ? "" : ".d";
  if (isFloatComparison(node)) {
    compareFloats(e, node);
    e.push(copy([target], [e.source(start)]));
    e.emit((negated === startsTrue ? "movt" : "movf") + suffix, target, e.use(moved), CC);
  } else {
    const [register, holdsWhenZero] = testRegister(e, condition);
    e.push(copy([target], [e.source(start)]));
    e.emit((holdsWhenZero === startsTrue ? "movn" : "movz") + suffix, target, e.use(moved), register);
  }
}

/** Masks of low bits that `ext` does better than `andi`: wide ones, and those that follow a shift. */
function selectExtraction(e: Emitter, target: Place, left: Node, mask: number): boolean {
  if (mask <= 0 || (mask & (mask + 1)) !== 0) return false;
  const size = 32 - Math.clz32(mask);
  const position = left.op === "srl" || left.op === "sra" ? constantOf(left.inputs[1]) : undefined;
  if (position !== undefined && position >>> 0 <= 32 - size) {
    e.emit("ext", target, e.use(left.inputs[0]), position, size);
  } else if (size > 16) e.emit("ext", target, e.use(left), 0, size);
  else return false;
  return true;
}

function selectWithImmediate(e: Emitter, target: Place, op: string, left: Node, value: number): boolean {
  if (op === "and" && selectExtraction(e, target, left, value)) return true;
  if (op === "xor" && value === -1) e.emit("nor", target, e.use(left), ZERO);
  else if (SHIFTS.has(op)) e.emit(op, target, e.use(left), value & 31);
  else if (op in SIGNED_IMMEDIATE && fitsSigned16(value)) e.emit(SIGNED_IMMEDIATE[op], target, e.use(left), value);
  else if (op in UNSIGNED_IMMEDIATE && value >>> 16 === 0) e.emit(UNSIGNED_IMMEDIATE[op], target, e.use(left), value);
  else return false;
  return true;
}

function selectOperation(e: Emitter, target: Place, { op, inputs }: Node): void {
  const constant = inputs.length === 2 ? constantOf(inputs[1]) : undefined;
  if (constant !== undefined && selectWithImmediate(e, target, op, inputs[0], constant)) return;
  const places = inputs.map((input) => e.use(input));
  if (op in THROUGH_HI_LO) {
    e.emit(THROUGH_HI_LO[op][0], ...places);
    e.emit(THROUGH_HI_LO[op][1], target);
  } else if (op === "mtc1" || op === "pair") {
    for (const [index, word] of places.entries()) e.emit(index === 0 ? "mtc1" : "mthc1", word, target);
  } else e.emit(SHIFTS.has(op) ? `${op}v` : op, target, ...places);
}

function selectEquality(e: Emitter, target: Place, node: Node): void {
  const negated = negatedBy(node);
  if (negated?.op === "slt" && constantOf(negated.inputs[1]) === 1) {
    e.emit("slt", target, ZERO, e.use(negated.inputs[0]));
    return;
  }
  const [register, holdsWhenZero] = testRegister(e, node);
  if (holdsWhenZero) e.emit("sltiu", target, register, 1);
  else e.emit("sltu", target, ZERO, register);
}

export function selectPure(e: Emitter, target: Place, node: Node): void {
  if (node.op === "select") selectConditionalMove(e, target, node);
  else if (node.op === "lw") e.emit("lw", target, node.immediate, e.use(node.inputs[0]));
  else if (isFloatComparison(node)) {
    compareFloats(e, node);
    e.emit("addiu", target, ZERO, 1);
    e.emit("movf", target, ZERO, CC);
  } else if (node.op === "eq") selectEquality(e, target, node);
  else selectOperation(e, target, node);
}
