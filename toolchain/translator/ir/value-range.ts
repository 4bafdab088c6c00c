import { constantOf, isFloatComparison, type Node, Role } from "./graph.js";

const ANY = 0xffffffff;
const SEARCH_DEPTH = 5;

function allOnesUpTo(value: number): number {
  return 2 ** (32 - Math.clz32(value)) - 1;
}

/** A bound on an integer node, read as unsigned. */
export function maxValue(node: Node, depth = SEARCH_DEPTH): number {
  if (node.role === Role.Constant) return node.immediate >>> 0;
  if (isFloatComparison(node)) return 1;
  if (depth === 0) return ANY;
  const input = (index: number): number => maxValue(node.inputs[index], depth - 1);
  switch (node.op) {
    case "eq":
    case "slt":
    case "sltu":
      return 1;
    case "clz":
      return 32;
    case "lbu":
      return 0xff;
    case "lhu":
      return 0xffff;
    case "and":
      return Math.min(input(0), input(1));
    case "or":
    case "xor":
      return allOnesUpTo(Math.max(input(0), input(1)));
    case "select":
      return Math.max(input(1), input(2));
    case "addu":
      return Math.min(ANY, input(0) + input(1));
    case "mul":
      return Math.min(ANY, input(0) * input(1));
    case "sll":
      return Math.min(ANY, input(0) * 2 ** (constantOf(node.inputs[1]) ?? 31));
    case "srl":
      return input(0) >>> (constantOf(node.inputs[1]) ?? 0);
    default:
      return ANY;
  }
}
