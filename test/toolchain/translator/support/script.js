/** Carries out one .wast script of the WebAssembly specification's tests, through wast2json. */
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { InputError } from "#emulator/input-error";
import { emptyModule } from "#toolchain/translator/wasm/module";
import { readModule } from "#toolchain/translator/wasm/read-module";
import { Instance } from "./instance.js";
import { addFunction, link, ownsMemory } from "./link.js";

const QUIET_NAN = { f32: 0x7fc00000n, f64: 0x7ff8000000000000n };
const SIGN_BIT = { f32: 1n << 31n, f64: 1n << 63n };
const MEMORY_LIMIT_BYTES = 64 * 2 ** 20;

/** An assertion that is outside our features. */
class Skip extends Error {}

/** The host's references are their numbers plus 1, since 0 is null. */
function bitsOf({ type, value }) {
  return value === "null" ? 0n : BigInt(value) + (type === "externref" ? 1n : 0n);
}

function matches({ type, value }, bits) {
  if (value === "nan:canonical") return (bits & ~SIGN_BIT[type]) === QUIET_NAN[type];
  if (value === "nan:arithmetic") return (bits & QUIET_NAN[type]) === QUIET_NAN[type];
  return bits === bitsOf({ type, value });
}

function check(holds, actual) {
  if (!holds) throw new Error(`got ${actual}`);
}

/** Gives a module the table, memory and globals of the tests' host, "spectest". */
function supplyHostImport(module, { kind, index }) {
  if (kind === "table") module.tables[index] = { initial: 10, maximum: 20 };
  if (kind === "memory") module.memory = { initial: 1, maximum: 2 };
  if (kind !== "global") return;
  const { type } = module.globals[index];
  const { buffer } = { f32: Float32Array.of(666, 0), f64: Float64Array.of(666) }[type] ?? Int32Array.of(666, 0);
  const [immediate, high] = new Int32Array(buffer);
  module.globals[index].initial = { name: `${type}.const`, immediate, high };
}

/** The host's functions only print. */
function hostFunction(name, signature) {
  const module = emptyModule();
  addFunction(module, name, [], []);
  module.types[0] = signature;
  return { module, providers: new Map() };
}

/** A part is a module of the script. Its `group` holds the parts that it is linked with, and their one instance. */
class Script {
  parts = new Map();
  registered = new Map();
  partCount = 0;

  constructor(folder, engine) {
    this.folder = folder;
    this.options = { engine, memoryLimitBytes: MEMORY_LIMIT_BYTES };
  }

  read(filename) {
    const module = readModule(readFileSync(join(this.folder, filename)));
    for (const [name, { kind, index }] of [...module.exports]) {
      const read = { name: "global.get", immediate: index };
      if (kind === "global") addFunction(module, `get ${name}`, [module.globals[index].type], [read]);
    }
    const providers = new Map();
    for (const entry of module.imports) {
      if (entry.module !== "spectest") providers.set(entry, this.registered.get(entry.module));
      else if (entry.kind !== "function") supplyHostImport(module, entry);
      else providers.set(entry, this.number(hostFunction(entry.name, module.types[module.functionTypes[entry.index]])));
    }
    return this.number({ module, providers });
  }

  /** A group's `calls` are all that has happened to it, so that it can be linked afresh with one more part. */
  number(part) {
    part.id = this.partCount++;
    part.group = { parts: [part], calls: [[`${part.id}`, [], []]] };
    return part;
  }

  /** Gives a part, with a `trap` if it did not start, or { skip }. */
  load(filename) {
    try {
      const part = this.read(filename);
      if (part.providers.size > 0) return this.linkIn(part);
      part.alone = new Instance(part.module, this.options);
      return Object.assign(part, { trap: part.alone.startTrap });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const skip = /the feature "(.*?)"/.exec(error.message)?.[1];
      return skip ? { skip } : { trap: error.message };
    }
  }

  linkIn(part) {
    const providers = [...part.providers.values()];
    const skipped = providers.find(({ skip }) => skip);
    if (skipped) return skipped;
    const groups = [...new Set([...providers, part].map(({ group }) => group))];
    const parts = groups.flatMap((group) => group.parts);
    if (parts.filter(ownsMemory).length > 1) return { skip: "two linked modules with a memory each" };
    const group = {
      parts,
      calls: groups.flatMap(({ calls }) => calls),
      instance: new Instance(link(parts), this.options),
    };
    for (const each of parts) Object.assign(each, { group, alone: undefined });
    for (const call of group.calls) part.trap = group.instance.callForAll(...call).trap;
    return part;
  }

  invoke({ action, expected = [] }) {
    const { id, group, alone, skip } = action.module ? this.parts.get(action.module) : this.current;
    if (skip) throw new Skip(skip);
    const name = action.type === "get" ? `get ${action.field}` : action.field;
    const values = (action.args ?? []).map((value) => ({ type: value.type, bits: bitsOf(value) }));
    const types = expected.map(({ type }) => type);
    group.calls.push([`${id}:${name}`, values, types]);
    return alone ? alone.callForAll(name, values, types) : group.instance.callForAll(...group.calls.at(-1));
  }

  /** A module that should be refused must give an InputError. */
  refusal({ filename, module_type }) {
    if (module_type === "text") throw new Skip("tests the text format");
    try {
      new Instance(readFileSync(join(this.folder, filename)), this.options);
    } catch (error) {
      if (error instanceof InputError) return error;
      throw error;
    }
    throw new Error("the module was accepted");
  }

  execute(command) {
    const { type, text, expected } = command;
    if (type === "module") {
      this.current = this.load(command.filename);
      this.parts.set(command.name, this.current);
      check(this.current.trap === undefined, this.current.trap);
    } else if (type === "register") {
      this.registered.set(command.as, command.name ? this.parts.get(command.name) : this.current);
    } else if (type === "action" || type === "assert_return") {
      const { results, trap } = this.invoke(command);
      check(
        !trap && (type === "action" || expected.every((value, at) => matches(value, results[at]))),
        trap ?? results,
      );
    } else if (type === "assert_trap" || type === "assert_exhaustion") {
      const { trap } = this.invoke(command);
      check(trap !== undefined && text.startsWith(trap), trap);
    } else if (type === "assert_uninstantiable") {
      const { trap, skip } = this.load(command.filename);
      if (skip) throw new Skip(skip);
      check(trap?.includes(text), trap);
    } else if (type === "assert_unlinkable") throw new Skip("tests a linker's refusals");
    else this.refusal(command);
  }
}

/** Gives an outcome for each assertion, and for any other command that fails: { type, line, skip or failure }. */
export function runScript(path, engine = "detailed") {
  const folder = mkdtempSync(join(tmpdir(), "rmtp-wast-"));
  try {
    execFileSync("wast2json", [path, "-o", join(folder, "script.json")]);
    const script = new Script(folder, engine);
    const outcomes = JSON.parse(readFileSync(join(folder, "script.json"), "utf8")).commands.map((command) => {
      const { type, line } = command;
      try {
        script.execute(command);
        return { type, line };
      } catch (error) {
        return { type, line, [error instanceof Skip ? "skip" : "failure"]: error.message };
      }
    });
    return outcomes.filter(({ type, failure }) => type.startsWith("assert") || failure);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
