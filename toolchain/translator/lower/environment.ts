import type { Routine } from "../ir/graph.js";
import type { Module } from "../wasm/module.js";
import type { DataArea } from "./data-area.js";
import type { Intrinsic } from "./imports.js";
import type { LinearMemory } from "./memory.js";
import type { Results } from "./results.js";
import type { Tables } from "./tables.js";

/** What the code of a function can refer to. */
export interface Environment {
  readonly module: Module;
  readonly dataArea: DataArea;
  readonly memory: LinearMemory;
  readonly tables: Tables;
  readonly results: Results;
  /** In the data area. */
  readonly globalOffsets: readonly number[];
  /** By function index. */
  readonly intrinsics: readonly Intrinsic[];
  readonly routines: readonly Routine[];
}
