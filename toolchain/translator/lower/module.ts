/** Turns a module into routines, which are lowered only when the compiler reaches them. */
import { Builder } from "../ir/builder.js";
import { type Graph, type Routine, Type } from "../ir/graph.js";
import { functionSignature, type Module, type Signature } from "../wasm/module.js";
import { DataArea } from "./data-area.js";
import type { Environment } from "./environment.js";
import { lowerFunction } from "./function.js";
import { FunctionTable } from "./function-table.js";
import { resolveImport } from "./imports.js";
import { LinearMemory } from "./memory.js";
import { floatFromWords, partTypes } from "./values.js";

export interface LoweredModule {
  readonly dataArea: DataArea;
  readonly memory: LinearMemory;
  /** Runs the start function, if there is one. */
  readonly start: Routine;
  readonly exports: ReadonlyMap<string, Routine>;
}

/** Takes the arguments as o32 words, in which a 64-bit value starts at an even position, and calls `routine`. */
function buildEntryPoint(routine: Routine, { parameters, result }: Signature): Graph {
  let wordCount = 0;
  const spans = parameters.map((type) => {
    const words = type.endsWith("64") ? 2 : 1;
    wordCount += (wordCount % words) + words;
    return [wordCount - words, wordCount];
  });
  const b = new Builder(Array(wordCount).fill(Type.Int), true);
  const inputs = parameters.flatMap((type, index) => {
    const words = b.graph.parameters.slice(...spans[index]);
    return type.startsWith("f") ? floatFromWords(b, words) : words;
  });
  return b.return(b.call({ kind: "direct", routine }, inputs, partTypes([result])));
}

function createEnvironment(module: Module, memoryLimitBytes: number): Environment {
  const intrinsics = module.imports.map((entry, index) => resolveImport(entry, functionSignature(module, index)));
  const exportNames = new Map([...module.exportedFunctions].map(([name, index]) => [index, name]));
  const routines = module.functionTypes.map(
    (_, index): Routine => ({
      name: module.functionNames.get(index) ?? exportNames.get(index) ?? `function ${index}`,
      build: () => lowerFunction(environment, index),
    }),
  );
  const dataArea = new DataArea();
  const memory = new LinearMemory(module, dataArea, memoryLimitBytes);
  const globalOffsets = module.globals.map(({ initial }) => dataArea.add([initial.immediate, initial.high ?? 0]));
  const table = new FunctionTable(module, routines, dataArea);
  const environment: Environment = { module, dataArea, memory, table, globalOffsets, intrinsics, routines };
  return environment;
}

export function lowerModule(module: Module, memoryLimitBytes: number): LoweredModule {
  const { dataArea, memory, routines } = createEnvironment(module, memoryLimitBytes);
  const entryPoints = routines.map(
    (routine, index): Routine => ({
      name: `${routine.name} (entry)`,
      build: () => buildEntryPoint(routine, functionSignature(module, index)),
    }),
  );
  const nothing: Routine = { name: "start (entry)", build: () => new Builder([]).return([]) };
  const start = module.startFunction === undefined ? nothing : entryPoints[module.startFunction];
  const exports = new Map([...module.exportedFunctions].map(([name, index]) => [name, entryPoints[index]]));
  return { dataArea, memory, start, exports };
}
