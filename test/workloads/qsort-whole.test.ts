import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { rmtp, scratchFolder } from "../helpers/cli";

test("qsort-whole prints its count and the words in descending order, across its buffers' ends", () => {
  const cwd = scratchFolder();
  const words = Array.from({ length: 1500 }, (_, index) =>
    ((index * 7919) % 1201).toString(36).repeat(1 + (index % 3)),
  );
  writeFileSync(join(cwd, "words.txt"), words.join(" \n"));
  const { stdout, stderr } = rmtp(["exec", "qsort-whole", "--size", "1500", "--input", "words.txt"], { cwd });
  expect(stdout.replace(/result: .*\n$/, ""), stderr).toBe(
    `\nSorting 1500 elements.\n\n${words.sort().reverse().join("\n")}\n`,
  );
});
