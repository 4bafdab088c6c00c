import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { packagePath } from "#support/package-path";
import { scratchFolder } from "../../helpers/cli";
import { needTools } from "../../helpers/needs";

const SCRIPT = `
(module
  (func (export "div") (param i64 i64) (result i64) (i64.div_s (local.get 0) (local.get 1)))
  (func (export "pair") (result i32 i32) (i32.const 1) (i32.const 2)))
(assert_return (invoke "div" (i64.const -9) (i64.const 2)) (i64.const -4))
(assert_trap (invoke "div" (i64.const 1) (i64.const 0)) "integer divide by zero")
(assert_return (invoke "pair") (i32.const 1) (i32.const 2))
(assert_invalid (module (func (result i32))) "type mismatch")
(module $owner (global (export "count") (mut i32) (i32.const 5)) (table (export "table") 1 funcref)
  (func (export "call") (call_indirect (i32.const 0))))
(register "owner")
(module (import "owner" "count" (global (mut i32))) (import "owner" "table" (table 1 funcref))
  (func $set (global.set 0 (i32.const 7))) (elem (i32.const 0) $set))
(invoke $owner "call")
(assert_return (get $owner "count") (i32.const 7))
(module (func (export "vector") (result i32) (i32x4.extract_lane 0 (v128.const i32x4 1 2 3 4))))
(assert_return (invoke "vector") (i32.const 1))
`;

function runSuite(context, script) {
  needTools(context, "wast2json");
  const folder = scratchFolder();
  writeFileSync(join(folder, "own.wast"), script);
  return spawnSync(process.execPath, [packagePath("test/toolchain/translator/testsuite.js"), folder], {
    encoding: "utf8",
  });
}

test("the runner links modules, and counts the rest by feature", (context) => {
  const { status, stdout } = runSuite(context, SCRIPT);
  expect(stdout).toMatch(/passed: 5\n.*skipped: 1\n {2}SIMD: 1\nfailed: 0\n/s);
  expect(status).toBe(0);
});

test("the runner reports a wrong result and a wrong trap", (context) => {
  const { status, stderr } = runSuite(context, SCRIPT.replace("-4", "-5").replace("divide by zero", "overflow"));
  expect(stderr).toMatch(/own\.wast:5: assert_return: .*\nown\.wast:6: assert_trap: got integer divide by zero/);
  expect(status).toBe(1);
});
