import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { workloadTraits } from "#bench/wcet/catalogue";
import { fitWcet } from "#bench/wcet/fit-file";
import { readInputFile } from "#bench/wcet/input-file";
import { readWcetFunction } from "#tasksets/read-wcet";
import { expectRefusal, rmtp, scratchFolder } from "../../helpers/cli";

function fileWith(content, name = "data.csv") {
  const path = join(scratchFolder(), name);
  writeFileSync(path, content);
  return path;
}

const inputItems = (workload, content, n) =>
  Buffer.from(readInputFile(fileWith(content), workloadTraits(workload), n).data).toString();

// 2 n² + 1000.
const CLEAN = "n,cycles\n10,1200\n20,1800\n1000,2001000\n";

test.each([
  CLEAN,
  "Size (bytes),cycles_avg,Cycles (max)\n10,1,1200\n20,2,1800\n1000,3,2001000\n",
  "Board 3\r\n\r\nSize;Clock cycles;run\r\n10;1.200,0;a\r\n20;1.800,0;a\r\n30;n/a;a\r\n1.000;2.001.000,0;a\r\n",
  Buffer.from(`\uFEFF${CLEAN.replaceAll(",", "\t")}`, "utf16le"),
  '[{"n": 10, "cycles": 1200}, {"n": 20, "cycles": 1800}, {"n": 1000, "cycles": 2001000}]',
])("measurements are read as people save them: %#", async (content) => {
  const { leastSquares } = await fitWcet(fileWith(content));
  expect(leastSquares).toMatchObject({ model: "n2", a: expect.closeTo(2), b: expect.closeTo(1000) });
});

test.each([
  ["n,cycles\n10,5\n10,6\n", /at least two sizes/],
  ["n,cycles\n10,5\n2.5,6\n", /line 3, column "n": 2.5 is no input size/],
  ["n,cycles\n10,5\n20,-6\n", /line 3, column "cycles": -6 is no time/],
  ["n,WCET (ms)\n10,5\n20,6\n", /the unit is not cycles/],
  ["n (thousands),cycles\n10,5\n20,6\n", /"n \(thousands\)": its unit is not understood/],
  ["10,5\n20,6\n", /no header.*--columns/],
])("bad measurements are refused: %j", async (content, message) => {
  await expect(fitWcet(fileWith(content))).rejects.toThrow(message);
});

test("rmtp fit names the model, and stores a function that task sets can use", () => {
  const [path, out] = [fileWith(CLEAN, "<b>.csv"), scratchFolder()];
  expect(rmtp(["fit", path, "--margin", "50", "--log", "2", "--out", out]).stdout).toContain("n² fits best");
  expect(readWcetFunction(join(out, "fit.json"))).toMatchObject({ model: "n2", a: expect.closeTo(3), log: "2" });
  expect(readFileSync(join(out, "report.html"), "utf8")).not.toContain("<b>");
  expectRefusal(["fit", `${path}.absent`], /no such file/);
});

test("words are the same in any encoding and layout", () => {
  const text = "très bien\r\n\r\n  mal\tplus";
  for (const content of [text, Buffer.from(text, "latin1"), Buffer.from(`\uFEFF${text}`, "utf16le")]) {
    expect(inputItems("qsort", content, 3)).toBe("très\nbien\nmal");
  }
  expect(inputItems("bubble-sort", "pear fig plum fig", 4)).toBe("1\n0\n2\n0");
});

test.each([
  "1\t-2\t3000\n4\t5\t6\n",
  "1 -2 3000 4 5 6",
  'Points\nx,y,z\n1,-2,"3,000"\n,,\n4,5,6\n',
  "sep=;\n1;-2;3000,0\n# more\n4;5;6\n",
])("numbers are the same in any layout: %j", (content) => {
  expect(inputItems("qsort-large", content, 2)).toBe("1\n-2\n3000\n4\n5\n6");
});

test.each([
  ["qsort", "a b", /has 2 items, and n goes up to 3/],
  ["qsort", `a\n${"b".repeat(128)}`, /line 2: "b+\.\.\." is longer/],
  ["qsort-large", "1 2 3\n4 5\n6 7 8", /line 2: 2 numbers, where an item has 3/],
  ["qsort-large", "some words here", /holds words/],
  ["image-filter", "1\n256\n3", /line 2: "256" is not allowed/],
  ["bubble-sort", "1\n2.5\n3", /line 2: "2.5" is not allowed/],
])("bad input for %s is refused: %j", (workload, content, message) => {
  expect(() => inputItems(workload, content, 3)).toThrow(message);
});
