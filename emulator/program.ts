/** A guest program as the machine loads it, whether it came from an ELF file or from the translator. */

export const PAGE_BYTES = 4096;

export const enum Access {
  None = 0,
  Read = 1,
  Write = 2,
  Execute = 4,
}

export interface Segment {
  readonly address: number;
  /** Bytes past the end of `bytes` are zero. */
  readonly sizeBytes: number;
  readonly bytes: Uint8Array;
  /** `Access` flags. They apply to whole pages; segments that share a page pool theirs. */
  readonly access: number;
}

export interface ProgramSymbol {
  readonly name: string;
  readonly address: number;
  readonly sizeBytes: number;
}

/** Plain data, so that it can be stored and sent to worker threads. */
export interface Program {
  readonly name: string;
  /** Translated WebAssembly may access memory unaligned; an ELF program faults, as it does under qemu. */
  readonly format: "elf" | "wasm";
  /** FR=0, for gcc's -mfp32: a double takes an even and an odd register. Otherwise each register has 64 bits. */
  readonly pairedFpRegisters?: boolean;
  /** The address space is [startAddress, endAddress), in whole pages. Pages outside every segment start unmapped. */
  readonly startAddress: number;
  readonly endAddress: number;
  /** Code is decoded once, from the executable segments; it cannot be changed at run time. */
  readonly segments: readonly Segment[];
  /** ELF: the entry point. WebAssembly: a function that initialises the instance and returns. */
  readonly entryAddress: number;
  /** The first stack pointer. A writable segment lies below it. */
  readonly stackAddress: number;
  /** Functions, for profiles and fault reports. */
  readonly symbols: readonly ProgramSymbol[];
  /** An ELF file's DWARF sections, such as "line" for .debug_line. They are read only when needed. */
  readonly debugSections?: Readonly<Record<string, Uint8Array>>;
  /** WebAssembly's exported functions, by name: addresses that `Context.setUpCall` can call. */
  readonly exports: Readonly<Record<string, number>>;
}

export function formatAddress(address: number): string {
  return `0x${(address >>> 0).toString(16).padStart(8, "0")}`;
}
