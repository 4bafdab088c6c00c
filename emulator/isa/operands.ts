/** The operand notation of the instruction table. */

export type OperandKind =
  | "gpr"
  /** A floating-point register's low word, high word, or both. */
  | "single"
  | "high"
  | "double"
  | "signed"
  | "unsigned"
  /** Instructions from the delay slot. */
  | "branch"
  | "jump"
  /** The field holds size - 1 for `ext`, and position + size - 1 for `ins`. */
  | "extractSize"
  | "insertSize"
  /** A number that only the instruction's own code reads, such as a trap code. */
  | "selector";

export interface Operand {
  readonly kind: OperandKind;
  readonly shift: number;
  readonly bits: number;
  /** "source", or how the instruction uses its data register. */
  readonly role: "source" | "written" | "updated" | "stored";
  /** Written in parentheses after the operand before it. */
  readonly isBase: boolean;
}

const FIELDS: Record<string, readonly [kind: OperandKind, shift: number, bits: number]> = {
  rs: ["gpr", 21, 5],
  rt: ["gpr", 16, 5],
  rd: ["gpr", 11, 5],
  fr: ["single", 21, 5],
  ft: ["single", 16, 5],
  fs: ["single", 11, 5],
  fd: ["single", 6, 5],
  imm: ["signed", 0, 16],
  uimm: ["unsigned", 0, 16],
  sa: ["unsigned", 6, 5],
  label: ["branch", 0, 16],
  target: ["jump", 0, 26],
  extSize: ["extractSize", 11, 5],
  insSize: ["insertSize", 11, 5],
  testedCc: ["selector", 18, 3],
  setCc: ["selector", 8, 3],
  trapCode: ["selector", 6, 10],
  highCode: ["selector", 16, 10],
  callCode: ["selector", 6, 20],
  hint: ["selector", 16, 5],
  control: ["selector", 11, 5],
};

const ROLES = { ">": "written", "+": "updated", "<": "stored", "": "source" } as const;
const WIDTHS: Record<string, OperandKind> = { s: "single", w: "single", d: "double", l: "double", h: "high" };

/**
 * Reads a list such as ">rt, imm(rs)". The data register is marked: ">" written, "+" read and written, "<" stored.
 * A floating-point register carries its format, as in "fs.d".
 */
export function parseOperands(syntax: string): Operand[] {
  return [...syntax.matchAll(/([(]?)([>+<]?)(\w+)(?:\.(\w))?/g)].map(([, parenthesis, mark, field, width]) => {
    const [kind, shift, bits] = FIELDS[field];
    const role = ROLES[mark as keyof typeof ROLES];
    return { kind: width ? WIDTHS[width] : kind, shift, bits, role, isBase: parenthesis === "(" };
  });
}

export function isRegister({ kind }: Operand): boolean {
  return kind === "gpr" || kind === "single" || kind === "high" || kind === "double";
}

export function fieldMask(operand: Operand): number {
  return ((1 << operand.bits) - 1) << operand.shift;
}

/** The operand as assembly text gives it, except that a branch or jump gives the address that it goes to. */
export function operandValue(operand: Operand, word: number, address: number): number {
  const field = (word & fieldMask(operand)) >>> operand.shift;
  switch (operand.kind) {
    case "signed":
      return (field << 16) >> 16;
    case "branch":
      return (address + 4 + ((field << 16) >> 14)) >>> 0;
    case "jump":
      return (((address + 4) & 0xf0000000) | (field << 2)) >>> 0;
    case "extractSize":
      return field + 1;
    case "insertSize":
      return field + 1 - ((word >>> 6) & 31);
    default:
      return field;
  }
}
