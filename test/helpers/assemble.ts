import { encode, instructionNamed } from "#emulator/isa/encode";
import { REGISTER_NAMES } from "#emulator/isa/register-names";

export const CODE_ADDRESS = 0x10000;
export const DATA_ADDRESS = 0x100000;
const END_ADDRESS = 0x200000;
const [READ_EXECUTE, READ_WRITE] = [5, 3];

function parseValue(text) {
  const value = REGISTER_NAMES.includes(text.slice(1))
    ? REGISTER_NAMES.indexOf(text.slice(1))
    : Number(text.replace(/^\$f?/, ""));
  if (Number.isNaN(value)) throw new Error(`cannot read the operand ${text}`);
  return value;
}

/** Assembly text to words. Delay slots are explicit; `li` is always lui and ori; `.align` pads to a cache line. */
export function assemble(text) {
  const labels = new Map();
  const statements = [];
  for (const line of text.split(/[\n;]/)) {
    const [, label, rest] = /^\s*(?:(\w+):)?([^#]*)/.exec(line);
    if (label) labels.set(label, CODE_ADDRESS + 4 * statements.length);
    const [mnemonic, ...operands] = rest.split(/[\s,()]+/).filter(Boolean);
    if (mnemonic === ".align") while (statements.length % 8 !== 0) statements.push(["nop"]);
    else if (mnemonic === "li") {
      const [register, value] = operands;
      statements.push(["lui", register, `%hi:${value}`], ["ori", register, register, `%lo:${value}`]);
    } else if (mnemonic) statements.push([mnemonic, ...operands]);
  }
  const resolve = (operand) => {
    if (operand.startsWith("%hi:")) return resolve(operand.slice(4)) >>> 16;
    if (operand.startsWith("%lo:")) return resolve(operand.slice(4)) & 0xffff;
    return labels.get(operand) ?? parseValue(operand);
  };
  return statements.map(([mnemonic, ...operands], index) => {
    if (mnemonic === ".word") return resolve(operands[0]);
    const kinds = instructionNamed(mnemonic).operands.map(({ kind }) => kind);
    const values = operands.map((operand, position) =>
      kinds[position] === "branch" ? (resolve(operand) - CODE_ADDRESS) / 4 - index - 1 : resolve(operand),
    );
    return encode(mnemonic, ...values);
  });
}

/** A program with `text` at CODE_ADDRESS, and a megabyte of data and stack from DATA_ADDRESS. */
export function assembleProgram(text, data = new Uint8Array(0)) {
  const code = new Uint8Array(Uint32Array.from(assemble(text)).buffer);
  return {
    name: "test",
    format: "elf",
    startAddress: 0,
    endAddress: END_ADDRESS,
    segments: [
      { address: CODE_ADDRESS, sizeBytes: code.length, bytes: code, access: READ_EXECUTE },
      { address: DATA_ADDRESS, sizeBytes: END_ADDRESS - DATA_ADDRESS, bytes: data, access: READ_WRITE },
    ],
    entryAddress: CODE_ADDRESS,
    stackAddress: END_ADDRESS - 64,
    symbols: [],
    exports: {},
  };
}
