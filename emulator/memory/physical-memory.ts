import { InputError } from "../input-error.js";

/** Keeps every offset a positive 32-bit integer. */
const MAX_BYTES = 2 ** 31 - 65_536;
const WASM_PAGE_BYTES = 65_536;
const BLOCK_ALIGNMENT_BYTES = 4096;
/** Blocks that all began on a page would fight over the same sets of the host's cache. */
const STAGGER_BYTES = 192;

function alignUp(value: number, alignment: number): number {
  return Math.ceil(value / alignment) * alignment;
}

/** The start of memory holds the core's own structures. The largest machine's rings, caches and logs take about 39 MB. */
const CORE_HEAP_BYTES = 42 * 2 ** 20;

/** Runs `create`, which makes a WebAssembly memory, and says what to do if the host has no address space for it. */
export function reservingMemory<Result>(create: () => Result): Result {
  try {
    return create();
  } catch (error) {
    if (!(error instanceof RangeError && /allocate|out of memory/i.test(error.message))) throw error;
    throw new InputError(
      "the host refused the address space for a WebAssembly memory; raise ulimit -v, " +
        "or start Node 20.15 or later with --disable-wasm-trap-handler",
    );
  }
}

/** Hands out the offsets of blocks, before the memory exists. */
export class MemoryPlan {
  sizeBytes = CORE_HEAP_BYTES;

  reserve(bytes: number): number {
    const offset = this.sizeBytes;
    this.sizeBytes += alignUp(bytes, BLOCK_ALIGNMENT_BYTES) + STAGGER_BYTES;
    return offset;
  }
}

/**
 * One WebAssembly memory holds every register file, address space and cache line state, so that compiled code and
 * the interpreter share them. The host commits a page only when it is touched.
 */
export class PhysicalMemory {
  readonly wasmMemory: WebAssembly.Memory;
  readonly bytes: Uint8Array;
  readonly halves: Uint16Array;
  readonly words: Int32Array;

  constructor({ sizeBytes }: MemoryPlan) {
    if (sizeBytes > MAX_BYTES) {
      throw new InputError(
        `the guests need ${Math.ceil(sizeBytes / 2 ** 20)} MB of address space together, and the limit is 2047 MB; ` +
          "run fewer of them, or lower their memory limit",
      );
    }
    const pages = Math.ceil(sizeBytes / WASM_PAGE_BYTES);
    this.wasmMemory = reservingMemory(() => new WebAssembly.Memory({ initial: pages, maximum: pages }));
    this.bytes = new Uint8Array(this.wasmMemory.buffer);
    this.halves = new Uint16Array(this.wasmMemory.buffer);
    this.words = new Int32Array(this.wasmMemory.buffer);
  }
}
