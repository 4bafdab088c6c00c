/**
 * The translator takes one module, and the specification's tests also have modules that import from one another. This
 * merges such modules, as a static linker would. Module i's exports become "i:NAME", and "i" instantiates it.
 */
import { emptyModule } from "#toolchain/translator/wasm/module";

const constant = (immediate) => ({ name: "i32.const", immediate });

/** For each instruction that has indices: what its `immediate` and its `second` count. */
const INDICES = {
  call: ["function"],
  "ref.func": ["function"],
  call_indirect: ["type", "table"],
  "global.get": ["global"],
  "global.set": ["global"],
  "table.init": ["element", "table"],
  "table.copy": ["table", "table"],
  "elem.drop": ["element"],
  "memory.init": ["data"],
  "data.drop": ["data"],
};

function renumber(instruction, indexOf) {
  const { name, immediate, second, blockType } = instruction;
  const [first, other] = INDICES[name] ?? (name.startsWith("table.") ? ["table"] : []);
  return {
    ...instruction,
    immediate: first ? indexOf(first, immediate) : immediate,
    second: other && indexOf(other, second),
    blockType: typeof blockType === "number" ? indexOf("type", blockType) : blockType,
  };
}

/** Active segments become instructions, since the modules before this one may have run by then. */
function instantiation({ elements, data, startFunction }) {
  const copy = (offset, length) => [offset, constant(0), constant(length)];
  return [
    ...elements.flatMap(({ target, items }, immediate) => {
      if (!target) return [];
      const init = { name: "table.init", immediate, second: target.table };
      return [...copy(target.offset, items.length), init, { name: "elem.drop", immediate }];
    }),
    ...data.flatMap(({ offset, bytes }, immediate) =>
      offset
        ? [...copy(offset, bytes.length), { name: "memory.init", immediate }, { name: "data.drop", immediate }]
        : [],
    ),
    ...(startFunction === undefined ? [] : [{ name: "call", immediate: startFunction }]),
  ];
}

/** Adds a function without parameters, and exports it. */
export function addFunction(module, name, results, instructions) {
  const index = module.functionTypes.push(module.types.push({ parameters: [], results }) - 1) - 1;
  module.bodies.push({ locals: [], instructions: [...instructions, { name: "end", immediate: 0 }] });
  module.exports.set(name, { kind: "function", index });
}

export function ownsMemory({ module, providers }) {
  return (
    module.memory !== undefined && !module.imports.some((entry) => entry.kind === "memory" && providers.has(entry))
  );
}

/** Each part is { id, module, providers }, where `providers` gives the earlier part behind each of its linked imports. */
export function link(parts) {
  const merged = emptyModule();
  const numberings = new Map();
  for (const part of parts) {
    const { id, module, providers } = part;
    const linked = (kind, index) => {
      const entry = module.imports.find((each) => each.kind === kind && each.index === index && providers.has(each));
      const provider = providers.get(entry);
      return entry && numberings.get(provider)(kind, provider.module.exports.get(entry.name).index);
    };
    const place = (kind, items, list) => items.map((item, index) => linked(kind, index) ?? list.push(item) - 1);
    const indices = { type: place("type", module.types, merged.types) };
    const firstFunction = merged.functionTypes.length;
    indices.function = place(
      "function",
      module.functionTypes.map((type) => indices.type[type]),
      merged.functionTypes,
    );
    indices.table = place("table", module.tables, merged.tables);
    const firstGlobal = merged.globals.length;
    indices.global = place("global", module.globals, merged.globals);
    indices.element = module.elements.map((_, index) => merged.elements.length + index);
    indices.data = place(
      "data",
      module.data.map(({ bytes }) => ({ bytes })),
      merged.data,
    );
    const indexOf = (kind, index) => indices[kind]?.[index] ?? 0;
    const move = (instructions) => instructions.map((instruction) => renumber(instruction, indexOf));
    numberings.set(part, indexOf);
    if (ownsMemory(part)) merged.memory = module.memory;
    const globals = merged.globals.splice(firstGlobal);
    merged.globals.push(...globals.map((global) => ({ ...global, initial: renumber(global.initial, indexOf) })));
    merged.elements.push(...module.elements.map(({ items }) => ({ items: move(items) })));
    merged.bodies.push(...module.bodies.map((body) => ({ ...body, instructions: move(body.instructions) })));
    if (merged.functionTypes.length - firstFunction !== module.bodies.length) throw new Error("an import is unlinked");
    for (const [name, { kind, index }] of module.exports) {
      merged.exports.set(`${id}:${name}`, { kind, index: indexOf(kind, index) });
    }
    addFunction(merged, `${id}`, [], move(instantiation(module)));
  }
  return merged;
}
