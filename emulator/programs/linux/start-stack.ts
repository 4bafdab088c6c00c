/** The stack with which Linux starts a program: arguments, an empty environment and the auxiliary vector. */
import { InputError } from "../../input-error.js";
import { PAGE_BYTES, type Program } from "../../program.js";
import { HeaderOffset, isElf, PROGRAM_HEADER_BYTES } from "../elf-file.js";
import { MEBIBYTE } from "../layout.js";
import type { GuestMemory } from "./guest-memory.js";
import { USER_ID } from "./identity.js";
import { CLOCK_TICKS_PER_SECOND } from "./time-calls.js";

const MAX_ARGUMENT_BYTES = MEBIBYTE;
export const START_RANDOM_BYTES = 16;

const enum Auxiliary {
  End = 0,
  ProgramHeaders = 3,
  ProgramHeaderBytes = 4,
  ProgramHeaderCount = 5,
  PageBytes = 6,
  Entry = 9,
  User = 11,
  EffectiveUser = 12,
  Group = 13,
  EffectiveGroup = 14,
  ClockTicks = 17,
  IsSecure = 23,
  Random = 25,
  FileName = 31,
}

/** glibc finds its thread-local storage through the program headers, which the linker puts in the first segment. */
function programHeaderEntries({ segments: [{ address, bytes }] }: Program): number[][] {
  if (!isElf(bytes) || bytes.length < HeaderOffset.SectionHeaderCount) return [];
  const header = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  return [
    [Auxiliary.ProgramHeaders, address + header.getUint32(HeaderOffset.ProgramHeaders, true)],
    [Auxiliary.ProgramHeaderBytes, PROGRAM_HEADER_BYTES],
    [Auxiliary.ProgramHeaderCount, header.getUint16(HeaderOffset.ProgramHeaderCount, true)],
  ];
}

/** Gives the stack pointer. `args` starts with the program's name. */
export function writeStartStack(
  memory: GuestMemory,
  program: Program,
  args: readonly string[],
  random: Uint8Array,
): number {
  const strings = args.map((text) => Buffer.from(`${text}\0`));
  if (strings.reduce((total, { length }) => total + length + 4, 0) > MAX_ARGUMENT_BYTES) {
    throw new InputError(`${program.name}: the arguments take more than 1 MiB; pass the data in a file`);
  }
  let top = program.stackAddress;
  const push = (bytes: Uint8Array): number => {
    top -= bytes.length;
    memory.write(top, bytes);
    return top;
  };
  const randomAddress = push(random);
  const addresses = strings.map(push);
  const owners = [Auxiliary.User, Auxiliary.EffectiveUser, Auxiliary.Group, Auxiliary.EffectiveGroup];
  const auxiliary = [
    ...programHeaderEntries(program),
    [Auxiliary.PageBytes, PAGE_BYTES],
    [Auxiliary.Entry, program.entryAddress],
    ...owners.map((owner) => [owner, USER_ID]),
    [Auxiliary.ClockTicks, CLOCK_TICKS_PER_SECOND],
    [Auxiliary.IsSecure, 0],
    [Auxiliary.Random, randomAddress],
    [Auxiliary.FileName, addresses[0]],
    [Auxiliary.End, 0],
  ];
  const [endOfArguments, endOfEnvironment] = [0, 0];
  const words = [args.length, ...addresses, endOfArguments, endOfEnvironment, ...auxiliary.flat()];
  const stackPointer = (top - 4 * words.length) & ~15;
  memory.writeWords(stackPointer, words);
  return stackPointer;
}
