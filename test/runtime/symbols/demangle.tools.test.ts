import { execFileSync } from "node:child_process";
import { expect, test } from "vitest";
import { readableName } from "#runtime/symbols/demangle";
import { needTools } from "../../helpers/needs";

const output = (command, args, input?) =>
  execFileSync(command, args, { encoding: "utf8", input, maxBuffer: 1 << 26, stdio: "pipe" }).trim();

test("the functions of the C++ library read as c++filt has them, less their return types", (context) => {
  needTools(context, "mipsel-linux-gnu-g++", "mipsel-linux-gnu-c++filt");
  const library = output("mipsel-linux-gnu-g++", ["-print-file-name=libstdc++.a"]);
  const symbols = [...new Set(output("mipsel-linux-gnu-nm", [library]).match(/(?<= [TW] )_Z(?!GTt)\w+$/gm))];
  const expected = output("mipsel-linux-gnu-c++filt", [], symbols.join("\n")).split("\n");
  const differing = symbols.filter((symbol, at) => !` ${expected[at]}`.endsWith(` ${readableName(symbol)}`));
  expect(symbols.length).toBeGreaterThan(3000);
  expect(differing.length / symbols.length).toBeLessThan(0.01);
});

test("what cannot be read stays as it is", () => {
  for (const symbol of ["main", "_Z", "_ZN99x", "_ZNS5_E", `_Z1fI${"P".repeat(1e5)}`])
    expect(readableName(symbol)).toBe(symbol);
  expect(readableName("_Z1fi.isra.0")).toBe("f(int).isra.0");
});
