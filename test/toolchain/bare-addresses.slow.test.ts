import * as as from "assemblyscript";
import { expect, test } from "vitest";
import { mayKeepBareAddresses } from "#toolchain/bare-addresses";

function keeps(source) {
  const parser = new as.Parser();
  parser.parseFile(source, "job.ts", true);
  expect(parser.diagnostics).toEqual([]);
  return mayKeepBareAddresses(as, parser.sources);
}

test.each([
  "const p = changetype<usize>(new ArrayBuffer(4));",
  "let p: usize; function f(): void { const a = new Int8Array(4); p = a.dataStart; }",
  "let p: usize; function f(a: A): void { const q = changetype<usize>(a) + 4; p = <usize>(q & ~3); }",
  "let a = new A(); const p = changetype<usize>(a);",
  "const a = new A(); let p: usize; function f(a: A): void { p = changetype<usize>(a); }",
  "function f(a: A): usize { return changetype<usize>(a); }",
  "const f = (a: A): usize => changetype<usize>(a);",
  "function f(a: A): void { list.push(changetype<usize>(a)); }",
  "function f(a: A): void { holder = new Holder(changetype<usize>(a)); }",
  "function f(a: A): void { store<usize>(8, changetype<usize>(a)); }",
  "function f(a: A): void { store<A>(8, a); }",
  "let p: usize; function g(n: i32, q: usize): void { p = q; } function f(a: A): void { g(1, changetype<usize>(a)); }",
  "const DATA = memory.data(8); const a = changetype<A>(DATA);",
  "@unmanaged class Holder { a: A; }",
  "const p = __new(8, 1);",
  "function f(): void { heap.reset(); }",
])("may keep an address: %s", (source) => expect(keeps(source)).toBe(true));

test.each([
  "const p = memory.data(8); const q = heap.alloc(8); function f(): void { store<usize>(p, q); }",
  "// changetype<usize>(new ArrayBuffer(4))",
  "const a = new ArrayBuffer(4); const p = changetype<usize>(a);",
  "function f(a: Int8Array): i32 { return readInput(a.dataStart + 1, 3); }",
  "function f(a: A): void { for (let p = changetype<usize>(a); p < 9; p += 1) store<u8>(p++, load<u8>(p)); }",
  "function g(p: usize): u8 { return load<u8>(p) || g(p + 1); } function f(a: A): u8 { return g(changetype<usize>(a)); }",
])("keeps no address: %s", (source) => expect(keeps(source)).toBe(false));
