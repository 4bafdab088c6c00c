import { describe, expect, test } from "vitest";
import { translateWasm } from "#toolchain/translator/translate";
import { functionsOf, leb, repeat } from "./support/binary.js";
import { Instance } from "./support/instance.js";
import { Twins } from "./support/twins.js";
import { wat } from "./support/wat.js";

const UNARY = { parameters: ["i32"], result: "i32" };
const PAGE_BYTES = 65_536;
const OUT_OF_BOUNDS = "out of bounds memory access";

const translate = (fields, options = {}) =>
  translateWasm(wat(`(module ${fields})`, options), { name: "m", ...options });
const i32 = (value) => ({ type: "i32", bits: BigInt(value) });

describe("no access leaves linear memory", () => {
  /** Each uses the address $a, then $a + $step; some have their second check removed. */
  const shapes = (step) => {
    const next = `(i32.add (local.get $a) (i32.const ${step}))`;
    return [
      `(drop (i32.load (local.get $a))) (i32.store ${next} (i32.const -1))`,
      `(drop (i32.load (local.get $a))) (i32.store offset=12 ${next} (i32.const -1))`,
      `(drop (i32.load (local.get $a))) (i32.store offset=32760 ${next} (i32.const -1))`,
      `(drop (i32.load (local.get $a))) (i64.store ${next} (i64.const -1))`,
      `(if (i32.eqz (local.get $a)) (then (drop (i32.load (local.get $a))))) (i32.store8 ${next} (i32.const 1))`,
      `(i32.store offset=${step >>> 0} (local.get $a) (i32.const -1))`,
      `(loop $l (i32.store (local.get $a) (local.get $a)) (local.set $a ${next}) (br $l))`,
      `(loop $l (i32.store offset=12 (local.get $a) (local.get $a)) (local.set $a ${next}) (br $l))`,
      `(loop $l (i32.store (i32.const 64) (local.get $a)) (drop (i32.load (local.get $a))) (local.set $a ${next}) (br $l))`,
    ];
  };
  // Memory ends at 0x10000, its guard at 0x50000; the stack starts at 0x60000.
  test.each([4, -4, -8, 0x8000, 0x37ff8, 0x38000, 0x48004, 0x50008, 0x60000, -0x60000, 0x7fffffff])(
    "step %i",
    (step) => {
      const bodies = shapes(step);
      const functions = bodies.map((body, index) => `(func (export "${index}") (param $a i32) ${body})`);
      const twins = new Twins(wat(`(module (memory (export "memory") 1) ${functions.join(" ")})`));
      const addresses = [0, 3, 0xfff0, 0xfffb, 0xfffc, 0xfffd, 0x10000, 0x60000, 0x9fff0, 0xa0000, -4, -step];
      const traps = bodies.flatMap((_, index) =>
        addresses.map((address) => twins.call(String(index), { parameters: ["i32"] }, [address]).trap),
      );
      expect(new Set(traps)).toEqual(new Set([undefined, OUT_OF_BOUNDS]));
    },
  );

  test("memory that is reserved stays out of bounds until it is grown into, up to the limit", () => {
    const instance = new Instance(
      wat(`(module (memory 1)
        (func (export "grow") (param i32) (result i32) (memory.grow (local.get 0)))
        (func (export "load") (param i32) (result i32) (i32.load (local.get 0))))`),
      { memoryLimitBytes: 3 * PAGE_BYTES },
    );
    const call = (name, value) => instance.call(name, [i32(value)], "i32");
    expect(call("load", PAGE_BYTES)).toEqual({ trap: OUT_OF_BOUNDS });
    expect([call("grow", 3), call("grow", 2), call("grow", 1)]).toEqual([
      { bits: 0xffffffffn },
      { bits: 1n },
      { bits: 0xffffffffn },
    ]);
    expect(call("load", 3 * PAGE_BYTES - 4)).toEqual({ bits: 0n });
    expect(call("load", 3 * PAGE_BYTES - 3)).toEqual({ trap: OUT_OF_BOUNDS });
  });
});

test("a load is repeated after any store or call that may have changed it", () => {
  const changes = [
    "(i32.store (local.get $b) (i32.add (local.get $b) (i32.const 77)))",
    "(i32.store8 offset=11 (local.get $a) (local.get $b))",
    "(f64.store (i32.add (local.get $a) (i32.const 1)) (f64.convert_i32_s (local.get $b)))",
    "(if (local.get $b) (then (global.set $g (local.get $b))))",
    "(call $change (local.get $b))",
  ];
  const read = "(i32.add (i32.load offset=8 (local.get $a)) (global.get $g))";
  const functions = changes.map(
    (change, index) =>
      `(func (export "${index}") (param $a i32) (param $b i32) (result i32) ${read} ${change} ${read} (i32.sub))`,
  );
  const twins = new Twins(
    wat(`(module (memory (export "memory") 1) (global $g (mut i32) (i32.const 1)) ${functions.join(" ")}
      (func $change (param i32) (i32.store16 (local.get 0) (i32.const -1))))`),
  );
  for (const index of changes.keys()) {
    const signature = { parameters: ["i32", "i32"], result: "i32" };
    const differences = [0, 5, 8, 11, 12].map((b) => twins.call(String(index), signature, [0, b]).value);
    expect(differences.some((difference) => difference !== 0)).toBe(true);
  }
});

test("code that would straddle a jump's 256 MB region still runs", () => {
  const bytes = functionsOf([
    [0x20, 0, 0x10, 1],
    [0x20, 0, repeat(400, 0x69)],
  ]);
  const { address } = translateWasm(bytes, { name: "m", stackBytes: 4096 }).segments.at(-1);
  const twins = new Twins(bytes, { stackBytes: 2 ** 28 - address });
  expect(twins.call("f", UNARY, [7])).toEqual({ value: 1 });
});

test("endless recursion exhausts the stack, and harms neither memory nor globals", () => {
  const twins = new Twins(
    wat(`(module (memory (export "memory") 1) (global $g (mut i32) (i32.const 7))
      (func $down (export "down") (param i32) (result i32) (i32.add (call $down (local.get 0)) (local.get 0)))
      (func (export "g") (result i32) (global.get $g)))`),
  );
  expect(twins.call("down", UNARY, [1])).toEqual({ trap: "call stack exhausted" });
  expect(twins.call("g", { result: "i32" })).toEqual({ value: 7 });
});

test("room for growth is reserved only if the module can grow, and only up to its maximum", () => {
  const extraPages = (memory, code) =>
    (translate(`(memory ${memory}) (func (export "f") ${code})`).stackAddress - translate("(memory 1)").stackAddress) /
    PAGE_BYTES;
  const grow = "(drop (memory.grow (i32.const 1)))";
  expect([extraPages("1 100", ""), extraPages("1 5", grow), extraPages("1", grow)]).toEqual([0, 4, 255]);
});

test("symbols come from the name section, or else from exports", () => {
  const fields = '(func $helper) (func $main (export "run") (call $helper))';
  const names = (options) => translate(fields, options).symbols.map(({ name }) => name);
  expect(names({ keepNames: true })).toEqual(expect.arrayContaining(["helper", "main"]));
  expect(names({})).toEqual(expect.arrayContaining(["function 0", "run"]));
});

test("imports become system calls that keep the caller's values, also through the table", () => {
  const instance = new Instance(
    wat(`(module (import "rmtp" "readInput" (func $read (param i32 i32) (result i32)))
      (table 1 funcref) (elem (i32.const 0) $read)
      (func (export "f") (param i32 i32 i32 i32) (result i32)
        (i32.add (call $read (local.get 1) (local.get 0))
          (i32.mul (call_indirect (param i32 i32) (result i32) (local.get 2) (local.get 1) (i32.const 0)) (local.get 3)))))`),
  );
  const calls = [];
  instance.context.onSystemCall = ({ registers }) => {
    calls.push([registers[2], registers[4], registers[5]]);
    [registers[2], registers[7]] = [100 * calls.length, 0];
  };
  expect(instance.call("f", [1, 2, 3, 4].map(i32), "i32")).toEqual({ bits: 900n });
  expect(calls).toEqual([
    [7002, 2, 1],
    [7002, 3, 2],
  ]);
});

describe("extreme shapes", () => {
  const [GET, SET, ADD, END] = [[0x20, 0], [0x21, 0], 0x6a, 0x0b];
  const addOne = [GET, 0x41, 1, ADD, SET];
  const scramble = [GET, GET, 0x41, 3, 0x77, 0x73, 0x41, 5, ADD, SET];
  const isOdd = [GET, 0x41, 1, 0x71];
  test.each([
    ["branches over more than 128 KB of code", () => [[isOdd, 0x04, 0x40, repeat(12_000, scramble), END, GET]]],
    [
      "3,000 nested blocks under a br_table",
      () => [[repeat(3000, [0x02, 0x40]), GET, 0x0e, leb(2999), repeat(3000, leb), repeat(3000, [END, addOne]), GET]],
    ],
    ["a chain of 2,000 calls", () => [...repeat(2000, (index) => [GET, 0x10, leb(index + 1), GET, ADD]), [GET]]],
    ["an empty endless loop", () => [[GET, 0x41, 9, 0x46, 0x04, 0x40, 0x03, 0x40, 0x0c, 0, END, END, GET]]],
  ])("%s", (_, bodies) => {
    const twins = new Twins(functionsOf(bodies()));
    for (const value of [0, 1, 2998, -1]) expect(twins.call("f", UNARY, [value])).toHaveProperty("value");
  });
});
