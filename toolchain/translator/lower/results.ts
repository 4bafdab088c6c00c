/** How results pass from a function to its caller: the first in registers, and any others through the data area. */
import type { Builder } from "../ir/builder.js";
import { type Callee, type Graph, type Node, Type } from "../ir/graph.js";
import type { Module, ValueType } from "../wasm/module.js";
import { LOADS, STORES } from "./access.js";
import { type DataArea, dataAddress } from "./data-area.js";
import { partTypes } from "./values.js";

const SLOT_BYTES = 8;

/** One float, or up to two words. */
function countInRegisters(types: readonly Type[]): number {
  return types[0] === Type.Int && types[1] === Type.Int ? 2 : Math.min(types.length, 1);
}

/** A caller loads its results at once, so one place serves every call. */
export class Results {
  private offset?: number;

  constructor(
    private readonly module: Module,
    private readonly dataArea: DataArea,
  ) {}

  call(b: Builder, callee: Callee, inputs: readonly Node[], results: readonly ValueType[]): Node[] {
    const types = partTypes(results);
    const inRegisters = b.call(callee, inputs, types.slice(0, countInRegisters(types)));
    return types.map(
      (type, index) => inRegisters[index] ?? b.load(LOADS[type], type, this.address(b), SLOT_BYTES * index),
    );
  }

  return(b: Builder, nodes: readonly Node[]): Graph {
    const count = countInRegisters(nodes.map(({ type }) => type));
    this.store(b, nodes, count);
    return b.return(nodes.slice(0, count));
  }

  /** For the host, which gets several results as the address of a slot of 8 bytes for each word or float. */
  returnAddress(b: Builder, nodes: readonly Node[]): Graph {
    this.store(b, nodes, 0);
    return b.return([this.address(b)]);
  }

  private store(b: Builder, nodes: readonly Node[], first: number): void {
    for (const [index, node] of nodes.entries()) {
      if (index >= first) b.store(STORES[node.type], this.address(b), SLOT_BYTES * index, node);
    }
  }

  private address(b: Builder): Node {
    this.offset ??= this.dataArea.reserve(
      (SLOT_BYTES / 4) * this.module.types.reduce((most, { results }) => Math.max(most, partTypes(results).length), 0),
    );
    return dataAddress(b, this.offset);
  }
}
