import { describe, expect, test } from "vitest";
import { InputError } from "#emulator/input-error";
import { shippedWasm } from "#toolchain/shipped";
import { translateWasm } from "#toolchain/translator/translate";
import { functionsOf, HEADER, I32, leb, moduleOf, repeat, section } from "./support/binary.js";
import { Chooser } from "./support/chooser.js";
import { wat } from "./support/wat.js";

/** The file, maybe a place, the cause and a remedy. */
const ONE_LINE = /^m\.wasm: \P{Cc}+; \P{Cc}+$/u;

function refusalOf(bytes, options = {}) {
  try {
    translateWasm(bytes, { name: "m.wasm", ...options });
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    expect(error.message).toMatch(ONE_LINE);
    return error.message;
  }
  return undefined;
}

describe("other features are refused by name", () => {
  test.each([
    ["SIMD", "(func (drop (v128.const i32x4 0 0 0 0)))"],
    ["SIMD", "(func (local v128))"],
    ["threads", "(memory 1 1 shared)"],
    ["threads", "(func (atomic.fence))"],
    ["tail calls", "(func (return_call 0))"],
    ["exception handling", "(tag) (func (throw 0))"],
    ["memory64", "(memory i64 1)"],
    ["multi-memory", "(memory 1) (memory 1)"],
    ["extended constant expressions", "(global i32 (i32.add (i32.const 1) (i32.const 2)))"],
  ])("%s: %s", (feature, fields) => {
    expect(refusalOf(wat(`(module ${fields})`))).toContain(`needs the feature "${feature}"`);
  });

  test.each([
    ["garbage collection", moduleOf(section(1, [[0x5f, 0]]))],
    ["typed function references", functionsOf([[0x14, 0]])],
  ])("%s", (feature, bytes) => {
    expect(refusalOf(bytes)).toContain(`needs the feature "${feature}"`);
  });

  test("even in a function that nothing calls", () => {
    expect(
      refusalOf(
        functionsOf([
          [0x20, 0],
          [0xfd, 0],
        ]),
      ),
    ).toMatch(/byte \d+: a vector instruction/);
  });
});

test.each([
  ['"env" "now" (func)', /unknown import "env\.now"; define it in the module, or import only rmtp\.inputBytes/],
  ['"hardware" "halt" (func)', /unknown import "hardware\.halt"; .*hardware\.waitTick/],
  ['"wasi_unstable" "fd_write" (func)', /fd_write"; of WASI there is only wasi_snapshot_preview1/],
  ['"GOT.mem" "errno" (global (mut i32))', /"GOT\.mem\.errno"; link in what defines it/],
  ['"rmtp" "readInput" (func (param i32))', /"rmtp\.readInput" has the wrong type; declare it as \(i32, i32\) -> i32/],
  ['"two\\nlines" "\\1b[31m\\c2\\9b" (func)', /unknown import "two.*lines/],
])("the import %s is refused with a remedy", (entry, pattern) => {
  expect(refusalOf(wat(`(module (import ${entry}))`))).toMatch(pattern);
});

test.each([
  ["an empty file", new Uint8Array(), /the file is empty/],
  ["the text format", Buffer.from("(module)"), /no binary WebAssembly module; .*wat2wasm/],
  ["a component", Uint8Array.from(HEADER.with(4, 13).with(6, 1)), /version 0x1000d is not 1/],
  ["a count beyond the file", moduleOf([1, 5, leb(2 ** 31)]), /byte 15: the section is cut off/],
  ["an unknown opcode", functionsOf([[0xc5]]), /0xc5 is no instruction/],
  ["a type error", functionsOf([[0x42, 0]]), /byte \d+: invalid module: .*expected i32, got i64/],
  ["data beyond memory", moduleOf(section(5, [[0, 0]]), section(11, [[0, 0x41, 0, 0x0b, 1, 7]])), /data segment 0/],
])("%s gets one clear line", (_, bytes, pattern) => {
  expect(refusalOf(bytes)).toMatch(pattern);
});

describe("limits", () => {
  const everyLocal = (count, make) => repeat(count, (local) => make(leb(local + 1)));
  const loadLocals = (count) => everyLocal(count, (local) => [0x20, 0, 0x2d, 0, local, 0x21, local]);
  const sumLocals = (count) => [0x20, 0, everyLocal(count, (local) => [0x20, local, 0x6a])];
  test.each([
    ["bytes in the file", () => new Uint8Array(33 * 2 ** 20)],
    ["bytes in a section", () => Buffer.concat([moduleOf([10, leb(3 * 2 ** 20)]), Buffer.alloc(3 * 2 ** 20)])],
    ["bytes in a function", () => functionsOf([repeat(270_000, 0x01)])],
    ["locals in a function", () => functionsOf([[0x20, 0]], 2 ** 31)],
    ["operations in a function", () => functionsOf([[0x20, 0, repeat(20_000, 0x69)]])],
    ["functions", () => moduleOf(section(3, repeat(50_001, 0)))],
    ["globals", () => moduleOf(section(6, repeat(4001, [I32, 0, 0x41, 0, 0x0b])))],
    ["table entries", () => moduleOf(section(4, [[0x70, 0, leb(2 ** 30)]]))],
    ["bytes of initial memory", () => moduleOf(section(5, [[0, leb(257)]]))],
    ["bytes in a stack frame", () => functionsOf([[loadLocals(4500), sumLocals(4500)]], 4500)],
    [
      "values carried over branches",
      () => functionsOf([[loadLocals(3000), repeat(2000, [0x20, 0, 0x04, 0x40, 0x0b]), sumLocals(3000)]], 3000),
    ],
  ])("%s", (what, build) => {
    expect(refusalOf(build())).toMatch(new RegExp(`\\d+ ${what}, past the limit of \\d+; `));
  });

  test("the memory limit is an option", () => {
    expect(refusalOf(moduleOf(section(5, [[0, leb(257)]])), { memoryLimitBytes: 257 * 65_536 })).toBeUndefined();
  });
});

describe("damaged modules", () => {
  const samples = [
    shippedWasm("cache-thrasher"),
    wat(
      `(module (import "rmtp" "inputBytes" (func $size (result i32))) (memory 1 2) (data (i32.const 8) "abc")
      (table 3 funcref) (elem (i32.const 1) $size $f) (global $g (mut i64) (i64.const -5)) (start $start) (func $start)
      (func $f (export "f") (param $x i32) (result i32) (local $y f32)
        (block $a (loop $b (block $c (br_table $a $b $c $a $c (i32.load8_u offset=3 (local.get $x))))
          (local.set $x (i32.trunc_sat_f32_u (f32.min (local.get $y) (f32.const 1.5))))
          (global.set $g (i64.div_u (global.get $g) (i64.load (memory.grow (local.get $x)))))
          (br_if $b (i32.and (i32.eqz (local.get $x)) (i32.lt_u (call $size) (i32.const 9))))))
        (memory.fill (local.get $x) (i32.const 0) (i32.const 7))
        (if (result i32) (local.get $x) (then (call_indirect (result i32) (local.get $x))) (else (unreachable)))))`,
      { keepNames: true },
    ),
    wat(
      `(module (import "env" "memory" (memory 1)) (import "env" "base" (global $base i32)) (data $text "passive")
      (import "env" "table" (table $t 2 funcref)) (table $u 1 4 funcref) (elem $some func $pair) (elem (global.get $base) $pair)
      (global $kept (mut funcref) (ref.func $pair))
      (func $pair (export "_initialize") (result i32 f64) (i32.const 1) (f64.const 2))
      (func (export "f") (param $x i32) (result i32 f64)
        (memory.init $text (local.get $x) (i32.const 1) (i32.const 2)) (data.drop $text)
        (table.init $u $some (local.get $x) (i32.const 0) (i32.const 1)) (elem.drop $some)
        (table.copy $t $u (i32.const 0) (table.grow $u (global.get $kept) (local.get $x)) (ref.is_null (table.get $t (i32.const 1))))
        (call_indirect $u (result i32 f64) (table.size $u))))`,
    ),
  ];

  test("a module cut off anywhere is refused, unless it is still valid", () => {
    for (const sample of samples) {
      for (let length = 0; length <= sample.length; length++) {
        const bytes = sample.subarray(0, length);
        expect(refusalOf(bytes) === undefined).toBe(WebAssembly.validate(bytes));
      }
    }
  });

  test("random damage gives a program or one line, and never a program for an invalid module", () => {
    const rounds = Number(process.env.FUZZ_ROUNDS ?? 2000);
    let accepted = 0;
    for (let seed = 0; seed < rounds; seed++) {
      const random = new Chooser(seed);
      const bytes = [...random.pick(samples)];
      for (let edits = random.pick([1, 1, 2, 6]); edits > 0; edits--) {
        const position = random.integer(8, bytes.length - 1);
        const byte = random.pick([random.integer(0, 255), bytes[position] ^ 1, 0, 0xff]);
        bytes.splice(position, ...random.pick([[1, byte], [1, byte], [1, byte], [0, byte], [1]]));
      }
      if (refusalOf(Uint8Array.from(bytes)) !== undefined) continue;
      expect(WebAssembly.validate(Uint8Array.from(bytes)), `seed ${seed}`).toBe(true);
      accepted++;
    }
    expect(accepted).toBeGreaterThan(rounds / 20);
    expect(accepted).toBeLessThan(rounds / 2);
  });
});
