/** Gives every routine and block its address, and encodes the instructions. */
import { encode } from "../../../emulator/isa/encode.js";
import type { ProgramSymbol } from "../../../emulator/program.js";
import { codeStart } from "../address-map.js";
import type { Routine } from "../ir/graph.js";
import { type Instruction, Kind, type MachineBlock } from "./code.js";
import type { Line, Listing } from "./layout.js";
import type { Physical } from "./places.js";

/** From a branch's delay slot, past a jump and its own delay slot. */
const PAST_FAR_JUMP = 3;

type AddressOf = (label: Routine | MachineBlock) => number;

export interface LinkedCode {
  readonly address: number;
  readonly words: Uint32Array;
  readonly symbols: readonly ProgramSymbol[];
  readonly addressOf: AddressOf;
  /** By their offsets in the data area. */
  readonly jumpTables: readonly { readonly offset: number; readonly words: readonly number[] }[];
}

function lineBytes({ instruction }: Line): number {
  return instruction.kind === Kind.Transfer ? 8 : 4;
}

function encodeInstruction({ mnemonic, operands }: Instruction, suffix = "", ...target: number[]): number {
  const values = operands.map((operand) => (typeof operand === "number" ? operand : (operand as Physical).number));
  return encode(mnemonic + suffix, ...values, ...target);
}

/** The last operand of a branch or jump, if it has one for its target. */
function targetOperand({ instruction, target, skipsFirst }: Line, address: number, addressOf: AddressOf): number[] {
  const label = target ?? instruction.routine;
  const isBranch = instruction.mnemonic.startsWith("b");
  if (label === undefined) return isBranch ? [PAST_FAR_JUMP] : [];
  const destination = addressOf(label) + (skipsFirst ? 4 : 0);
  return [isBranch ? (destination - address - 4) / 4 : destination];
}

function encodeLine(line: Line, address: number, addressOf: AddressOf): number[] {
  const { instruction, delaySlot } = line;
  if (instruction.kind !== Kind.Transfer) return [encodeInstruction(instruction)];
  return [
    encodeInstruction(instruction, line.isLikely ? "l" : "", ...targetOperand(line, address, addressOf)),
    delaySlot ? encodeInstruction(delaySlot) : encode("nop"),
  ];
}

export function link(listings: ReadonlyMap<Routine, Listing>, dataEndAddress: number): LinkedCode {
  const offsets = new Map<Routine | MachineBlock, number>();
  const sizes = new Map<Routine, number>();
  let codeBytes = 0;
  for (const [routine, listing] of listings) {
    const start = codeBytes;
    for (const [block, lines] of listing) {
      offsets.set(block, codeBytes);
      for (const line of lines) codeBytes += lineBytes(line);
    }
    offsets.set(routine, start);
    sizes.set(routine, codeBytes - start);
  }
  const address = codeStart(dataEndAddress, codeBytes);
  const addressOf: AddressOf = (label) => address + (offsets.get(label) as number);
  const words = new Uint32Array(codeBytes / 4);
  const jumpTables: LinkedCode["jumpTables"][number][] = [];
  let offset = 0;
  for (const listing of listings.values()) {
    for (const [{ table }, lines] of listing) {
      if (table) jumpTables.push({ offset: table.dataOffset, words: table.cases.map(addressOf) });
      for (const line of lines) {
        words.set(encodeLine(line, address + offset, addressOf), offset / 4);
        offset += lineBytes(line);
      }
    }
  }
  const symbols = [...sizes].map(([routine, sizeBytes]) => ({
    name: routine.name,
    address: addressOf(routine),
    sizeBytes,
  }));
  return { address, words, symbols, addressOf, jumpTables };
}
