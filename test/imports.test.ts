import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { packagePath } from "#bench/files/package-path";

const LAYERS = ["emulator", "bench", "cli"];

/** A folder of bench counts as one part; so does each other layer. */
function partOf(path) {
  const [layer, name] = path.split("/");
  return layer === "bench" ? `bench/${name.replace(/\.[jt]s$/, "")}` : layer;
}

const imports = LAYERS.flatMap((layer) =>
  readdirSync(packagePath(layer), { recursive: true })
    .filter((file) => file.endsWith(".ts"))
    .flatMap((file) => {
      const path = join(layer, file);
      const targets = readFileSync(packagePath(path), "utf8").matchAll(/(?:from |import\()"(\.[^"]+)"/g);
      return [...targets].map(([, target]) => [path, join(dirname(path), target)]);
    }),
);

test("imports run from cli to bench to emulator", () => {
  const rank = (path) => LAYERS.indexOf(path.split("/")[0]);
  expect(imports.length).toBeGreaterThan(100);
  expect(imports.filter(([from, to]) => rank(to) > rank(from))).toEqual([]);
});

test("the parts of bench import each other without a cycle", () => {
  let edges = imports.map((pair) => pair.map(partOf)).filter(([from, to]) => from !== to);
  // Peel off parts that import nothing that is left; a cycle cannot be peeled.
  for (let before = -1; edges.length !== before; ) {
    before = edges.length;
    const importers = new Set(edges.map(([from]) => from));
    edges = edges.filter(([, to]) => importers.has(to));
  }
  expect([...new Set(edges.map(String))]).toEqual([]);
});
