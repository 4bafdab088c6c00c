/** Addresses in the terms of a program's source, as far as its symbols and debug information go. */
import type { Program } from "../../emulator/program.js";
import { SymbolTable } from "../../emulator/programs/symbols.js";
import { readableName } from "./demangle.js";
import { type InlinedCall, readInlinedCalls } from "./dwarf-inlines.js";
import { type LineTables, readLineTables } from "./dwarf-lines.js";

export interface SourcePlace {
  /** Null where there is no symbol. */
  readonly function: string | null;
  /** Bytes into the function. An inlined one has none. */
  readonly offset?: number;
  readonly file?: string;
  readonly line?: number;
}

export class SourceMap {
  private readonly symbols: SymbolTable;
  private readonly lines: LineTables;
  private readonly inlinedCalls: readonly InlinedCall[];

  constructor(program: Program) {
    this.symbols = new SymbolTable(program);
    this.lines = readLineTables(program.debugSections ?? {});
    this.inlinedCalls = readInlinedCalls(program.debugSections ?? {});
  }

  /** The inlined functions at the address, innermost first, and then the one that holds them. */
  placesAt(address: number): SourcePlace[] {
    const symbol = this.symbols.find(address);
    if (!symbol) return [{ function: null }];
    const span = this.lines.spans.find(
      ({ startAddress, endAddress }) => address >= startAddress && address < endAddress,
    );
    const calls = this.inlinedCalls.filter(({ ranges }) =>
      ranges.some(([low, high]) => address >= low && address < high),
    );
    const places: SourcePlace[] = [];
    let position = span && { file: span.file, line: span.line };
    // Each function stands at the line from which the one before it was called.
    for (const call of calls.reverse()) {
      places.push({ function: readableName(call.symbol), ...position });
      position = { file: this.lines.files.get(call.table)?.[call.file] ?? "?", line: call.line };
    }
    return [...places, { function: readableName(symbol.name), offset: address - symbol.address, ...position }];
  }
}

const maps = new WeakMap<Program, SourceMap>();

export function sourceMapOf(program: Program): SourceMap {
  if (!maps.has(program)) maps.set(program, new SourceMap(program));
  return maps.get(program) as SourceMap;
}
