/** The linear memory of one module, and the instructions that act on it as a whole. */
import { InputError } from "../../../emulator/input-error.js";
import { HostCall } from "../../../emulator/programs/host-calls.js";
import { WASM_PAGE_BYTES } from "../address-map.js";
import { Builder } from "../ir/builder.js";
import { constantOf, type Graph, type Node, type Routine, Type } from "../ir/graph.js";
import { checkLimit } from "../limits.js";
import { Trap } from "../traps.js";
import { type DataSegment, evaluate, type Module } from "../wasm/module.js";
import { checkRanges } from "./access.js";
import { COPY, copyStraight, FILL, fillStraight } from "./bulk-memory.js";
import type { DataArea } from "./data-area.js";
import { isWasi } from "./imports.js";
import { Segments } from "./segments.js";

/** A copy or fill of a constant size up to this needs no call. */
const INLINE_BYTES = 32;

function isInline(sizeBytes: Node): boolean {
  return (constantOf(sizeBytes) ?? -1) >>> 0 <= INLINE_BYTES;
}

/** As `Segments` wants them. */
function segmentWords({ offset, bytes }: DataSegment): number[] {
  if (offset) return [0];
  const words = new Int32Array(1 + Math.ceil(bytes.length / 4));
  words[0] = bytes.length;
  new Uint8Array(words.buffer).set(bytes, 4);
  return [...words];
}

export class LinearMemory {
  readonly initialBytes: number;
  /** The most that it can grow to. */
  readonly reservedBytes: number;
  readonly segments: Segments;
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
    this.segments = new Segments(dataArea, (segment) => segmentWords(module.data[segment]), Trap.OutOfBounds);
  }

  /** The contents at the start, up to the last byte that a data segment sets. */
  initialImage(): Uint8Array {
    const data = this.module.data.flatMap(({ offset, bytes }, index) =>
      offset ? { index, offset: evaluate(this.module, offset).immediate >>> 0, bytes } : [],
    );
    let imageBytes = 0;
    for (const { index, offset, bytes } of data) {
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

  init(b: Builder, segment: number, target: Node, source: Node, sizeBytes: Node): void {
    const address = b.op("addu", this.segments.contents(b, segment, source, sizeBytes), source);
    this.checkRanges(b, [target], sizeBytes);
    b.call({ kind: "direct", routine: COPY }, [target, address, sizeBytes], []);
  }

  private sizeBytes(b: Builder): Node {
    if (this.initialBytes === this.reservedBytes) return b.int(this.initialBytes);
    return b.load("lw", Type.Int, b.graph.dataArea, this.sizeOffset);
  }

  private checkRanges(b: Builder, starts: readonly Node[], sizeBytes: Node): void {
    checkRanges(b, this.sizeBytes(b), starts, sizeBytes, Trap.OutOfBounds);
  }

  private buildGrow(): Graph {
    const b = new Builder([Type.Int]);
    const [pages] = b.graph.parameters;
    const oldPages = this.sizePages(b);
    const freePages = b.op("subu", this.reservedBytes / WASM_PAGE_BYTES, oldPages);
    b.when(b.op("sltu", freePages, pages), () => {
      // A C library goes on after this, so the host must be told now. AssemblyScript traps at once, which shows.
      if (isWasi(this.module)) b.call({ kind: "system" }, [HostCall.MemoryIsFull], []);
      b.return([-1]);
    });
    b.when(pages, () => {
      const [oldBytes, addedBytes] = [this.sizeBytes(b), b.op("mul", pages, WASM_PAGE_BYTES)];
      b.store("sw", b.graph.dataArea, this.sizeOffset, b.op("addu", oldBytes, addedBytes));
      b.call({ kind: "system" }, [oldBytes, addedBytes, HostCall.MapPages], []);
    });
    return b.return([oldPages]);
  }
}
