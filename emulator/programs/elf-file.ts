/** Reads the tables of a 32-bit little-endian ELF file. Every offset in the file is checked before it is followed. */
import { InputError } from "../input-error.js";
import type { ProgramSymbol } from "../program.js";

export const enum SegmentType {
  Load = 1,
  Dynamic = 2,
  Interpreter = 3,
  Note = 4,
  MipsAbiFlags = 0x70000003,
}

export const enum HeaderOffset {
  Class = 4,
  ByteOrder = 5,
  Type = 16,
  Machine = 18,
  Entry = 24,
  ProgramHeaders = 28,
  SectionHeaders = 32,
  Flags = 36,
  ProgramHeaderCount = 44,
  SectionHeaderCount = 48,
  SectionNames = 50,
}

const enum SymbolOffset {
  Name = 0,
  Address = 4,
  Size = 8,
  /** Its binding in the upper four bits, and its type in the lower. */
  Info = 12,
}

export interface ProgramHeader {
  readonly type: number;
  readonly fileOffset: number;
  readonly address: number;
  readonly fileBytes: number;
  readonly memoryBytes: number;
  readonly flags: number;
}

interface SectionHeader {
  /** Into the section that holds the sections' names. */
  readonly nameOffset: number;
  readonly type: number;
  readonly flags: number;
  readonly fileOffset: number;
  readonly fileBytes: number;
  /** Of a symbol table: the section that holds its names. */
  readonly link: number;
}

export const PROGRAM_HEADER_BYTES = 32;
const HEADER_BYTES = 52;
const SECTION_HEADER_BYTES = 40;
const SYMBOL_BYTES = 16;
const MAX_PROGRAM_HEADERS = 64;
const MAX_SYMBOL_NAME_BYTES = 2048;
const SYMBOL_TABLE_SECTION = 2;
const COMPRESSED_SECTION = 0x800;
const GLOBAL_LABEL_INFO = 0x10;
const FUNCTION_SYMBOL = 2;

export function isElf(bytes: Uint8Array): boolean {
  return String.fromCharCode(...bytes.subarray(0, 4)) === "\x7fELF";
}

export class ElfFile {
  readonly header: Buffer;
  private readonly bytes: Buffer;

  constructor(
    private readonly name: string,
    bytes: Uint8Array,
  ) {
    this.bytes = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    if (!isElf(bytes)) this.refuse("not an ELF file", "build it with mipsel-linux-gnu-gcc -static");
    this.header = this.slice(0, HEADER_BYTES, "the ELF header");
  }

  refuse(cause: string, remedy = "build the file again"): never {
    throw new InputError(`${this.name}: ${cause}; ${remedy}`);
  }

  contents({ fileOffset, fileBytes, address }: ProgramHeader): Buffer {
    return fileBytes === 0
      ? Buffer.alloc(0)
      : this.slice(fileOffset, fileBytes, `the segment at 0x${address.toString(16)}`);
  }

  programHeaders(): ProgramHeader[] {
    const count = this.header.readUInt16LE(HeaderOffset.ProgramHeaderCount);
    if (count > MAX_PROGRAM_HEADERS) this.refuse(`${count} program headers, past the limit of ${MAX_PROGRAM_HEADERS}`);
    const offset = this.header.readUInt32LE(HeaderOffset.ProgramHeaders);
    return this.table(offset, count, PROGRAM_HEADER_BYTES, "the program header table").map((entry) => ({
      type: entry.readUInt32LE(0),
      fileOffset: entry.readUInt32LE(4),
      address: entry.readUInt32LE(8),
      fileBytes: entry.readUInt32LE(16),
      memoryBytes: entry.readUInt32LE(20),
      flags: entry.readUInt32LE(24),
    }));
  }

  /** The body of the first note that `owner` left in the segment. */
  note(segment: ProgramHeader, owner: string): Buffer | undefined {
    const notes = this.contents(segment);
    const padded = (length: number): number => Math.ceil(length / 4) * 4;
    for (let offset = 0; offset + 12 <= notes.length; ) {
      const [ownerBytes, bodyBytes] = [notes.readUInt32LE(offset), notes.readUInt32LE(offset + 4)];
      const body = offset + 12 + padded(ownerBytes);
      if (textAt(notes, offset + 12) === owner) return notes.subarray(body, body + bodyBytes);
      offset = body + padded(bodyBytes);
    }
    return undefined;
  }

  /** Functions, and global labels, which is what functions written in assembly often are. None if stripped. */
  symbols(): ProgramSymbol[] {
    const sections = this.sections();
    const symbols = sections.find(({ type }) => type === SYMBOL_TABLE_SECTION);
    const strings = symbols && sections[symbols.link];
    if (!symbols || !strings) return [];
    const names = this.slice(strings.fileOffset, strings.fileBytes, "the table of symbol names");
    const count = Math.floor(symbols.fileBytes / SYMBOL_BYTES);
    const table = this.slice(symbols.fileOffset, count * SYMBOL_BYTES, "the symbol table");
    // The C library alone has thousands, so this makes no buffer for each.
    const entries = new DataView(table.buffer, table.byteOffset, table.length);
    const ascii = names.toString("latin1");
    const isAscii = !/[\x80-\xff]/.test(ascii);
    const found: ProgramSymbol[] = [];
    for (let at = 0; at < table.length; at += SYMBOL_BYTES) {
      const info = table[at + SymbolOffset.Info];
      if ((info & 0xf) !== FUNCTION_SYMBOL && info !== GLOBAL_LABEL_INFO) continue;
      const start = entries.getUint32(at + SymbolOffset.Name, true);
      const head = ascii.slice(start, start + MAX_SYMBOL_NAME_BYTES);
      const length = head.indexOf("\0");
      found.push({
        name: isAscii && length >= 0 ? head.slice(0, length) : textAt(names, start),
        address: entries.getUint32(at + SymbolOffset.Address, true),
        sizeBytes: entries.getUint32(at + SymbolOffset.Size, true),
      });
    }
    return found;
  }

  /** By the name after ".debug_". The program runs without them, so a damaged or compressed one is left out. */
  debugSections(): Record<string, Uint8Array> {
    const sections = this.sections();
    const contents = ({ fileOffset, fileBytes }: SectionHeader): Buffer =>
      this.bytes.subarray(fileOffset, fileOffset + fileBytes);
    const names = sections[this.header.readUInt16LE(HeaderOffset.SectionNames)];
    const found = sections.flatMap((section) => {
      const name = names && /^\.debug_(\w+)$/.exec(textAt(contents(names), section.nameOffset))?.[1];
      return name && !(section.flags & COMPRESSED_SECTION) ? [[name, contents(section)]] : [];
    });
    return Object.fromEntries(found);
  }

  private sections(): SectionHeader[] {
    const offset = this.header.readUInt32LE(HeaderOffset.SectionHeaders);
    const count = this.header.readUInt16LE(HeaderOffset.SectionHeaderCount);
    return this.table(offset, count, SECTION_HEADER_BYTES, "the section header table").map((entry) => ({
      nameOffset: entry.readUInt32LE(0),
      type: entry.readUInt32LE(4),
      flags: entry.readUInt32LE(8),
      fileOffset: entry.readUInt32LE(16),
      fileBytes: entry.readUInt32LE(20),
      link: entry.readUInt32LE(24),
    }));
  }

  private table(offset: number, count: number, entryBytes: number, what: string): Buffer[] {
    if (count === 0) return [];
    const table = this.slice(offset, count * entryBytes, what);
    return Array.from({ length: count }, (_, index) => table.subarray(index * entryBytes, (index + 1) * entryBytes));
  }

  private slice(offset: number, length: number, what: string): Buffer {
    if (offset + length > this.bytes.length) {
      this.refuse(`${what} lies past the end of the file, which is cut off or damaged`, "copy or build it again");
    }
    return this.bytes.subarray(offset, offset + length);
  }
}

function textAt(bytes: Buffer, offset: number): string {
  const text = bytes.subarray(offset, offset + MAX_SYMBOL_NAME_BYTES);
  const end = text.indexOf(0);
  return text.toString("utf8", 0, end < 0 ? text.length : end);
}
