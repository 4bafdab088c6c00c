import { formatAddress } from "../program.js";
import { findInstruction } from "./instructions.js";
import { isRegister, type Operand, operandValue } from "./operands.js";
import { REGISTER_NAMES } from "./register-names.js";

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
