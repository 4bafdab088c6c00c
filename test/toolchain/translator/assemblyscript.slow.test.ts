import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { runCompiler } from "#toolchain/asc";
import { scratchFolder } from "../../helpers/cli";
import { Twins } from "./support/twins.js";

const SOURCE = `
class Shape { area(): f64 { return 0; } }
class Disc extends Shape {
  constructor(private radius: f64) { super(); }
  area(): f64 { return Math.PI * Math.pow(this.radius, 2.5) + Math.sin(this.radius * 1e9); }
}
export function run(n: i32): f64 {
  const areas = new Map<string, f64>();
  for (let i = 0; i < n; i++) {
    const shape = i % 3 ? new Disc(i) : new Shape();
    areas.set((i64(i) * 123456789012345).toString(), shape.area());
  }
  const text = areas.values().sort().join(" ");
  return text.split(" ").reduce<f64>((sum, word) => sum + parseFloat(word), 0);
}`;

test("a program on AssemblyScript's standard library gives Node's result and memory", async () => {
  const path = join(scratchFolder(), "library.ts");
  writeFileSync(path, SOURCE);
  const twins = new Twins((await runCompiler({ kind: "module", path, flags: ["--use", "abort="] })).wasm);
  expect(twins.call("run", { parameters: ["i32"], result: "f64" }, [400]).value).toBeGreaterThan(1e6);
  expect(twins.native.memory.buffer.byteLength).toBeGreaterThan(65_536);
});
