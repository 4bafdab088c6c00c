/** Turns a module into routines, which are lowered only when the compiler reaches them. */
import { roundUp } from "../address-map.js";
import { Builder } from "../ir/builder.js";
import { type Graph, type Routine, Type } from "../ir/graph.js";
import { functionSignature, type Module, type Signature } from "../wasm/module.js";
import { DataArea } from "./data-area.js";
import type { Environment } from "./environment.js";
import { lowerFunction } from "./function.js";
import { resolveImport } from "./imports.js";
import { startFunctions, supplyImports } from "./instantiate.js";
import { LinearMemory } from "./memory.js";
import { Results } from "./results.js";
import { Tables } from "./tables.js";
import { floatFromWords } from "./values.js";

export interface LoweredModule {
  readonly dataArea: DataArea;
  readonly memory: LinearMemory;
  /** Runs the functions that start the module. */
  readonly start: Routine;
  readonly exports: ReadonlyMap<string, Routine>;
}

/** Takes the arguments as o32 words, in which a 64-bit value starts at an even position, and calls `routine`. */
function buildEntryPoint({ results }: Environment, routine: Routine, signature: Signature): Graph {
  const { parameters } = signature;
  let wordCount = 0;
  const spans = parameters.map((type) => {
    const words = type.endsWith("64") ? 2 : 1;
    const start = roundUp(wordCount, words);
    wordCount = start + words;
    return [start, wordCount];
  });
  const b = new Builder(Array(wordCount).fill(Type.Int), true);
  const inputs = parameters.flatMap((type, index) => {
    const words = b.graph.parameters.slice(...spans[index]);
    return type === "f32" || type === "f64" ? floatFromWords(b, words) : words;
  });
  const nodes = results.call(b, { kind: "direct", routine }, inputs, signature.results);
  return signature.results.length > 1 ? results.returnAddress(b, nodes) : b.return(nodes);
}

function buildStart({ routines }: Environment, functions: readonly number[]): Graph {
  const b = new Builder([], functions.length > 0);
  for (const index of functions) b.call({ kind: "direct", routine: routines[index] }, [], []);
  return b.return([]);
}

function exportedFunctions({ exports }: Module): [name: string, index: number][] {
  return [...exports].filter(([, { kind }]) => kind === "function").map(([name, { index }]) => [name, index]);
}

function createEnvironment(module: Module, memoryLimitBytes: number): Environment {
  const intrinsics = module.imports
    .filter(({ kind }) => kind === "function")
    .map((entry) => resolveImport(entry, functionSignature(module, entry.index)));
  const exportNames = new Map(exportedFunctions(module).map(([name, index]) => [index, name]));
  const routines = module.functionTypes.map(
    (_, index): Routine => ({
      name: module.functionNames.get(index) ?? exportNames.get(index) ?? `function ${index}`,
      build: () => lowerFunction(environment, index),
    }),
  );
  const dataArea = new DataArea();
  const memory = new LinearMemory(module, dataArea, memoryLimitBytes);
  // Globals must lie near $gp, so they get their places before the tables, which decide their values.
  const globalOffsets = module.globals.map(() => dataArea.reserve(2));
  const tables = new Tables(module, routines, dataArea);
  for (const [index, { initial }] of module.globals.entries()) {
    const { immediate, high = 0 } = tables.constant(initial);
    dataArea.initialWords.push({ offset: globalOffsets[index], words: [immediate, high] });
  }
  const results = new Results(module, dataArea);
  const environment: Environment = { module, dataArea, memory, tables, results, globalOffsets, intrinsics, routines };
  return environment;
}

export function lowerModule(module: Module, memoryLimitBytes: number): LoweredModule {
  supplyImports(module);
  const environment = createEnvironment(module, memoryLimitBytes);
  const { dataArea, memory, routines } = environment;
  const entryPoints = routines.map(
    (routine, index): Routine => ({
      name: `${routine.name} (entry)`,
      build: () => buildEntryPoint(environment, routine, functionSignature(module, index)),
    }),
  );
  const functions = startFunctions(module);
  // A single start function needs no caller but its own entry point.
  const inTurn: Routine = { name: "start (entry)", build: () => buildStart(environment, functions) };
  const exports = new Map(exportedFunctions(module).map(([name, index]) => [name, entryPoints[index]]));
  return { dataArea, memory, start: functions.length === 1 ? entryPoints[functions[0]] : inTurn, exports };
}
