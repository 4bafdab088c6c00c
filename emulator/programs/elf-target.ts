/** Refuses, by name, ELF files that were built for something other than this machine. */
import { type ElfFile, HeaderOffset, SegmentType } from "./elf-file.js";

const USE_MIPSEL = "build it with mipsel-linux-gnu-gcc -static";
const MIPS = 8;
const EXECUTABLE = 2;
const RELOCATABLE = 1;
const MACHINES: Record<number, string> = {
  3: "x86",
  20: "PowerPC",
  40: "ARM",
  62: "x86-64",
  183: "AArch64",
  243: "RISC-V",
};
const RELEASE_6_ARCHITECTURES = [9, 10];

/** Bits of the header's flags, with what they stand for and the gcc option that avoids it. */
const REFUSED_FLAGS: readonly [mask: number, cause: string, option: string][] = [
  [0x20, "the n32 ABI", "-mabi=32"],
  [0xe000, "an ABI other than o32", "-mabi=32"],
  [0x400, "the 2008 encoding of NaN", "-mnan=legacy"],
  [0x02000000, "microMIPS code", "-mno-micromips"],
  [0x04000000, "MIPS16 code", "-mno-mips16"],
];

function checkProcessor(file: ElfFile): void {
  const { header } = file;
  const bigEndian = header[HeaderOffset.ByteOrder] === 2;
  const machine = bigEndian ? header.readUInt16BE(HeaderOffset.Machine) : header.readUInt16LE(HeaderOffset.Machine);
  const is64Bit = header[HeaderOffset.Class] === 2;
  if (!is64Bit && !bigEndian && machine === MIPS) return;
  const processor = machine === MIPS ? "MIPS" : (MACHINES[machine] ?? `machine ${machine}`);
  const kind = `${is64Bit ? "64-bit " : ""}${bigEndian ? "big-endian " : ""}ELF file for ${processor}`;
  file.refuse(
    `this is a${is64Bit || bigEndian ? "" : "n"} ${kind}, and the machine is 32-bit little-endian MIPS`,
    USE_MIPSEL,
  );
}

function checkLinking(file: ElfFile): void {
  const type = file.header.readUInt16LE(HeaderOffset.Type);
  if (type === RELOCATABLE) file.refuse("this is an object file, not a program", "link it with -static");
  if (file.programHeaders().some(({ type }) => type === SegmentType.Interpreter || type === SegmentType.Dynamic)) {
    file.refuse("this ELF file is dynamically linked", "link it with -static");
  }
  if (type !== EXECUTABLE) file.refuse(`this ELF file has type ${type}, and is no executable`, USE_MIPSEL);
}

export function checkTarget(file: ElfFile): void {
  checkProcessor(file);
  checkLinking(file);
  const flags = file.header.readUInt32LE(HeaderOffset.Flags);
  if (RELEASE_6_ARCHITECTURES.includes(flags >>> 28)) {
    file.refuse("this program uses MIPS release 6", "build it with -march=mips32r2");
  }
  for (const [mask, cause, option] of REFUSED_FLAGS) {
    if (flags & mask) file.refuse(`this program uses ${cause}`, `build it with ${option}`);
  }
}
