import { Access, PAGE_BYTES, type Program, type Segment } from "../../emulator/program.js";
import { roundUp, stackFloor } from "./address-map.js";
import { atPlace, LIMITS } from "./limits.js";
import type { DataArea } from "./lower/data-area.js";
import { lowerModule } from "./lower/module.js";
import { compileRoutines } from "./mips/compile.js";
import { type LinkedCode, link } from "./mips/link.js";
import type { Module } from "./wasm/module.js";
import { readModule } from "./wasm/read-module.js";

export interface TranslateOptions {
  /** Names the program, and starts every error message. */
  readonly name: string;
  /** More initial memory than this is refused, and `memory.grow` fails past it. */
  readonly memoryLimitBytes?: number;
  /** For calls and spilled values; a function that spills nothing needs 8 to 48 bytes. */
  readonly stackBytes?: number;
}

const DEFAULT_MEMORY_LIMIT_BYTES = 16 * 2 ** 20;
const DEFAULT_STACK_BYTES = 256 * 2 ** 10;
const READ_WRITE = Access.Read | Access.Write;

function dataImage({ sizeBytes, initialWords }: DataArea, code: LinkedCode): Uint8Array {
  const image = new Int32Array(sizeBytes / 4);
  for (const { offset, words } of [...initialWords, ...code.jumpTables]) {
    const values = words.map((word) => (typeof word === "number" ? word : code.addressOf(word)));
    image.set(values, offset / 4);
  }
  return new Uint8Array(image.buffer);
}

export function translateModule(module: Module, options: TranslateOptions): Program {
  const { name, memoryLimitBytes = DEFAULT_MEMORY_LIMIT_BYTES, stackBytes = DEFAULT_STACK_BYTES } = options;
  const lowered = lowerModule(module, Math.min(memoryLimitBytes, LIMITS.memoryBytes));
  const { dataArea, memory, start, exports } = lowered;
  const memoryImage = memory.initialImage();
  const floorAddress = stackFloor(memory.reservedBytes);
  const dataAddress = floorAddress + roundUp(stackBytes, PAGE_BYTES);
  const listings = compileRoutines([start, ...exports.values()], {
    dataAddress,
    reservedMemoryBytes: memory.reservedBytes,
  });
  const code = link(listings, dataAddress + dataArea.sizeBytes);
  const codeImage = new Uint8Array(code.words.buffer);
  const segments: Segment[] = [
    { address: 0, sizeBytes: memory.initialBytes, bytes: memoryImage, access: READ_WRITE },
    { address: floorAddress, sizeBytes: dataAddress - floorAddress, bytes: new Uint8Array(), access: READ_WRITE },
    { address: dataAddress, sizeBytes: dataArea.sizeBytes, bytes: dataImage(dataArea, code), access: READ_WRITE },
    { address: code.address, sizeBytes: codeImage.length, bytes: codeImage, access: Access.Read | Access.Execute },
  ];
  return {
    name,
    format: "wasm",
    startAddress: 0,
    endAddress: roundUp(code.address + codeImage.length, PAGE_BYTES),
    segments: segments.filter(({ sizeBytes }) => sizeBytes > 0),
    entryAddress: code.addressOf(start),
    stackAddress: dataAddress,
    symbols: code.symbols,
    exports: Object.fromEntries([...exports].map(([exportName, routine]) => [exportName, code.addressOf(routine)])),
  };
}

/** Translates a WebAssembly module to MIPS32r2. Throws an InputError for a module that it cannot take. */
export function translateWasm(bytes: Uint8Array, options: TranslateOptions): Program {
  return atPlace(
    () => options.name,
    () => translateModule(readModule(bytes), options),
  );
}
