import { Access, type Program, type ProgramSymbol, type Segment } from "../program.js";
import { ElfFile, HeaderOffset, type ProgramHeader, SegmentType } from "./elf-file.js";
import { checkTarget } from "./elf-target.js";
import {
  DEFAULT_MEMORY_BYTES,
  MEBIBYTE,
  pageAbove,
  pageBelow,
  STACK_BYTES,
  STACK_GUARD_BYTES,
  USER_SPACE_END,
} from "./layout.js";

/** Decoded code takes several times its size. */
const MAX_CODE_BYTES = 16 * MEBIBYTE;
/** Room above the first stack pointer for the four words in which an o32 function may save its arguments. */
const ARGUMENT_SLOT_BYTES = 16;
const [EXECUTABLE_SEGMENT, WRITABLE_SEGMENT] = [1, 2];
/** In the segment of MIPS ABI flags. */
const FP_ABI_OFFSET = 7;
const FP_ABI_32 = 1;

export interface LoadOptions {
  /** Limit on a program's code, data and heap together; for WebAssembly, on its linear memory. */
  readonly memoryBytes?: number;
}

function readSegment(file: ElfFile, header: ProgramHeader): Segment {
  const { address, memoryBytes, flags } = header;
  if (header.fileBytes > memoryBytes) file.refuse(`the segment at 0x${address.toString(16)} overflows its own size`);
  const access =
    Access.Read | (flags & WRITABLE_SEGMENT ? Access.Write : 0) | (flags & EXECUTABLE_SEGMENT ? Access.Execute : 0);
  if (access & Access.Execute && address % 4 !== 0) file.refuse(`the code at 0x${address.toString(16)} is not aligned`);
  return { address, sizeBytes: memoryBytes, bytes: file.contents(header), access };
}

/** include/rmtp.h records a workload's three functions in a note, which survives `strip`. */
function readExports(file: ElfFile): Record<string, number> {
  const notes = file.programHeaders().filter(({ type }) => type === SegmentType.Note);
  const body = notes.map((segment) => file.note(segment, "rmtp")).find((note) => note?.length === 12);
  return body ? { prepare: body.readUInt32LE(0), run: body.readUInt32LE(4), result: body.readUInt32LE(8) } : {};
}

/** Code built with -mfp32, or too old to say, keeps a double in two 32-bit registers. */
function pairsFpRegisters(file: ElfFile): boolean {
  const abiFlags = file.programHeaders().find(({ type }) => type === SegmentType.MipsAbiFlags);
  return abiFlags === undefined || file.contents(abiFlags)[FP_ABI_OFFSET] === FP_ABI_32;
}

function holds(segments: readonly Segment[], address: number): boolean {
  return segments.some((segment) => address >= segment.address && address < segment.address + segment.bytes.length);
}

function readCodeSymbols(file: ElfFile, code: readonly Segment[]): ProgramSymbol[] {
  return file.symbols().filter(({ name, address }) => name !== "" && holds(code, address));
}

function checkCode(file: ElfFile, code: readonly Segment[], entryAddress: number): void {
  if (!holds(code, entryAddress) || entryAddress % 4 !== 0) {
    file.refuse(
      `the entry point 0x${entryAddress.toString(16)} is not in the code`,
      "define __start, or link with -e NAME",
    );
  }
  const lowest = Math.min(...code.map(({ address }) => address));
  if (code.some(({ address, bytes }) => address + bytes.length - lowest > MAX_CODE_BYTES)) {
    file.refuse(`the code spans more than ${MAX_CODE_BYTES / MEBIBYTE} MiB`, "read large constant data from a file");
  }
}

/** The address space that layout.ts describes, with `memoryBytes` for the image and the heap. */
function addressRange(file: ElfFile, image: readonly Segment[], memoryBytes: number): [start: number, end: number] {
  const startAddress = pageBelow(Math.min(...image.map(({ address }) => address)));
  const imageBytes = Math.max(...image.map(({ address, sizeBytes }) => address + sizeBytes)) - startAddress;
  if (imageBytes > memoryBytes) {
    const sizes = `${Math.ceil(imageBytes / MEBIBYTE)} MiB, past the memory limit of ${memoryBytes / MEBIBYTE} MiB`;
    file.refuse(`code and data span ${sizes}`, "make them smaller, or raise --memory");
  }
  const endAddress = startAddress + pageAbove(memoryBytes) + STACK_GUARD_BYTES + STACK_BYTES;
  if (endAddress >= USER_SPACE_END) {
    file.refuse(`a program at 0x${startAddress.toString(16)} does not fit in user space`, "link it at a lower address");
  }
  return [startAddress, endAddress];
}

/** Reads a static MIPS32 executable. Anything else is refused with an InputError. */
export function loadElf(name: string, bytes: Uint8Array, options: LoadOptions = {}): Program {
  const file = new ElfFile(name, bytes);
  checkTarget(file);
  const image = file
    .programHeaders()
    .filter((header) => header.type === SegmentType.Load && header.memoryBytes > 0)
    .map((header) => readSegment(file, header));
  const code = image.filter(({ access }) => access & Access.Execute);
  const entryAddress = file.header.readUInt32LE(HeaderOffset.Entry);
  checkCode(file, code, entryAddress);
  const [startAddress, endAddress] = addressRange(file, image, options.memoryBytes ?? DEFAULT_MEMORY_BYTES);
  const stack: Segment = {
    address: endAddress - STACK_BYTES,
    sizeBytes: STACK_BYTES,
    bytes: new Uint8Array(),
    access: Access.Read | Access.Write,
  };
  return {
    name,
    format: "elf",
    startAddress,
    endAddress,
    segments: [...image, stack],
    entryAddress,
    stackAddress: endAddress - ARGUMENT_SLOT_BYTES,
    symbols: readCodeSymbols(file, code),
    debugSections: file.debugSections(),
    exports: readExports(file),
    pairedFpRegisters: pairsFpRegisters(file),
  };
}
