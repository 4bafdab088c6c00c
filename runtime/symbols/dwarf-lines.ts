/** DWARF's line tables. */
import { type DwarfReader, forEachUnit, type Sections } from "./dwarf-reader.js";

export interface SourceLine {
  readonly file: string;
  readonly line: number;
}

/** The instructions in [startAddress, endAddress) come from one line. */
export interface LineSpan extends SourceLine {
  readonly startAddress: number;
  readonly endAddress: number;
}

export interface LineTables {
  readonly spans: readonly LineSpan[];
  /** By a table's offset, then by the number that stands for a file. */
  readonly files: ReadonlyMap<number, readonly string[]>;
}

const enum Opcode {
  Extended = 0,
  Copy = 1,
  AdvanceAddress = 2,
  AdvanceLine = 3,
  SetFile = 4,
  AddConstant = 8,
  AddFixed = 9,
}

const [END_SEQUENCE, SET_ADDRESS] = [1, 2];
const [PATH_FIELD, FOLDER_FIELD] = [1, 2];
const MAX_FILES = 100_000;

interface Entry {
  readonly path: string;
  readonly folder: number;
}

/** Version 5's tables of folders and of files, which describe their own columns. */
function readEntries(reader: DwarfReader): Entry[] {
  const columns = Array.from({ length: reader.byte() }, () => [reader.number(), reader.number()]);
  return Array.from({ length: Math.min(reader.number(), MAX_FILES) }, () => {
    const fields = new Map(columns.map(([field, form]) => [field, reader.value(form)]));
    return { path: String(fields.get(PATH_FIELD)), folder: Number(fields.get(FOLDER_FIELD) ?? 0) };
  });
}

/** Before version 5, entries count from 1. So many `numbers` follow each path: a file's folder, time and size. */
function readOldEntries(reader: DwarfReader, numbers: number): Entry[] {
  const entries = [{ path: "", folder: 0 }];
  for (let path = reader.text(); path !== ""; path = reader.text()) {
    entries.push({ path, folder: Array.from({ length: numbers }, () => reader.number())[0] });
  }
  return entries;
}

/** As the compiler was given them: folder 0 is where it ran. */
function readFiles(reader: DwarfReader, version: number): string[] {
  const folders = version >= 5 ? readEntries(reader) : readOldEntries(reader, 0);
  const files = version >= 5 ? readEntries(reader) : readOldEntries(reader, 3);
  return files.map(({ path, folder }) =>
    folder === 0 || path.startsWith("/") || !folders[folder] ? path : `${folders[folder].path}/${path}`,
  );
}

/** Leaves the reader at the table's first opcode. Fields that we have no use for are skipped. */
function readHeader(reader: DwarfReader) {
  const version = reader.fixed(2);
  if (version >= 5) reader.offset += 2;
  const programOffset = reader.unitEnd();
  const stepBytes = reader.byte();
  reader.offset += version >= 4 ? 2 : 1;
  const [lineBase, lineRange, opcodeBase] = [(reader.byte() << 24) >> 24, reader.byte(), reader.byte()];
  const operandCounts = Array.from({ length: opcodeBase - 1 }, () => reader.byte());
  const files = readFiles(reader, version);
  reader.offset = programOffset;
  return { stepBytes, lineBase, lineRange, opcodeBase, operandCounts, files };
}

/** Runs the table's program, adding to `spans`. Gives its files. */
function readTable(reader: DwarfReader, end: number, spans: LineSpan[]): string[] {
  const { stepBytes, lineBase, lineRange, opcodeBase, operandCounts, files } = readHeader(reader);
  let [address, file, line] = [0, 1, 1];
  let open: Omit<LineSpan, "endAddress"> | undefined;
  const addRow = (): void => {
    if (open && address > open.startAddress && open.line > 0) spans.push({ ...open, endAddress: address });
    open = { startAddress: address, file: files[file] ?? "?", line };
  };
  while (reader.offset < end) {
    const opcode = reader.byte();
    if (opcode >= opcodeBase) {
      address += stepBytes * Math.floor((opcode - opcodeBase) / lineRange);
      line += lineBase + ((opcode - opcodeBase) % lineRange);
      addRow();
    } else if (opcode === Opcode.Extended) {
      const next = reader.number() + reader.offset;
      const kind = reader.byte();
      if (kind === SET_ADDRESS) address = reader.fixed(4);
      if (kind === END_SEQUENCE) {
        addRow();
        [address, file, line, open] = [0, 1, 1, undefined];
      }
      reader.offset = next;
    } else if (opcode === Opcode.Copy) addRow();
    else if (opcode === Opcode.AdvanceAddress) address += stepBytes * reader.number();
    else if (opcode === Opcode.AdvanceLine) line += reader.number(true);
    else if (opcode === Opcode.SetFile) file = reader.number();
    else if (opcode === Opcode.AddConstant) address += stepBytes * Math.floor((255 - opcodeBase) / lineRange);
    else if (opcode === Opcode.AddFixed) address += reader.fixed(2);
    else for (let left = operandCounts[opcode - 1]; left > 0; left--) reader.number();
  }
  return files;
}

export function readLineTables(sections: Sections): LineTables {
  const spans: LineSpan[] = [];
  const files = new Map<number, string[]>();
  forEachUnit(sections, "line", (reader, start, end) => files.set(start, readTable(reader, end, spans)));
  return { spans, files };
}
