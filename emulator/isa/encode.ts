import { INSTRUCTIONS, type Instruction } from "./instructions.js";
import { Op } from "./op.js";
import { fieldMask, type Operand } from "./operands.js";

const BY_MNEMONIC = new Map(INSTRUCTIONS.map((instruction) => [instruction.mnemonic, instruction]));

export function instructionNamed(mnemonic: string): Instruction {
  const instruction = BY_MNEMONIC.get(mnemonic);
  if (!instruction) throw new Error(`no instruction is named ${mnemonic}`);
  return instruction;
}

function fieldValue(operand: Operand, value: number, previousValue: number): number {
  if (operand.kind === "jump") return (value >>> 2) & fieldMask(operand);
  if (operand.kind === "extractSize") return value - 1;
  return operand.kind === "insertSize" ? previousValue + value - 1 : value;
}

/**
 * The word for an instruction. Operands come in assembly order, and those left off the end are 0. A branch takes its
 * distance in instructions from the delay slot, a jump its byte address.
 */
export function encode(mnemonic: string, ...values: readonly number[]): number {
  const { op, match, operands } = instructionNamed(mnemonic);
  if (values.length > operands.length) throw new Error(`${mnemonic} takes ${operands.length} operands`);
  // The architecture wants the destination of these two repeated in the rt field.
  let word = op === Op.Clz || op === Op.Clo ? match | (values[0] << 16) : match;
  values.forEach((value, position) => {
    const operand = operands[position];
    const field = fieldValue(operand, value, values[position - 1]);
    const min = operand.kind === "signed" || operand.kind === "branch" ? -0x8000 : 0;
    if (!Number.isInteger(field) || field < min || field >= min + 2 ** operand.bits) {
      throw new RangeError(`operand ${position + 1} of ${mnemonic} cannot be ${value}`);
    }
    word |= (field << operand.shift) & fieldMask(operand);
  });
  return word >>> 0;
}
