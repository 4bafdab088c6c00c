import type { Program, ProgramSymbol } from "../program.js";

/** Keeps a guest's text on one harmless line of a terminal. */
export function printable(text: string): string {
  return text.replace(/\s*\n\s*/g, " ").replace(/\p{Cc}/gu, "\uFFFD");
}

/** Finds the function that an address lies in. */
export class SymbolTable {
  private readonly symbols: readonly ProgramSymbol[];

  /** Of several names for one address, the shortest sorts last and wins: `malloc`, not `__libc_malloc`. */
  constructor(program: Program) {
    this.symbols = program.symbols.toSorted(
      (a, b) => a.address - b.address || a.sizeBytes - b.sizeBytes || b.name.length - a.name.length,
    );
  }

  /** A symbol with no size reaches to the next one. */
  find(address: number): ProgramSymbol | undefined {
    let [low, high] = [0, this.symbols.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.symbols[middle].address <= address) low = middle + 1;
      else high = middle;
    }
    const symbol: ProgramSymbol | undefined = this.symbols[low - 1];
    return symbol && (symbol.sizeBytes === 0 || address < symbol.address + symbol.sizeBytes) ? symbol : undefined;
  }

  /** Such as "main+0x1c". */
  describe(address: number): string {
    const symbol = this.find(address);
    return symbol ? `${printable(symbol.name)}+0x${(address - symbol.address).toString(16)}` : "no symbol";
  }
}
