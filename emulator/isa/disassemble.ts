import { formatAddress } from "../program.js";
import { findInstruction } from "./instructions.js";
import { isRegister, type Operand, operandValue } from "./operands.js";

export const REGISTER_NAMES: readonly string[] =
  "zero at v0 v1 a0 a1 a2 a3 t0 t1 t2 t3 t4 t5 t6 t7 s0 s1 s2 s3 s4 s5 s6 s7 t8 t9 k0 k1 gp sp fp ra".split(" ");

export { formatAddress };

function formatOperand(operand: Operand, value: number): string {
  if (operand.kind === "gpr") return `$${REGISTER_NAMES[value]}`;
  if (isRegister(operand)) return `$f${value}`;
  return operand.kind === "branch" || operand.kind === "jump" ? formatAddress(value) : String(value);
}

export function disassemble(word: number, address: number): string {
  const instruction = findInstruction(word);
  if (!instruction) return `.word ${formatAddress(word)}`;
  const operands = instruction.operands.map((operand, position) => {
    const text = formatOperand(operand, operandValue(operand, word, address));
    return operand.isBase ? `(${text})` : `${position === 0 ? " " : ", "}${text}`;
  });
  return instruction.mnemonic + operands.join("");
}
