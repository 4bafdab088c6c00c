/** Carries out one .wast script of the WebAssembly specification's tests, through wast2json. */
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { InputError } from "#emulator/input-error";
import { Instance } from "./instance.js";
import { reduceModule } from "./reduce.js";

const QUIET_NAN = { f32: 0x7fc00000n, f64: 0x7ff8000000000000n };
const SIGN_BIT = { f32: 1n << 31n, f64: 1n << 63n };
const LINKING = "imports from another module";
const MEMORY_LIMIT_BYTES = 64 * 2 ** 20;

/** An assertion that is outside our features. */
class Skip extends Error {}

function matches({ type, value }, bits) {
  if (value === "nan:canonical") return (bits & ~SIGN_BIT[type]) === QUIET_NAN[type];
  if (value === "nan:arithmetic") return (bits & QUIET_NAN[type]) === QUIET_NAN[type];
  return bits === BigInt(value);
}

function skipReason(error) {
  if (!(error instanceof InputError)) return undefined;
  return /the feature "(.*?)"/.exec(error.message)?.[1] ?? (/unknown import/.test(error.message) ? LINKING : undefined);
}

function check(holds, actual) {
  if (!holds) throw new Error(`got ${actual}`);
}

class Script {
  modules = new Map();
  registered = [];

  constructor(folder, engine) {
    this.folder = folder;
    this.options = { engine, memoryLimitBytes: MEMORY_LIMIT_BYTES };
  }

  /** Gives { instance }, with `skip` and `removedExports` if the module had to be cut down, or only { skip }. */
  load(filename) {
    const path = join(this.folder, filename);
    try {
      return { instance: new Instance(readFileSync(path), this.options) };
    } catch (error) {
      if (!skipReason(error)) throw error;
      return this.loadReduced(path, skipReason(error));
    }
  }

  loadReduced(path, skip) {
    const { bytes, removedExports, isLinked } = reduceModule(path);
    if (isLinked) {
      // Had it been linked, it might have changed the modules that it imports from.
      for (const module of this.registered) Object.assign(module, { instance: undefined, skip: LINKING });
      return { skip: LINKING };
    }
    try {
      return bytes ? { instance: new Instance(bytes, this.options), removedExports, skip } : { skip };
    } catch (error) {
      if (!skipReason(error)) throw error;
      return { skip: skipReason(error) };
    }
  }

  invoke({ action, expected }) {
    const { instance, removedExports, skip } = action.module ? this.modules.get(action.module) : this.current;
    if (action.type === "get") throw new Skip("reads an exported global");
    if (instance === undefined) throw new Skip(skip);
    if (removedExports?.has(action.field)) throw new Skip(skip === LINKING ? "reference types" : skip);
    const values = action.args.map(({ type, value }) => ({ type, bits: BigInt(value) }));
    return instance.call(action.field, values, expected?.[0]?.type);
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

  startTrap({ filename }) {
    try {
      const { instance, skip } = this.load(filename);
      if (instance === undefined) throw new Skip(skip);
      return instance.startTrap;
    } catch (error) {
      if (error instanceof InputError) return error.message;
      throw error;
    }
  }

  execute(command) {
    const { type, text, expected } = command;
    if (type === "module") {
      this.current = this.load(command.filename);
      this.modules.set(command.name, this.current);
      check(this.current.instance?.startTrap === undefined, "a trap in the start function");
    } else if (type === "register") {
      this.registered.push(command.name ? this.modules.get(command.name) : this.current);
    } else if (type === "action" || type === "assert_return") {
      const { bits, trap } = this.invoke(command);
      check(trap === undefined && (type === "action" || !expected[0] || matches(expected[0], bits)), trap ?? bits);
    } else if (type === "assert_trap" || type === "assert_exhaustion") {
      const { trap } = this.invoke(command);
      check(trap !== undefined && text.startsWith(trap), trap);
    } else if (type === "assert_uninstantiable") {
      const trap = this.startTrap(command);
      check(trap?.includes(text), trap);
    } else if (type === "assert_unlinkable") throw new Skip(LINKING);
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
