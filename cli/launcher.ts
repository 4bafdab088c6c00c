/** Loads dist/bundle/cli.js with the bytecode that the build saved. V8 refuses bytecode of another version, and compiles afresh. */
import type { Script } from "node:vm";

// An import would also load all that these modules can export, streams among it, which takes longer than a short run.
const { existsSync, readFileSync } = process.getBuiltinModule("node:fs");
const { fileURLToPath } = process.getBuiltinModule("node:url");
const vm = process.getBuiltinModule("node:vm");

const BUNDLE_URL = new URL("../bundle/cli.js", import.meta.url);
export const BUNDLE_PATH: string = fileURLToPath(BUNDLE_URL);
export const BYTECODE_PATH: string = `${BUNDLE_PATH}.bytecode`;
/** The bundle is one function expression with these parameters. */
export const BUNDLE_PARAMETERS = { require: "require", url: "bundleUrl", importModule: "importModule" } as const;

/** Most commands use neither, so each is loaded when it is first touched. */
const SLOW_MODULES = ["node:v8", "node:os"];

function requireForBundle(name: string): unknown {
  if (SLOW_MODULES.includes(name))
    return new Proxy({}, { get: (_, key) => Reflect.get(process.getBuiltinModule(name) as object, key) });
  return process.getBuiltinModule(name) ?? process.getBuiltinModule("node:module").createRequire(BUNDLE_URL)(name);
}

export function loadBundle(): { script: Script; start(): void } {
  const cachedData = existsSync(BYTECODE_PATH) ? readFileSync(BYTECODE_PATH) : undefined;
  const script = new vm.Script(readFileSync(BUNDLE_PATH, "utf8"), { filename: BUNDLE_PATH, cachedData });
  return {
    script,
    start: () => script.runInThisContext()(requireForBundle, BUNDLE_URL.href, (name: string) => import(name)),
  };
}
