import { expect, test } from "vitest";
import { findInstruction, INSTRUCTIONS } from "#emulator/isa/instructions";
import { assembleProgram, CODE_ADDRESS } from "../../helpers/assemble";
import { emulatorFor, FAULTED, runProgram } from "../../helpers/machine";

// Places in the register file.
const [DISCARD, FP] = [34, 64];

function decoded(text, changes = {}) {
  const [{ code }] = emulatorFor([{ ...assembleProgram(text), ...changes }]).contexts;
  const { d, s, t, immediate } = code.operationAt(0);
  return [d, s, t, immediate];
}

test.each([
  ["addiu $3, $4, -2", [3, 4, 0, -2]],
  ["ori $3, $4, 65534", [3, 4, 0, 65534]],
  ["sra $3, $4, 31", [3, 4, 0, 31]],
  ["addu $zero, $4, $5", [DISCARD, 4, 5, 0]],
  ["sw $zero, 8($5)", [0, 5, 0, 8]],
  ["beq $4, $5, end; nop; nop; end: nop", [DISCARD, 4, 5, 3]],
  ["jal end; nop; end: nop", [31, 0, 0, 2]],
  ["madd.d $f2, $f4, $f6, $f31", [FP + 4, FP + 8, FP + 12, FP + 62]],
  ["mfhc1 $3, $f6", [3, FP + 13, 0, 0]],
])("%s is decoded to its destination, sources and immediate", (text, expected) => {
  expect(decoded(text)).toEqual(expected);
});

test("a paired program keeps singles in neighbouring words, and a double in an even and an odd one", () => {
  const paired = { pairedFpRegisters: true };
  expect(decoded("add.s $f1, $f2, $f3", paired)).toEqual([FP + 1, FP + 2, FP + 3, 0]);
  expect(decoded("mfhc1 $3, $f7", paired)).toEqual([3, FP + 7, 0, 0]);
});

test("an access is decoded to its offset in the address space", () => {
  expect(decoded("lw $3, 8($5)", { startAddress: CODE_ADDRESS })).toEqual([3, 5, 0, 8 - CODE_ADDRESS]);
});

test("the rules of every opcode fit one book, and the core decodes each row as the table has it", () => {
  const ofEveryOpcode = Array.from({ length: 64 }, (_, opcode) => (opcode << 26) | 0x3ffffff);
  const words = Uint32Array.from([...INSTRUCTIONS.map(({ match }) => match), ...ofEveryOpcode]);
  const program = assembleProgram("nop");
  program.segments[0] = { ...program.segments[0], sizeBytes: words.byteLength, bytes: new Uint8Array(words.buffer) };
  const [{ code, placement, registers }] = emulatorFor([program]).contexts;
  const memory = new Uint8Array(registers.buffer);
  const unknownOp = code.operationAt(code.length).op;
  for (const [index, word] of words.entries()) {
    code.decode(index);
    expect(memory[placement.decodedBase + 16 * index]).toBe(findInstruction(word | 0)?.op ?? unknownOp);
  }
});

test.each(["detailed", "fast"])("%s: a program that runs off the end of its code faults", (engine) => {
  const [context] = runProgram(assembleProgram("addiu $3, $3, 1"), { engine }).contexts;
  expect([context.state, context.fault.reason]).toEqual([FAULTED, "jump to an address that holds no code"]);
});
