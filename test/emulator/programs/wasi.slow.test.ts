import { expect, test } from "vitest";
import { HOST_IMPORTS, WASI_MODULE } from "#emulator/programs/wasm/host-imports";
import { executeProgram } from "#runtime/programs/execute";
import { finishAtOnce } from "#support/progress";
import { translateWasm } from "#toolchain/translator/translate";
import { memoryStreams } from "../../helpers/elf";
import { Chooser } from "../../toolchain/translator/support/chooser.js";
import { wat } from "../../toolchain/translator/support/wat.js";

const EFAULT = 21;
/** Above one page of memory and the two guards. */
const STACK_ADDRESS = 0x60000;

const IMPORTS = HOST_IMPORTS.map(
  ({ module, name, parameters, results }) =>
    `(import "${module}" "${name}" (func $${name} (param ${parameters.join(" ")}) (result ${results.join(" ")})))`,
).join("\n");

/** With no grants, so that no call can reach a file. */
function runCommand(body) {
  const bytes = wat(`(module ${IMPORTS} (memory 1) (data (i32.const 8) "a/b\\00..") (func (export "_start") ${body}))`);
  return finishAtOnce(executeProgram(translateWasm(bytes, { name: "m" }), memoryStreams("text")));
}

test("every function of WASI is there, and none upsets the host, whatever its arguments", () => {
  const all = HOST_IMPORTS.filter(({ module }) => module === WASI_MODULE);
  expect(all).toHaveLength(46);
  const random = new Chooser(1);
  const values = { i32: [0, 0, 1, 2, 3, 3, 3, 6, 8, 8, 100, 65_535, -1], i64: [0, 1, 66, -1, 2n ** 62n] };
  const calls = all
    .filter(({ name }) => !name.startsWith("proc_"))
    .sort((a, b) => Number(/close|renumber/.test(a.name)) - Number(/close|renumber/.test(b.name)))
    .flatMap((entry) => Array(40).fill(entry))
    .map(({ name, parameters }) => {
      const args = parameters.map((type) => `(${type}.const ${random.pick(values[type])})`);
      return `(drop (call $${name} ${args.join(" ")}))`;
    });
  expect(runCommand(calls.join("\n"))).toMatchObject({ status: 0, failure: undefined });
});

test("a pointer reaches only linear memory", () => {
  const fill = (address) => runCommand(`(call $proc_exit (call $random_get (i32.const ${address}) (i32.const 4)))`);
  expect([65_532, 65_533, STACK_ADDRESS].map((address) => fill(address).status)).toEqual([0, EFAULT, EFAULT]);
});
