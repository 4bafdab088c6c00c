import { readFileSync } from "node:fs";
import { packagePath } from "#support/package-path";

/** A shipped workload on Node's own WebAssembly, with no emulator. */
export function nativeWorkload(name) {
  let input = Buffer.alloc(0);
  let output = Buffer.alloc(0);
  const memory = () => Buffer.from(exports.memory.buffer);
  const module = new WebAssembly.Module(readFileSync(packagePath(`dist/guests/${name}.wasm`)));
  const { exports } = new WebAssembly.Instance(module, {
    env: {
      abort(text) {
        throw new Error(memory().toString("utf16le", text, text + memory().readUInt32LE(text - 4)));
      },
    },
    rmtp: {
      inputBytes: () => input.length,
      readInput: (address, capacity) => input.copy(memory(), address, 0, capacity),
      writeOutput(address, length) {
        output = Buffer.concat([output, memory().subarray(address, address + length)]);
      },
    },
  });
  /** `meddle` stands in for `run`, to see the self-check fail. */
  return ({ n, seed = 1, items = [], meddle = undefined }) => {
    input = Buffer.from(items.join(" "));
    output = Buffer.alloc(0);
    exports.prepare(n, seed);
    if (meddle) meddle(exports.run, memory);
    else exports.run();
    return { result: exports.result(), output };
  };
}
