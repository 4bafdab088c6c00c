/** Makes pure nodes, folding constants and identities on the way. Floating-point operations are never folded. */
import {
  append,
  type Block,
  constantOf,
  type Graph,
  type Node,
  negatedBy,
  Role,
  splitConstant,
  Type,
} from "./graph.js";
import { maxValue } from "./value-range.js";

const EVALUATE = {
  addu: (a, b) => a + b,
  subu: (a, b) => a - b,
  mul: Math.imul,
  /** The high word of the product. */
  mult: (a, b) => Number((BigInt(a) * BigInt(b)) >> 32n),
  multu: (a, b) => Number((BigInt(a >>> 0) * BigInt(b >>> 0)) >> 32n),
  /** Division by zero gives some value; the trap is a node of its own. */
  div: (a, b) => a / b,
  divu: (a, b) => (a >>> 0) / (b >>> 0),
  rem: (a, b) => a % b,
  remu: (a, b) => (a >>> 0) % (b >>> 0),
  and: (a, b) => a & b,
  or: (a, b) => a | b,
  xor: (a, b) => a ^ b,
  sll: (a, b) => a << b,
  srl: (a, b) => a >>> b,
  sra: (a, b) => a >> b,
  rotr: (a, b) => (a >>> b) | (a << -b),
  eq: (a, b) => Number(a === b),
  slt: (a, b) => Number(a < b),
  sltu: (a, b) => Number(a >>> 0 < b >>> 0),
} satisfies Record<string, (a: number, b: number) => number>;

export type IntegerOp = keyof typeof EVALUATE;
export const SHIFTS: ReadonlySet<string> = new Set<IntegerOp>(["sll", "srl", "sra", "rotr"]);
const COMMUTATIVE = new Set<IntegerOp>(["addu", "mul", "mult", "multu", "and", "or", "xor", "eq"]);

/** A number stands for an integer constant. */
export type Operand = Node | number;

export function exactLog2(value: number): number | undefined {
  return value !== 0 && (value & (value - 1)) === 0 ? 31 - Math.clz32(value) : undefined;
}

export class Expressions {
  constructor(
    readonly graph: Graph,
    /** Where new nodes go. */
    protected block: Block,
  ) {}

  int(operand: Operand): Node {
    return typeof operand === "number" ? this.graph.constant(Type.Int, operand) : operand;
  }

  emit(role: Role, op: string, type: Type, inputs: readonly Operand[], immediate = 0): Node {
    const nodes = inputs.map((input) => this.int(input));
    return append(this.block, this.graph.node(role, op, type, nodes, immediate));
  }

  pure(op: string, type: Type, ...inputs: Operand[]): Node {
    return this.emit(Role.Pure, op, type, inputs);
  }

  op(op: IntegerOp, leftOperand: Operand, rightOperand: Operand): Node {
    const [left, right] = [this.int(leftOperand), this.int(rightOperand)];
    const [a, b] = [constantOf(left), constantOf(right)];
    if (a !== undefined && b !== undefined) return this.int(EVALUATE[op](a, b));
    if (a !== undefined && COMMUTATIVE.has(op)) return this.op(op, right, left);
    let simpler: Operand | undefined;
    if (b !== undefined) simpler = this.withConstantRight(op, left, b);
    else if (a !== undefined) simpler = this.withConstantLeft(op, a, right);
    else simpler = this.withVariables(op, left, right);
    return this.int(simpler ?? this.pure(op, Type.Int, left, right));
  }

  not(condition: Operand): Node {
    return this.op("eq", condition, 0);
  }

  select(conditionOperand: Operand, whenTrue: Operand, whenFalse: Operand): Node {
    const [condition, a, b] = [this.int(conditionOperand), this.int(whenTrue), this.int(whenFalse)];
    if (condition.role === Role.Constant || a === b) return condition.immediate !== 0 ? a : b;
    const negated = negatedBy(condition);
    if (negated) return this.select(negated, b, a);
    if (a === this.int(0) && b === this.int(1)) return this.not(condition);
    if (a === this.int(1) && b === this.int(0)) return this.not(this.not(condition));
    if (a.type === Type.Int && maxValue(condition) <= 1) {
      if (b === this.int(0) && maxValue(a) <= 1) return this.op("and", condition, a);
      if (a === this.int(1) && maxValue(b) <= 1) return this.op("or", condition, b);
    }
    return this.pure("select", a.type, condition, a, b);
  }

  private withConstantRight(op: IntegerOp, left: Node, value: number): Operand | undefined {
    if (SHIFTS.has(op) && value !== (value & 31)) return this.op(op, left, value & 31);
    if (value === 0 && (SHIFTS.has(op) || op === "addu" || op === "or" || op === "xor")) return left;
    if (value === 0 && ["mul", "mult", "multu", "and", "sltu"].includes(op)) return 0;
    const shift = exactLog2(value);
    const [root, addend] = splitConstant(left);
    switch (op) {
      case "subu":
        return this.op("addu", left, -value);
      case "addu":
        return root === left ? undefined : this.op("addu", root, addend + value);
      case "mul":
        return shift === undefined ? undefined : this.op("sll", left, shift);
      case "and":
        return (value & (value + 1)) === 0 && maxValue(left) <= value >>> 0 ? left : undefined;
      case "sra":
        return maxValue(left) < 2 ** 31 ? this.op("srl", left, value) : undefined;
      case "srl":
        return maxValue(left) >>> value === 0 ? 0 : undefined;
      case "sltu":
        return value === 1 ? this.not(left) : undefined;
      case "eq":
        return value === 0 ? this.zeroTest(left) : undefined;
      default:
        return undefined;
    }
  }

  private zeroTest(node: Node): Node | undefined {
    if (node.op === "xor" || node.op === "subu") return this.op("eq", node.inputs[0], node.inputs[1]);
    const negated = negatedBy(node);
    return negated && maxValue(negated) <= 1 ? negated : undefined;
  }

  /** Only the right operand of an instruction can be an immediate, so `c < x` becomes `!(x < c + 1)`. */
  private withConstantLeft(op: IntegerOp, value: number, right: Node): Operand | undefined {
    if (op === "slt") return value === 0x7fffffff ? 0 : this.not(this.op(op, right, value + 1));
    if (op === "sltu") return value === -1 ? 0 : this.not(this.op(op, right, value + 1));
    return value === 0 && SHIFTS.has(op) ? 0 : undefined;
  }

  private withVariables(op: IntegerOp, left: Node, right: Node): Operand | undefined {
    // The hardware takes a shift count modulo 32.
    if (SHIFTS.has(op) && right.op === "and" && ((constantOf(right.inputs[1]) ?? 0) & 31) === 31) {
      return this.op(op, left, right.inputs[0]);
    }
    return COMMUTATIVE.has(op) && left.id > right.id ? this.op(op, right, left) : undefined;
  }
}
