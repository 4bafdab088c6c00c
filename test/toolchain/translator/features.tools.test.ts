/** Multi-value, bulk memory, references and imports, beside Node's WebAssembly. Binaryen would rewrite these blocks. */
import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { needTools } from "../../helpers/needs";
import { Chooser } from "./support/chooser.js";
import { Instance } from "./support/instance.js";

const ARGUMENTS = "(local.get 0) (local.get 1) (local.get 2)";
const INSTRUCTIONS = [
  ...["memory.init $text", "table.init $calls $some", "table.copy $calls $spare", "table.copy $calls $calls"].map(
    (name) => `(${name} ${ARGUMENTS}) (i32.const 0)`,
  ),
  "(if (i32.eq (i32.const 15) (i32.mul (local.get 0) (local.get 1))) (then (data.drop $text) (elem.drop $some))) (i32.const 0)",
  "(table.fill $spare (local.get 0) (table.get $calls (local.get 1)) (local.get 2)) (i32.const 0)",
  "(table.set $calls (local.get 0) (select (result funcref) (global.get $kept) (ref.null func) (local.get 1))) (i32.const 0)",
  "(i32.add (table.grow $spare (ref.func $turn) (local.get 0)) (table.size $spare))",
  "(ref.is_null (table.get $spare (local.get 0)))",
  "(i32.add (i32.load (local.get 0)) (global.get $zero))",
  "(call $sum (call_indirect $calls (type $triple) (local.get 1) (i64.const -7) (f64.const 1.5) (local.get 0)))",
  `(local.get 0) (i64.const 0x100000003) (f64.const 0.5)
  (block (type $triple) (loop (type $triple)
    (if (type $triple) (i32.and (local.get 1) (i32.const 1)) (then (call $turn)))
    (br_if 0 (i32.gt_s (local.tee 1 (i32.sub (local.get 1) (i32.const 1))) (i32.const 2)))
    (br_table 1 0 0 0 0 1 (local.tee 2 (i32.sub (local.get 2) (i32.const 1))))))
  (call $sum)`,
];

const MODULE = `(module
  (type $triple (func (param i32 i64 f64) (result i32 i64 f64)))
  (import "env" "memory" (memory 1)) (import "env" "table" (table $calls 6 funcref)) (import "env" "zero" (global $zero i32))
  (table $spare 2 9 funcref) (data $text "abcdef") (data (global.get $zero) "xyz")
  (elem $some func $turn $same $sum $turn) (elem (table $calls) (global.get $zero) func $same $turn)
  (global $kept funcref (ref.func $turn))
  (func $same (type $triple) ${ARGUMENTS})
  (func $turn (type $triple)
    (i32.trunc_sat_f64_s (local.get 2)) (i64.mul (local.get 1) (i64.const 3)) (f64.convert_i32_s (i32.add (local.get 0) (i32.const 9))))
  (func $sum (param i32 i64 f64) (result i32)
    (i32.add (i32.mul (local.get 0) (i32.trunc_sat_f64_s (local.get 2))) (i32.wrap_i64 (i64.shr_u (local.get 1) (i64.const 20)))))
  ${INSTRUCTIONS.map((body, index) => `(func (export "f${index}") (param i32 i32 i32) (result i32) ${body})`).join("\n")})`;

test.for(["detailed", "fast"])("random calls give Node's results and traps (%s)", (engine, context) => {
  needTools(context, "wat2wasm");
  const bytes = execFileSync("wat2wasm", ["-", "--output=-"], { input: MODULE });
  const returned = new Set();
  for (let seed = 0; seed < 4; seed++) {
    const random = new Chooser(seed);
    const memory = new WebAssembly.Memory({ initial: 1 });
    const env = { memory, table: new WebAssembly.Table({ element: "anyfunc", initial: 6 }), zero: 0 };
    const native = new WebAssembly.Instance(new WebAssembly.Module(bytes), { env }).exports;
    const translated = new Instance(bytes, { engine });
    for (let call = 0; call < 500; call++) {
      const name = `f${random.integer(0, INSTRUCTIONS.length - 1)}`;
      const args = [0, 1, 2].map(() => random.pick([0, 0, 1, 1, 2, 3, 5, 7, -1]));
      let expected = "trap";
      try {
        expected = native[name](...args) >>> 0;
        returned.add(name);
      } catch (error) {
        expect(error).toBeInstanceOf(WebAssembly.RuntimeError);
      }
      const { bits, trap } = translated.call(
        name,
        args.map((value) => ({ type: "i32", bits: BigInt(value) })),
        "i32",
      );
      expect(trap ? "trap" : Number(bits), `seed ${seed}, call ${call}: ${name}(${args})`).toBe(expected);
    }
  }
  expect(returned.size).toBe(INSTRUCTIONS.length);
});
