/** The linear memory of one module, and the instructions that act on it as a whole. */
import { InputError } from "../../../emulator/input-error.js";
import { HostCall } from "../../../emulator/programs/host-calls.js";
import { WASM_PAGE_BYTES } from "../address-map.js";
import { Builder } from "../ir/builder.js";
import { constantOf, type Graph, type Node, type Routine, Type } from "../ir/graph.js";
import { checkLimit } from "../limits.js";
import { Trap } from "../traps.js";
import type { Module } from "../wasm/module.js";
import { COPY, copyStraight, FILL, fillStraight } from "./bulk-memory.js";
import type { DataArea } from "./data-area.js";

/** A copy or fill of a constant size up to this needs no call. */
const INLINE_BYTES = 32;

function isInline(sizeBytes: Node): boolean {
  return (constantOf(sizeBytes) ?? -1) >>> 0 <= INLINE_BYTES;
}

export class LinearMemory {
  readonly initialBytes: number;
  /** The most that it can grow to. */
  readonly reservedBytes: number;
  /** Where the data area holds the current size in bytes. */
  private readonly sizeOffset: number;
  private readonly growRoutine: Routine = { name: "memory.grow", build: () => this.buildGrow() };

  constructor(
    private readonly module: Module,
    dataArea: DataArea,
    limitBytes: number,
  ) {
    const { initial = 0, maximum = Number.POSITIVE_INFINITY } = module.memory ?? {};
    this.initialBytes = initial * WASM_PAGE_BYTES;
    checkLimit("bytes of initial memory", this.initialBytes, limitBytes, "declare less, or raise the memory limit");
    const grows = module.bodies.some(({ instructions }) => instructions.some(({ name }) => name === "memory.grow"));
    const reservedPages = grows ? Math.min(maximum, Math.floor(limitBytes / WASM_PAGE_BYTES)) : initial;
    this.reservedBytes = reservedPages * WASM_PAGE_BYTES;
    this.sizeOffset = dataArea.add([this.initialBytes]);
  }

  /** The contents at the start, up to the last byte that a data segment sets. */
  initialImage(): Uint8Array {
    const { data } = this.module;
    let imageBytes = 0;
    for (const [index, { offset, bytes }] of data.entries()) {
      if (offset + bytes.length > this.initialBytes) {
        throw new InputError(`data segment ${index}: out of bounds memory access; declare more initial memory`);
      }
      imageBytes = Math.max(imageBytes, offset + bytes.length);
    }
    const image = new Uint8Array(imageBytes);
    for (const { offset, bytes } of data) image.set(bytes, offset);
    return image;
  }

  sizePages(b: Builder): Node {
    return b.op("srl", this.sizeBytes(b), Math.log2(WASM_PAGE_BYTES));
  }

  grow(b: Builder, pages: Node): Node {
    return b.call({ kind: "direct", routine: this.growRoutine }, [pages], [Type.Int])[0];
  }

  copy(b: Builder, target: Node, source: Node, sizeBytes: Node): void {
    this.checkRanges(b, [target, source], sizeBytes);
    if (isInline(sizeBytes)) copyStraight(b, target, source, sizeBytes.immediate);
    else b.call({ kind: "direct", routine: COPY }, [target, source, sizeBytes], []);
  }

  fill(b: Builder, target: Node, value: Node, sizeBytes: Node): void {
    this.checkRanges(b, [target], sizeBytes);
    const word = b.op("mul", b.op("and", value, 0xff), 0x01010101);
    if (isInline(sizeBytes)) fillStraight(b, target, word, sizeBytes.immediate);
    else b.call({ kind: "direct", routine: FILL }, [target, word, sizeBytes], []);
  }

  private sizeBytes(b: Builder): Node {
    if (this.initialBytes === this.reservedBytes) return b.int(this.initialBytes);
    return b.load("lw", Type.Int, b.graph.dataArea, this.sizeOffset);
  }

  private checkRanges(b: Builder, starts: readonly Node[], sizeBytes: Node): void {
    const memoryBytes = this.sizeBytes(b);
    b.trapIf(b.op("sltu", memoryBytes, sizeBytes), Trap.OutOfBounds);
    const lastStart = b.op("subu", memoryBytes, sizeBytes);
    for (const start of starts) b.trapIf(b.op("sltu", lastStart, start), Trap.OutOfBounds);
  }

  private buildGrow(): Graph {
    const b = new Builder([Type.Int]);
    const [pages] = b.graph.parameters;
    const oldPages = this.sizePages(b);
    const freePages = b.op("subu", this.reservedBytes / WASM_PAGE_BYTES, oldPages);
    b.when(b.op("sltu", freePages, pages), () => b.return([-1]));
    b.when(pages, () => {
      const [oldBytes, addedBytes] = [this.sizeBytes(b), b.op("mul", pages, WASM_PAGE_BYTES)];
      b.store("sw", b.graph.dataArea, this.sizeOffset, b.op("addu", oldBytes, addedBytes));
      b.call({ kind: "system" }, [oldBytes, addedBytes, HostCall.MapPages], []);
    });
    return b.return([oldPages]);
  }
}
