import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { packagePath } from "#support/package-path";

/** Each imports only from those before it. */
const LAYERS = ["kernel", "emulator", "support", "tasksets", "toolchain", "runtime", "bench", "cli"];

/** A folder of bench or runtime counts as one part; so does each other layer. */
function partOf(path) {
  const [layer, name] = path.split("/");
  return ["bench", "runtime"].includes(layer) ? `${layer}/${name.replace(/\.[jt]s$/, "")}` : layer;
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

test("imports run down the layers", () => {
  const rank = (path) => LAYERS.indexOf(path.split("/")[0]);
  expect(imports.length).toBeGreaterThan(100);
  expect(imports.filter(([from, to]) => rank(to) > rank(from))).toEqual([]);
});

test("the parts of bench and of runtime import each other without a cycle", () => {
  let edges = imports.map((pair) => pair.map(partOf)).filter(([from, to]) => from !== to);
  // Peel off parts that import nothing that is left; a cycle cannot be peeled.
  for (let before = -1; edges.length !== before; ) {
    before = edges.length;
    const importers = new Set(edges.map(([from]) => from));
    edges = edges.filter(([, to]) => importers.has(to));
  }
  expect([...new Set(edges.map(String))]).toEqual([]);
});

test("only a few files face the host, so that the rest runs in a browser", () => {
  const usesNode = (path) => /(from |import\()"node:/.test(readFileSync(packagePath(path), "utf8"));
  const filesOf = (layer) => readdirSync(packagePath(layer), { recursive: true }).map((file) => join(layer, file));
  const files = ["emulator", "tasksets"].flatMap(filesOf).filter((file) => file.endsWith(".ts"));
  expect(files.filter(usesNode)).toEqual([join("emulator", "host.ts")]);
});
